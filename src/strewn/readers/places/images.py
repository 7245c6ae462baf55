"""A georeferenced picture, sampled by latitude and longitude."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from strewn.readers.places.image_places import Placing, placing_of
from strewn.readers.places.raster_files import MAX_BLOCK_CELLS
from strewn.readers.places.rasters import pixels_of
from strewn.readers.text import first_bytes
from strewn.scenario.errors import InputError
from strewn.scenario.report import Image

MAX_BYTES = 2_000_000_000
MAX_BANDS = 16
MAX_PIXELS = {"GTiff": 1_000_000_000, "PNG": 100_000_000, "JPEG": 100_000_000}

_MARKS = {
    "GTiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "PNG": (b"\x89PNG",),
    "JPEG": (b"\xff\xd8\xff",),
}
_OTHER_FORMATS = {
    (".jp2", ".j2k"): "JPEG 2000",
    (".ecw", ".sid"): "ECW or MrSID",
    (".kml", ".kmz"): "a Google Earth overlay",
    (".mbtiles", ".gpkg"): "a database of tiles",
    (".pdf",): "a PDF",
    (".vrt",): "a GDAL mosaic",
    (".zip", ".gz", ".tar", ".7z"): "an archive",
}
# GDAL is shown the one file: a side file of its own finding would escape the run's checksums.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_STRICT = {"GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE", "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO"}
_MOST_READ = 12_000_000


def _driver(path: Path) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: over {MAX_BYTES / 1e9:g} GB. Crop it to the field")
    start = first_bytes(path)
    for driver, marks in _MARKS.items():
        if start.startswith(marks):
            return driver
    known = (name for ends, name in _OTHER_FORMATS.items() if path.suffix.lower() in ends)
    what = next(known, "not an image that is known")
    mend = "Unpack it" if what == "an archive" else "Export it as a GeoTIFF"
    raise InputError(f"{path}: {what}. Strewn reads GeoTIFF, PNG and JPEG. {mend}")


def _refuse_the_huge(raster: Any, path: Path) -> None:
    if math.prod(raster.shape) > (most := MAX_PIXELS[raster.driver]):
        raise InputError(f"{path}: over {most:,} pixels. Crop it to the field, or coarsen it")
    if raster.count > MAX_BANDS or "complex" in raster.dtypes[0]:
        problem = f"has over {MAX_BANDS} bands, or complex numbers"
        raise InputError(f"{path}: {problem}. Export its red, green and blue")
    if math.prod(raster.block_shapes[0]) > MAX_BLOCK_CELLS:
        problem = f"stored in blocks of over {MAX_BLOCK_CELLS:,} pixels"
        raise InputError(f"{path}: {problem}. Export it as a tiled GeoTIFF")


class Picture:
    """An open image. Bytes are shown as they are, and other numbers are stretched to fit."""

    def __init__(self, raster: Any, placing: Placing) -> None:
        self._raster, self._placing = raster, placing
        names = [each.name for each in raster.colorinterp]
        plain = [band for band, name in enumerate(names, 1) if name != "alpha"] or [1]
        self._bands = plain[:3] if len(plain) >= 3 else plain[:1]
        if {"red", "green", "blue"} <= {*names}:
            self._bands = [names.index(name) + 1 for name in ("red", "green", "blue")]
        self._alpha = names.index("alpha") + 1 if "alpha" in names else None
        self._palette, self._black, self._white = None, 0.0, 255.0
        if names[0] == "palette" and raster.dtypes[0] in ("uint8", "uint16"):
            self._palette = np.zeros((1 << 16, 4), np.uint8)
            for number, colour in raster.colormap(1).items():
                self._palette[number] = colour
        elif raster.dtypes[0] != "uint8":
            cells = raster.read(self._bands, out_shape=(256, 256), masked=True).compressed()
            if len(cells := cells[np.abs(cells) < 1e30]):
                self._black, self._white = np.percentile(cells, [1, 99])
                if self._black == self._white:  # A few marks on plain paper.
                    self._black, self._white = float(cells.min()), float(cells.max())
        elif bits := raster.tags(1, ns="IMAGE_STRUCTURE").get("NBITS"):
            self._white = 2.0 ** int(bits) - 1
        self._is_negative = raster.tags(ns="IMAGE_STRUCTURE").get("MINISWHITE") == "YES"

    def read_to_its_end(self) -> None:
        rows, columns = self._raster.shape
        self._raster.read(window=((rows - 1, rows), (columns - 1, columns)))

    def marks_deg(self) -> np.ndarray:
        """Rows of latitude and longitude, spread over the image out to its corners."""
        rows, columns = (np.linspace(0, size, 33) for size in self._raster.shape)
        return self._placing.places_deg(*np.reshape(np.meshgrid(rows, columns), (2, -1)))

    def pixels(self, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> np.ndarray:
        """Rows and columns from the top left corner. NaN off the image."""
        found = pixels_of(self._placing, latitude_deg.ravel(), longitude_deg.ravel()) + 0.5
        inside = ((found >= 0) & (found < np.reshape(self._raster.shape, (2, 1)))).all(0)
        return np.where(inside, found, np.nan)

    def _window(self, first: np.ndarray, span: np.ndarray, shape: np.ndarray) -> np.ndarray:
        """Red, green, blue and opacity."""
        from rasterio.enums import Resampling

        raster = self._raster
        where = {"window": tuple(zip(first, first + span, strict=True)), "out_shape": tuple(shape)}
        if self._palette is not None:
            found = np.moveaxis(self._palette[raster.read(1, **where)], -1, 0)
            found[3] &= raster.read_masks(1, **where)
            return found
        cells = raster.read(self._bands, **where, resampling=Resampling.average)
        seen = raster.read_masks(self._bands, **where).any(0) & np.isfinite(cells).all(0)
        if self._alpha:
            seen &= raster.read(self._alpha, **where) > 0
        if cells.dtype != np.uint8 or self._white != 255:
            cells = np.nan_to_num(cells.astype(np.float32)).clip(self._black, self._white)
            span_of_values = self._white - self._black or 1
            cells = ((cells - self._black) * (255 / span_of_values)).clip(0, 255).astype(np.uint8)
        if self._is_negative:
            cells = 255 - cells
        return np.vstack([np.broadcast_to(cells, (3, *shape)), seen[None] * np.uint8(255)])

    def _sampled(self, pixels: np.ndarray) -> np.ndarray:
        """The image is first averaged down to about as many pixels as are asked for."""
        from scipy.ndimage import map_coordinates

        first = np.maximum(np.floor(pixels.min(1)).astype(int) - 1, 0)
        span = np.minimum(np.ceil(pixels.max(1)).astype(int) + 1, self._raster.shape) - first
        most = np.clip(2 * pixels.shape[1], 10_000, _MOST_READ)
        shape = np.ceil(span / max(np.sqrt(span.prod() / most), 1)).astype(int)
        at = (pixels - first[:, None]) * (shape / span)[:, None] - 0.5
        bands = self._window(first, span, shape)
        return np.stack([map_coordinates(band, at, order=1, mode="nearest") for band in bands])

    def colours(self, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> np.ndarray:
        """Bytes of red, green, blue and opacity, each in the shape of the places."""
        pixels = self.pixels(latitude_deg, longitude_deg)
        found, middle = np.zeros((4, pixels.shape[1]), np.uint8), self._raster.width / 2
        # By halves, since a field on the date line lies at both edges of a picture of the world.
        for half in (pixels[1] < middle, pixels[1] >= middle):
            if half.any():
                found[:, half] = self._sampled(pixels[:, half])
        return found.reshape(4, *latitude_deg.shape)


@contextmanager
def opened_image(image: Image) -> Iterator[Picture]:
    import rasterio
    from pyproj.exceptions import ProjError
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    driver = _driver(image.file)
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.Env(**_ALONE, **_STRICT),
            rasterio.open(image.file.resolve(), driver=driver) as raster,
        ):
            _refuse_the_huge(raster, image.file)
            yield Picture(raster, placing_of(raster, image))
    except (RasterioError, CPLE_BaseError, CRSError, ProjError, UnicodeError):
        raise InputError(f"{image.file}: cut off or damaged. Export or download it again") from None
