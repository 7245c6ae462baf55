"""Grids in NetCDF: ERA5 from before and since 2024, MERRA-2, and what cfgrib makes of GRIB."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from strewn.readers.tables import units
from strewn.readers.winds.grids.meshes import Graticule
from strewn.readers.winds.grids.packing import unpacked
from strewn.readers.winds.grids.sampling import MAX_LEVELS, Grid, at_points, sampled
from strewn.readers.winds.grids.variables import MAX_AXIS_LENGTH, filled, stored
from strewn.readers.winds.grids.wrf import is_wrf, wrf_grid
from strewn.readers.winds.launches import no_time
from strewn.readers.winds.levels import Levels
from strewn.readers.winds.source import Source
from strewn.scenario.errors import InputError

MAX_ORIGIN_LENGTH = 200

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_AXES = {
    "time": ("valid_time", "time"),
    "level": ("pressure_level", "level", "isobaricInhPa", "isobaricInPa", "plev", "lev"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon"),
}
# The names of ERA5, of cfgrib and of MERRA-2. Each gives heights as geopotential.
_HEIGHT = ("z", "gh", "H"), units.GEOPOTENTIAL | units.LENGTH
_TEMPERATURE = ("t", "T"), units.TEMPERATURE
_WINDS = (("u", "U"), units.SPEED), (("v", "V"), units.SPEED)
_LAYER_PRESSURE = ("PL",), units.PRESSURE  # On MERRA-2's model levels.
_STEP_S = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1, "nanoseconds": 1e-9}
_ABSOLUTE_DAYS = "day as %Y%m%d.%f"  # CDO's: a date, and a fraction of that day.
_ORDER = (
    "Download ERA5, MERRA-2 or GFS on pressure levels and a grid of latitude and longitude, "
    "with geopotential or its height, temperature and the U and V wind"
)


def is_netcdf(source: Source) -> bool:
    return source.start.startswith((*_CLASSIC, b"CDF\x05", b"\x89HDF"))


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    import netCDF4
    from scipy.io import netcdf_file

    path = source.path
    with unpacked(source) as local, warnings.catch_warnings(action="ignore"):
        try:
            with local.open("rb") as start:
                classic = start.read(4) in _CLASSIC
            if classic:  # Past the end of a cut-off file the C library reads zeros; SciPy objects.
                netcdf_file(local, mmap=True).close()
            with netCDF4.Dataset(local) as data:
                yield data
        except InputError:
            raise
        except Exception:  # Both libraries meet damage with errors of many kinds.
            problem = "the NetCDF file is cut off or damaged"
            raise InputError(f"{path}: {problem}. Download it again") from None


def _variable(data: Any, names: tuple[str, ...], path: Path, along: str = "") -> Any:
    """The first of these names. One that runs `along` that dimension is preferred."""
    present = [data[name] for name in names if name in data.variables]
    found = min(present, key=lambda each: along not in each.dimensions, default=None)
    if found is None:
        raise InputError(f"{path}: has no variable {' or '.join(names)}. {_ORDER}")
    return stored(found, path)


def _axis(variable: Any, path: Path, most: int = MAX_AXIS_LENGTH, ndim: int = 1) -> np.ndarray:
    if variable.ndim > ndim or not 0 < variable.size <= most:
        problem = f"{variable.name} is not a list of 1 to {most:,} values"
        raise InputError(f"{path}: {problem}. {_ORDER}")
    values = filled(variable[...])
    if not np.isfinite(values).all():
        raise InputError(f"{path}: {variable.name} has gaps. Download it again")
    return values


def _in_si(values: np.ndarray, variable: Any, known: units.Units, path: Path) -> np.ndarray:
    unit = str(getattr(variable, "units", ""))
    if units.words(unit) not in known:
        raise InputError(
            f"{path}: {variable.name} is in {unit!r:.40}, which is not known. {_ORDER}"
        )
    scale, offset = known[units.words(unit)]
    return values * scale + offset


def _window(
    variable: Any, level: str, at: dict[str, int], across: tuple[str, str], *spans: slice
) -> np.ndarray:
    """(level, row, column) at one time. A point's latitude or longitude may have no dimension."""
    picks = at | dict(zip(across, spans, strict=True))
    block = variable[tuple(picks.get(name, slice(None)) for name in variable.dimensions)]
    block = np.ma.masked_invalid(block.astype(float))
    names = [name for name in variable.dimensions if name not in at]
    kept = [names.index(name) for name in (level, *across) if name in names]
    block = block.transpose(*kept, *(axis for axis in range(len(names)) if axis not in kept))
    sizes = [block.shape[0], *(span.stop - span.start for span in spans)]
    held = [
        size if name in names else 1 for name, size in zip((level, *across), sizes, strict=True)
    ]
    # Final and provisional data fill each other's gaps.
    return np.broadcast_to(np.ma.filled(block.reshape(*held, -1).mean(-1), np.nan), sizes)


def _on_levels(data: Any, names: tuple[str, ...], level: str, axes: set[str], path: Path) -> Any:
    variable = _variable(data, names, path, level)
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    others = sizes.keys() - axes - {level}
    if level not in sizes or any(sizes[name] > (2 if name == "expver" else 1) for name in others):
        raise InputError(f"{path}: {variable.name} is not one value per level and place. {_ORDER}")
    return variable


