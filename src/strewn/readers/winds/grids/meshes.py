"""Where places lie among the points of a grid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

_SEEDS = 17  # Along each side.
_NEWTON_STEPS = 8
_ROUNDING_KM = 0.01  # WRF gives its places in single precision.


class Between(NamedTuple):
    """The two neighbours of each value along an axis, as (value, 2)."""

    at: np.ndarray  # Their indices.
    weight: np.ndarray

    @property
    def nearest(self) -> np.ndarray:
        return np.where(self.weight[:, 1] > self.weight[:, 0], self.at[:, 1], self.at[:, 0])


class Located(NamedTuple):
    rows: Between
    columns: Between
    outside_km: np.ndarray


class Mesh(Protocol):
    @property
    def shape(self) -> tuple[int, int]: ...

    def locate(self, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> Located:
        """A place outside is moved to the nearest edge."""

    def place_deg(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The latitude and longitude of these points."""


def between(axis: np.ndarray, values: np.ndarray) -> Between:
    """Linear between the neighbours; outside the axis, its nearest end."""
    order = np.argsort(axis)
    position = np.interp(values, axis[order], np.arange(len(axis)))
    share = position % 1
    index = np.stack([np.floor(position), np.ceil(position)], axis=1).astype(int)
    return Between(order[index], np.stack([1 - share, share], axis=1))


def _apart_km(one_deg: tuple[np.ndarray, ...], other_deg: tuple[np.ndarray, ...]) -> np.ndarray:
    from pyproj import Geod

    ends = (each.tolist() for each in (*one_deg[::-1], *other_deg[::-1]))
    return np.array(Geod(ellps="WGS84").inv(*ends)[2]) / 1e3


@dataclass(frozen=True)
class Graticule:
    """Rows of latitude and columns of longitude, in any order and at any spacing."""

    latitudes_deg: np.ndarray
    longitudes_deg: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.latitudes_deg), len(self.longitudes_deg)

    def _eastward(self) -> tuple[np.ndarray, np.ndarray]:
        """Longitudes that rise from the western edge, and their columns.

        A global grid ends with its first column again, which closes the seam.
        """
        east_deg, columns = np.unique(self.longitudes_deg % 360, return_index=True)
        gaps_deg = np.diff(east_deg, append=east_deg[0] + 360)
        if len(gaps_deg) > 1 and gaps_deg.max() <= 1.5 * np.sort(gaps_deg)[-2]:
            return np.append(east_deg, east_deg[0] + 360), np.append(columns, columns[0])
        west = (int(gaps_deg.argmax()) + 1) % len(east_deg)
        return np.append(east_deg[west:], east_deg[:west] + 360), np.roll(columns, -west)

    def locate(self, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> Located:
        east_deg, columns = self._eastward()
        turns = np.round((east_deg[[0, -1]].mean() - longitude_deg) / 360)
        place_deg = latitude_deg, longitude_deg + 360 * turns
        held_deg = (
            latitude_deg.clip(self.latitudes_deg.min(), self.latitudes_deg.max()),
            place_deg[1].clip(east_deg[0], east_deg[-1]),
        )
        along = between(east_deg, place_deg[1])
        return Located(
            between(self.latitudes_deg, latitude_deg),
            Between(columns[along.at], along.weight),
            _apart_km(place_deg, held_deg),
        )

    def place_deg(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.latitudes_deg[rows], (self.longitudes_deg[columns] + 180) % 360 - 180


def _unit_vectors(latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> np.ndarray:
    north, east = np.radians(latitude_deg), np.radians(longitude_deg)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


@dataclass(frozen=True)
class Projected:
    """Smooth rows and columns on any map, of two or more each, known by where their points are."""

    shape: tuple[int, int]
    place_deg: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

    def _vectors(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return _unit_vectors(*self.place_deg(rows, columns))

    def _surface(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bilinear surface at (place, 2) fractional indices, and its slopes along both."""
        low = np.minimum(position.astype(int), np.subtract(self.shape, 2))
        down, across = (position - low).T[..., None]
        a, b, c, d = (self._vectors(*(low + step).T) for step in np.ndindex(2, 2))
        near, far = a + (b - a) * across, c + (d - c) * across
        slopes = np.stack([far - near, (b - a) * (1 - down) + (d - c) * down], axis=-1)
        return near + (far - near) * down, slopes

    def locate(self, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> Located:
        """By Gauss-Newton steps, from the nearest of a few points spread over the grid."""
        target, last = _unit_vectors(latitude_deg, longitude_deg), np.subtract(self.shape, 1)
        seeds = np.array(list(np.ndindex(_SEEDS, _SEEDS))) * last // (_SEEDS - 1)
        position = seeds[(target @ self._vectors(*seeds.T).T).argmax(axis=1)].astype(float)
        for _ in range(_NEWTON_STEPS):
            point, slopes = self._surface(position)
            miss = target * np.linalg.norm(point, axis=1, keepdims=True) - point
            step = (np.linalg.pinv(slopes) @ miss[..., None])[..., 0]
            position = (position + step).clip(0, last)
        x, y, z = self._surface(position)[0].T
        held_deg = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
        outside_km = _apart_km((latitude_deg, longitude_deg), held_deg)
        return Located(
            between(np.arange(self.shape[0]), position[:, 0]),
            between(np.arange(self.shape[1]), position[:, 1]),
            np.where(outside_km < _ROUNDING_KM, 0, outside_km),
        )

    def turn_rad(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """From east to the grid's x axis, anticlockwise, by a parabola through three points."""
        last = self.shape[1] - 1
        middle = np.minimum(np.maximum(columns, 1), last - 1)
        before, at, after = (self._vectors(rows, (middle + k).clip(0, last)) for k in (-1, 0, 1))
        along = (after - before) / 2 + (columns - middle)[:, None] * (after - 2 * at + before)
        latitude_deg, longitude_deg = self.place_deg(rows, columns)
        east = _unit_vectors(0 * latitude_deg, longitude_deg + 90)
        north = _unit_vectors(latitude_deg + 90, longitude_deg)
        return np.arctan2(np.vecdot(along, north), np.vecdot(along, east))


def to_true_north(
    x_m_s: np.ndarray, y_m_s: np.ndarray, turn_rad: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """East and north, of a wind along axes that are turned anticlockwise from them."""
    turned = (x_m_s + 1j * y_m_s) * np.exp(1j * turn_rad)
    return turned.real, turned.imag
