"""Things on a map, in latitude and longitude. The report draws them and the exports write them.

Names may be users' text. Whatever shows one must keep it as text.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from strewn.physics.geodesy import Track
from strewn.products.colours import BLUE
from strewn.scenario.fall import Axis

Facts = dict[str, str | float]  # Keys carry their units.
Polygon = list[np.ndarray]  # Closed rings (n, 2): the outline, and then its holes.


@dataclass(frozen=True)
class Point:
    name: str
    latitude_deg: float
    longitude_deg: float
    label: str = ""  # Written beside it in the report, where there is room.
    facts: Facts = field(default_factory=dict)


@dataclass(frozen=True)
class Line:
    name: str
    latitude_deg: np.ndarray
    longitude_deg: np.ndarray
    altitude_m: np.ndarray | None = None  # Without it, the line lies on the ground.
    facts: Facts = field(default_factory=dict)


@dataclass(frozen=True)
class Region:
    name: str
    polygons: list[Polygon]  # Of latitude and longitude in degrees.
    facts: Facts = field(default_factory=dict)


@dataclass(frozen=True)
class Layer:
    """Features of one look. Regions are translucent, so list nested ones from the largest."""

    name: str
    features: Sequence[Point | Line | Region]
    colour: str = BLUE
    symbol: str = "circle"  # Of its points in the report, by plotly's name. Empty for labels alone.
    dashed: bool = False
    bold: bool = False  # Its regions stand out in the report, as if within three others.
    shown: bool = True  # When a KMZ opens.
    framed: bool = True  # Whether a map makes room for it.

    @property
    def points(self) -> list[Point]:
        return [each for each in self.features if isinstance(each, Point)]

    @property
    def lines(self) -> list[Line]:
        return [e for e in self.features if isinstance(e, Line) and len(e.latitude_deg) > 1]

    @property
    def regions(self) -> list[Region]:
        return [each for each in self.features if isinstance(each, Region) and each.polygons]

    def places_deg(self) -> np.ndarray:
        """Latitude and longitude (n, 2) of every vertex."""
        return np.vstack(
            [
                np.empty((0, 2)),
                *([point.latitude_deg, point.longitude_deg] for point in self.points),
                *(np.column_stack([e.latitude_deg, e.longitude_deg]) for e in self.lines),
                *(polygon[0] for region in self.regions for polygon in region.polygons),
            ]
        )


@dataclass(frozen=True)
class Surface:
    """Densities on a grid along a track. The first band is the one that is pictured."""

    name: str
    track: Track
    downrange_km: Axis
    crossrange_km: Axis
    bands: dict[str, np.ndarray]  # (downrange, crossrange), each per km².
