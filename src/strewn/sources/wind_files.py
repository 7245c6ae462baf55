"""Writes a model's winds as ERA5 lays them out, and tries any wind file with a run's reader."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from strewn.readers.winds.profile import Profile, read_profile
from strewn.scenario.errors import InputError
from strewn.sources.errors import ServiceError
from strewn.sources.need import Need
from strewn.sources.record import Record

LOWEST_TOP_M = 5_000.0  # Winds that end lower miss most of a stone's drift.
_FIELDS = {
    "gh": ("geopotential_height", "gpm"),
    "t": ("air_temperature", "K"),
    "u": ("eastward_wind", "m s**-1"),
    "v": ("northward_wind", "m s**-1"),
}


class Grid(NamedTuple):
    times: Sequence[datetime]
    levels_hpa: Sequence[float]
    latitudes_deg: Sequence[float]
    longitudes_deg: Sequence[float]
    fields: dict[str, np.ndarray]  # `gh`, `t`, `u` and `v` on those four axes, with NaN for gaps.


def _without_gaps(grid: Grid) -> Grid:
    """Leaves out the times that have no winds, and then the levels that lack one anywhere."""
    known = np.isfinite(grid.fields["gh"] + grid.fields["u"] + grid.fields["v"]).all((2, 3))
    times = np.flatnonzero(known.sum(1) > max(known.sum(1).max(initial=0) / 2, 1))
    levels = np.flatnonzero(known[times].all(0))
    if not len(times) or len(levels) < 2:
        raise ServiceError("its reply has no usable levels for the time of the fall")
    fields = {name: values[times][:, levels] for name, values in grid.fields.items()}
    if np.isfinite(fields["t"]).all((0, 2, 3)).sum() < 2:
        del fields["t"]
    return grid._replace(
        times=[grid.times[i] for i in times.tolist()],
        levels_hpa=[grid.levels_hpa[i] for i in levels.tolist()],
        fields=fields,
    )


def write_grid(path: Path, grid: Grid, record: Record) -> None:
    import netCDF4

    grid = _without_gaps(grid)
    axes = {
        "valid_time": ([time.timestamp() for time in grid.times], "seconds since 1970-01-01"),
        "pressure_level": (grid.levels_hpa, "hPa"),
        "latitude": (grid.latitudes_deg, "degrees_north"),
        "longitude": (grid.longitudes_deg, "degrees_east"),
    }
    with netCDF4.Dataset(path, "w") as data, np.errstate(over="ignore"):
        data.setncatts(record.tags())
        for name, (values, unit) in axes.items():
            data.createDimension(name, len(values))
            axis = data.createVariable(name, "f8", (name,))
            axis[:], axis.units = values, unit
        for name, cells in grid.fields.items():
            field = data.createVariable(name, "f4", tuple(axes), zlib=True, fill_value=np.nan)
            field[:] = cells
            field.standard_name, field.units = _FIELDS[name]


def usable_profile(path: Path, need: Need, oldest_h: float) -> Profile:
    """The file as a run would read it, if that gives winds of about the right time."""
    try:
        profile = read_profile(path, need.first, *need.box.middle_deg)
    except InputError as error:
        # The reader's advice is for a file of the user's own.
        cause = str(error).removeprefix(str(path)).lstrip(":, ").partition(". ")[0]
        raise ServiceError(f"its reply cannot be read as winds: {cause}") from None
    if not profile.has_wind or profile.table["altitude_m"].max() < LOWEST_TOP_M:
        raise ServiceError(f"its reply has no usable levels above {LOWEST_TOP_M / 1e3:g} km")
    if profile.age_h is None or profile.age_h > oldest_h:
        when = f"{profile.time:%Y-%m-%d %H:%M} UTC" if profile.time else "no stated time"
        raise ServiceError(f"its reply is for {when}, and not for the time of the fall")
    return profile
