"""A quick, rough flight along the straight path, and the refusal of files that give none."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from strewn.evidence.cameras.line import HEIGHTS_M, SPEEDS_M_S, Line, best_line, convergence_deg
from strewn.evidence.cameras.rays import Rays, robust_sigma, soft_weights
from strewn.scenario.errors import InputError

_FARTHEST_M = 2_000_000.0  # Between two cameras that see one fireball.
_SAME_SITE_M = 2_000.0
_LEAST_CONVERGENCE_DEG, _POOR_CONVERGENCE_DEG = 2.0, 10.0
_MOST_MISS_DEG, _MOST_SPEED_RATIO = 3.0, 1.3
_LATE_S, _LATEST_S = 60.0, 900.0
_SCALE_HEIGHT_M = 7_000.0
_CHECK = "Check obs_latitude and obs_longitude, with their signs"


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


def _span_text(seconds: float) -> str:
    size = abs(seconds)
    if size > 172_800:
        return f"{size / 86_400:.0f} days"
    return f"{size / 3600:.1f} h" if size > 3000 else f"{size / 60:.1f} minutes"


def _refuse_sites(rays: Rays) -> None:
    sites = rays.origin_m[:, [rows[0] for rows in rays.each]]
    apart_m = np.linalg.norm(sites[:, :, None] - sites[:, None], axis=0)
    if apart_m.max() < _SAME_SITE_M:
        raise InputError(
            f"cameras.files: all the cameras stand within {apart_m.max():.0f} m of each other, so "
            "they give no distance. Add a camera from another site, tens of kilometres away"
        )
    nearest_m = np.where(np.eye(len(apart_m)), np.inf, apart_m).min(1)
    if nearest_m.max() > _FARTHEST_M:
        lone, other = (
            rays.cameras[nearest_m.argmax()],
            rays.cameras[apart_m[nearest_m.argmax()].argsort()[1]],
        )
        raise InputError(
            f"cameras.files: the site of {lone.label} is {nearest_m.max() / 1e3:,.0f} km from "
            f"that of {other.label}, the nearest. One site is wrong, or they saw different "
            f"fireballs. {_CHECK}"
        )


def _odd_one(rays: Rays, camera: int, pair: tuple[int, int], problem: str) -> InputError:
    """Its time tells whether it is another fireball, or else may be a wrong site."""
    times_s = rays.medians(rays.time_s)
    apart_s = times_s[camera] - times_s[pair[0] if camera != pair[0] else pair[1]]
    why = f"Its site is wrong, or it saw a different fireball. {_CHECK}"
    if abs(apart_s) > _LATE_S:
        when = f"{_span_text(apart_s)} {'later' if apart_s > 0 else 'earlier'}"
        why = f"It is also {when}, so it saw a different fireball, or its clock is wrong"
    return InputError(
        f"cameras.files: {rays.cameras[camera].label} {problem}. {why}, or leave that file out"
    )


def _refuse_geometry(line: Line, pair: tuple[int, int]) -> list[str]:
    rays, angle_deg = line.rays, convergence_deg(line)
    named = " and ".join(rays.cameras[camera].label for camera in pair)
    planes = f"the cameras are nearly in line with the path: their views cross at {angle_deg:.1f}°"
    possible = all(map(line.is_possible, pair))
    if angle_deg < _LEAST_CONVERGENCE_DEG or (angle_deg < _POOR_CONVERGENCE_DEG and not possible):
        raise InputError(f"cameras.files: {planes}. Add a camera that stands off to one side")
    if not possible:
        height_km = np.median(line.height_m(line.along_m[rays.each[pair[0]]])) / 1e3
        limits = (f"{low / 1e3:g} to {high / 1e3:g}" for low, high in (HEIGHTS_M, SPEEDS_M_S))
        problem = (
            f"and {rays.cameras[pair[0]].label} meet at a height of {height_km:,.0f} km, moving at "
            f"{' and '.join(f'{each / 1e3:.1f}' for each in line.speeds_m_s(*pair))} km/s. A "
            "fireball is ahead of both, {} km up, and moves one way at {} km/s".format(*limits)
        )
        raise _odd_one(rays, pair[1], pair, problem)
    worst = int(line.misses_rad.argmax())
    if (miss_deg := np.degrees(line.misses_rad[worst])) > _MOST_MISS_DEG:
        miss = f"misses by {miss_deg:.1f}°" if miss_deg < 90 else "looks away from"
        raise _odd_one(rays, worst, pair, f"{miss} the path that {named} give")
    poor = f"The path is poorly fixed, since {planes}. Add a camera that stands off to one side."
    return [poor] * (angle_deg < _POOR_CONVERGENCE_DEG)


def _timing(line: Line) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Clock offsets, each camera's pace, and which sightings fit, by one law of time and distance.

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
    return offsets_s - np.median(offsets_s), found[-3:], np.abs(misses_s) < 5 * sigma_s + 0.1


def _refuse_clocks(line: Line, pair: tuple[int, int], offsets_s: np.ndarray) -> list[str]:
    rays = line.rays
    first, second = line.speeds_m_s(*pair)
    ends = [np.quantile(line.along_m[rays.each[camera]], [0.1, 0.9]) for camera in pair]
    overlap = max(ends[0][0], ends[1][0]) < min(ends[0][1], ends[1][1])
    if overlap and max(first / second, second / first) > _MOST_SPEED_RATIO:
        other = f"{rays.cameras[pair[0]].label} sees {first / 1e3:.1f}"
        raise _odd_one(rays, pair[1], pair, f"sees {second / 1e3:.1f} km/s where {other}")
    worst = int(np.abs(offsets_s).argmax())
    apart_s = offsets_s[worst] - np.median(np.delete(offsets_s, worst))
    rest = rays.cameras[1 - worst].label if len(offsets_s) == 2 else "the others"
    problem = f"is {_span_text(apart_s)} {'ahead of' if apart_s > 0 else 'behind'} {rest}"
    if abs(apart_s) > _LATEST_S:
        raise InputError(
            f"cameras.files: the clock of {rays.cameras[worst].label} {problem}. Give every time in "
            "UTC, not local time. If the clocks are right, the files are of different fireballs"
        )
    late = f"The clock of {rays.cameras[worst].label} {problem}. Did it see the same fireball?"
    return [late] * bool(abs(apart_s) > _LATE_S)


def rough_flight(rays: Rays) -> Rough:
    _refuse_sites(rays)
    line, pair = best_line(rays)
    warnings = _refuse_geometry(line, pair)
    offsets_s, _, fit = _timing(line)
    warnings += _refuse_clocks(line, pair, offsets_s)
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
