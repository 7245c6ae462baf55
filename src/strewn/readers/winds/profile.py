"""Profiles of temperature, pressure and wind: read in any format, checked, and completed."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from strewn.readers.winds import checks
from strewn.readers.winds.formats import levels_in
from strewn.readers.winds.gaps import completed
from strewn.readers.winds.levels import (
    COLUMNS,
    Columns,
    Levels,
    Places,
    geometric_height_m,
    heights_from_pressure,
)
from strewn.readers.winds.source import Source
from strewn.scenario.read_as import ReadAs

__all__ = ["COLUMNS", "Profile", "read_profile"]


@dataclass(frozen=True)
class Profile:
    table: pd.DataFrame  # `COLUMNS` by rising geometric height, less any of the air's not given.
    warnings: list[str]
    distance_km: float | None = None  # From the fall, if the file says where it was measured.
    age_h: float | None = None  # Before or after the fall, if both have a time.
    time: datetime | None = None
    columns: Columns | None = None  # At the places asked for, if the file is a grid.
    origin: str | None = None  # The service that a fetched file came from.
    lowest_wind_m: float = 0.0  # Below it the table holds that wind.

    @property
    def has_wind(self) -> bool:
        return bool(self.table[COLUMNS[3:]].to_numpy().any())

    @property
    def measured(self) -> pd.DataFrame:
        """The table, without winds that are only padding."""
        return self.table if self.has_wind else self.table.drop(columns=COLUMNS[3:])


def _at_geometric_heights(levels: Levels, latitude_deg: float) -> Levels:
    height_m = heights_from_pressure(levels.height_m, np.log(levels.pressure_pa))
    if levels.geopotential:
        height_m = geometric_height_m(height_m, latitude_deg)
    # Soundings list pressure levels that lie below the ground, with a height and nothing else.
    measured = np.isfinite(levels.temperature_k) | np.isfinite(levels.wind_m_s)
    return replace(levels, height_m=np.where(measured, height_m, np.nan), geopotential=False)


def _columns(given: Levels, kept: Levels, places: Places | None, path: Path) -> Columns | None:
    """A grid's other columns, treated as the fall's own was on its way from `given` to `kept`."""
    if given.columns is None or places is None:
        return None
    air = np.array(given.columns[:5])
    padded = np.isfinite(given.wind_m_s) & np.isnan(kept.wind_m_s)
    air[3:, padded & (air[3] == 0) & (air[4] == 0)] = np.nan
    for column, latitude_deg in zip(air.swapaxes(0, 1), places.latitude_deg, strict=True):
        levels = replace(given, **dict(zip(("height_m", *COLUMNS[1:]), column, strict=True)))
        levels = checks.without_zero_rows(levels, path)[0]
        checks.refuse_impossible(levels, path)
        column[0] = _at_geometric_heights(levels, latitude_deg).height_m
    air[1:, np.isnan(air[0])] = np.nan
    usual_m = pd.DataFrame(air[0]).mean().dropna().sort_values(kind="stable")
    return Columns._make([*air[:, :, usual_m.index], given.columns.outside_km])


def read_profile(
    path: Path,
    time: datetime | None,
    latitude_deg: float,
    longitude_deg: float,
    read_as: ReadAs | None = None,
    places: Places | None = None,
) -> Profile:
    """The profile in a file for a fall at this time and place, and a grid's columns at `places`."""
    source = Source(path, time, (latitude_deg, longitude_deg), read_as or ReadAs(), places)
    given = levels_in(source)
    levels, zeros = checks.without_zero_rows(given, path)
    checks.refuse_impossible(levels, path)
    levels, padding = checks.without_padding(_at_geometric_heights(levels, latitude_deg), path)
    table, gaps = completed(levels, path)
    checks.refuse_wrong_units(table, path)
    distance_km, age_h = source.distance_km(levels.place_deg), source.age_h(levels.time)
    warnings = levels.warnings + zeros + padding + checks.filled_to_the_top(levels, path)
    warnings += checks.too_far(levels, source)
    warnings += checks.odd_levels(levels, path) + gaps + checks.too_low(table, path)
    columns = _columns(given, levels, places, path)
    lowest_m = float(np.nanmin(levels.height_m[np.isfinite(levels.wind_m_s)]))
    return Profile(
        table, warnings, distance_km, age_h, levels.time, columns, levels.origin, lowest_m
    )
