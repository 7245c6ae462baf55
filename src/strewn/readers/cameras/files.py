"""The cameras of one fireball: each counted once, and under a name of its own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from strewn.readers.cameras.camera import Camera
from strewn.readers.cameras.exchange import read_camera
from strewn.readers.cameras.sky import apart_rad
from strewn.scenario.errors import InputError

_SAME_SITE_DEG, _SAME_TIME_S, _SAME_DIRECTION_RAD = 1e-4, 1e-3, np.radians(1 / 60)
_ADD = "Add the file of a camera at another site"


def one_camera(path: Path) -> InputError:
    problem = "holds the sightings of one camera, and one camera alone gives no distance"
    return InputError(f"{path}: {problem}. {_ADD}")


def _repeats(part: Camera, whole: Camera) -> bool:
    """Whether most of its sightings are the other's, be it rounded or in another layout."""
    apart_deg = part.latitude_deg - whole.latitude_deg, part.longitude_deg - whole.longitude_deg
    if np.abs(apart_deg).max() > _SAME_SITE_DEG:
        return False
    time_s = part.time_s + (part.first_utc - whole.first_utc).total_seconds()
    rows = np.searchsorted(whole.time_s, time_s - _SAME_TIME_S).clip(max=len(whole.time_s) - 1)
    own, other = (np.radians([each.azimuth_deg, each.altitude_deg]) for each in (part, whole))
    same = apart_rad(own, other[:, rows]) < _SAME_DIRECTION_RAD
    return bool((same & (np.abs(whole.time_s[rows] - time_s) <= _SAME_TIME_S)).mean() > 0.5)


def _without_copies(cameras: list[Camera]) -> list[Camera]:
    """In their order. Of two that are alike, the longer stays."""
    kept: dict[int, Camera] = {}
    for index, camera in sorted(enumerate(cameras), key=lambda item: -len(item[1].time_s)):
        if twin := next((each for each in kept.values() if _repeats(camera, each)), None):
            repeats = f"repeats the sightings of {twin.path.name}"
            twin.warnings.append(f"{camera.path.name} {repeats}, so it is left out.")
        else:
            kept[index] = camera
    if len(kept) == 1 < len(cameras):
        problem = f"{repeats}, so there is one camera, which gives no distance"
        raise InputError(f"{camera.path}: {problem}. {_ADD}")
    return [kept[index] for index in sorted(kept)]


def read_cameras(paths: Sequence[Path]) -> list[Camera]:
    cameras = _without_copies([read_camera(path) for path in paths])
    taken = [camera.name for camera in cameras]
    for index, camera in enumerate(cameras):
        if camera.name in taken[:index]:
            names = (f"{camera.name}_{number}" for number in count(2))
            taken[index] = next(name for name in names if name not in taken)
    return [replace(camera, name=name) for camera, name in zip(cameras, taken, strict=True)]
