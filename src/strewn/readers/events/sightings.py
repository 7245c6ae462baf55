"""A scenario that names camera files, in place of a start."""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from statistics import median

from strewn.readers.cameras.camera import Camera
from strewn.readers.events.draft import DENSITY, Assumed, Draft, Entries, title_of
from strewn.scenario.errors import InputError

_NOTES = [
    "Written by `strewn import` from camera files. `strewn run` solves the path, and fits the "
    "speed, the mass and the breakups. A mass or breakups that you add here win over the fit.",
    "Datums: the cameras' elevations, the ground and the air are above sea level. "
    "ground.geoid_height_m turns them into heights above the WGS84 ellipsoid, as the fireball's "
    "then are. While it is 0, every height is in effect above sea level.",
]
_STONY = Assumed("Cameras give no density, so it is that of an ordinary chondrite.")
_LEVEL = Assumed("The ground is level with the median camera. Give its height, or ground.file.")


def _named(path: Path, folder: Path) -> str:
    """Relative to the scenario, where that can be written."""
    whole = path.resolve()
    try:
        name = Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        name = whole.as_posix()
    if any("\ud800" <= char <= "\udfff" for char in name):
        raise InputError(f"{path}: its name is not UTF-8, so no scenario can hold it. Rename it")
    return whole.as_posix() if name.startswith("~") else name  # That would be a home folder.


def sightings_draft(cameras: Sequence[Camera], time: datetime, folder: Path) -> Draft:
    """To be saved in `folder`."""
    ground_m = round(median(camera.elevation_m for camera in cameras))
    sections: dict[str, Entries] = {
        "cameras": {"files": ([_named(camera.path, folder) for camera in cameras], "")},
        "body": {"density_kg_m3": (DENSITY[0], _STONY)},
        "ground": {
            "altitude_m": (ground_m, _LEVEL),
            "geoid_height_m": (0, "Sea level above the ellipsoid"),
        },
    }
    return Draft(title_of(time), list(_NOTES), sections)
