"""What a solved fireball gives: its two ends, and tables of its cameras and their sightings."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.fall.variables import input_variables
from strewn.evidence.cameras.fit import OFFSET, PACE, Fit
from strewn.evidence.cameras.rays import ARCMIN, robust_sigma
from strewn.flight.history import described
from strewn.flight.world import World
from strewn.physics import geodesy
from strewn.scenario.draws import NOMINAL, even_draws
from strewn.scenario.fall import Fall

_DRAWS, _SIGMAS_95 = 2_048, 1.96
_SIGMAS = {
    "latitude_deg": "latitude_sigma_deg",
    "longitude_deg": "longitude_sigma_deg",
    "altitude_km": "altitude_sigma_km",
    "speed_km_s": "speed_sigma_km_s",
    "flight_path_angle_deg": "flight_path_angle_sigma_deg",
    "heading_deg": "heading_sigma_deg",
}
_SPEED_OVER_S = 0.2  # A sighting's speed is the mean over this long before and after it.


def _end(world: World[Fall], node: int, first_utc: datetime, time_sigma_s: float) -> dict[str, Any]:
    def at(own: World[Fall]) -> pd.DataFrame:
        assert own.seen
        return described(own, own.seen.state(own.scenario, own.draws, node)[0])

    nominal, drawn = at(world.at(NOMINAL)).iloc[0], at(world)
    time = first_utc + timedelta(seconds=nominal["time_s"])
    end = {"time_utc": time.isoformat(timespec="milliseconds"), "time_sigma_s": time_sigma_s}
    for name, sigma in _SIGMAS.items():
        errors = drawn[name] - nominal[name]
        errors = (errors + 180) % 360 - 180 if name.endswith("_deg") else errors
        end |= {name: float(nominal[name]), sigma: float(errors.std())}
    low, high = np.quantile(drawn["mass_kg"], [0.025, 0.975]).tolist()
    return end | {
        "mass_kg": float(nominal["mass_kg"]),
        "mass_sigma_kg": float(nominal["mass_kg"] * np.log(high / low) / (2 * _SIGMAS_95)),
        "mass_low_kg": low,
        "mass_high_kg": high,
    }


def ends_of(world: World[Fall], fit: Fit) -> dict[str, Any]:
    """The first and last sighting, and the ablation. Times are as sure as the clocks agree."""
    first_utc, offsets_s = world.given.start.time_utc, fit.own[:, OFFSET]
    assert first_utc
    apart_s = float(robust_sigma(offsets_s - np.median(offsets_s)))
    drawn = world.at(even_draws(input_variables(world.given), _DRAWS, np.random.default_rng(0)))
    ends: dict[str, Any] = {
        name: _end(drawn, node, first_utc, apart_s) for name, node in (("begin", 0), ("end", -1))
    }
    if (ablation := drawn.scenario.body.ablation_s2_m2) is not None:
        names = "ablation_low_s2_m2", "ablation_s2_m2", "ablation_high_s2_m2"
        ends |= dict(zip(names, np.quantile(ablation, [0.025, 0.5, 0.975]).tolist(), strict=True))
    return ends


def _speeds_m_s(time_s: np.ndarray, along_m: np.ndarray) -> np.ndarray:
    first = np.searchsorted(time_s, time_s - _SPEED_OVER_S, "right") - 1
    last = np.searchsorted(time_s, time_s + _SPEED_OVER_S)
    inside = (first >= 0) & (last < len(time_s))
    first, last = first.clip(0), last.clip(max=len(time_s) - 1)
    return np.where(
        inside, (along_m[last] - along_m[first]) / (time_s[last] - time_s[first]), np.nan
    )


def track_table(world: World[Fall], fit: Fit, zero_s: float) -> pd.DataFrame:
    """Each sighting's place is the point of the path that is nearest to its line of sight."""
    rays = fit.problem.rays
    paths = fit.problem.paths(fit.flight[:, None], fit.times_s)
    due_m, heading = paths(fit.times_s)[:, 0].T, geodesy.unit(paths(fit.times_s, 1)[:, 0].T)
    apart, cosine = due_m - rays.origin_m, (heading * rays.direction).sum(0)
    ahead_m = (apart * (cosine * rays.direction - heading)).sum(0) / np.maximum(1 - cosine**2, 1e-6)
    place_m = due_m + ahead_m * heading
    along_m = fit.problem.heading @ (place_m - paths(zero_s)[0][:, None])
    used, speed_m_s = np.zeros(len(along_m), bool), np.full(len(along_m), np.nan)
    for rows in fit.noise.each:
        used[rows], speed_m_s[rows] = True, _speeds_m_s(fit.times_s[rows], along_m[rows])
    latitude, longitude, height_m = geodesy.to_geodetic(world.calm.planet, place_m)
    across, along = (fit.misses_rad + fit.problem.shared(fit.own)) / ARCMIN
    time_s = fit.times_s - zero_s
    return pd.DataFrame(
        {
            "camera": np.array([each.name for each in rays.cameras])[rays.camera],
            "time_utc": world.given.start.time_utc + pd.to_timedelta(time_s, "s").round("ms"),
            "time_s": time_s,
            "latitude_deg": np.degrees(latitude),
            "longitude_deg": np.degrees(longitude),
            "altitude_km": height_m / 1e3,
            "distance_km": along_m / 1e3,
            "range_km": np.linalg.norm(place_m - rays.origin_m, axis=0) / 1e3,
            "speed_km_s": speed_m_s / 1e3,
            "residual_across_arcmin": across,
            "residual_along_arcmin": along,
            "used": used,
        }
    )


def cameras_table(fit: Fit, track: pd.DataFrame) -> pd.DataFrame:
    cameras, offsets_s = fit.problem.rays.cameras, fit.own[:, OFFSET]
    residuals = track[["residual_across_arcmin", "residual_along_arcmin"]].to_numpy()
    rms = np.sqrt([(residuals[rows] ** 2).mean(0) for rows in fit.noise.each])
    return pd.DataFrame(
        {
            "camera": [each.name for each in cameras],
            "file": [each.path.name for each in cameras],
            "latitude_deg": [each.latitude_deg for each in cameras],
            "longitude_deg": [each.longitude_deg for each in cameras],
            "elevation_m": [each.elevation_m for each in cameras],
            "clock_offset_s": offsets_s - np.median(offsets_s),
            "clock_drift": fit.own[:, PACE],
            "rms_arcmin": rms[:, 0],
            "rms_along_arcmin": rms[:, 1],
            "sightings": [len(each.time_s) for each in cameras],
            "sightings_used": [len(rows) for rows in fit.noise.each],
        }
    )
