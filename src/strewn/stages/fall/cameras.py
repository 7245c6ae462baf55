"""Rule `cameras`: solves the fireball's path and flight from its camera files."""

from typing import Any

import numpy as np
import pandas as pd

from strewn.engine.task import Task
from strewn.flight.history import seen_history
from strewn.flight.seen import QUANTITIES
from strewn.products.fall.fireball import cameras_table, ends_of, track_table
from strewn.scenario.seen_fall import SeenFall
from strewn.stages.fall.sightings import fireball_of

# A customary rule of thumb for fireballs that drop stones.
_HIGHEST_END_KM, _FASTEST_END_KM_S = 35.0, 10.0
_VAGUE_MASS = 300.0  # The ratio of the ends of its 95% range.
_POOR_ARCMIN, _POOR_DRIFT, _POOR_SHARE = 30.0, 0.03, 0.2


def _doubts(end: dict[str, Any], cameras: pd.DataFrame) -> list[str]:
    doubts = []
    if end["altitude_km"] > _HIGHEST_END_KM or end["speed_km_s"] > _FASTEST_END_KM_S:
        doubts.append(
            f"MAYBE NO STONES: the fireball was last seen {end['altitude_km']:.0f} km up at "
            f"{end['speed_km_s']:.1f} km/s. Those that drop stones mostly end below "
            f"{_HIGHEST_END_KM:g} km and {_FASTEST_END_KM_S:g} km/s. Unless the cameras missed its "
            "end, it may have dropped nothing."
        )
    if end["mass_high_kg"] > _VAGUE_MASS * end["mass_low_kg"]:
        doubts.append(
            "The cameras show too little slowing to weigh the body, so the field is long. "
            "Add a camera that saw the end, or give body.mass_kg."
        )
    drift = np.ptp(cameras["clock_drift"])
    if len(cameras) == 2 and drift > _POOR_DRIFT / 3:
        doubts.append(
            f"Cameras {' and '.join(cameras['camera'])} differ by {drift:.1%} in the speed. If one "
            "site is wrong, so is the whole path, and two cameras cannot show which. Check both "
            "sites and frame rates, or add a third camera."
        )
    misses_arcmin = np.hypot(cameras["rms_arcmin"], cameras["rms_along_arcmin"])
    are_poor = (misses_arcmin > _POOR_ARCMIN) | (cameras["rms_arcmin"] > _POOR_ARCMIN / 2)
    if len(cameras) == 3 and are_poor.any():
        doubts.append(
            "The three cameras disagree on the path, and so few may put the blame on a good one. "
            "The path may be further off than its errors say. Check all three, or add a fourth."
        )
    for row, miss_arcmin, poor in zip(cameras.itertuples(), misses_arcmin, are_poor, strict=True):
        faults = [f"misses the flight by {miss_arcmin:.0f}′"] * bool(poor)
        if len(cameras) > 2 and abs(row.clock_drift) > _POOR_DRIFT:
            faults.append(f"has a clock that drifts by {row.clock_drift:+.0%} against the others")
        if (wild := row.sightings - row.sightings_used) > max(_POOR_SHARE * row.sightings, 2):
            faults.append(f"has {wild} wild points among {row.sightings}")
        if faults:
            mend = "Check its site, calibration and frame rate."
            doubts.append(f"Camera {row.camera} {', and '.join(faults)}. {mend}")
    return doubts


def run(scenario: SeenFall, task: Task) -> None:
    fireball = fireball_of(scenario)
    world, fit, seen = fireball.world, fireball.solved.fit, fireball.world.seen
    assert seen
    track = track_table(world, fit, fireball.zero_s)
    cameras, ends = cameras_table(fit, track), ends_of(world, fit)
    rows = np.vstack([seen.values, *seen.modes])
    modes = np.arange(len(rows)) // len(seen.values)
    task.write("seen", pd.DataFrame(rows, columns=QUANTITIES).assign(mode=modes))
    task.write("bright_flight", seen_history(world))
    task.write("cameras", cameras)
    task.write("track", track)
    task.warnings += fireball.warnings + _doubts(ends["end"], cameras)
    task.facts["found"], task.facts["mass_is_given"] = fireball.found, seen.mass_is_given
    task.facts["fireball"] = ends | {
        "convergence_deg": fireball.convergence_deg,
        "breakups": [
            {key: getattr(each, key) for key in each._fields[:-1]} for each in fireball.breakups
        ],
    }
