"""Winds from Open-Meteo, which serves single columns of NOAA's GFS."""

import json
import math
from datetime import UTC, datetime, timedelta
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np

from strewn.readers.tables import units
from strewn.readers.winds.levels import wind_components
from strewn.sources.client import MB, Client
from strewn.sources.errors import ServiceError, stated_reason
from strewn.sources.need import Need, distance_km
from strewn.sources.record import Download, Record
from strewn.sources.wind_files import Grid, write_grid

NAME = "Open-Meteo"
TERMS = "Weather data by Open-Meteo.com, under CC BY 4.0. Its free service is non-commercial."
FIRST_DAY, AHEAD, OLDEST_H = datetime(2021, 3, 23, tzinfo=UTC), timedelta(days=15), 3.0
MAX_BYTES = 5 * MB
# Those of `gfs025` in the server's GfsDomain.swift.
LEVELS_HPA = (1000, 975, 950, 925, *range(900, 99, -50), 70, 50, 40, 30, 20, 15, 10)

_RECENT = timedelta(days=5)  # Since then the forecast's own host has the hours.
_CELL_DEG = 0.25
_ONE_COLUMN_KM, _SPACING_KM = 40.0, 50.0
_MOST_ON_AN_AXIS = 4  # A column counts as 11 calls, of the 600 that a minute allows.
_SAME_PLACE_KM, _MOST_ASTRAY_KM = 25.0, 500.0  # The first is more than half a cell.
_UNITS = {
    "geopotential_height": units.LENGTH,
    "temperature": units.TEMPERATURE,
    "wind_speed": units.SPEED | {"mp h": units.SPEED["mph"]},
    "wind_direction": units.ANGLE,
}


class Column(NamedTuple):
    place_deg: tuple[float, float]
    fields: dict[str, np.ndarray]  # By hour and level.


def _axis_deg(low: float, high: float, size_km: float) -> list[float]:
    """Evenly spaced nodes of the model, from just outside one edge to just outside the other."""
    first, last = math.floor(low / _CELL_DEG), math.ceil(high / _CELL_DEG)
    spans = min(math.ceil(size_km / _SPACING_KM), _MOST_ON_AN_AXIS - 1) or 1
    step = math.ceil((last - first) / spans) or 1
    return [_CELL_DEG * node for node in range(first, last + step, step)]


def _reaching(axis: list[float], low: float, high: float) -> list[float]:
    """With one more node if it falls short, so that those over the field stay close together."""
    first, last = _CELL_DEG * math.floor(low / _CELL_DEG), _CELL_DEG * math.ceil(high / _CELL_DEG)
    return sorted({min(first, axis[0]), *axis, max(last, axis[-1])})


def _axes_deg(need: Need) -> tuple[list[float], list[float]]:
    box, whole = need.box, need.with_site
    if math.hypot(*whole.size_km) < _ONE_COLUMN_KM:
        return [round(box.middle_deg[0], 2)], [round(box.middle_deg[1], 2)]
    latitudes = _reaching(_axis_deg(*box[:2], box.size_km[0]), *whole[:2])
    longitudes = _reaching(_axis_deg(*box[2:], box.size_km[1]), *whole[2:])
    return sorted({min(each, 90) for each in latitudes}), longitudes


def _url(place_deg: tuple[float, float], hours: list[datetime], now: datetime) -> str:
    host = "api" if hours[0] > now - _RECENT else "historical-forecast-api"
    query = {
        "latitude": f"{place_deg[0]:g}",
        "longitude": f"{(place_deg[1] + 180) % 360 - 180:g}",
        "models": "gfs_seamless",
        "cell_selection": "nearest",  # By default it looks for land of the same height.
        "start_date": f"{hours[0]:%Y-%m-%d}",
        "end_date": f"{hours[-1]:%Y-%m-%d}",
        "wind_speed_unit": "ms",
        "hourly": ",".join(f"{name}_{level}hPa" for name in _UNITS for level in LEVELS_HPA),
    }
    return f"https://{host}.open-meteo.com/v1/forecast?{urlencode(query, safe=',')}"


def _series(reply: dict[str, Any], name: str, level: int) -> np.ndarray:
    """In SI, by the unit that the reply states. A level that it lacks is NaN."""
    key, length = f"{name}_{level}hPa", len(reply["hourly"]["time"])
    values = np.array(reply["hourly"].get(key, [None] * length), float).reshape(length)
    if np.isnan(values).all():
        return values
    stated = reply["hourly_units"].get(key, "")
    if (unit := units.words("deg" if stated == "°" else stated)) not in _UNITS[name]:
        raise ServiceError(f"its reply gives {key} in {stated!r:.40}, which is not known")
    scale, offset = _UNITS[name][unit]
    return np.where(np.isfinite(values), values, np.nan) * scale + offset


def column_in(body: bytes, hours: list[datetime]) -> Column:
    try:
        reply = json.loads(body)
        if reply.get("error"):
            raise ServiceError(f"it refused: {stated_reason(str(reply.get('reason')).encode())}")
        ahead = timedelta(seconds=reply.get("utc_offset_seconds", 0))
        stamps = map(datetime.fromisoformat, reply["hourly"]["time"])
        rows = {stamp.replace(tzinfo=UTC) - ahead: row for row, stamp in enumerate(stamps)}
        picked = [rows.get(hour, -1) for hour in hours]  # The last row is the gap appended below.
        height, temperature, speed, direction = (
            np.column_stack(
                [np.append(_series(reply, name, level), np.nan)[picked] for level in LEVELS_HPA]
            )
            for name in _UNITS
        )
        place_deg = float(reply["latitude"]), float(reply["longitude"])
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        start = stated_reason(body)[:100]
        raise ServiceError(f"its reply is cut off, or is not a forecast: {start}") from None
    east, north = wind_components(speed, direction)
    return Column(place_deg, {"gh": height, "t": temperature, "u": east, "v": north})


def download(client: Client, need: Need, folder: Path) -> Download:
    """One column for a steep fall, and a small grid of them for a long one."""
    latitudes, longitudes = _axes_deg(need)
    places, urls, columns = list(product(latitudes, longitudes)), [], []
    warnings = []
    for number, place in enumerate(places, 1):
        urls.append(_url(place, need.hours, client.now))
        body = client.get(urls[-1], MAX_BYTES, f"{NAME}: column {number} of {len(places)}")
        columns.append(column_in(body, need.hours))
        if not distance_km(place, served := columns[-1].place_deg) <= _SAME_PLACE_KM:
            astray = f"is for {served[0]:g}, {served[1]:g}, and not {place[0]:g}, {place[1]:g}"
            if not distance_km(need.box.middle_deg, served) <= _MOST_ASTRAY_KM:
                raise ServiceError(f"its reply {astray}")
            warnings.append(f"{NAME}'s reply {astray}. It is saved alone, with its own place.")
            urls, columns = urls[-1:], columns[-1:]
            break
    if len(columns) == 1:
        latitudes, longitudes = ([each] for each in columns[0].place_deg)
    shape = len(need.hours), len(LEVELS_HPA), len(latitudes), len(longitudes)
    fields = {
        name: np.stack([column.fields[name] for column in columns], -1).reshape(shape)
        for name in columns[0].fields
    }
    record = Record.of_winds(
        "open-meteo", "NOAA GFS through Open-Meteo", urls, client.now, TERMS, need
    )
    path = folder / "open-meteo.nc"
    write_grid(path, Grid(need.hours, LEVELS_HPA, latitudes, longitudes, fields), record)
    return Download(path, record, tuple(warnings))
