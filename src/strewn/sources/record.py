"""What a fetched file says of itself: its source, request, time and terms, and what it serves."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from strewn.sources.need import Box, Need

_SLACK_KM = 25.0  # A field that moves by less is still served by the same winds.
_COMMENT = re.compile(r"(?m)^# (strewn_\w+): (.*?)\r?$")


@dataclass(frozen=True)
class Record:
    service: str  # As the command line names it.
    source: str
    request: str  # The service's own addresses, never the mirror's.
    retrieved: datetime
    terms: str
    box: Box
    hours: tuple[datetime, datetime] | None = None  # None for terrain.

    @staticmethod
    def of_winds(
        service: str, source: str, urls: list[str], now: datetime, terms: str, need: Need
    ) -> "Record":
        served = need.box.widened(_SLACK_KM), (need.hours[0], need.hours[-1])
        return Record(service, source, " ".join(urls), now, terms, *served)

    def serves(self, box: Box, need: Need | None = None) -> bool:
        """Winds serve a `need`, and terrain a box alone."""
        if self.hours is None or need is None:
            return self.hours is need and self.box.holds(box)
        return self.box.holds(box) and self.hours[0] <= need.first and need.last <= self.hours[1]

    def tags(self) -> dict[str, str]:
        tags = {
            "source": self.source,
            "service": self.service,
            "request": self.request,
            "retrieved": f"{self.retrieved:%Y-%m-%dT%H:%M:%SZ}",
            "terms": self.terms,
            "serves_box": " ".join(f"{edge:.4f}" for edge in self.box),
            "serves_hours": " ".join(f"{hour:%Y-%m-%dT%H:%MZ}" for hour in self.hours or ()),
        }
        return {f"strewn_{name}": text for name, text in tags.items() if text}

    def comments(self) -> str:
        return "".join(f"# {name}: {text}\n" for name, text in self.tags().items())


class Download(NamedTuple):
    path: Path
    record: Record
    warnings: tuple[str, ...] = ()


def _tags(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        start = file.read(8_192)
    if start.startswith(b"\x89HDF"):
        import netCDF4

        with netCDF4.Dataset(path.resolve()) as data:
            return {name: str(data.getncattr(name)) for name in data.ncattrs()}
    if start.startswith(b"II*\0"):
        import rasterio

        with rasterio.open(path.resolve(), driver="GTiff") as raster:
            return raster.tags()
    return dict(_COMMENT.findall(start.decode("utf-8", "replace")))


def record_in(path: Path) -> Record | None:
    """None for a file that was not fetched, or that cannot be opened."""
    try:
        tags = {name.removeprefix("strewn_"): text for name, text in _tags(path).items()}
        hours = [datetime.fromisoformat(hour) for hour in tags.get("serves_hours", "").split()]
        return Record(
            tags["service"],
            tags["source"],
            tags["request"],
            datetime.fromisoformat(tags["retrieved"]),
            tags["terms"],
            Box._make(map(float, tags["serves_box"].split())),
            (hours[0].astimezone(UTC), hours[1].astimezone(UTC)) if hours else None,
        )
    except Exception:  # The libraries meet damage with errors of many kinds.
        return None
