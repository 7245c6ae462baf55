"""Geodetic coordinates, local axes, and distances along and across a ground track.

Vectors are arrays whose first axis holds x, y and z.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from strewn.physics.lanewise import Lanes
from strewn.physics.planet import Planet, height_and_up


def _vector(*components: Lanes) -> np.ndarray:
    return np.stack(np.broadcast_arrays(*components))


def _eccentricity2(planet: Planet) -> float:
    return planet.flattening * (2 - planet.flattening)


def _normal_radius_m(planet: Planet, latitude_rad: Lanes) -> Lanes:
    return planet.radius_m / np.sqrt(1 - _eccentricity2(planet) * np.sin(latitude_rad) ** 2)


def unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.sqrt(np.einsum("i...,i...", vector, vector))


def to_ecef(
    planet: Planet, latitude_rad: Lanes, longitude_rad: Lanes, height_m: Lanes
) -> np.ndarray:
    normal = _normal_radius_m(planet, latitude_rad)
    axial = (normal + height_m) * np.cos(latitude_rad)
    z = (normal * (1 - _eccentricity2(planet)) + height_m) * np.sin(latitude_rad)
    return _vector(axial * np.cos(longitude_rad), axial * np.sin(longitude_rad), z)


def to_geodetic(planet: Planet, position_m: np.ndarray) -> tuple[Lanes, Lanes, Lanes]:
    """Latitude and longitude in radians, and height in metres."""
    x, y, z = position_m
    axial, e2 = np.hypot(x, y), _eccentricity2(planet)
    latitude = np.arctan2(z, axial * (1 - e2))
    for _ in range(5 if e2 else 0):  # Each pass gains more than two digits.
        latitude = np.arctan2(z + e2 * _normal_radius_m(planet, latitude) * np.sin(latitude), axial)
    surface = planet.radius_m**2 / _normal_radius_m(planet, latitude)
    return latitude, np.arctan2(y, x), axial * np.cos(latitude) + z * np.sin(latitude) - surface


def local_axes(latitude_rad: Lanes, longitude_rad: Lanes) -> tuple[np.ndarray, ...]:
    """The unit vectors east, north and up."""
    latitude, longitude = np.broadcast_arrays(latitude_rad, longitude_rad)
    sin, cos = np.sin(latitude), np.cos(latitude)
    x, y = np.cos(longitude), np.sin(longitude)
    return _vector(-y, x, 0.0), _vector(-sin * x, -sin * y, cos), _vector(cos * x, cos * y, sin)


def direction(
    latitude_rad: Lanes, longitude_rad: Lanes, heading_rad: Lanes, path_angle_rad: Lanes
) -> np.ndarray:
    """The unit vector with this heading, clockwise from north, and angle above the horizon."""
    level, rise = np.cos(path_angle_rad), np.sin(path_angle_rad)
    east, north = level * np.sin(heading_rad), level * np.cos(heading_rad)
    axes = zip(*local_axes(latitude_rad, longitude_rad), strict=True)
    return _vector(*(east * e + north * n + rise * u for e, n, u in axes))


def heading_and_angle(
    latitude_rad: Lanes, longitude_rad: Lanes, velocity: np.ndarray
) -> tuple[Lanes, Lanes]:
    """The inverse of `direction`."""
    east, north, up = ((axis * velocity).sum(0) for axis in local_axes(latitude_rad, longitude_rad))
    return np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))


@dataclass(frozen=True)
class Track:
    """Downrange and crossrange from a point along a heading.

    They are arcs on the sphere that best fits the ground along that heading, so on a spherical
    planet they are exact. Downrange is from minus to plus half a turn.
    """

    planet: Planet
    centre_m: np.ndarray
    radius_m: float
    axes: np.ndarray  # Rows: up, along and right, at the origin.

    @classmethod
    def through(
        cls, planet: Planet, latitude_rad: float, longitude_rad: float, heading_rad: float
    ) -> "Track":
        normal = _normal_radius_m(planet, latitude_rad)
        meridian = normal**3 * (1 - _eccentricity2(planet)) / planet.radius_m**2
        radius = 1 / (np.cos(heading_rad) ** 2 / meridian + np.sin(heading_rad) ** 2 / normal)
        up = local_axes(latitude_rad, longitude_rad)[2]
        along = direction(latitude_rad, longitude_rad, heading_rad, 0.0)
        centre = to_ecef(planet, latitude_rad, longitude_rad, -radius)
        return cls(planet, centre, float(radius), np.stack([up, along, np.cross(along, up)]))

    def ranges_km(self, position_m: Any) -> tuple[Lanes, Lanes]:
        """Downrange and crossrange of the point on the ellipsoid below each position."""
        if self.planet.flattening:
            height, normal = height_and_up(self.planet, tuple(position_m))
            position_m = [position_m[i] - height * normal[i] - self.centre_m[i] for i in range(3)]
        x, y, z = position_m
        up, along, right = (axis[0] * x + axis[1] * y + axis[2] * z for axis in self.axes)
        radius_km = self.radius_m / 1e3
        level = np.sqrt(up * up + along * along)
        return radius_km * np.arctan2(along, up), radius_km * np.arctan2(right, level)

    def ranges_of_place_km(self, latitude_deg: Lanes, longitude_deg: Lanes) -> tuple[Lanes, Lanes]:
        latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
        return self.ranges_km(to_ecef(self.planet, latitude, longitude, 0.0))

    def place_deg(self, downrange_km: Lanes, crossrange_km: Lanes) -> tuple[Lanes, Lanes]:
        """Latitude and longitude: where the ray from the sphere's centre meets the ellipsoid."""
        down, cross = (np.asarray(km) * 1e3 / self.radius_m for km in (downrange_km, crossrange_km))
        local = _vector(np.cos(cross) * np.cos(down), np.cos(cross) * np.sin(down), np.sin(cross))
        ray = np.moveaxis(local, 0, -1) @ self.axes
        metric = np.array([1, 1, 1 / (1 - self.planet.flattening) ** 2])
        a, b = ray**2 @ metric, ray @ (self.centre_m * metric)
        c = self.centre_m**2 @ metric - self.planet.radius_m**2
        point = self.centre_m + ray * ((np.sqrt(b * b - a * c) - b) / a)[..., None]
        latitude, longitude, _ = to_geodetic(self.planet, np.moveaxis(point, -1, 0))
        return np.degrees(latitude), np.degrees(longitude)
