"""Winds from the nearest weather balloon: one launch from Wyoming, or else from IGRA2."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlencode

from strewn.sources import igra
from strewn.sources.client import MB, Client
from strewn.sources.errors import ServiceError, stated_reason
from strewn.sources.need import Need, distance_km
from strewn.sources.record import Download, Record
from strewn.sources.wind_files import usable_profile

NAME = "Soundings"
FIRST_DAY, AHEAD, OLDEST_H = datetime(1905, 1, 1, tzinfo=UTC), timedelta(hours=12), 24.0
MAX_BYTES = 10 * MB
FARTHEST_KM, MOST_STATIONS = 1_000.0, 6
KM_PER_HOUR = 30.0  # About the speed of weather: an hour's age counts as this much distance.

_WYOMING = "https://weather.arcc.uwyo.edu/wsgi/sounding"
_WYOMING_TERMS = "Public observations. Credit the University of Wyoming."
_IGRA_TERMS = "NOAA open data, free for any use. Credit NOAA's IGRA2."
_ROUND_H, _ASKED_WITHIN_H = 6, 12
_ASTRAY_KM = FARTHEST_KM + 100.0  # A station may have moved a little.
_NO_DATA = (400, 404)


class _Candidate(NamedTuple):
    remoteness_km: float
    station: igra.Station
    hour: datetime | None  # To ask of Wyoming. None stands for the station's record in IGRA2.


def _wyomings_stations(client: Client, need: Need) -> list[igra.Station]:
    """Those that launched at the last noon or midnight. Ships have no number, and are left out."""
    hour = min(need.first, client.now - timedelta(hours=_ROUND_H))
    query = {"datetime": f"{hour:%Y-%m-%d} {hour.hour // 12 * 12:02d}:00:00"}
    url = f"{_WYOMING}_json?{urlencode(query, quote_via=quote)}"
    body, stations = client.get(url, igra.MAX_LIST_BYTES, "Wyoming: list of stations"), {}
    unreadable = (ValueError, LookupError, TypeError, OverflowError, RecursionError)
    with suppress(*unreadable):
        for row in json.loads(body)["stations"]:
            with suppress(*unreadable):
                code, place = str(row["stationid"]), (float(row["lat"]), float(row["lon"]))
                name = " ".join(re.findall(r"[\w/.()-]+", str(row["name"])[:60], re.ASCII))
                if re.fullmatch("[0-9]{5}", code) and abs(place[0]) <= 90 and abs(place[1]) <= 180:
                    stations[code] = igra.Station(code, name, place, (need.first.year,) * 2)
    if not stations:
        raise ServiceError("its list holds none")
    return list(stations.values())


def _stations(client: Client, need: Need) -> tuple[list[igra.Station], str | None]:
    """With the root of IGRA2, or None if that is out of reach."""
    try:
        return igra.stations(client)
    except ServiceError as error:
        try:
            return _wyomings_stations(client, need), None
        except ServiceError as other:
            raise ServiceError(f"{error}. Nor from Wyoming: {other}") from None


def _candidates(stations: list[igra.Station], need: Need, now: datetime) -> Iterator[_Candidate]:
    """A station's whole record is large, so it ranks just after its oldest single launch."""
    year = need.first.year
    near = sorted(
        (distance_km(each.place_deg, need.box.middle_deg), each)
        for each in stations
        if each.years[0] <= year <= each.years[1] + (year >= now.year)  # The list may lag.
    )
    before = need.hours[0] - timedelta(hours=need.hours[0].hour % _ROUND_H)
    hours = [before + timedelta(hours=_ROUND_H * step) for step in range(-2, 3)]
    for km, station in (each for each in near[:MOST_STATIONS] if each[0] <= FARTHEST_KM):
        for hour in hours if station.wmo_number else ():
            age_h = abs(hour - need.first) / timedelta(hours=1)
            if age_h <= _ASKED_WITHIN_H and hour < now + timedelta(hours=1):
                yield _Candidate(math.hypot(km, KM_PER_HOUR * age_h), station, hour)
        yield _Candidate(math.hypot(km, KM_PER_HOUR * _ASKED_WITHIN_H) + 1, station, None)


