"""The world's land, lakes and rivers, in degrees of longitude and latitude, cut at the date line.

They are Natural Earth's, good to a few kilometres: see `natural_earth/README.md`.
"""

import gzip
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from strewn.physics.planet import WGS84, Planet

CREDIT = "Coasts, lakes and rivers from Natural Earth."

_FILE = Path(__file__).with_name("natural_earth") / "physical.geojson.gz"
_WITHIN_THE_CUTS = (-179.999, -89.9, 179.999, 90)


class Coastlines(NamedTuple):
    land: shapely.Geometry  # The Caspian is a hole in it. Lakes are not.
    lakes: shapely.Geometry
    rivers: shapely.Geometry
    coasts: shapely.Geometry  # The land's outline, without its cuts at the date line and the pole.


@cache
def coastlines() -> Coastlines:
    land, lakes, rivers = shapely.from_geojson(gzip.decompress(_FILE.read_bytes())).geoms
    return Coastlines(land, lakes, rivers, shapely.clip_by_rect(land.boundary, *_WITHIN_THE_CUTS))


def is_earth(planet: Planet) -> bool:
    return bool(abs(planet.radius_m / WGS84.radius_m - 1) < 0.01)


def shores(tolerance_deg: float, south_deg: float = -90, north_deg: float = 90) -> list[np.ndarray]:
    """Of seas and lakes, each as rows of latitude and longitude, with nothing finer than this."""
    world = coastlines()
    band = -181, south_deg, 181, north_deg
    lines = shapely.get_parts(shapely.clip_by_rect([world.coasts, world.lakes.boundary], *band))
    lines = lines[shapely.length(lines) > 8 * tolerance_deg]
    lines = shapely.segmentize(shapely.simplify(lines, tolerance_deg, preserve_topology=False), 2)
    points, line = shapely.get_coordinates(lines, return_index=True)
    return np.split(points[:, ::-1], np.flatnonzero(np.diff(line)) + 1)


def world_shores_deg() -> np.ndarray:
    """Latitudes and longitudes for a map of the whole world, with NaN between the lines."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([part for line in shores(0.15) for part in (line, gap)]).astype("float32").T
