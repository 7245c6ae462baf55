"""Where an image lies: by its own tags, or by a world file and a projection."""

import html
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from strewn.scenario.errors import InputError
from strewn.scenario.report import Image

MAX_SIDE_BYTES = 1_000_000

_NAME_IT = "Give the one that it is in as report.image.crs, such as EPSG:32633"
_SIX = "A world file is six numbers, one on each line. Export the image with it again"


class Placing(NamedTuple):
    """With the names that rasterio gives them."""

    crs: Any
    transform: Any  # From columns and rows, counted from the top left corner.
    bounds: Any

    def places_deg(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Rows of latitude and longitude, of those pixels that are on the Earth."""
        from pyproj import Transformer

        transformer = Transformer.from_crs(self.crs.to_wkt(), "EPSG:4326", always_xy=True)
        longitude, latitude = transformer.transform(*(self.transform @ (columns, rows)))
        on_earth = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 540)
        return np.column_stack([latitude, longitude])[on_earth]


def _text(path: Path) -> str:
    if path.stat().st_size > MAX_SIDE_BYTES:
        mend = "List only the image's world file and .prj under report.image.side_files"
        raise InputError(f"{path}: over {MAX_SIDE_BYTES / 1e6:g} MB. {mend}")
    data = path.read_bytes()
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return data.decode(encoding, errors="replace").strip(" \t\r\n\0\x1a")


def _world_file(path: Path) -> Any:
    """Its lines are A, D, B, E, C and F, where C and F are the centre of the first pixel."""
    from affine import Affine

    numbers = []
    for number, line in enumerate(_text(path).splitlines(), 1):
        for word in line.replace("\N{MINUS SIGN}", "-").split():
            try:
                numbers.append(float(word.replace(",", ".")))
            except ValueError:
                problem = f"{word!r:.40} is not a number"
                raise InputError(f"{path}, line {number}: {problem}. {_SIX}") from None
    if len(numbers) != 6:
        raise InputError(f"{path}: holds {len(numbers)} numbers. {_SIX}")
    a, d, b, e, c, f = numbers
    return Affine(a, b, c, d, e, f) @ Affine.translation(-0.5, -0.5)


def _element(path: Path, name: str) -> str:
    """Of an `.aux.xml`, as GDAL and ArcGIS write them."""
    found = re.search(rf"<{name}(?: [^<>]*)?>([^<]*)<", _text(path))
    return html.unescape(found[1]).strip() if found else ""


def _transform(raster: Any, image: Image) -> Any:
    from affine import Affine

    if not raster.transform.is_identity:
        return raster.transform
    sides = image.side_files or []
    for path in sides:
        if path.suffix.lower() not in (".prj", ".xml"):
            return _world_file(path)
    for path in sides:
        if path.suffix.lower() == ".xml" and (text := _element(path, "GeoTransform")):
            try:
                return Affine.from_gdal(*map(float, text.split(",")))
            except (TypeError, ValueError):
                mend = "Export the image with it again"
                raise InputError(f"{path}: its GeoTransform is not six numbers. {mend}") from None
    if raster.gcps[0] or raster.rpcs:
        mend = "Warp it to a map projection in a GIS, and export it as a GeoTIFF"
        raise InputError(f"{image.file}: is placed only by control points. {mend}")
    mend = f"Export it as a GeoTIFF, or put its world file beside it as {image.file.stem}.wld"
    raise InputError(f"{image.file}: has no georeference. {mend}")


def _crs(raster: Any, image: Image) -> Any:
    from rasterio.crs import CRS

    if image.crs:
        try:
            crs = CRS.from_string(image.crs)
        except ValueError:
            crs = None
        if crs and (crs.is_geographic or crs.is_projected):
            return crs
        problem = f"{image.crs} is not a known map projection"
        raise InputError(f"report.image.crs: {problem}. Look up that of {image.file.name}")
    crs = raster.crs
    for path in image.side_files or []:
        if crs or path.suffix.lower() not in (".prj", ".xml"):
            continue
        is_prj = path.suffix.lower() == ".prj"
        text = _text(path) if is_prj else _element(path, "SRS") or _element(path, "WKT")
        try:
            crs = CRS.from_wkt(text) if text else None
        except ValueError:
            raise InputError(f"{path}: its projection cannot be read. {_NAME_IT}") from None
    if not (crs and (crs.is_geographic or crs.is_projected)):
        raise InputError(f"{image.file}: states no projection. {_NAME_IT}")
    return crs


def placing_of(raster: Any, image: Image) -> Placing:
    """The image's own tags come before its side files, and `crs` before both."""
    from rasterio.coords import BoundingBox

    transform, crs = _transform(raster, image), _crs(raster, image)
    if not (all(abs(each) < 1e12 for each in transform) and abs(transform.determinant) > 1e-24):
        problem = "its georeference gives its pixels no size or no place"
        raise InputError(f"{image.file}: {problem}. Export it again")
    columns, rows = np.array([0, 1, 0, 1]) * raster.width, np.array([0, 0, 1, 1]) * raster.height
    x, y = transform @ (columns, rows)
    placing = Placing(crs, transform, BoundingBox(x.min(), y.min(), x.max(), y.max()))
    if not len(placing.places_deg(rows.mean(keepdims=True), columns.mean(keepdims=True))):
        problem = f"its middle, at {x.mean():.8g}, {y.mean():.8g}, is off the Earth"
        raise InputError(f"{image.file}: {problem} in that projection. {_NAME_IT}")
    return placing
