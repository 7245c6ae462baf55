"""Solves invented fireballs, and sets what Strewn states beside the truth."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from strewn.flight.history import seen_history
from strewn.flight.seen import LOG_MASS
from strewn.products.fall.fireball import ends_of
from strewn.scenario.loading import from_data
from strewn.stages.fall.sightings import Fireball, fireball_of
from strewn.validation.fall.invented import earth
from strewn.validation.fall.invented.fireballs import Invented

_SIGMAS_95, _RADIUS_95 = 1.96, 2.7955  # Of a normal law in one dimension, and in three.


def solved(invented: Invented, **sections: Any) -> Fireball:
    """By way of its files, as a user's would be."""
    with TemporaryDirectory() as folder:
        return fireball_of(from_data(invented.scenario(Path(folder)) | sections, Path(folder)))


def compared(invented: Invented, fireball: Fireball) -> pd.DataFrame:
    """For each quantity, its `error` and the `reach` of its 95% range on the side of the truth."""
    flight, (first_s, last_s), seen = invented.flight, invented.seen_s, fireball.world.seen
    assert seen
    ends = ends_of(fireball.world, fireball.solved.fit)
    begin, end, rows = ends["begin"], ends["end"], {}
    miss_m = seen.values[-1, 1:4] - flight.position_m(last_s)
    modes_m = seen.modes[:, -1, 1:4]
    sigmas = np.sqrt(miss_m @ np.linalg.solve(modes_m.T @ modes_m, miss_m))
    rows["end_point"] = np.linalg.norm(miss_m) * np.array([1, _RADIUS_95 / sigmas])
    latitude, longitude, height_m = earth.place_of(flight.position_m(last_s))
    metre_deg = np.degrees(1 / earth.RADIUS_M)
    for name, key, unit, truth, per_unit in (
        ("end_latitude", "latitude", "deg", latitude, 1 / metre_deg),
        ("end_longitude", "longitude", "deg", longitude, np.cos(np.radians(latitude)) / metre_deg),
        ("end_height", "altitude", "km", height_m / 1e3, 1e3),
        ("end_speed", "speed", "km_s", flight.speed_m_s(last_s) / 1e3, 1e3),
        ("first_speed", "speed", "km_s", flight.speed_m_s(first_s) / 1e3, 1e3),
    ):
        stated = begin if name == "first_speed" else end
        error = (stated[f"{key}_{unit}"] - truth + 180) % 360 - 180
        rows[name] = per_unit * np.array([error, _SIGMAS_95 * stated[f"{key}_sigma_{unit}"]])
    error = np.log(end["mass_kg"] / flight.mass_kg(last_s))
    bound_kg = end["mass_low_kg" if error > 0 else "mass_high_kg"]
    rows["end_mass"] = np.array([error, abs(np.log(end["mass_kg"] / bound_kg))])
    if usual := fireball.world.given.drag.shape_factor:
        last = seen_history(fireball.world).iloc[-1]
        ours = np.log(last["pressure_pa"] / (1e3 * last["speed_km_s"]) ** 2)
        true = np.interp(1e3 * last["altitude_km"], earth.HEIGHTS_M, flight.air.log_density)
        error += 3 * (np.log(flight.body.shape / usual) + true - ours)
        reach = _SIGMAS_95 * np.linalg.norm(seen.modes[:, -1, LOG_MASS])
        rows["shaped_mass"] = np.array([error, reach])
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["error", "reach"])
    return table.assign(held=table["error"].abs() <= table["reach"])


def breakups_compared(invented: Invented, fireball: Fireball) -> pd.DataFrame:
    """Each true breakup that was filmed, and each stated one, and whether the other list has it."""
    first_s, last_s = invented.seen_s
    true = [each for time_s, each in invented.flight.breaks if first_s < time_s < last_s]
    stated = [each for each in fireball.breakups if each.shown_by != "default"]
    near = np.array(
        [
            [
                abs(s.altitude_km - t.altitude_m / 1e3) < _SIGMAS_95 * s.altitude_sigma_km
                for s in stated
            ]
            for t in true
        ]
    ).reshape(len(true), len(stated))
    kinds = ["true_flare" if each.flare_mag else "true_dark" for each in true]
    kinds += [each.shown_by for each in stated]
    return pd.DataFrame(
        {"kind": kinds, "matched": np.append(near.any(1), near.any(0)).astype(bool)}
    )
