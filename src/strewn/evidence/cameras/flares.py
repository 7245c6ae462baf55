"""Breakups that show in the light: sudden flares."""

import numpy as np
from scipy.ndimage import median_filter

from strewn.evidence.cameras.fit import Fit
from strewn.physics.planet import WGS84, height_and_up

_FEWEST, _LEAST_SPAN_MAG = 15, 1.0  # A flatter light curve is saturated, or was never measured.
_LEAST_MAG, _LEAST_SIGMAS, _WITHIN_S = 0.4, 6.0, 0.6  # A flare rises and falls by this much.
_HIGHEST_M, _MOST, _APART_S = 70_000.0, 3, 0.3


def _flares(time_s: np.ndarray, magnitude: np.ndarray, least: float) -> list[tuple[float, float]]:
    """The size of each, and when it is halfway up."""
    from scipy.signal import find_peaks, peak_widths

    light = -median_filter(magnitude, 3, mode="nearest")
    window = max(2 * round(_WITHIN_S * len(time_s) / np.ptp(time_s)) + 1, 7)
    peaks, found = find_peaks(light, prominence=least, wlen=window)
    rising = peak_widths(light, peaks, 0.5, wlen=window)[2]
    return list(
        zip(found["prominences"], np.interp(rising, range(len(time_s)), time_s), strict=True)
    )


def flare_times_s(fit: Fit) -> list[float]:
    """The strongest few. At each moment, only the smoothest light curve is believed."""
    rays, curves = fit.problem.rays, []
    for camera, rows in zip(rays.cameras, rays.each, strict=True):
        known = np.isfinite(camera.magnitude)
        if known.sum() >= _FEWEST and np.ptp(own := camera.magnitude[known]) > _LEAST_SPAN_MAG:
            sigma = np.quantile(np.abs(np.diff(own, 2)), 0.8) / 3.1  # As for normal noise.
            curves.append((sigma, fit.times_s[rows][known], own))
    flares = []
    covered: list[tuple[float, float]] = []
    for sigma, time_s, magnitude in sorted(curves, key=lambda curve: curve[0]):
        for size, at_s in _flares(time_s, magnitude, max(_LEAST_MAG, _LEAST_SIGMAS * sigma)):
            if not any(first < at_s < last for first, last in covered):
                flares.append((size, at_s))
        covered.append((time_s[0], time_s[-1]))
    if not flares:
        return []
    times_s = np.array([at_s for _, at_s in sorted(flares, reverse=True)])
    places_m = fit.problem.paths(fit.flight[:, None], fit.times_s)(times_s)[:, 0]
    kept: list[float] = []
    for at_s in times_s[height_and_up(WGS84, tuple(places_m.T))[0] < _HIGHEST_M]:
        if all(abs(at_s - other) > _APART_S for other in kept):
            kept.append(float(at_s))
    return sorted(kept[:_MOST])
