"""Shaded relief and the user's image, warped into a map's frame and packed for the page.

Each is drawn finely round the first map's first view, and coarsely under every other view. The
page holds them once, and `templates/map/ground.js` lays them under each of its maps.
"""

import base64
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from strewn.physics.geodesy import Track
from strewn.readers.places.images import Picture, opened_image
from strewn.readers.places.rasters import cell_size_m, sample_heights_m
from strewn.readers.places.tiles import TerrainFiles, listed
from strewn.report.map import east_north_km, frame_meta, frame_of
from strewn.report.patches import Patch
from strewn.scenario.errors import InputError
from strewn.scenario.report import MapGround

# Most pixels and most bytes, of the fine picture and of the coarse. In base 64, 1.7 MB in all.
_RELIEF = (800_000, 200_000), (300_000, 80_000)
_IMAGE = (3_000_000, 850_000), (600_000, 150_000)
_REACH = np.array([[0.6, 1.2], [0.55, 0.6]])  # From a frame's sides to what any window shows of it.
_TO_THE_SUN = np.array([-0.5, 0.5, np.sqrt(0.5)])  # East, north, up: 45° high in the north-west.
_STEEP, _MOST_STRETCH = 0.45, 10
_SHADOW, _LIGHT = np.array([96, 104, 116]), np.array([255, 255, 252])


@dataclass(frozen=True)
class Backdrop:
    """What a scenario puts under its maps."""

    terrain: TerrainFiles | None
    asked: MapGround
    warnings: list[str] = field(default_factory=list)  # Drawing it adds to these.


def _shown(local: Track, frame_km: np.ndarray) -> np.ndarray:
    half = (_REACH * np.ptp(frame_km, axis=1)).max(1)
    limit = np.pi * local.radius_m / 1e3 * np.array([[0.5], [1]])
    return (frame_km.mean(1, keepdims=True) + np.outer(half, [-1, 1])).clip(-limit, limit)


def _patches(maps: list[dict[str, Any]]) -> list[Patch]:
    """Round the first view, and then round them all if that is much more."""
    local, corners = frame_of(maps[0]), []
    near = Patch(local, _shown(local, np.array(maps[0]["frame"])))
    for each in maps:
        own = frame_of(each)
        for frame in (each["frame"], *(view["frame"] for view in each["views"])):
            east, north = np.reshape(np.meshgrid(*np.array(frame)), (2, -1))
            corners.append(east_north_km(local, np.column_stack(own.place_deg(north, east))))
    at = np.hstack(corners)
    far = Patch(local, _shown(local, np.column_stack([at.min(1), at.max(1)])))
    return [near, far] if (far.sides_km > 1.2 * near.sides_km).any() else [near]


def _webp(colours: np.ndarray, quality: int) -> bytes:
    from rasterio.errors import NotGeoreferencedWarning
    from rasterio.io import MemoryFile

    _, height, width = colours.shape
    size = {"count": 4, "height": height, "width": width, "dtype": "uint8"}
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        MemoryFile() as file,
    ):
        with file.open(driver="WEBP", quality=quality, method=2, **size) as picture:
            picture.write(colours)
        return file.read()


def _packed(patch: Patch, colours: np.ndarray, most_bytes: int) -> dict[str, Any]:
    """A picture that is too heavy loses quality first, and then pixels."""
    from scipy.ndimage import zoom

    data = _webp(colours, 80)
    while len(data) > most_bytes and len(data := _webp(colours, 55)) > most_bytes:
        share = 0.9 * np.sqrt(most_bytes / len(data))
        colours = np.stack(
            [zoom(b, share, order=1, mode="nearest", grid_mode=True) for b in colours]
        )
    source = f"data:image/webp;base64,{base64.b64encode(data).decode()}"
    return {"box": patch.box_km.tolist(), "source": source}


def _slopes(files: TerrainFiles, patch: Patch, pixels: int) -> tuple[Patch, np.ndarray] | None:
    """Rise over run to the east and the north, of the part that has heights."""
    part = patch.cropped(~np.isnan(sample_heights_m(files, *patch.places_deg())))
    if part is None:
        return None
    shape = part.shape(pixels, cell_size_m(files) / 2e3)
    heights_m = sample_heights_m(files, *part.places_deg(*shape))
    south, east = np.gradient(heights_m, *(1e3 * part.sides_km[::-1] / shape))
    return (part, np.stack([east, -south])) if np.isfinite(east + south).any() else None


