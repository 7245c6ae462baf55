"""A first, straight path: where the planes of two cameras meet (Ceplecha 1987).

The pair is the one that suits all the cameras best. So a wrong file shows, and spoils nothing.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from strewn.evidence.cameras.rays import ARCMIN, Rays, robust_sigma, soft_weights
from strewn.physics.geodesy import unit
from strewn.physics.planet import WGS84, height_and_up

HEIGHTS_M = 3e3, 220e3  # Between which a fireball may shine.
SPEEDS_M_S = 1.5e3, 85e3
_HEAD_ON_RAD = np.radians(2.5)
_OVERLAP_M, _OVERLAP_RAD, _OVERLAP_SIGHTINGS = 5e3, np.radians(2), 6  # Enough to compare speeds.
_PAIRED = 8  # Cameras with the longest arcs, among which pairs are tried.


def plane_of(direction: np.ndarray) -> np.ndarray:
    """The normal of the plane through one camera's lines of sight."""
    half = direction.shape[1] // 2
    normals = np.cross(direction[:, :half], direction[:, -half:], axis=0)[:, :: half // 25 + 1]
    normals = unit(normals + 1e-12)
    normal = normals[:, robust_sigma(normals.T @ direction).argmin()]
    for _ in range(3):
        misses = normal @ direction
        rows = direction * soft_weights(misses, robust_sigma(misses) + 0.01 * ARCMIN)
        normal = np.linalg.eigh(rows @ rows.T)[1][:, 0]
    return normal


def arc_rad(direction: np.ndarray) -> float:
    """Across the sky, less a few points at each end that may be wild."""
    few = min(max(direction.shape[1] // 4, 1), 5)
    first, last = (unit(np.median(end, 1)) for end in (direction[:, :few], direction[:, -few:]))
    return float(2 * np.arcsin(np.linalg.norm(last - first) / 2))


@dataclass(frozen=True)
class Line:
    rays: Rays
    point_m: np.ndarray
    direction: np.ndarray

    @cached_property
    def _nearest(self) -> tuple[np.ndarray, np.ndarray]:
        """How far along the line, and along each ray, the two come closest."""
        rays, apart = self.rays, self.point_m[:, None] - self.rays.origin_m
        cosine, ahead = self.direction @ rays.direction, (apart * rays.direction).sum(0)
        along_m = (cosine * ahead - self.direction @ apart) / np.maximum(1 - cosine**2, 1e-12)
        return along_m, ahead + cosine * along_m

    @property
    def along_m(self) -> np.ndarray:
        return self._nearest[0]

    @property
    def range_m(self) -> np.ndarray:
        """Negative where the line lies behind the camera."""
        return self._nearest[1]

    def at(self, along_m: np.ndarray) -> np.ndarray:
        return self.point_m[:, None] + np.outer(self.direction, along_m)

    def height_m(self, along_m: np.ndarray) -> np.ndarray:
        return height_and_up(WGS84, tuple(self.at(along_m)))[0]

    @cached_property
    def normals(self) -> np.ndarray:
        """Of the plane through the line and each sighting's camera."""
        return unit(np.cross(self.point_m - self.rays.origin_m.T, self.direction).T + 1e-9)

    @cached_property
    def misses_rad(self) -> np.ndarray:
        """Each camera's median miss. One that looks away from the line misses by a right angle."""
        across = np.abs(np.arcsin((self.normals * self.rays.direction).sum(0).clip(-1, 1)))
        return self.rays.medians(np.where(self.range_m > 0, across, np.pi / 2))

    def speed_m_s(self, rows: np.ndarray) -> float:
        """Over these sightings of one camera. Negative if they run against the line."""
        half, time_s, along_m = len(rows) // 2, self.rays.time_s[rows], self.along_m[rows]
        took_s = np.maximum(time_s[-half:] - time_s[:half], 1e-6)
        return float(np.median((along_m[-half:] - along_m[:half]) / took_s))

    def overlap(self, a: int, b: int) -> list[np.ndarray]:
        """Two cameras' sightings of the stretch that both saw. Empty if it is too short."""
        own = [self.rays.each[a], self.rays.each[b]]
        ends = np.array([np.quantile(self.along_m[rows], [0.03, 0.97]) for rows in own])
        within = (self.along_m >= ends[:, 0].max()) & (self.along_m <= ends[:, 1].min())
        both = [rows[within[rows]] for rows in own]
        if min(map(len, both)) < _OVERLAP_SIGHTINGS or np.ptp(self.along_m[within]) < _OVERLAP_M:
            return []
        return both * all(arc_rad(self.rays.direction[:, rows]) > _OVERLAP_RAD for rows in both)

    def speeds_m_s(self, a: int, b: int) -> tuple[float, float]:
        """By two cameras, over the stretch that both saw. If there is none, over all of each."""
        first, second = self.overlap(a, b) or (self.rays.each[a], self.rays.each[b])
        return self.speed_m_s(first), self.speed_m_s(second)

    def is_head_on(self, camera: int) -> bool:
        """Whether that camera stands on the line, and looks along it."""
        rows = self.rays.each[camera]
        cosine = np.abs(self.direction @ self.rays.direction[:, rows])
        aside_m = np.cross(self.point_m - self.rays.origin_m[:, rows[0]], self.direction)
        near = np.linalg.norm(aside_m) < 1e4
        return bool(near and np.quantile(cosine, 0.25) > np.cos(_HEAD_ON_RAD))

    def is_possible(self, camera: int) -> bool:
        """Whether that camera saw something at a fireball's height and speed."""
        rows = self.rays.each[camera]
        low, high = np.quantile(self.height_m(self.along_m[rows]), [0.1, 0.9])
        aloft = HEIGHTS_M[0] < low and high < HEIGHTS_M[1] and np.median(self.range_m[rows]) > 0
        return bool(aloft and SPEEDS_M_S[0] < self.speed_m_s(rows) < SPEEDS_M_S[1])


def _meeting(rays: Rays, normals: np.ndarray, pair: tuple[int, int]) -> Line:
    both, rows = normals[list(pair)], rays.each[pair[0]]
    sites = rays.origin_m[:, [rays.each[camera][0] for camera in pair]].T
    point = sites[0] + np.linalg.pinv(both) @ (both * (sites - sites[0])).sum(1)
    line = Line(rays, point, unit(np.cross(*both) + 1e-12))
    middle = line.at(np.median(line.along_m[rows], keepdims=True))[:, 0]
    return Line(rays, middle, line.direction * np.copysign(1, line.speed_m_s(rows)))


def _badness(line: Line, pair: tuple[int, int]) -> float:
    """Any two planes meet, so a pair must also agree in speed and in time."""
    (first, second), rays = line.speeds_m_s(*pair), line.rays
    apart_s = np.diff(rays.medians(rays.time_s)[list(pair)])[0]
    apart_s -= np.diff(rays.medians(line.along_m)[list(pair)])[0] / max(first, 1.0)
    badness = np.log1p((line.misses_rad / (10 * ARCMIN)) ** 2).sum()
    badness += (
        np.log1p(((first - second) / (0.03 * abs(first) + 1)) ** 2) + np.log1p(abs(apart_s)) / 2
    )
    return float(badness + 30 * sum(not line.is_possible(camera) for camera in pair))


def best_line(rays: Rays) -> tuple[Line, tuple[int, int]]:
    """With the two cameras that give it."""
    own = [rays.direction[:, rows] for rows in rays.each]
    normals = np.array([plane_of(each) for each in own])
    longest = sorted(np.argsort([-arc_rad(each) for each in own])[:_PAIRED].tolist())
    tried = ((_meeting(rays, normals, pair), pair) for pair in combinations(longest, 2))
    return min(tried, key=lambda each: _badness(*each))


def convergence_deg(line: Line) -> float:
    """The widest angle at which two cameras' planes meet."""
    normals = line.normals[:, [rows[0] for rows in line.rays.each]]
    return float(np.degrees(np.arccos(np.abs(normals.T @ normals).min().clip(0, 1))))
