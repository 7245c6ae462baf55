"""Rule `ingest`: checks what a flight depends on, and writes it out with the air."""

from typing import TypeVar

from strewn.engine.task import Task
from strewn.flight.atmosphere import (
    ASSUMED_TIME,
    daily_indices,
    starts_in_orbit,
)
from strewn.flight.start import (
    element_set_warnings,
    place_of,
    planet_of,
    start_eci,
    time_of,
)
from strewn.flight.variables import has_shape_spread
from strewn.flight.weather import weather_of
from strewn.flight.world import World
from strewn.physics.orbits import elements_of
from strewn.readers.places.rasters import unit_warnings
from strewn.readers.winds.profile import Profile
from strewn.scenario.base import Flown
from strewn.scenario.draws import realised, uncertain_keys
from strewn.scenario.errors import InputError
from strewn.scenario.quantities import Normal, nominal
from strewn.stages.profiles import grid_edges, read_profiles, wind_facts
from strewn.stages.space_weather import bridged_gaps
from strewn.stages.weather import by_member, write_weather

_HIGHEST_FALL_KM, _LOWEST_PERIGEE_M = 2_000.0, 50_000.0
_IN_KM = {"altitude_km": "metres", "speed_km_s": "m/s", "entry_speed_km_s": "m/s"}
_S = TypeVar("_S", bound=Flown)
_BEFORE_ENTRY = ("body.", "start.", "atmosphere.", "drag.")


def _sigmas_in_metres(scenario: Flown) -> list[str]:
    """Other tools give these errors in m and m/s. Cut at zero, so wide a normal also shifts."""
    return [
        f"start.{key} has a sigma of {value.sigma:g}, above its mean of {value.mean:g}, which "
        f"moves its nominal value to {value.median:.3g}. Divide a sigma in {unit} by 1000."
        for key, unit in _IN_KM.items()
        if isinstance(value := getattr(scenario.start, key), Normal) and value.sigma > value.mean
    ]


def _checked_start(scenario: Flown) -> list[str]:
    """What only shows once the start's frame is converted."""
    start, ground, place = scenario.start, scenario.ground, place_of(scenario)
    ground_km = (nominal(ground.altitude_m or 0.0) + nominal(ground.geoid_height_m)) / 1e3
    where = f"start: this {start.frame} state is at a height of {place.altitude_km:,.3f} km"
    if not place.altitude_km > ground_km:
        mend = "Check its units; positions and semi-major axes run from the planet's centre"
        raise InputError(f"{where}, at or below the ground. {mend}")
    if scenario.kind == "fall" and place.altitude_km > _HIGHEST_FALL_KM:
        mend = "Check its units, or set kind to trajectory"
        raise InputError(f"{where}, and a fall starts below {_HIGHEST_FALL_KM:g} km. {mend}")
    warnings = _sigmas_in_metres(scenario) + element_set_warnings(start)
    if scenario.kind == "fall":  # A trajectory asks for itself, over its whole duration.
        warnings += bridged_gaps(scenario)
    if (
        start.frame in ("eci", "elements")
        and not start.time_utc
        and scenario.planet.model == "wgs84"
    ):
        warnings.append("No start.time_utc: longitudes assume that the x axis is at Greenwich.")
    if scenario.kind == "fall" and starts_in_orbit(scenario):
        warnings.append(
            "The start is high and nearly level, so the field may lie far from its ground track. "
            "Fly it first with kind: trajectory, and start the fall from a later row of that."
        )
    if scenario.kind == "fall" and scenario.planet.model == "custom":
        warnings.append("On a custom planet, GIS tools will still draw the exports on the Earth.")
    return warnings


def _refuse_a_field_round_the_planet(scenario: Flown) -> None:
    """From orbit, any doubt about the body or the air moves its entry by continents."""
    if scenario.kind != "fall" or not starts_in_orbit(scenario):
        return
    planet = planet_of(scenario.planet)
    orbit = elements_of(*start_eci(realised(scenario).start, planet), planet.gm_m3_s2)
    perigee_m = orbit.semi_major_axis_m * (1 - orbit.eccentricity) - planet.radius_m
    doubts = [key for key in uncertain_keys(scenario) if key.startswith(_BEFORE_ENTRY)]
    doubts += ["drag.shape_sigma"] * has_shape_spread(scenario)
    if doubts and orbit.eccentricity[0] < 1 and perigee_m[0] > _LOWEST_PERIGEE_M:
        raise InputError(
            f"start: the body is in orbit, so the spread of {doubts[0]} strings its field round "
            "the planet. Set kind to trajectory, and start the fall from a row of that near 100 km"
        )


def _profiles_and_warnings(scenario: Flown) -> tuple[list[Profile], list[str]]:
    atmosphere, warnings = scenario.atmosphere, _checked_start(scenario)
    if atmosphere.space_weather_file:
        daily_indices(scenario)
    if time_of(scenario.start) is None and atmosphere.model in ("profile", "nrlmsise00"):
        warnings.append(
            f"No start.time_utc: NRLMSISE-00 is taken at {ASSUMED_TIME:%Y-%m-%d %H:%M}."
        )
    profiles, of_the_wind = read_profiles(scenario)
    return profiles, of_the_wind + warnings


def measured_air(scenario: Flown) -> tuple[list[Profile], list[str]]:
    """The profiles of a whole scenario, and warnings about its start, air and ground."""
    profiles, warnings = _profiles_and_warnings(scenario)
    _refuse_a_field_round_the_planet(scenario)
    ground = scenario.ground.file
    return profiles, warnings + (unit_warnings(ground) if ground else [])


def level_world(scenario: _S) -> World[_S]:
    """The nominal world without its terrain, straight from the scenario's files."""
    return weather_of(scenario, measured_air(scenario)[0]).world(scenario)


def run(scenario: Flown, task: Task) -> None:
    profiles, task.warnings = _profiles_and_warnings(scenario)
    weather = weather_of(scenario, profiles)
    task.facts["wind"] = wind_facts(scenario, profiles, weather)
    task.facts["grid_edges"] = grid_edges(scenario, profiles)
    write_weather(task, weather)
    task.write("profile", by_member([profile.table for profile in profiles]))
    task.write_json("scenario.json", scenario.as_written())