def shaded(slopes: np.ndarray) -> np.ndarray:
    """Lambert's law, in pale greys that leave the colours to the regions."""
    east, north = np.nan_to_num(slopes)
    lit = (_TO_THE_SUN[2] - east * _TO_THE_SUN[0] - north * _TO_THE_SUN[1]) / np.sqrt(
        1 + east**2 + north**2
    )
    share = np.interp(lit, [0, _TO_THE_SUN[2], 0.95], [0, 0.82, 1])
    colours = _SHADOW[:, None, None] + (_LIGHT - _SHADOW)[:, None, None] * share
    return np.vstack([colours, 255 * np.isfinite(slopes).all(0)[None]]).round().astype(np.uint8)


def no_relief(files: TerrainFiles, error: InputError) -> str:
    """The warning for terrain that cannot be read round the field. Files appear by name."""
    why = str(error)
    for path in listed(files):
        why = why.replace(str(path), path.name)
    return (
        "ground.file: the map loses relief to a fault in the terrain near the field. Mend it, "
        f"or mark the faulty cells as no data. {why.rstrip('.')}."
    )


def _relief(files: TerrainFiles, patches: list[Patch], told: list[str]) -> dict[str, Any] | None:
    """Gentle ground is steepened, so that it shows."""
    pictures, stretch, faults = [], 0, []
    for patch, (pixels, most_bytes) in zip(patches, _RELIEF, strict=False):
        try:
            found = _slopes(files, patch, pixels)
        except InputError as error:  # The flights have accepted the heights under the field itself.
            faults.append(no_relief(files, error))
            continue
        if found:
            steep = np.nanpercentile(np.hypot(*found[1]), 95)
            stretch = stretch or max(round(_STEEP / max(steep, _STEEP / _MOST_STRETCH)), 1)
            pictures.append(_packed(found[0], shaded(stretch * found[1]), most_bytes))
    told += faults[:1]
    credit = "Relief lit from the north-west" + f", heights × {stretch}" * (stretch > 1)
    return {"name": "Relief", "credit": credit, "pictures": pictures[::-1]} if pictures else None


def _warped(picture: Picture, patches: list[Patch]) -> Iterator[dict[str, Any]]:
    done = None
    for patch, (pixels, most_bytes) in zip(patches, _IMAGE, strict=False):
        part = patch.under(picture)
        if part is None or (done is not None and (part.sides_km < 1.05 * done.sides_km).all()):
            continue
        # Twice as fine as the image itself, at most, so that turning it does not blur it.
        probes = picture.pixels(*part.places_deg(33, 33)).reshape(2, 33, 33)
        strides = np.hypot(*np.diff(probes, axis=2))
        strides = strides[strides > 0]
        finest_km = part.sides_km[0] / 33 / np.median(strides) / 2 if len(strides) else 0.0
        shape = part.shape(pixels, min(finest_km, part.sides_km.max() / 400))
        yield _packed(done := part, picture.colours(*part.places_deg(*shape)), most_bytes)


def ground_under(backdrop: Backdrop, maps: list[dict[str, Any]]) -> dict[str, Any]:
    """For the map's script. `maps` are the `layout.meta.map` of a page's figures, in order."""
    image, tiles = backdrop.asked.image, backdrop.asked.tiles
    ground: dict[str, Any] = {"tiles": tiles.model_dump()} if tiles else {}
    if not (maps and (backdrop.terrain or image)):
        return ground
    patches, layers = _patches(maps), []
    if backdrop.terrain and (relief := _relief(backdrop.terrain, patches, backdrop.warnings)):
        layers.append(relief)
    if image:
        with opened_image(image) as picture:
            pictures = list(_warped(picture, patches))[::-1]
        if pictures:
            credit = image.credit or f"Image: {image.file.name}"
            layers.append({"name": "Image", "credit": credit, "pictures": pictures, "busy": True})
    return ground | {"frame": frame_meta(patches[0].local), "layers": layers}
