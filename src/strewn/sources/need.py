"""The place and the time that data are wanted for."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

KM_PER_DEG = 111.2


class Box(NamedTuple):
    """In degrees. Across the date line, `east` is above 180 or `west` below -180."""

    south: float
    north: float
    west: float
    east: float

    @staticmethod
    def around(latitude_deg: np.ndarray, longitude_deg: np.ndarray, spare: float = 0.0) -> "Box":
        """The share `spare` of the places may lie beyond each edge."""
        middle = np.degrees(np.angle(np.exp(1j * np.radians(longitude_deg)).sum()))
        unwrapped = middle + (longitude_deg - middle + 180) % 360 - 180
        edges = np.quantile([latitude_deg, unwrapped], [spare, 1 - spare], axis=1)
        return Box._make(edges.T.ravel().tolist())

    @property
    def middle_deg(self) -> tuple[float, float]:
        return (self.south + self.north) / 2, ((self.west + self.east) / 2 + 180) % 360 - 180

    @property
    def size_km(self) -> tuple[float, float]:
        """From south to north, and from west to east."""
        across = (self.east - self.west) * math.cos(math.radians(self.middle_deg[0]))
        return (self.north - self.south) * KM_PER_DEG, across * KM_PER_DEG

    def widened(self, km: float) -> "Box":
        """One that reaches a pole holds every longitude."""
        step = km / KM_PER_DEG
        south, north = max(self.south - step, -90), min(self.north + step, 90)
        step /= math.cos(math.radians(max(-south, north)))
        if self.east - self.west + 2 * step >= 360:
            return Box(south, north, -180, 180)
        return Box(south, north, self.west - step, self.east + step)

    def holds(self, other: "Box") -> bool:
        reach = (other.west - self.west) % 360 + other.east - other.west
        along = reach <= self.east - self.west or self.east - self.west >= 360
        return along and self.south <= other.south and other.north <= self.north


class Need(NamedTuple):
    """The dark flight."""

    box: Box  # As it is flown through the season's mean wind.
    drift_km: float  # How much further the wind of the day may carry a stone.
    first: datetime
    last: datetime
    site_deg: tuple[float, float] | None = None  # Where a run reads its main profile.

    @property
    def with_site(self) -> Box:
        """A shallow path lands far beyond its site, and a grid must hold both."""
        south, north, west, east = self.box
        latitude, longitude = self.site_deg or self.box.middle_deg
        longitude = (west + east) / 2 + (longitude - (west + east) / 2 + 180) % 360 - 180
        edges = min(south, latitude), max(north, latitude)
        return Box(*edges, min(west, longitude), max(east, longitude))

    @property
    def hours(self) -> list[datetime]:
        """The whole hours from just before `first` to just after `last`."""
        start = self.first.replace(minute=0, second=0, microsecond=0)
        count = math.ceil((self.last - start) / timedelta(hours=1))
        return [start + timedelta(hours=hour) for hour in range(count + 1)]


def distance_km(one_deg: tuple[float, float], other_deg: tuple[float, float]) -> float:
    from pyproj import Geod

    return Geod(ellps="WGS84").inv(*one_deg[::-1], *other_deg[::-1])[2] / 1e3
