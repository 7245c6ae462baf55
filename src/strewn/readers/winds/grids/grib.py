"""Grids in GRIB1 and GRIB2. GDAL unpacks one field at a time, and only those that are needed."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import numpy as np

from strewn.constants import STANDARD_GRAVITY_M_S2
from strewn.readers.winds.grids.grib_index import (
    MODEL_LEVELS,
    OPENING,
    PRESSURE_LEVELS,
    Field,
    fields_in,
    is_safely_packed,
    message_of,
)
from strewn.readers.winds.grids.grib_layouts import Layout
from strewn.readers.winds.grids.meshes import Graticule, Projected, to_true_north
from strewn.readers.winds.grids.packing import unpacked
from strewn.readers.winds.grids.sampling import MAX_LEVELS, MAX_POINTS, Grid, sampled
from strewn.readers.winds.levels import Levels
from strewn.readers.winds.source import Source
from strewn.scenario.errors import InputError

_ORDER = (
    "Download geopotential or its height, temperature and the U and V wind, on pressure levels "
    "and a regular grid of latitude and longitude"
)
# Left to itself, GDAL gives °C, moves the seam, and looks for other files beside this one.
_AS_WRITTEN = {
    "GRIB_NORMALIZE_UNITS": "NO",
    "GRIB_ADJUST_LONGITUDE_RANGE": "NO",
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
}

_Stack = dict[float, dict[str, Field]]  # The fields of one time, by level and quantity.


def is_grib(source: Source) -> bool:
    return source.start.startswith(b"GRIB") or bool(OPENING.search(source.start[:1_000]))


def _levels_with(stack: _Stack, *choices: set[str]) -> int:
    return sum(any(names <= held.keys() for names in choices) for held in stack.values())


def _is_whole(stack: _Stack) -> bool:
    return min(_levels_with(stack, {"u", "v"}), _levels_with(stack, {"gh"}, {"z"})) > 1


def _stacks(fields: list[Field]) -> dict[datetime, _Stack]:
    """The times that have heights and winds. Of two forecasts for one time, the later run."""
    stacks: dict[datetime, _Stack] = defaultdict(lambda: defaultdict(dict))
    for field in sorted(fields, key=lambda each: each.product.run):
        if time := field.product.time:
            stacks[time][field.product.level][field.product.quantity] = field
    return {time: stack for time, stack in stacks.items() if _is_whole(stack)}


def _lack(fields: list[Field]) -> str:
    """Why these fields make no profile."""

    def levels(kind: str, *names: str) -> int:
        products = (field.product for field in fields)
        return len({p.level for p in products if p.levels == kind and p.quantity in names})

    if not fields:
        return "holds no winds on pressure levels, only fields of the surface or of other kinds"
    if not any(field.product.time for field in fields):
        return "holds means over time or spreads, and not the air at one time"
    if levels(PRESSURE_LEVELS, "u", "v") < 2 <= levels(MODEL_LEVELS, "u", "v"):
        return "holds model levels with no heights"
    wanted = {"U wind": ("u",), "V wind": ("v",), "geopotential or its height": ("gh", "z")}
    counts = {name: levels(PRESSURE_LEVELS, *names) for name, names in wanted.items()}
    if max(counts.values()) == 1:
        return "holds one pressure level"
    if lacking := [name for name, count in counts.items() if count < 2]:
        return f"has no {' and no '.join(lacking)} on two or more pressure levels"
    return "has its heights and its U and V wind on different grids, levels or times"


def _chosen(fields: list[Field], path: Path) -> dict[datetime, _Stack]:
    """The fields of the one grid that gives a profile, on pressure levels if it can."""
    for kind in (PRESSURE_LEVELS, MODEL_LEVELS):
        by_grid = defaultdict(list)
        for field in fields:
            if field.product.levels == kind and field.product.time and not field.layout.unread:
                by_grid[field.layout.key].append(field)
        whole = [(each, stacks) for each in by_grid.values() if (stacks := _stacks(each))]
        if len(whole) > 1:
            problem = f"holds winds on {len(whole)} different grids"
            raise InputError(f"{path}: {problem}. Give a file with only the one that you want")
        for own, stacks in whole:
            members = defaultdict(set)
            for field in own:
                members[field.product._replace(member=b"")].add(field.product.member)
            if (count := max(map(len, members.values()))) > 1:
                raise InputError(
                    f"{path}: holds {count} members of an ensemble. Save each as its own file, "
                    "with `grib_copy FILE 'member[number].grib'` of ecCodes"
                )
            return stacks
    if unread := next((field.layout for field in fields if field.layout.unread), None):
        problem = f"GRIB on {unread.unread}, which is not read"
        raise InputError(f"{path}: {problem}. {unread.mend or _ORDER}")
    raise InputError(f"{path}: {_lack(fields)}. {_ORDER}")


@contextmanager
def _raster(file: IO[bytes], field: Field, path: Path) -> Iterator[Any]:
    from pyproj.exceptions import ProjError
    from rasterio.errors import CRSError, RasterioError
    from rasterio.io import MemoryFile

    if field.layout.points > MAX_POINTS:
        problem = f"a grid of over {MAX_POINTS:,} points"
        raise InputError(f"{path}: {problem}. Download a smaller area")
    try:
        if not is_safely_packed(message := message_of(file, field)):
            raise RasterioError
        with MemoryFile(message) as memory, memory.open(driver="GRIB") as raster:
            if raster.width * raster.height != field.layout.points or not raster.crs:
                raise RasterioError
            yield raster
    except InputError:
        raise
    except (RasterioError, CRSError, ProjError, ValueError):
        product = field.product
        level = f"{product.level / 100:g} hPa"
        if product.levels == MODEL_LEVELS:
            level = f"level {product.level:g}"
        raise InputError(
            f"{path}: the GRIB field {product.quantity} at {level} is damaged, or packed in a way "
            "that is not read. Download it again, or repack it with "
            "`grib_set -r -s packingType=grid_simple FILE new.grib` of ecCodes"
        ) from None


def _mesh(raster: Any, layout: Layout, path: Path) -> Graticule | Projected:
    from pyproj import CRS, Transformer

    crs, cells = CRS(raster.crs.to_wkt(version="WKT2_2019")), raster.transform
    x = cells.c + cells.a * (np.arange(raster.width) + 0.5)
    y = cells.f + cells.e * (np.arange(raster.height) + 0.5)
    if layout.ends:
        y, x = layout.ends.axes_deg(*raster.shape)
    if layout.ends and not crs.is_derived and np.abs(y).max() <= 90:
        return Graticule(y, x)
    if crs.source_crs and min(raster.shape) > 1 and x[1] > x[0]:
        to_degrees = Transformer.from_crs(crs, crs.source_crs, always_xy=True)

        def place_deg(rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            longitude, latitude = to_degrees.transform(x[columns].tolist(), y[rows].tolist())
            if not np.isfinite([latitude, longitude]).all():
                raise InputError(f"{path}: its grid runs off the Earth. Download it again")
            return np.array(latitude), np.array(longitude)

        return Projected(raster.shape, place_deg)
    raise InputError(f"{path}: its grid cannot be placed on the Earth. {_ORDER}")


def _grid(file: IO[bytes], path: Path) -> Grid:
    by_time = _chosen(fields_in(file, path), path)
    stacks = list(by_time.values())
    levels = sorted({level for stack in stacks for level in stack})
    if len(levels) > MAX_LEVELS:
        raise InputError(f"{path}: holds over {MAX_LEVELS:,} levels. Download fewer")
    first = next(held["u"] for held in stacks[0].values() if "u" in held)
    with _raster(file, first, path) as raster:
        mesh = _mesh(raster, first.layout, path)

    def read(time: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        def values(field: Field | None) -> np.ndarray:
            if field is None:
                return np.full(len(rows), np.nan)
            window = (rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1)
            with _raster(file, field, path) as raster:
                found = raster.read(1, window=window)[rows - rows.min(), columns - columns.min()]
                return np.where(found == raster.nodata, np.nan, found)

        turn_rad = mesh.turn_rad(rows, columns) if isinstance(mesh, Projected) else 0.0
        air = np.empty((5, len(rows), len(levels)))
        for index, level in enumerate(levels):
            held = stacks[time].get(level, {})
            height_m = values(held.get("gh") or held.get("z"))
            if "gh" not in held:
                height_m /= STANDARD_GRAVITY_M_S2
            pressure_pa = np.full(len(rows), level)
            if first.product.levels == MODEL_LEVELS:
                pressure_pa = values(held.get("p"))
            wind_m_s = values(held.get("u")), values(held.get("v"))
            if "u" in held and held["u"].layout.winds_follow_grid:
                wind_m_s = to_true_north(*wind_m_s, turn_rad)
            air[..., index] = height_m, values(held.get("t")), pressure_pa, *wind_m_s
        return air

    return Grid(np.array([time.timestamp() for time in by_time]), lambda _: mesh, read)


def grib_levels(source: Source) -> Levels:
    import rasterio

    # Once it has freed so large a block, glibc reuses GDAL's buffers from field to field, and does
    # not map new pages for each. That nearly halves the time for a global file.
    np.empty(31_000_000, np.uint8)
    with (
        unpacked(source) as local,
        local.open("rb") as file,
        rasterio.Env(**_AS_WRITTEN),
        warnings.catch_warnings(action="ignore"),
    ):
        return sampled(_grid(file, source.path), source)
