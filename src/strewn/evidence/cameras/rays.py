"""Every camera's sightings as lines of sight in the frame that turns with the Earth."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from strewn.physics import geodesy
from strewn.physics.planet import WGS84
from strewn.readers.cameras.camera import Camera

ARCMIN = np.radians(1 / 60)


@dataclass(frozen=True)
class Rays:
    """The last axis of each array runs over sightings, camera by camera."""

    cameras: Sequence[Camera]
    epoch: datetime
    camera: np.ndarray  # Indices.
    time_s: np.ndarray  # After the epoch, by that camera's clock.
    origin_m: np.ndarray
    direction: np.ndarray

    @staticmethod
    def of(cameras: Sequence[Camera], geoid_height_m: float) -> "Rays":
        epoch = sorted(each.first_utc for each in cameras)[len(cameras) // 2]
        camera = np.repeat(np.arange(len(cameras)), [len(each.time_s) for each in cameras])
        sites = np.array([[c.latitude_deg, c.longitude_deg, c.elevation_m] for c in cameras])[
            camera
        ]
        place = np.radians(sites[:, :2].T)
        angles = np.radians(np.hstack([[c.azimuth_deg, c.altitude_deg] for c in cameras]))
        return Rays(
            cameras,
            epoch,
            camera,
            np.hstack([c.time_s + (c.first_utc - epoch).total_seconds() for c in cameras]),
            geodesy.to_ecef(WGS84, place[0], place[1], sites[:, 2] + geoid_height_m),
            geodesy.direction(place[0], place[1], angles[0], angles[1]),
        )

    @cached_property
    def each(self) -> list[np.ndarray]:
        """The sightings of each camera."""
        return [np.flatnonzero(self.camera == index) for index in range(len(self.cameras))]

    def without(self, camera: int) -> "Rays":
        kept = self.camera != camera
        cameras = [each for index, each in enumerate(self.cameras) if index != camera]
        arrays = self.camera - (self.camera > camera), self.time_s, self.origin_m, self.direction
        return Rays(cameras, self.epoch, *(each[..., kept] for each in arrays))

    def medians(self, values: np.ndarray) -> np.ndarray:
        return np.array([np.median(values[rows]) for rows in self.each])


def robust_sigma(values: np.ndarray) -> np.ndarray:
    """About zero, along the last axis."""
    return 1.4826 * np.median(np.abs(values), -1)


def soft_weights(misses: np.ndarray, sigma: np.ndarray | float) -> np.ndarray:
    """For rows of a least-squares fit, so that wild points count for little (Cauchy's loss)."""
    return 1 / np.hypot(sigma, misses / 2.4)
