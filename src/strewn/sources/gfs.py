"""Winds from NOAA's GFS on AWS: the index of a file, and then the byte ranges that are needed."""

import math
import re
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from strewn.sources.client import MB, Client, Span
from strewn.sources.errors import ServiceError
from strewn.sources.need import Box, Need
from strewn.sources.record import Download, Record
from strewn.sources.wind_files import Grid, write_grid

NAME = "GFS"
TERMS = "NOAA open data, free for any use. Credit NOAA."
FIRST_DAY, AHEAD, OLDEST_H = datetime(2021, 1, 1, tzinfo=UTC), timedelta(days=15), 6.0
MAX_INDEX_BYTES = 1 * MB
MAX_BYTES = 700 * MB  # A whole file, from a server that ignores ranges.
MARGIN_KM = 100.0
TOP_HPA = 1.0  # About 48 km.

_BUCKET = "https://noaa-gfs-bdp-pds.s3.amazonaws.com"
_MOVED = datetime(2021, 3, 22).date()  # During this day the files moved into `atmos/`.
_HOUR, _CYCLE_H, _RUNS_TRIED = timedelta(hours=1), 6, 5
_HOURLY_UNTIL_H, _LATER_STEP_H = 120, 3
_LONGEST_SPAN, _MOST_CELLS = 16 * MB, 5_000_000
_FIELDS = {"HGT": "gh", "TMP": "t", "UGRD": "u", "VGRD": "v"}
_UNITS = {"gh": {"[gpm]": 0.0}, "t": {"[C]": 273.15, "[K]": 0.0}} | {
    name: {"[m/s]": 0.0} for name in "uv"
}
_LINE = re.compile(r"(?m)^[\d.]+:(\d{1,12}):d=\d+:([^:\n]*):([^:\n]*):")
_LEVEL = re.compile(r"(\d+(?:\.\d+)?) mb")


class Window(NamedTuple):
    """The part of one message that lies round the fall."""

    name: str
    time: datetime
    level_hpa: float
    latitudes_deg: tuple[float, ...]
    longitudes_deg: tuple[float, ...]
    values: np.ndarray


def spans_in(index: bytes) -> list[Span]:
    """A message ends where the next begins. Two fields may share one, and neighbours are joined."""
    lines = _LINE.findall(index.decode("latin-1"))
    starts = sorted({int(start) for start, _, _ in lines})
    ends = dict(zip(starts, [*starts[1:], None], strict=False))
    wanted = {
        int(start)
        for start, name, level in lines
        if name in _FIELDS and (found := _LEVEL.fullmatch(level)) and float(found[1]) >= TOP_HPA
    }
    if not wanted:
        raise ServiceError("its index lists no usable levels")
    spans: list[Span] = []
    for start in sorted(wanted):
        end = ends[start]
        if end and end - start > _LONGEST_SPAN:
            raise ServiceError(f"its index lists a field of over {_LONGEST_SPAN / MB:g} MB")
        if spans and spans[-1][1] == start and start - spans[-1][0] < _LONGEST_SPAN:
            start = spans.pop()[0]
        spans.append((start, end))
    if sum((end or start) - start for start, end in spans) > MAX_BYTES:
        raise ServiceError(f"its index lists more than the limit of {MAX_BYTES / MB:g} MB")
    return spans


def _count_messages(part: bytes) -> int:
    """Each states its length and ends in 7777 (WMO Manual on Codes, FM 92)."""
    start = count = 0
    while start < len(part):
        end = start + int.from_bytes(part[start + 8 : start + 16])
        if part[start : start + 4] != b"GRIB" or end <= start or part[end - 4 : end] != b"7777":
            raise ServiceError("its reply is not whole GRIB messages, or does not fit its index")
        start, count = end, count + 1
    return count


