"""A quick, rough flight along the straight path."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from strewn.evidence.cameras import refusals
from strewn.evidence.cameras.line import SPEEDS_M_S, Line, best_line
from strewn.evidence.cameras.rays import Rays, robust_sigma, soft_weights

_SCALE_HEIGHT_M = 7_000.0


@dataclass(frozen=True)
class Rough:
    line: Line
    clock_offsets_s: np.ndarray  # How far each camera's clock runs ahead of the median's.
    span_s: tuple[float, float]  # Of the sightings, by the median clock.
    along_m: tuple[float, float]  # At those times.
    speed_m_s: float  # Before the air slowed it.
    warnings: list[str]

    @property
    def first_utc(self) -> datetime:
        return self.line.rays.epoch + timedelta(seconds=self.span_s[0])

    @property
    def first_state(self) -> tuple[np.ndarray, np.ndarray]:
        """Position and velocity."""
        return self.line.at(np.array(self.along_m))[:, 0], self.speed_m_s * self.line.direction


def _timing(line: Line) -> tuple[np.ndarray, np.ndarray]:
    """Clock offsets, and which sightings fit, by one law of time and distance.

    The delay that air causes goes as the density, and later as its square.
    """
    rays = line.rays
    ends_m = np.array([np.quantile(line.along_m[rows], [0, 1]) for rows in rays.each])
    fit = np.abs(line.along_m - rays.medians(line.along_m)[rays.camera]) < 10 * np.ptp(ends_m)
    height_m = line.height_m(line.along_m)
    lowest_m = min(np.quantile(height_m[rows], 0.02) for rows in rays.each)
    dense = np.exp(np.minimum((lowest_m - height_m) / _SCALE_HEIGHT_M, 0.5))
    terms = np.column_stack(
        [np.eye(len(rays.cameras))[rays.camera], line.along_m / 1e4, dense, dense**2]
    )
    own_s = rays.time_s - (usual_s := rays.medians(rays.time_s))[rays.camera]
    weights = 1.0 * fit
    for _ in range(8):
        found = np.linalg.lstsq(terms * weights[:, None], own_s * weights, rcond=1e-6)[0]
        misses_s = own_s - terms @ found
        sigma_s = (1.5 * rays.medians(np.abs(misses_s)) + 2e-3)[rays.camera]
        weights = soft_weights(misses_s, sigma_s)
    offsets_s = usual_s + found[:-3]
    return offsets_s - np.median(offsets_s), np.abs(misses_s) < 5 * sigma_s + 0.1


def rough_flight(rays: Rays) -> Rough:
    """Refuses cameras that give none."""
    refusals.refuse_sites(rays)
    line, pair = best_line(rays)
    for camera in filter(line.is_head_on, range(len(rays.cameras))):
        warning, rest = refusals.head_on_warning(rays, camera), rough_flight(rays.without(camera))
        return replace(rest, warnings=[warning, *rest.warnings])
    warnings = refusals.refuse_pair(line, pair)
    refusals.refuse_strays(line, pair)
    offsets_s, fit = _timing(line)
    warnings += refusals.refuse_clocks(rays, offsets_s)
    time_s, along_m = (rays.time_s - offsets_s[rays.camera])[fit], line.along_m[fit]
    # The first half of the flight gives the speed, and the line's first point.
    early = np.argsort(time_s)[: max(len(time_s) // 2, 4)]
    weights = np.ones(len(early))
    for _ in range(4):
        law = np.polyfit(time_s[early] - time_s.min(), along_m[early], 1, w=weights)
        misses_m = along_m[early] - np.polyval(law, time_s[early] - time_s.min())
        weights = soft_weights(misses_m, robust_sigma(misses_m) + 1)
    span_s = float(time_s.min()), float(time_s.max())
    ends_m = float(law[1]), float(along_m[time_s.argmax()])
    return Rough(line, offsets_s, span_s, ends_m, float(law[0].clip(*SPEEDS_M_S)), warnings)