def _lead(data: Any, clock: Any, path: Path) -> timedelta:
    """Without `valid_time`, cfgrib's `time` is when the forecast began, and `step` comes on top."""
    if clock.name == "valid_time" or "step" not in data.variables:
        return timedelta()
    step = _variable(data, ("step",), path)
    if step.size > 1 or getattr(step, "units", "") not in _STEP_S:
        raise InputError(f"{path}: a forecast with no valid_time. Save it with that coordinate")
    return timedelta(seconds=_axis(step, path)[0] * _STEP_S[step.units])


def _ticks(clock: Any, path: Path) -> tuple[np.ndarray, str]:
    """The times, and their unit, in a form that cftime reads."""
    from netCDF4 import num2date

    ticks, unit = _axis(clock, path, ndim=2), str(getattr(clock, "units", "")).strip()
    try:
        if unit == _ABSOLUTE_DAYS:
            dates, index = np.unique(ticks // 1, return_inverse=True)
            days = [
                datetime.strptime(f"{date:.0f}", "%Y%m%d") - datetime(1970, 1, 1) for date in dates
            ]
            whole = np.array([each.days for each in days])[index].reshape(ticks.shape)
            return whole + ticks % 1, "days since 1970-01-01"
        if unit.startswith("nanoseconds "):
            ticks, unit = ticks / 1e9, unit.removeprefix("nano")
        num2date([0], unit)
    except ValueError:
        problem = f"{clock.name} cannot be read as times in {unit!r:.60}"
        raise InputError(f"{path}: {problem}. Save it as hours since a date") from None
    return ticks, unit


def _times_s(data: Any, clock: Any, path: Path) -> np.ndarray:
    """Since 1970, in the shape of the clock."""
    from netCDF4 import date2num, num2date

    ticks, unit = _ticks(clock, path)
    found: Any = num2date([ticks.min()], unit)
    first = datetime.fromisoformat(found[0].isoformat())
    tick_s = 86_400 / np.ptp(date2num([first, first + timedelta(days=1)], unit))
    first_s = (first.replace(tzinfo=UTC) + _lead(data, clock, path)).timestamp()
    return first_s + ((ticks - ticks.min()) * tick_s).round(3)


def _forecast(times_s: np.ndarray, source: Source) -> int:
    """Of several forecasts, each with its steps, the last that comes nearest."""
    if source.time is None:
        if times_s.size > 1:
            ends = (datetime.fromtimestamp(end, UTC) for end in (times_s.min(), times_s.max()))
            raise no_time(source.path, *ends)
        return 0
    misses_s = np.abs(times_s - source.time.timestamp()).min(axis=1)
    return int(np.flatnonzero(misses_s == misses_s.min())[-1])


def _graticule(data: Any, path: Path) -> tuple[Graticule, tuple[str, str]]:
    """With the dimensions of its rows and columns."""
    latitude, longitude = (_variable(data, _AXES[name], path) for name in ("latitude", "longitude"))
    mesh = Graticule(_axis(latitude, path), _axis(longitude, path))
    if latitude.dimensions == longitude.dimensions and mesh.shape[0] > 1:
        raise InputError(f"{path}: holds a list of points, and not a grid. {_ORDER}")
    if np.abs(mesh.latitudes_deg).max() > 90:
        raise InputError(f"{path}: {latitude.name} is not in degrees from -90 to 90. {_ORDER}")
    rows, columns = "".join(latitude.dimensions), "".join(longitude.dimensions)
    return mesh, (rows, "" if columns == rows else columns)


def _grid(data: Any, source: Source) -> Grid:
    path = source.path
    clock = _variable(data, _AXES["time"], path)
    times_s, forecast = _times_s(data, clock, path), {}
    if times_s.ndim == 2:
        forecast = {clock.dimensions[0]: _forecast(times_s, source)}
        times_s = times_s[forecast[clock.dimensions[0]]]
    level = _variable(data, _AXES["level"], path)
    mesh, across = _graticule(data, path)
    if len(steps := _axis(level, path, MAX_LEVELS)) < 2:
        raise InputError(f"{path}: holds one pressure level. Download them all")
    upward, axes = level.dimensions[0], {*clock.dimensions, *across}
    layered = _LAYER_PRESSURE[0][0] in data.variables
    has_temperature = any(name in data.variables for name in _TEMPERATURE[0])

    def read(time: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        at = forecast | dict.fromkeys(clock.dimensions[-1:], time)

        def field(names: tuple[str, ...], known: units.Units) -> np.ndarray:
            variable = _on_levels(data, names, upward, axes, path)
            values = at_points(partial(_window, variable, upward, at, across), rows, columns)
            return _in_si(values, variable, known, path)

        fields = np.broadcast_arrays(
            field(*_HEIGHT),
            field(*_TEMPERATURE) if has_temperature else np.nan,
            field(*_LAYER_PRESSURE) if layered else _in_si(steps, level, units.PRESSURE, path),
            field(*_WINDS[0]),
            field(*_WINDS[1]),
        )
        return np.array(fields)

    return Grid(times_s, lambda _: mesh, read)


def _origin(data: Any) -> str | None:
    """What `strewn fetch` notes of the service, as one line."""
    noted = getattr(data, "strewn_source", "")
    if not isinstance(noted, str):
        return None
    words = "".join(sign if sign.isprintable() else " " for sign in noted[:10_000]).split()
    return " ".join(words)[:MAX_ORIGIN_LENGTH] or None


def netcdf_levels(source: Source) -> Levels:
    with _opened(source) as data:
        grid = wrf_grid(data, source.path) if is_wrf(data) else _grid(data, source)
        return replace(sampled(grid, source), origin=_origin(data))