def _nodes(raster: Any, box: Box) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The rows and the columns in the box or next to it, and their latitudes and longitudes."""
    if not raster.crs.is_geographic or raster.width * raster.height > _MOST_CELLS:
        raise ServiceError("its reply is not on the grid of GFS")
    cell = raster.transform
    latitudes = (cell.f + cell.e * (np.arange(raster.height) + 0.5)).round(6)
    west, step = box.west - abs(cell.a), abs(cell.e)
    longitudes = (west + (cell.c + cell.a * (np.arange(raster.width) + 0.5) - west) % 360).round(6)
    rows = np.flatnonzero((latitudes > box.south - step) & (latitudes < box.north + step))
    columns = np.argsort(longitudes)[: (longitudes < box.east + abs(cell.a)).sum()]
    if min(len(rows), len(columns)) < 2:
        raise ServiceError("its reply does not cover the fall")
    return rows, columns, latitudes[rows], longitudes[columns]


def _windows(raster: Any, box: Box) -> Iterator[Window]:
    rows, columns, latitudes, longitudes = _nodes(raster, box)
    for band in raster.indexes:
        tags = raster.tags(band)
        level_pa, _, surface = tags["GRIB_SHORT_NAME"].partition("-")
        if surface != "ISBL" or not (name := _FIELDS.get(tags["GRIB_ELEMENT"])):
            continue
        time = datetime.fromtimestamp(int(tags["GRIB_VALID_TIME"].split()[0]), UTC)
        cells = raster.read(band, masked=True)[np.ix_(rows, columns)].filled(np.nan)
        values = cells + _UNITS[name][tags["GRIB_UNIT"]]
        yield Window(name, time, float(level_pa) / 100, tuple(latitudes), tuple(longitudes), values)


def windows_in(part: bytes, box: Box) -> list[Window]:
    """Each field is known by its own header, and not by the index."""
    from rasterio import Env
    from rasterio.errors import RasterioError
    from rasterio.io import MemoryFile

    count = _count_messages(part)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Env(GRIB_NORMALIZE_UNITS="YES"),  # Otherwise GDAL gives kelvin, but still says °C.
            MemoryFile(part) as file,
            file.open(driver="GRIB") as raster,
        ):
            if raster.count >= count:
                return list(_windows(raster, box))
    except (RasterioError, ValueError, LookupError, AttributeError, OverflowError, OSError):
        pass
    raise ServiceError("its reply holds damaged GRIB messages")


def _grid(windows: list[Window]) -> Grid:
    if len(nodes := {(each.latitudes_deg, each.longitudes_deg) for each in windows}) != 1:
        raise ServiceError("its reply has no usable levels on one grid")
    times = sorted({each.time for each in windows})
    levels = sorted({each.level_hpa for each in windows}, reverse=True)
    shape = len(times), len(levels), *windows[0].values.shape
    fields = {name: np.full(shape, np.nan) for name in _FIELDS.values()}
    for each in windows:
        fields[each.name][times.index(each.time), levels.index(each.level_hpa)] = each.values
    return Grid(times, levels, *nodes.pop(), fields)


def _leads_h(run: datetime, need: Need) -> list[int]:
    """Just before the fall, just after its end, and every third hour between: each is 100 MB."""
    first, last = (round((hour - run) / _HOUR) for hour in (need.hours[0], need.hours[-1]))
    if last > _HOURLY_UNTIL_H:
        first, last = first - first % _LATER_STEP_H, math.ceil(last / _LATER_STEP_H) * _LATER_STEP_H
    return [*range(first, last, _LATER_STEP_H), last]


def _candidates(need: Need, now: datetime) -> Iterator[tuple[datetime, list[str]]]:
    """Runs with their files, the newest first. It takes about four hours to publish one."""
    newest = min(need.hours[0], now).replace(minute=0, second=0, microsecond=0)
    for back in range(_RUNS_TRIED):
        run = newest - (newest.hour % _CYCLE_H + _CYCLE_H * back) * _HOUR
        for folder in ["atmos/"] * (run.date() >= _MOVED) + [""] * (run.date() <= _MOVED):
            stem = f"{_BUCKET}/gfs.{run:%Y%m%d/%H}/{folder}gfs.t{run:%H}z.pgrb2.0p25"
            yield run, [f"{stem}.f{lead:03d}" for lead in _leads_h(run, need)]


def _newest_run(client: Client, need: Need) -> tuple[datetime, dict[str, list[Span]]]:
    for run, urls in _candidates(need, client.now):
        what = f"{NAME}: index of the run of {run:%Y-%m-%d %H} UTC"
        try:
            return run, {u: spans_in(client.get(f"{u}.idx", MAX_INDEX_BYTES, what)) for u in urls}
        except ServiceError as error:
            if error.status != 404:
                raise
            missing = error
    raise ServiceError(f"none of the {_RUNS_TRIED} runs before the fall is there: {missing}")


def download(client: Client, need: Need, folder: Path) -> Download:
    run, files = _newest_run(client, need)
    box, windows = need.with_site.widened(max(MARGIN_KM, need.drift_km)), []
    for number, (url, spans) in enumerate(files.items(), 1):
        for part in client.parts(url, spans, MAX_BYTES, f"{NAME}: time {number} of {len(files)}"):
            windows += windows_in(part, box)
    source = f"NOAA GFS 0.25°, run of {run:%Y-%m-%d %H} UTC"
    record = Record.of_winds("gfs", source, list(files), client.now, TERMS, need)
    write_grid(path := folder / "gfs.nc", _grid(windows), record)
    return Download(path, record)
