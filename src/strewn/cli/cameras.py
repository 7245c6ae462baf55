"""`strewn import` of camera files."""

from pathlib import Path

import numpy as np

from strewn.evidence.cameras.rough import Rough
from strewn.readers.events.recognise import checked_text, refuse_all_but_cameras
from strewn.readers.events.sightings import sightings_draft
from strewn.scenario.errors import InputError
from strewn.scenario.fall import MAX_CAMERAS, Fall
from strewn.scenario.loading import from_data
from strewn.stages.fall.sightings import roughly


def _path_line(fall: Fall, rough: Rough) -> str:
    start, end_km = fall.start, rough.line.height_m(np.array(rough.along_m))[1] / 1e3
    north, east = start.latitude_deg, start.longitude_deg
    return (
        f"{len(rough.line.rays.cameras)} cameras. Roughly: {start.speed_km_s:.1f} km/s from "
        f"{start.altitude_km:.0f} km over {abs(north):.2f}°{'NS'[north < 0]} "
        f"{abs(east):.2f}°{'EW'[east < 0]} down to {end_km:.0f} km, heading "
        f"{start.heading_deg:.0f}°, {-start.flight_path_angle_deg:.0f}° below level."
    )


def imported(paths: list[Path], out: Path) -> tuple[str, list[str]]:
    """The scenario's text, and lines to print. Refuses cameras that give no path."""
    if len(paths) > MAX_CAMERAS:
        raise InputError(f"{len(paths):,} files are given. Keep the best {MAX_CAMERAS} cameras")
    refuse_all_but_cameras(paths)
    scenario = from_data({"cameras": {"files": [path.resolve() for path in paths]}})
    try:
        fall, rough, warnings = roughly(scenario)
    except InputError as error:
        raise InputError(str(error).removeprefix("cameras.files: ")) from None
    draft = sightings_draft(rough.line.rays.cameras, rough.first_utc, out.parent)
    lines = [_path_line(fall, rough), *(f"  Warning: {warning}" for warning in warnings)]
    return checked_text(draft, out, out.parent), lines
