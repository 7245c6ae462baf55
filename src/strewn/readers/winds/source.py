"""A wind file, with the fall that it is read for: what every format's reader is given."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path

from strewn.readers.tables.rows import is_workbook
from strewn.readers.tables.table import OLD_EXCEL, SUFFIXES
from strewn.readers.text import first_bytes, read_bytes
from strewn.readers.winds.levels import Place, Places
from strewn.scenario.encodings import decode
from strewn.scenario.errors import InputError
from strewn.scenario.read_as import ReadAs

MAX_SOUNDINGS = 20_000
GRID_SUFFIXES = (".nc", ".nc4", ".grib", ".grib1", ".grib2", ".grb", ".grb1", ".grb2")

_TEXT_SUFFIXES = (*SUFFIXES, ".buf", ".fsl", ".json")


class UnreadFormat(InputError):
    """A refusal that should go on to list the formats that are read."""


@dataclass(frozen=True)
class Source:
    path: Path
    time: datetime | None
    site_deg: Place
    read_as: ReadAs
    places: Places | None = None  # Where else a grid is read.

    @cached_property
    def start(self) -> bytes:
        """The first bytes, unpacked. Empty for a workbook."""
        if is_workbook(self.path):
            return b""
        return first_bytes(self.path, (*_TEXT_SUFFIXES, *GRID_SUFFIXES), self.read_as.sheet)

    @cached_property
    def text(self) -> str:
        """The whole file. Empty for a workbook."""
        if is_workbook(self.path) or self.start.startswith(OLD_EXCEL):
            return ""
        raw = read_bytes(self.path, suffixes=_TEXT_SUFFIXES, member=self.read_as.sheet)
        return decode(raw, self.path, self.read_as.encoding).replace("\xa0", " ")

    def sections(
        self, opening: re.Pattern[str], most: int = MAX_SOUNDINGS
    ) -> list[tuple[re.Match[str], int]]:
        """The opening of each sounding in the text, and the index at which the next begins."""
        found = list(islice(opening.finditer(self.text), most + 1))
        if len(found) > most:
            raise InputError(f"{self.path}: more than {most:,} soundings. Keep the nearest")
        ends = [*(each.start() for each in found[1:]), len(self.text)]
        return list(zip(found, ends, strict=False))

    def lines(self, start: int, end: int) -> Iterator[tuple[int, str]]:
        """The numbered lines between two indices of the text, without the empty ones."""
        number = self.text.count("\n", 0, start) + 1
        for line in re.compile(r"(?m)^.*\n?").finditer(self.text, start, end):
            if not line[0].isspace() and line[0]:
                yield number, line[0].rstrip("\n")
            number += 1

    def refusal(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {problem}. Download or save the file again")

    def distance_km(self, place_deg: Place | None) -> float | None:
        """From the fall. None for no place, or for a mark such as Wyoming's -99.99."""
        from pyproj import Geod

        if place_deg is None or not (abs(place_deg[0]) <= 90 and abs(place_deg[1]) <= 360):
            return None
        return Geod(ellps="WGS84").inv(*place_deg[::-1], *self.site_deg[::-1])[2] / 1e3

    def age_h(self, time: datetime | None) -> float | None:
        """Before or after the fall."""
        return abs(self.time - time).total_seconds() / 3600 if self.time and time else None
