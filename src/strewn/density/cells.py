"""Integrates two-dimensional Gaussians over the cells of a grid, however narrow they are."""

import math

import numpy as np
from numba.extending import register_jitable

from strewn.density.gaussians import Gaussians
from strewn.flight.compiled import OPTIONS, compiled
from strewn.scenario.fall import Axis

_REACH = 5.0  # In sigmas. The tails beyond are given to the last cells within it.


@register_jitable(forceinline=True, fastmath={"contract"}, **OPTIONS)
def _beyond(z: float) -> float:
    """Twice the normal's tail, within 3e-7 (Abramowitz and Stegun 1964, 26.2.19).

    Unlike `erf` it is plain arithmetic, which the compiler turns into vector instructions.
    """
    high = 0.0032776263 + z * (0.0000380036 + z * (0.0000488906 + z * 0.0000053830))
    base = 1 + z * (0.0498673470 + z * 0.0211410061) + z * z * z * high
    fourth = (base * base) * (base * base)
    return 1 / ((fourth * fourth) * (fourth * fourth))


_OUT_OF_REACH = _beyond(_REACH)


@register_jitable(forceinline=True, **OPTIONS)
def _below(z: float) -> float:
    """The normal CDF, less a half."""
    within = 1 - _beyond(abs(z) if abs(z) < _REACH else _REACH)
    return math.copysign(within * (0.5 / (1 - _OUT_OF_REACH)), z)


@register_jitable(forceinline=True, **OPTIONS)
def _spread(weight: float, below: np.ndarray, cells: np.ndarray) -> None:
    for cell in range(len(cells)):
        cells[cell] += weight * (below[cell + 1] - below[cell])


@register_jitable(**OPTIONS)
def _cells_near(mean: float, sigma: float, cells: int) -> range:
    first = min(max(mean - _REACH * sigma, 0.0), cells)
    return range(int(first), int(min(max(mean + _REACH * sigma + 1, 0.0), cells)))


@register_jitable(**OPTIONS)
def _slice_moments(low: float, high: float) -> tuple[float, float]:
    """Mean and variance of a standard normal between two limits."""
    at_low, at_high = math.exp(-0.5 * low * low), math.exp(-0.5 * high * high)
    mass = math.sqrt(math.pi / 2) * (math.erf(high / math.sqrt(2)) - math.erf(low / math.sqrt(2)))
    mean = (at_low - at_high) / mass
    return mean, max(1 + (low * at_low - high * at_high) / mass - mean * mean, 0.0)


@compiled
def _add(components: np.ndarray, sums: np.ndarray, below: np.ndarray) -> None:
    """Each component is x, y, their covariance and two weights, in units of cells.

    Along x it is cut into slices. Within a slice y is taken as normal, with its exact moments;
    slices are thin enough for that wherever x and y are correlated.
    """
    for component in range(len(components)):
        x, y, xx, xy, yy, first_weight, second_weight = components[component]
        sigma_x = math.sqrt(xx) + 1e-9
        slope = xy / sigma_x
        rest = max(yy - slope * slope, 1e-18)
        thinnest = max(math.sqrt(rest), 0.25) / (abs(slope) + 1e-30)
        for column in _cells_near(x, sigma_x, sums.shape[1]):
            start = max((column - x) / sigma_x, -_REACH)
            width = min((column + 1 - x) / sigma_x, _REACH) - start
            slices = min(int(width / thinnest) + 1, 64) if width > 0 else 0
            for part in range(slices):
                low, high = start + width * part / slices, start + width * (part + 1) / slices
                share = _below(high) - _below(low)
                if high - low < 0.3:  # Thin enough to be a slightly tilted box.
                    variance = (high - low) ** 2 / 12
                    mean = 0.5 * (low + high) * (1 - variance)
                else:
                    mean, variance = _slice_moments(low, high)
                centre, sigma = y + slope * mean, math.sqrt(rest + slope * slope * variance)
                rows, inverse = _cells_near(centre, sigma, sums.shape[2]), 1 / sigma
                for edge in range(len(rows) + 1):
                    below[edge] = _below((rows.start - centre + np.int32(edge)) * inverse)
                _spread(first_weight * share, below, sums[0, column, rows.start : rows.stop])
                if second_weight:
                    _spread(second_weight * share, below, sums[1, column, rows.start : rows.stop])


def cell_sums(
    stones: Gaussians, x: Axis, y: Axis, value: np.ndarray | float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The weight in each cell, and the same with each component's `value` as a factor."""
    steps = np.array([x.step, y.step])
    mean = (stones.mean - [x.min, y.min]) / steps
    covariance = (stones.covariance / np.outer(steps, steps)).reshape(-1, 4)[:, [0, 1, 3]]
    covariance[:, 0] = covariance[:, 0].clip(0)
    components = np.column_stack([mean, covariance, stones.weight, stones.weight * value])
    sums = np.zeros((2, x.cells, y.cells))
    _add(np.ascontiguousarray(components), sums, np.empty(y.cells + 1))
    return sums[0], sums[1]