def _from_wyoming(client: Client, station: igra.Station, hour: datetime) -> tuple[str, str]:
    query = {"type": "TEXT:CSV", "datetime": f"{hour:%Y-%m-%d %H:%M:%S}", "id": station.wmo_number}
    url = f"{_WYOMING}?{urlencode(query, quote_via=quote)}"
    body = client.get(url, MAX_BYTES, f"Wyoming: {station.name}, {hour:%Y-%m-%d %H} UTC")
    lines = body.decode("utf-8", "replace").strip("\r\n").splitlines()
    if len(lines) < 2 or "," not in lines[0]:
        raise ServiceError(f"Wyoming sent no sounding: {stated_reason(body)}", _NO_DATA[-1])
    if lines[-1].count(",") < lines[0].count(","):
        raise ServiceError("Wyoming sent a sounding that is cut off", _NO_DATA[-1])
    whole = lines if body.endswith(b"\n") else lines[:-1]  # The last number may be cut short.
    return "\n".join(whole) + "\n", url


def _saved(
    text: str, url: str, candidate: _Candidate, client: Client, need: Need, folder: Path
) -> Download:
    station, wyoming = candidate.station, candidate.hour is not None
    archive, terms = ("Wyoming", _WYOMING_TERMS) if wyoming else ("IGRA2", _IGRA_TERMS)
    source = f"Sounding of {station.name} ({station.code}), from {archive}"
    record = Record.of_winds("sounding", source, [url], client.now, terms, need)
    # Some of Wyoming's rows give no place, and the reader then takes this one.
    place = "# latitude: {:.4f}, longitude: {:.4f}\n".format(*station.place_deg)
    path = folder / ("sounding.csv" if wyoming else "sounding.txt")
    path.write_text(place + record.comments() + text, encoding="utf-8")
    return Download(path, record)


def download(client: Client, need: Need, folder: Path) -> Download:
    stations, root = _stations(client, need)
    served = (each for each in _candidates(stations, need, client.now) if each.hour or root)
    candidates = sorted(served, key=lambda each: each[:2])
    if not candidates:
        raise ServiceError(f"no station within {FARTHEST_KM:,.0f} km worked in {need.first.year}")
    reasons: dict[str, str] = {}  # Each archive's first, or the one for which it was given up.
    given_up: list[str] = []
    for candidate in candidates:
        _, station, hour = candidate
        if (archive := "Wyoming" if hour else "IGRA2") in given_up:
            continue
        try:
            if hour:
                text, url = _from_wyoming(client, station, hour)
            else:
                text, url = igra.launches(client, root or "", station, need.first, folder)
        except ServiceError as error:
            if error.status not in _NO_DATA:  # Asking again would only add to its load.
                given_up.append(archive)
                reasons.pop(archive, None)
            reasons.setdefault(archive, str(error))
            continue
        if not text:
            reasons.setdefault(archive, f"{station.name} has no launch within a day")
            continue
        found = _saved(text, url, candidate, client, need, folder)
        try:
            if (km := usable_profile(found.path, need, OLDEST_H).distance_km or 0) > _ASTRAY_KM:
                raise ServiceError(f"its reply is for a place {km:,.0f} km from the fall")
        except ServiceError as error:
            reasons.setdefault(archive, f"for {station.name}, {error}")
            continue
        return found._replace(warnings=tuple(f"{a} was given up: {reasons[a]}." for a in given_up))
    count = len({each.station for each in candidates})
    said = ". ".join(f"{archive}: {reason}" for archive, reason in reasons.items())
    raise ServiceError(f"no usable launch from the nearest stations ({count} tried). {said}")
