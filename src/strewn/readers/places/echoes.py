"""Weather radar's echoes of falling stones, from a table."""

from datetime import datetime

import numpy as np
import pandas as pd

from strewn.readers.places.echo_columns import NAME, is_echo_header
from strewn.readers.places.echo_places import echo_places
from strewn.readers.places.echo_times import echo_times, is_time_header
from strewn.readers.tables.table import Table, read_table
from strewn.readers.tables.units import words
from strewn.readers.winds.levels import Place
from strewn.scenario.errors import InputError
from strewn.scenario.planning import Echoes

COLUMNS = ["name", "time_utc", "latitude_deg", "longitude_deg", "altitude_m", "sigma_m"]
MAX_ECHOES = 20_000

_FAR_KM = 200
_EARLY_S, _LATE_S = -600, 3000
_USUAL_DELAY_S = 180


def _known(header: str) -> bool:
    return is_echo_header(header) or (len(header) < 40 and is_time_header(header))


def _without_remarks(table: Table) -> Table:
    """A remark is a row of words in its first cell alone."""
    rows = enumerate(table.rows)
    return table.only([index for index, row in rows if any(row[1:]) or row[0][:1].isdigit()])


def _names(table: Table) -> list[str]:
    named = sorted(NAME.columns(table), key=lambda index: words(table.header[index]) != "name")
    names = table.texts(named[0]) if named else [""] * len(table.rows)
    return [name or f"echo {count}" for count, name in enumerate(names, 1)]


def _nearest_km(latitude_deg: np.ndarray, longitude_deg: np.ndarray, place: Place) -> float:
    from pyproj import Geod

    north, east = ([degrees] * len(latitude_deg) for degrees in place)
    apart_m = Geod(ellps="WGS84").inv(longitude_deg.tolist(), latitude_deg.tolist(), east, north)[2]
    return float(np.nan_to_num(apart_m, nan=np.inf).min()) / 1e3


def _doubts_of_place(echoes: pd.DataFrame, place: Place) -> list[str]:
    north, east = echoes["latitude_deg"].to_numpy(), echoes["longitude_deg"].to_numpy()
    if (apart_km := _nearest_km(north, east, place)) < _FAR_KM:
        return []
    slips = {
        "The longitudes seem to have the wrong sign: west is negative": (north, -east),
        "The latitudes seem to have the wrong sign: south is negative": (-north, east),
        "Both coordinates seem to have the wrong sign: south and west are negative": (
            -north,
            -east,
        ),
        "Latitude and longitude seem to be swapped": (east, north),
    }
    # An azimuth from a misplaced radar is not mirrored with it, so allow for its range.
    likeliest = min(slips, key=lambda slip: _nearest_km(*slips[slip], place))
    fits = _nearest_km(*slips[likeliest], place) < min(5 * _FAR_KM, apart_km / 4)
    cause = likeliest if fits else "Check their places or their radar's, and the start's"
    return [f"every echo is at least {apart_km:,.0f} km from the fall. {cause}."]


def _doubts_of_time(echoes: pd.DataFrame, fall: datetime) -> list[str]:
    delay_s = (echoes["time_utc"] - fall).dt.total_seconds()
    if delay_s.max() > _EARLY_S and delay_s.min() < _LATE_S:
        return []
    hours = round((delay_s.min() - _USUAL_DELAY_S) / 1800) / 2
    when = f"the echoes begin {abs(delay_s.min()) / 3600:,.1f} hours "
    when += "after the fall" if delay_s.min() > 0 else "before the fall"
    if not 0 < abs(hours) <= 14:
        return [f"{when}. Check their dates, and start.time_utc."]
    mend = f"If they are local times, head their column 'time (UTC{hours:+g})'"
    return [f"{when}. {mend}. If not, check that start.time_utc is in UTC."]


def read_echoes(
    section: Echoes, fall: datetime | None = None, place_deg: Place | None = None
) -> pd.DataFrame:
    """One row per echo, in the file's order, with `COLUMNS`. Heights are above sea level.

    The fall's time dates a time of day. With its place, it shows slips such as a lost minus sign.
    `attrs["warnings"]` lists what to tell the user.
    """
    table = _without_remarks(read_table(section.file, section.read_as, _known))
    if not table.rows:
        raise InputError(f"{section.file}: holds no echoes. Give each a time, a place and a height")
    if len(table.rows) > MAX_ECHOES:
        mend = "Keep only those of this fall, or a random sample of them"
        raise InputError(f"{section.file}: more than {MAX_ECHOES:,} echoes. {mend}")
    times = echo_times(table, fall, place_deg)
    places, warnings = echo_places(table, section)
    found = _names(table), pd.to_datetime(times, utc=True), *places
    echoes = pd.DataFrame(dict(zip(COLUMNS, found, strict=True)))
    doubts = _doubts_of_place(echoes, place_deg) if place_deg else []
    doubts += _doubts_of_time(echoes, fall) if fall else []
    if len(times) > 1 and not any(time.second or time.microsecond for time in times):
        doubts.append(
            "the times are whole minutes. Give each sweep's seconds: masses rest on them."
        )
    echoes.attrs["warnings"] = warnings + [f"In {table.path.name}, {doubt}" for doubt in doubts]
    return echoes
