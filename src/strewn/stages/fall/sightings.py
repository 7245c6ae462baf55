"""From a scenario's camera files to a whole scenario: roughly and at once, or by the full fit."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from strewn.evidence.cameras.breakups import Found, breakups_of
from strewn.evidence.cameras.fit import OFFSET
from strewn.evidence.cameras.line import convergence_deg
from strewn.evidence.cameras.rays import Rays
from strewn.evidence.cameras.rough import Rough, rough_flight
from strewn.evidence.cameras.solve import Prior, Solved, solve
from strewn.evidence.cameras.spread import table_and_modes
from strewn.flight.history import past_the_peak, seen_history
from strewn.flight.seen import LOG_ABLATION, LOG_MASS, Seen
from strewn.flight.weather import weather_of
from strewn.flight.world import World
from strewn.physics import geodesy
from strewn.physics.planet import WGS84
from strewn.readers.cameras.files import read_cameras
from strewn.scenario.body import Body
from strewn.scenario.draws import realised
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall
from strewn.scenario.loading import completed
from strewn.scenario.quantities import Distribution, Number, nominal
from strewn.scenario.seen_fall import SeenFall
from strewn.stages.profiles import read_profiles

DENSITY_KG_M3 = 3_400.0  # An ordinary chondrite's.
_ANY_MASS = Prior(0.0, 4.0)
_ANY_ABLATION = Prior(float(np.log(Body.VARIANTS["basic"]["ablation_s2_m2"])), 0.7)
_LEAST_MASS_SIGMA = 0.05
_ODD_SHAPE = 1.7  # Two sigmas of the drag of stones.
_UNSLOWED = 0.99  # Of the first speed.


def _found(
    scenario: SeenFall, time: datetime, state: np.ndarray, mass_kg: float, ablation_s2_m2: float
) -> dict[str, Any]:
    """What the scenario left open. `state` is the first position and velocity."""
    latitude, longitude, height_m = geodesy.to_geodetic(WGS84, state[:3])
    heading, angle = np.degrees(geodesy.heading_and_angle(latitude, longitude, state[3:]))
    if angle > 0:
        raise InputError(
            f"cameras.files: the fireball climbs at {angle:.1f}° when it is first seen, so it does "
            "not fall. Check that each file's times rise, and the cameras' sites"
        )
    start = {
        "latitude_deg": np.degrees(latitude),
        "longitude_deg": np.degrees(longitude),
        "altitude_km": height_m / 1e3,
        "speed_km_s": np.linalg.norm(state[3:]) / 1e3,
        "flight_path_angle_deg": angle,
        "heading_deg": heading % 360,
    }
    body: dict[str, float] = {"density_kg_m3": DENSITY_KG_M3}
    if scenario.body.diameter_m is None:
        body["mass_kg"] = float(np.clip(mass_kg, 1e-9, 1e15))
    if scenario.body.ablation in ("basic", "both"):
        body["ablation_s2_m2"] = float(min(ablation_s2_m2, 1e-6))
    when = {"time_utc": time.isoformat()}
    return {"start": when | {key: float(x) for key, x in start.items()}, "body": body}


def roughly(scenario: SeenFall) -> tuple[Fall, Rough, list[str]]:
    """Near enough to check the other files against, with warnings. Refuses unfit cameras."""
    assert scenario.cameras
    cameras = read_cameras(scenario.cameras.files)
    rough = rough_flight(Rays.of(cameras, nominal(scenario.ground.geoid_height_m)))
    usual = np.exp(_ANY_ABLATION.mean)
    found = _found(scenario, rough.first_utc, np.hstack(rough.first_state), 1.0, usual)
    warnings = [warning for camera in cameras for warning in camera.warnings]
    return completed(scenario, found), rough, warnings + rough.warnings


def _log_sigma(value: Number) -> float:
    if not isinstance(value, Distribution):
        return 0.0
    low, high = value.at(np.array([-1.0, 1.0]))
    return float(np.log(high / low) / 2)


def _priors(given: SeenFall, whole: Fall) -> tuple[Prior, Prior]:
    """Of the mass and the ablation. A given mass is only as telling as the shape is known."""
    body, mass, ablation = given.body, _ANY_MASS, _ANY_ABLATION
    if body.mass_kg is not None or body.diameter_m is not None:
        cubed = body.diameter_m, whole.drag.scale, whole.drag.coefficient, whole.drag.shape_factor
        sigmas = [3 * _log_sigma(each) for each in (*cubed, whole.atmosphere.density_factor)]
        sigmas += [_log_sigma(body.mass_kg), 2 * _log_sigma(body.density_kg_m3), _LEAST_MASS_SIGMA]
        sigmas.append(3 * nominal(whole.drag.shape_sigma or 0.0))
        mass = Prior(float(np.log(whole.body.nominal_mass_kg)), float(np.linalg.norm(sigmas)))
    if body.ablation_s2_m2 is not None:
        ablation = Prior(
            float(np.log(nominal(body.ablation_s2_m2) + 1e-30)), _log_sigma(body.ablation_s2_m2)
        )
    elif whole.body.ablation_s2_m2 is None:
        ablation = ablation._replace(sigma=0.0)
    return mass, ablation


def _size_doubts(body: Body, world: World[Fall], breakups: list[Found]) -> list[str]:
    """A given size is kept, whatever odd shape or unseen breakup that takes."""
    assert world.seen
    path, needs = seen_history(world), []
    shape = np.cbrt(path["mass_kg"].iloc[0] / np.exp(world.seen.values[0, LOG_MASS]))
    if not 1 / _ODD_SHAPE < shape < _ODD_SHAPE:
        needs.append(f"has {shape:.2g} times the drag of its assumed shape")
    unslowed = path[path["speed_km_s"] > _UNSLOWED * path["speed_km_s"].iloc[0]]
    needs += [
        f"sheds {each.mass_fraction:.0%} of itself at {each.altitude_km:.0f} km, where nothing "
        "shows a breakup"
        for each in breakups
        if each.shown_by == "slowing" and each.altitude_km > unslowed["altitude_km"].min()
    ]
    key = "mass_kg" if body.diameter_m is None else "diameter_m"
    return [
        f"body.{key} suits the slowing only if the body {', and '.join(needs)}. That is assumed. "
        "Check that key and the density, or leave it out."
    ] * bool(needs)


@dataclass(frozen=True)
class Fireball:
    solved: Solved
    convergence_deg: float
    zero_s: float  # The fit's time of the first sighting.
    found: dict[str, Any]  # For `completed`.
    breakups: list[Found]
    world: World[Fall]  # On level ground, in one column of air.
    warnings: list[str]


def fireball_of(scenario: SeenFall) -> Fireball:
    first, rough, warnings = roughly(scenario)
    weather = weather_of(first, read_profiles(first)[0])
    column = replace(weather, nodes=None)
    solved = solve(rough, column.world(first), *_priors(scenario, first))
    table, modes = table_and_modes(solved.fit)
    zero_s = float(table[0, 0])
    table[:, 0] -= zero_s
    median_s = zero_s + float(np.median(solved.fit.own[:, OFFSET]))
    time = rough.line.rays.epoch + timedelta(seconds=round(median_s, 3))
    found = _found(scenario, time, table[0, 1:7], *np.exp(table[0, [LOG_MASS, LOG_ABLATION]]))
    given = scenario.body.mass_kg is not None or scenario.body.diameter_m is not None

    def world() -> World[Fall]:
        whole = completed(scenario, found)
        return replace(column.world(whole), seen=Seen(table, modes, realised(whole), given))

    breakups = breakups_of(solved, past_the_peak(world()), zero_s)
    found["breakups"] = [each.as_breakup() for each in breakups]
    warnings += _size_doubts(scenario.body, world(), breakups) if given else []
    return Fireball(solved, convergence_deg(rough.line), zero_s, found, breakups, world(), warnings)
