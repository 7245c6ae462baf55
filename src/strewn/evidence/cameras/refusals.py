"""Camera files that give no one fireball are refused, by the camera and the cause."""

import numpy as np

from strewn.evidence.cameras.line import HEIGHTS_M, SPEEDS_M_S, Line, convergence_deg
from strewn.evidence.cameras.rays import Rays
from strewn.scenario.errors import InputError

_FARTHEST_M = 2_000_000.0  # Between two cameras that see one fireball.
_SAME_SITE_M = 2_000.0
_LEAST_CONVERGENCE_DEG, _POOR_CONVERGENCE_DEG = 2.0, 10.0
_LATE_S, _LATEST_S = 60.0, 900.0
# How far a camera may disagree with the others: if it is on time, and if it is late as well.
_MOST_MISS_DEG, _MOST_SPEED_RATIO = (3.0, 1.0), (1.25, 1.05)
_CHECK = "Check obs_latitude and obs_longitude, with their signs"
_ASIDE = "Add a camera that stands off to one side"


def _span_text(seconds: float) -> str:
    size = abs(seconds)
    if size > 172_800:
        return f"{size / 86_400:.0f} days"
    return f"{size / 3600:.1f} h" if size > 3000 else f"{size / 60:.1f} minutes"


def refuse_sites(rays: Rays) -> None:
    sites = rays.origin_m[:, [rows[0] for rows in rays.each]]
    apart_m = np.linalg.norm(sites[:, :, None] - sites[:, None], axis=0)
    if apart_m.max() < _SAME_SITE_M:
        raise InputError(
            f"cameras.files: all the cameras stand within {apart_m.max():.0f} m of each other, so "
            "they give no distance. Add a camera from another site, tens of kilometres away"
        )
    nearest_m = np.where(np.eye(len(apart_m)), np.inf, apart_m).min(1)
    if nearest_m[lone := nearest_m.argmax()] > _FARTHEST_M:
        other = rays.cameras[apart_m[lone].argsort()[1]]
        raise InputError(
            f"cameras.files: the site of {rays.cameras[lone].label} is "
            f"{nearest_m[lone] / 1e3:,.0f} km from that of {other.label}, the nearest. One site is "
            f"wrong, or they saw different fireballs. {_CHECK}"
        )


def _later_s(rays: Rays, camera: int, other: int) -> float:
    return float(np.diff(rays.medians(rays.time_s)[[other, camera]])[0])


def _is_late(rays: Rays, camera: int, other: int) -> bool:
    return abs(_later_s(rays, camera, other)) > _LATE_S


def _odd_one(rays: Rays, camera: int, other: int, problem: str) -> InputError:
    """Its time tells whether it is another fireball, or else may be a wrong site."""
    whose = "One site" if len(rays.cameras) == 2 else "Its site"
    why = f"{whose} is wrong, or it saw a different fireball. {_CHECK}, or leave that file out"
    if _is_late(rays, camera, other):
        later_s = _later_s(rays, camera, other)
        when = f"{_span_text(later_s)} {'later' if later_s > 0 else 'earlier'}"
        why = f"It is also {when}, so it saw a different fireball. Give the files of one fireball"
    return InputError(f"cameras.files: {rays.cameras[camera].label} {problem}. {why}")


def head_on_warning(rays: Rays, camera: int) -> str:
    """Refuses if it is one of only two."""
    problem = f"{rays.cameras[camera].label} is nearly in line with the path, and sees it head on"
    if len(rays.cameras) == 2:
        raise InputError(f"cameras.files: {problem}. {_ASIDE}")
    return f"Camera {problem}. It cannot tell how far the fireball had come, so it is left out."


