"""Where places lie among the points of a grid."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np


class Between(NamedTuple):
    """The two neighbours of each value along an axis, as (value, 2)."""

    index: np.ndarray
    weight: np.ndarray

    @property
    def nearest(self) -> np.ndarray:
        return np.where(self.weight[:, 1] > self.weight[:, 0], self.index[:, 1], self.index[:, 0])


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
            Between(columns[along.index], along.weight),
            _apart_km(place_deg, held_deg),
        )

    def place_deg(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.latitudes_deg[rows], self.longitudes_deg[columns]
