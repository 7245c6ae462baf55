"""Output of the Weather Research and Forecasting model (WRF-ARW), as its User's Guide defines it.

Its levels follow the terrain. Winds lie on the faces of a cell and along the grid's axes, and the
geopotential on its floor and ceiling. All are brought to the cell's centre.
"""

from datetime import UTC, datetime
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from strewn.constants import STANDARD_GRAVITY_M_S2
from strewn.readers.winds.grids.meshes import Projected, to_true_north
from strewn.readers.winds.grids.sampling import MAX_LEVELS, MAX_POINTS, Grid, at_points
from strewn.readers.winds.grids.variables import MAX_AXIS_LENGTH, filled, stored
from strewn.scenario.errors import InputError

_BASE_K, _BASE_PA, _KAPPA = 300.0, 100_000.0, 2 / 7  # Of WRF's potential temperature.
_CENTRES = ("bottom_top", "south_north", "west_east")
# Each field, and the axis along which it is staggered.
_FIELDS = {"PH": 0, "PHB": 0, "V": 1, "U": 2, "T": None, "P": None, "PB": None}
_ORDER = "Give a wrfout file with Times, XLAT, XLONG, U, V, PH, PHB, T, P and PB"


def is_wrf(data: Any) -> bool:
    return bool({"XLAT", "XLAT_M"} & data.variables.keys()) or "bottom_top" in data.dimensions


def _refuse_other_shapes(data: Any, path: Path) -> None:
    if lacking := [n for n in ("Times", "XLAT", "XLONG", *_FIELDS) if n not in data.variables]:
        raise InputError(f"{path}: a file of WRF with no {', '.join(lacking)}. {_ORDER}")
    sizes = [len(data.dimensions.get(name, ())) for name in _CENTRES]
    if sizes[0] > MAX_LEVELS or sizes[1] * sizes[2] > MAX_POINTS:
        problem = f"over {MAX_LEVELS:,} levels, or {MAX_POINTS:,} points on each"
        raise InputError(f"{path}: {problem}. Cut out a smaller area")
    if min(sizes) < 2:
        raise InputError(f"{path}: WRF output of fewer than two levels, rows or columns. {_ORDER}")
    times = data["Times"].shape[:-1]
    shapes = {
        name: [(*times, *(size + (axis == staggered) for axis, size in enumerate(sizes)))]
        for name, staggered in _FIELDS.items()
    }
    flat = {"XLAT", "XLONG", "SINALPHA", "COSALPHA"} & data.variables.keys()
    shapes |= {name: [(*times, *sizes[1:]), (*sizes[1:],)] for name in sorted(flat)}
    for name, allowed in shapes.items():
        if stored(data[name], path).shape not in allowed:
            mend = "When you cut out a part, keep one more point along each _stag dimension"
            raise InputError(f"{path}: {name} does not fit WRF's staggered grid. {mend}")


def _times_s(clock: Any, path: Path) -> np.ndarray:
    try:
        if clock.ndim != 2 or not 0 < clock.size <= 19 * MAX_AXIS_LENGTH:
            raise ValueError
        clock.set_auto_chartostring(False)
        texts = (row.tobytes().decode()[:19] for row in np.ma.getdata(clock[:]))
        times = [datetime.strptime(text, "%Y-%m-%d_%H:%M:%S") for text in texts]
    except ValueError:
        problem = "Times is not a list of dates such as 2024-03-10_12:00:00"
        raise InputError(f"{path}: {problem}. {_ORDER}") from None
    return np.array([time.replace(tzinfo=UTC).timestamp() for time in times])


def _window(data: Any, name: str, time: int, rows: slice, columns: slice) -> np.ndarray:
    """A field at the centres of the cells."""
    variable, staggered = data[name], _FIELDS.get(name)
    rows = slice(rows.start, rows.stop + 1) if staggered == 1 else rows
    columns = slice(columns.start, columns.stop + 1) if staggered == 2 else columns
    block = filled(
        variable[time, ..., rows, columns] if variable.ndim > 2 else variable[rows, columns]
    )
    if staggered is None:
        return block
    return (np.delete(block, 0, staggered) + np.delete(block, -1, staggered)) / 2


def wrf_grid(data: Any, path: Path) -> Grid:
    _refuse_other_shapes(data, path)

    @lru_cache(maxsize=1)
    def mesh(time: int) -> Projected:
        latitude_deg, longitude_deg = (
            _window(data, name, time, slice(None), slice(None)) for name in ("XLAT", "XLONG")
        )
        placed = (np.abs(latitude_deg) <= 90).all() and np.isfinite(longitude_deg).all()
        if not (placed and np.ptp(latitude_deg) and np.ptp(longitude_deg)):
            problem = "XLAT and XLONG give no places, as in an idealised run"
            raise InputError(f"{path}: {problem}. Give a run of real weather")
        return Projected(
            latitude_deg.shape, lambda *point: (latitude_deg[point], longitude_deg[point])
        )

    def read(time: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        def field(name: str) -> np.ndarray:
            return at_points(partial(_window, data, name, time), rows, columns)

        turn_rad = mesh(time).turn_rad(rows, columns)
        if {"SINALPHA", "COSALPHA"} <= data.variables.keys():
            sine, cosine = field("SINALPHA"), field("COSALPHA")
            turn_rad = np.where(np.hypot(sine, cosine) > 0.5, np.arctan2(sine, cosine), turn_rad)
        pressure_pa = field("P") + field("PB")
        return np.array(
            [
                (field("PH") + field("PHB")) / STANDARD_GRAVITY_M_S2,
                (field("T") + _BASE_K) * (pressure_pa / _BASE_PA) ** _KAPPA,
                pressure_pa,
                *to_true_north(field("U"), field("V"), turn_rad[:, None]),
            ]
        )

    return Grid(_times_s(data["Times"], path), mesh, read)
