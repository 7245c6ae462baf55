"""Breakups that show in the light: sudden flares.

A whole body's light rises ever more slowly to its peak. A flare leaps above that trend, and fades.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from strewn.evidence.cameras.fit import Fit
from strewn.physics.planet import WGS84, height_and_up

_FEWEST, _LEAST_SPAN_MAG = 15, 1.0  # A flatter light curve is saturated, or was never measured.
_LEAST_MAG, _LEAST_SIGMAS = 0.35, 4.5  # A flare rises and falls by this much.
_TREND_S, _RISE_S, _FADE_S = 0.5, (0.1, 0.25), 1.0
_HIGHEST_M, _MOST, _APART_S, _SMOOTHER = 70_000.0, 3, 0.3, 2.0


def _leap(time_s: np.ndarray, light: np.ndarray, at: int, sigma: float) -> tuple[float, float]:
    """How far the light leaps from this sighting on, in sigmas, and when it is halfway up."""
    since_s = time_s - time_s[at]
    before = slice(max(min(int(np.searchsorted(since_s, -_TREND_S)), at - 4), 0), at)
    if since_s[at - 1] < -_TREND_S:  # A gap hides how the light got there.
        return 0.0, 0.0
    slope, level = np.polyfit(since_s[before], light[before], 1)
    trend = level + (slope * since_s if slope > 0 else slope * since_s[at - 1])
    excess = (light - trend)[at : np.searchsorted(since_s, _FADE_S)]
    sigma = max(sigma, np.std(np.diff(light[before])) / np.sqrt(2))  # Glare adds noise.
    best = 0.0, 0.0
    for count in np.searchsorted(since_s[at:], _RISE_S).clip(2):
        # One bright frame may be a fault, so the second brightest must stand out too.
        rise = excess[:count]
        if len(excess) <= count or np.sort(rise)[-2] < _LEAST_MAG / 2:
            continue
        size = min(rise.mean(), rise.mean() - excess[count:].min())
        sigmas = size / sigma / np.sqrt(1 / count + 4 / (at - before.start))
        if size > _LEAST_MAG and sigmas > best[0]:
            up = at + np.argmax(rise > rise.max() / 2)
            best = sigmas, time_s[up - 1 : up + 1].mean()
    return best


def flare_times_s(fit: Fit) -> list[float]:
    """The clearest few, by the cameras whose light curves are smoothest at that moment."""
    rays, curves = fit.problem.rays, []
    magnitudes = np.hstack([camera.magnitude for camera in rays.cameras])
    for used in fit.noise.each:
        rows = used[np.isfinite(magnitudes[used])]
        if len(rows) >= _FEWEST and np.ptp(light := -magnitudes[rows]) > _LEAST_SPAN_MAG:
            sigma = np.quantile(np.abs(np.diff(light, 2)), 0.8) / 3.1 + 0.01  # As for normal noise.
            curves.append((sigma, fit.times_s[rows], light))
    flares = []
    for sigma, time_s, light in curves:
        smoother = [own_s for own, own_s, _ in curves if _SMOOTHER * own < sigma]
        rising = maximum_filter1d(light, 3, origin=-1)[4:-2] - light[3:-3] > _LEAST_MAG / 3
        for at in (4 + np.flatnonzero(rising)).tolist():
            if not any(own_s[4] < time_s[at] < own_s[-1] - _APART_S for own_s in smoother):
                flares.append(_leap(time_s, light, at, sigma))
    times_s = np.array([at_s for sigmas, at_s in sorted(flares)[::-1] if sigmas > _LEAST_SIGMAS])
    if not len(times_s):
        return []
    places_m = fit.problem.paths(fit.flight[:, None], fit.times_s)(times_s)[:, 0]
    kept: list[float] = []
    for at_s in times_s[height_and_up(WGS84, tuple(places_m.T))[0] < _HIGHEST_M]:
        if all(abs(at_s - other) > _APART_S for other in kept):
            kept.append(float(at_s))
    return sorted(kept[:_MOST])
