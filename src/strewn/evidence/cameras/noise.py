"""Each camera's errors, across and along the track, as its own sightings show them.

They have two parts. *Scatter* differs from one sighting to the next, though neighbours may be
alike. *Shared* errors, such as a poor calibration, are a few slow waves through all its sightings.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from strewn.evidence.cameras.line import arc_rad
from strewn.evidence.cameras.rays import ARCMIN, Rays, robust_sigma

WAVES = 5
# How many waves take their size from each axis. A camera that points true across the track does
# so along it too, so the constant one along the track goes with those across it.
WAVES_OF = np.array([WAVES + 1, WAVES - 1])
_WAVE_SIZES = 1 / (1 + np.arange(WAVES))
_LEAST_SCATTER, _LEAST_SHARED, _LEAST_PACE = 0.05 * ARCMIN, ARCMIN, 4e-3
_FEW, _FEW_SCATTER = 5, 3 * ARCMIN  # So few sightings cannot show that a camera is better.
_USUAL_ARC_RAD = np.radians(30)
_DRIFTING, _FAR_OFF = 0.02, 60 * ARCMIN
_MOST_ALIKE = 0.8
_FREEDOM = 3.0  # Of Student's law for shared errors, so that one camera may be far off.
_WILD_SIGMAS, _WINDOW = 5.0, 11


def waves(rays: Rays) -> np.ndarray:
    """(sighting, wave): cosines over each camera's time. A longer arc meets more distortion."""
    share = np.hstack([(t - t[0]) / (t[-1] - t[0]) for t in (rays.time_s[r] for r in rays.each)])
    arcs_rad = np.array([arc_rad(rays.direction[:, rows]) for rows in rays.each])
    sizes = np.hypot(1, arcs_rad / _USUAL_ARC_RAD)[rays.camera, None] * _WAVE_SIZES
    return np.cos(np.pi * np.outer(share, np.arange(WAVES))) * sizes


@dataclass(frozen=True)
class Noise:
    """Arrays over (axis, camera). The axes are across and along the track."""

    each: list[np.ndarray]  # The sightings of each camera that are used.
    scatter_rad: np.ndarray
    alike: np.ndarray  # The correlation of neighbours.
    shared_rad: np.ndarray
    pace: np.ndarray  # (camera,): the sigma of its clock's rate.
    drifts: bool = False  # Whether that is learned. Few real clocks drift.

    @staticmethod
    def first(rays: Rays, misses_rad: np.ndarray) -> "Noise":
        """From the misses of a poor flight: their roughness, and their size."""
        rough = [robust_sigma(np.diff(misses_rad[:, rows], 2)) / np.sqrt(6) for rows in rays.each]
        scatter = np.maximum(np.transpose(rough), _LEAST_SCATTER)
        size = np.transpose([robust_sigma(misses_rad[:, rows]) for rows in rays.each])
        pace = np.full(len(rays.each), _LEAST_PACE)
        noise = Noise(rays.each, scatter, 0 * scatter, np.maximum(scatter, _LEAST_SHARED), pace)
        noise = noise.without_wild(rays, misses_rad)
        return replace(noise, scatter_rad=np.hypot(scatter, 0.3 * size))

    def whitened(self, camera: int, rows: np.ndarray) -> np.ndarray:
        """`rows` is (axis, sighting, ...). The result has independent rows of unit variance."""
        own = rows[:, self.each[camera]]
        alike, scatter = (each[:, camera, None, None] for each in (self.alike, self.scatter_rad))
        own[:, 1:] = (own[:, 1:] - alike * own[:, :-1]) / np.sqrt(1 - alike**2)
        return (own / scatter).reshape(-1, own.shape[-1])

    def without_wild(self, rays: Rays, misses_rad: np.ndarray, by_fit: bool = False) -> "Noise":
        """A wild point stands out from its neighbours. Only a finished fit may overrule them."""
        each = []
        for rows in rays.each:
            own = misses_rad[:, rows]
            near = median_filter(own, (1, _WINDOW), mode="mirror")
            slope = np.abs(median_filter(np.gradient(own, axis=1), (1, _WINDOW), mode="mirror"))
            slope[0] = 0  # Only along the track can a poor flight run away from the sightings.
            rough = robust_sigma(np.diff(own)) / np.sqrt(2) + _LEAST_SCATTER
            tame = np.abs(own - near) < _WILD_SIGMAS * rough[:, None] + 3 * slope
            if by_fit:
                tame &= np.abs(own) < _WILD_SIGMAS * np.maximum(robust_sigma(own), rough)[:, None]
            each.append(rows[tame.all(0)] if tame.all(0).sum() >= 3 else rows)
        return replace(self, each=each)

    def learned(self, misses_rad: np.ndarray, shared2: np.ndarray, pace2: np.ndarray) -> "Noise":
        """From a fit's misses, and the expected squares of its waves' sum and its clocks' rates."""
        scatter, alike = np.empty((2, 2, len(self.each)))
        for camera, rows in enumerate(self.each):
            own, count = misses_rad[:, rows], len(rows)
            power = (own**2).sum(1) + 1e-30
            alike[:, camera] = ((own[:, 1:] * own[:, :-1]).sum(1) / power).clip(0, _MOST_ALIKE)
            least = max(_LEAST_SCATTER, _FEW_SCATTER * (_FEW / count) ** 2)
            scatter[:, camera] = np.maximum(np.sqrt(power / max(count - 3, 1)), least)
        usual = np.maximum(scatter, _LEAST_SHARED)
        shared = np.sqrt((_FREEDOM * usual**2 + shared2) / (_FREEDOM + WAVES_OF[:, None]))
        # Only a majority can say whose clock is wrong, so none is surer than the median one.
        pace = np.sqrt((_LEAST_PACE**2 + np.maximum(pace2, np.median(pace2))) / 2)
        pace = pace if self.drifts else self.pace
        return Noise(self.each, scatter, alike, shared, pace, self.drifts)

    def drifting(self) -> "Noise":
        return replace(self, pace=np.full_like(self.pace, _DRIFTING), drifts=True)

    def doubting(self, camera: int) -> "Noise":
        """As if that camera alone were far off."""
        odd = np.arange(len(self.each)) == camera
        return replace(self, shared_rad=np.where(odd, _FAR_OFF, self.shared_rad))

    @property
    def excess(self) -> np.ndarray:
        """Shared errors, over those that are usual for such scatter."""
        return self.shared_rad / np.maximum(self.scatter_rad, _LEAST_SHARED)

    def cost(self) -> float:
        """Minus the log of what the sizes add to the posterior, beside the misses themselves."""
        counts = np.array([len(rows) for rows in self.each])
        own = counts * np.log(self.scatter_rad) + (counts - 1) / 2 * np.log1p(-(self.alike**2))
        shared, pace = self.excess, self.pace / _LEAST_PACE
        sizes = _FREEDOM * (np.log(shared) + 0.5 / shared**2).sum()
        return float(own.sum() + sizes + (np.log(pace) + 0.5 / pace**2).sum())
