"""Terrain from the Copernicus DEM GLO-90 on AWS: tiles of one degree, joined into one file."""

import math
import re
from itertools import product
from pathlib import Path

import numpy as np

from strewn.readers.places.raster_files import opened
from strewn.readers.places.rasters import cell_size_m, sample_heights_m
from strewn.readers.places.tiles import tiles_in
from strewn.scenario.errors import InputError
from strewn.sources.client import MB, Client
from strewn.sources.errors import ServiceError
from strewn.sources.need import Box
from strewn.sources.record import Download, Record

# The notice that its licence asks for.
TERMS = (
    "Free for any use, with this notice: produced using Copernicus WorldDEM-90 © DLR e.V. "
    "2010-2014 and © Airbus Defence and Space GmbH 2014-2018 provided under COPERNICUS by the "
    "European Union and ESA; all rights reserved."
)
MAX_TILES, MAX_TILE_BYTES, MAX_LIST_BYTES = 100, 30 * MB, 5 * MB
MAX_CELLS = 8_000_000  # Beyond it, the saved cells are coarser.

_BUCKET = "https://copernicus-dem-90m.s3.amazonaws.com"
_ROWS_PER_DEG = 1_200
# From the bucket's readme: the columns of a tile, up to each latitude.
_COLUMNS_PER_DEG = {50: 1_200, 60: 800, 70: 600, 80: 400, 85: 240, 90: 120}
_SLACK_KM = 3.0
_EDGE_DEG = 0.1  # How far within its degree a tile may end, or half a cell if that is more.
_MOST_VOID = 0.01


def _name(south: int, west: int) -> str:
    west = (west + 180) % 360 - 180
    corner = f"{'NS'[south < 0]}{abs(south):02d}_00_{'EW'[west < 0]}{abs(west):03d}_00"
    return f"Copernicus_DSM_COG_30_{corner}_DEM"


def _nodes_deg(box: Box) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes from the north and longitudes from the west, on the tiles' own cell centres."""
    poleward = max(-box.south, box.north)
    columns = next(count for limit, count in _COLUMNS_PER_DEG.items() if poleward <= limit)
    cells = (box.north - box.south) * _ROWS_PER_DEG * (box.east - box.west) * columns
    stride = math.ceil(math.sqrt(cells / MAX_CELLS))

    def nodes(low: float, high: float, per_deg: int) -> np.ndarray:
        first, last = math.floor(low * per_deg / stride), math.ceil(high * per_deg / stride)
        return np.arange(first, last + 1) * stride / per_deg

    return nodes(box.south, box.north, _ROWS_PER_DEG)[::-1], nodes(box.west, box.east, columns)


def _sampled_m(tile: Path, latitudes: np.ndarray, longitudes: np.ndarray) -> np.ndarray:
    """By a run's own reader. Nodes beyond the tile's outer cells take the heights of those."""
    longitudes = (longitudes + 180) % 360 - 180
    try:
        for file in tiles_in(tile):
            with opened(file) as raster:
                (west, south, east, north), (wide, high) = raster.bounds, raster.res
        rows = latitudes.clip(south + high / 2, north - high / 2)
        columns = longitudes.clip(west + wide / 2, east - wide / 2)
        beyond = latitudes.clip(south, north) - latitudes, longitudes.clip(west, east) - longitudes
        if np.abs(np.concatenate(beyond)).max() > max(_EDGE_DEG, min(wide, high) * 0.51):
            raise ServiceError(f"{tile.name} is a tile of some other place")
        return sample_heights_m(tile, *np.meshgrid(rows, columns, indexing="ij"))
    except InputError:
        raise ServiceError(f"{tile.name} is cut off, damaged, or not a tile of heights") from None


def _confirmed_as_sea(client: Client, missing: list[str]) -> bool:
    """Open sea has no tiles, but a broken mirror has none either. The bucket's list tells which."""
    try:
        body = client.get(f"{_BUCKET}/tileList.txt", MAX_LIST_BYTES, "Copernicus: list of tiles")
    except ServiceError:
        return False
    listed = set(re.findall(r"Copernicus_DSM_COG_30_\w{14}_DEM", body.decode("latin-1")))
    if land := [name for name in missing if name in listed]:
        raise ServiceError(f"{land[0]} is on its list of tiles, but was refused with 404")
    return bool(listed)


def _write(path: Path, heights_m: np.ndarray, nodes_deg: tuple, record: Record) -> None:
    import rasterio

    latitudes, longitudes = nodes_deg
    high, wide = (np.ptp(nodes) / (len(nodes) - 1) for nodes in nodes_deg)
    corner = rasterio.Affine(wide, 0, longitudes[0] - wide / 2, 0, -high, latitudes[0] + high / 2)
    layout = {"count": 1, "dtype": "float32", "nodata": np.nan, "crs": "EPSG:4326"}
    packing = {"compress": "deflate", "predictor": 3, "tiled": True, "endianness": "little"}
    size = heights_m.shape[::-1]
    with rasterio.open(path, "w", "GTiff", *size, transform=corner, **layout, **packing) as raster:
        raster.units = ("m",)
        raster.update_tags(**record.tags())
        raster.write(heights_m, 1)
    cell_size_m(path)


def download(client: Client, box: Box, folder: Path) -> Download | None:
    """Heights above sea level (EGM2008). None if nothing was served, not even proof of sea."""
    box = box.widened(_SLACK_KM)
    latitudes, longitudes = nodes_deg = _nodes_deg(box)
    # A tile holds its northern and western edges.
    souths, wests = (np.ceil(latitudes) - 1).clip(-90, 89), np.floor(longitudes)
    corners = list(product(np.unique(souths).astype(int), np.unique(wests).astype(int)))
    if len(corners) > MAX_TILES:
        raise ServiceError(
            f"the field needs {len(corners):,} tiles, and the limit is {MAX_TILES}. Narrow the "
            "errors of the start, or raise the smallest mass"
        )
    heights_m = np.zeros((len(latitudes), len(longitudes)), "float32")
    urls, missing = [], []
    for number, (south, west) in enumerate(corners, 1):
        name = _name(int(south), int(west))
        urls.append(f"{_BUCKET}/{name}/{name}.tif")
        what = f"Copernicus: tile {number} of {len(corners)}"
        try:
            (tile := folder / f"{name}.tif").write_bytes(client.get(urls[-1], MAX_TILE_BYTES, what))
        except ServiceError as error:
            if error.status != 404:
                raise
            missing.append(name)
            continue
        rows, columns = souths == south, wests == west
        heights_m[np.ix_(rows, columns)] = _sampled_m(tile, latitudes[rows], longitudes[columns])
        tile.unlink()
    if (void := np.isnan(heights_m).mean()) > _MOST_VOID:
        raise ServiceError(f"its tiles have no heights under {void:.0%} of the field")
    source, warnings = "Copernicus DEM GLO-90", []
    if missing:
        source += f", with open sea for {len(missing)} of {len(corners)} tiles"
        if not _confirmed_as_sea(client, missing):
            if len(missing) == len(corners):
                return None
            places = ", ".join(name[22:-4].replace("_00", "").replace("_", "") for name in missing)
            warnings.append(
                f"Copernicus has no tile at {places}, so the ground there is at sea level. Its "
                "list of tiles could not be had: check on a map that this is open sea."
            )
    record = Record("copernicus", source, " ".join(urls), client.now, TERMS, box)
    _write(path := folder / "copernicus.tif", heights_m, nodes_deg, record)
    return Download(path, record, tuple(warnings))
