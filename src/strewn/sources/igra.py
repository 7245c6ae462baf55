"""NOAA's Integrated Global Radiosonde Archive: its list of stations, and one station's launches."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from strewn.readers.text import open_bytes
from strewn.scenario.errors import InputError
from strewn.sources.client import MB, Client
from strewn.sources.errors import ServiceError

MAX_LIST_BYTES, MAX_BYTES, MAX_UNPACKED_BYTES = 5 * MB, 300 * MB, 2_000 * MB

# Clients use either host.
_ROOTS = "https://www1.ncdc.noaa.gov/pub/data/igra", "https://www.ncei.noaa.gov/pub/data/igra"
_LONGEST_LAUNCH, _MOST_KEPT = 1 * MB, 10 * MB
_STATION = re.compile(
    r"(?m)^([A-Z0-9-]{11}) +(-?\d+\.\d+) +(-?\d+\.\d+) +-?[\d.]+ (.{0,40}) (\d{4}) (\d{4}) +\d+\s*$"
)


class Station(NamedTuple):
    code: str
    name: str
    place_deg: tuple[float, float]
    years: tuple[int, int]

    @property
    def wmo_number(self) -> str | None:
        """A code whose third letter is M ends in it. Wyoming's list gives the bare number."""
        if self.code.isdecimal():
            return self.code
        return self.code[6:] if self.code[2] == "M" else None


def stations_in(body: bytes) -> list[Station]:
    """Ships, whose latitude is given as -98.8888, are left out."""
    stations = [
        Station(
            code,
            " ".join(re.findall(r"[\w/.()-]+", name, re.ASCII)),
            (float(latitude), float(longitude)),
            (int(first), int(last)),
        )
        for code, latitude, longitude, name, first, last in _STATION.findall(body.decode("latin-1"))
        if abs(float(latitude)) <= 90 and abs(float(longitude)) <= 180
    ]
    if not stations:
        raise ServiceError("NOAA's list of stations holds none")
    return stations


def stations(client: Client) -> tuple[list[Station], str]:
    """With the root of the archive on the host that answered."""

    def listed(root: str) -> tuple[list[Station], str]:
        url = f"{root}/igra2-station-list.txt"
        return stations_in(client.get(url, MAX_LIST_BYTES, "Soundings: list of stations")), root

    try:
        return listed(_ROOTS[0])
    except ServiceError as error:
        with suppress(ServiceError):
            return listed(_ROOTS[1])
        raise ServiceError(f"no list of stations: {error}") from None


def launches_in(archive: Path, time: datetime) -> str:
    """Those from the day before `time` to the day after, as the archive writes them."""
    days = "|".join(f"{time + timedelta(days=day):%Y %m %d}" for day in (-1, 0, 1))
    wanted, kept, rest = re.compile(rf"#\S{{11}} (?:{days}) [^#]*".encode()), b"", b""
    try:
        with open_bytes(archive, MAX_UNPACKED_BYTES, (".txt",)) as stream:
            for _ in range(MAX_UNPACKED_BYTES // _LONGEST_LAUNCH):
                if not (piece := stream.read(_LONGEST_LAUNCH)):
                    return (kept + b"".join(wanted.findall(rest))).decode("latin-1")
                whole, mark, last = (rest + piece).rpartition(b"#")
                kept, rest = kept + b"".join(wanted.findall(whole)), mark + last
                if len(rest) > 2 * _LONGEST_LAUNCH or len(kept) > _MOST_KEPT:
                    break
    except InputError:
        pass
    raise ServiceError("its archive is cut off, damaged or too large")


def launches(
    client: Client, root: str, station: Station, time: datetime, folder: Path
) -> tuple[str, str]:
    """With their address. A station's whole record comes as one file."""
    url, archive = f"{root}/data/data-por/{station.code}-data.txt.zip", folder / "igra.zip"
    with archive.open("w+b") as file:
        client.save(url, MAX_BYTES, f"IGRA2: record of {station.name}", file)
    return launches_in(archive, time), url