def refuse_pair(line: Line, pair: tuple[int, int]) -> list[str]:
    """The two cameras that give the line. Returns warnings."""
    rays, angle_deg, (first, second) = line.rays, convergence_deg(line), pair
    planes = f"the cameras are nearly in line with the path: their views cross at {angle_deg:.1f}°"
    possible = all(map(line.is_possible, pair))
    if angle_deg < (_LEAST_CONVERGENCE_DEG if possible else _POOR_CONVERGENCE_DEG):
        if _is_late(rays, second, first):
            raise _odd_one(rays, second, first, f"gives no path with {rays.cameras[first].label}")
        raise InputError(f"cameras.files: {planes}. {_ASIDE}")
    ends_m = line.height_m(np.quantile(line.along_m[rays.each[first]], [0.1, 0.5, 0.9]))
    if not possible:
        limits = (f"{low / 1e3:g} to {high / 1e3:g}" for low, high in (HEIGHTS_M, SPEEDS_M_S))
        problem = (
            f"and {rays.cameras[first].label} meet at a height of {ends_m[1] / 1e3:,.0f} km, "
            f"moving at {' and '.join(f'{each / 1e3:.1f}' for each in line.speeds_m_s(*pair))} km/s"
            ". A fireball is ahead of both, {} km up, and moves one way at {} km/s".format(*limits)
        )
        raise _odd_one(rays, second, first, problem)
    if ends_m[2] > ends_m[0] and _is_late(rays, second, first):
        raise _odd_one(rays, second, first, f"and {rays.cameras[first].label} give a rising path")
    return [f"The path is poorly fixed, since {planes}. {_ASIDE}."] * (
        angle_deg < _POOR_CONVERGENCE_DEG
    )


def refuse_strays(line: Line, pair: tuple[int, int]) -> None:
    """Every camera must see the pair's line, and the same speed along it."""
    rays = line.rays
    path = f"the path that {' and '.join(rays.cameras[camera].label for camera in pair)} give"
    for camera in np.argsort(-line.misses_rad).tolist():
        other = pair[camera == pair[0]]
        late, miss_deg = _is_late(rays, camera, other), np.degrees(line.misses_rad[camera])
        if miss_deg > _MOST_MISS_DEG[late]:
            miss = f"misses by {miss_deg:.1f}°" if miss_deg < 90 else "looks away from"
            raise _odd_one(rays, camera, other, f"{miss} {path}")
        height_m = np.median(line.height_m(line.along_m[rays.each[camera]]))
        if not HEIGHTS_M[0] < height_m < HEIGHTS_M[1]:
            raise _odd_one(rays, camera, other, f"meets {path} {height_m / 1e3:,.0f} km up")
    for camera in (pair[1], *(each for each in range(len(rays.cameras)) if each not in pair)):
        others = [other for other in pair if other != camera and line.overlap(camera, other)]
        speeds = [line.speeds_m_s(camera, other) for other in others]
        most = _MOST_SPEED_RATIO[_is_late(rays, camera, pair[0])]
        if speeds and not any(1 / most < own / theirs < most for own, theirs in speeds):
            own, theirs = np.divide(speeds[0], 1e3)
            problem = f"sees {own:.1f} km/s where {rays.cameras[others[0]].label} sees {theirs:.1f}"
            raise _odd_one(rays, camera, others[0], problem)


def refuse_clocks(rays: Rays, offsets_s: np.ndarray) -> list[str]:
    """Of cameras that agree on the path. Returns warnings."""
    worst = int((offsets_s if len(offsets_s) == 2 else np.abs(offsets_s)).argmax())  # Two tie.
    apart_s = offsets_s[worst] - np.median(np.delete(offsets_s, worst))
    rest = f"that of {rays.cameras[1 - worst].label}" if len(offsets_s) == 2 else "the others"
    way = "ahead of" if apart_s > 0 else "behind"
    problem = f"clock of {rays.cameras[worst].label} is {_span_text(apart_s)} {way} {rest}"
    if abs(apart_s) > _LATEST_S:
        raise InputError(
            f"cameras.files: the {problem}. Give every time in UTC, not local time. If the clocks "
            "are right, the files are of different fireballs"
        )
    return [f"The {problem}. Did it see the same fireball?"] * bool(abs(apart_s) > _LATE_S)
