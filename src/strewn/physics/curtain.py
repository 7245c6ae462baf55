"""How the air departs from one column, on a row of columns along the ground track.

Each node also holds how its wind changes across the track and with time. So a stone meets the wind
of its own place and time for the price of four table rows, whatever the grid was.
"""

from typing import NamedTuple

import numpy as np

from strewn.physics.lanewise import Lanes, Vector, between, cell_of, dot, four_from, lanewise

_STEP_M, _LAYERS = 500.0, 160.0
HEIGHTS_M = _STEP_M * np.arange(_LAYERS + 1)
# A node: ln ρ, ln of one over the speed of sound, the wind east and north; then that wind's change
# over `ACROSS_M` to the right, and over `LATER_S`.
VALUES = 8
ACROSS_M, LATER_S = 10_000.0, 900.0
FARTHEST, LATEST = 3.0, 4.0  # In those steps. Beyond them the wind is held.


class Curtain(NamedTuple):
    """Nodes flat in the order column, height, value. With no cells, one column serves."""

    nodes: np.ndarray
    cells: float
    # A place's column is half the cells plus its surface normal dotted with `along`. That normal
    # dotted with `across` counts in `ACROSS_M`.
    along: tuple[float, float, float]
    across: tuple[float, float, float]


NO_CURTAIN = Curtain(np.zeros(4), 0.0, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


@lanewise
def column_position(curtain: Curtain, up: Vector) -> Lanes:
    return dot(up, curtain.along) + 0.5 * curtain.cells


@lanewise
def _blend(a: tuple, b: tuple, share: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    return (
        between(a[0], b[0], share),
        between(a[1], b[1], share),
        between(a[2], b[2], share),
        between(a[3], b[3], share),
    )


@lanewise
def _bilinear(
    nodes: np.ndarray, first: Lanes, onward: Lanes, upward: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    second = first + VALUES * (_LAYERS + 1.0)
    near = _blend(four_from(nodes, first), four_from(nodes, first + 1.0 * VALUES), upward)
    far = _blend(four_from(nodes, second), four_from(nodes, second + 1.0 * VALUES), upward)
    return _blend(near, far, onward)


@lanewise
def curtain_at(
    curtain: Curtain, up: Vector, height_m: Lanes, time_s: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The first four values of a node, at this place and time. The ends are held."""
    column, onward = cell_of(column_position(curtain, up), curtain.cells)
    layer, upward = cell_of(height_m * (1.0 / _STEP_M), _LAYERS)
    first = (column * (_LAYERS + 1.0) + layer) * (1.0 * VALUES)
    denser, slower, east, north = _bilinear(curtain.nodes, first, onward, upward)
    change = _bilinear(curtain.nodes, first + 4.0, onward, upward)
    right = np.minimum(np.maximum(dot(up, curtain.across), -FARTHEST), FARTHEST)
    later = np.minimum(np.maximum(time_s * (1.0 / LATER_S), 0.0), LATEST)
    east = east + right * change[0] + later * change[2]
    return denser, slower, east, north + right * change[1] + later * change[3]
