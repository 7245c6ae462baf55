"""Rule `trajectory`: flies the whole body to each breakup."""

import numpy as np
import pandas as pd

from strewn.breakup.fall import nominal
from strewn.density.monte_carlo import fly_batch
from strewn.engine.task import Task
from strewn.flight.ends import End
from strewn.flight.history import end_point_doubts
from strewn.flight.start import track_of
from strewn.flight.variables import BODY_SHAPE
from strewn.flight.world import World
from strewn.physics.terrain import LEVEL, Terrain
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall
from strewn.stages.fall.world import world_over
from strewn.stages.terrain import terrain_under, write_terrain
from strewn.stages.weather import DARK_FLIGHT_KM_S, beyond_the_grids

_TRIAL_FLIGHTS = 1_000
_LONG_ALOFT_S = 5.0
_POLAR_DEG = 89.55


def _trial_landings(world: World[Fall]) -> tuple[np.ndarray, np.ndarray]:
    """Stones by number, and the largest of each breakup often enough that it must be covered."""
    trial = fly_batch(world, 0, _TRIAL_FLIGHTS, _TRIAL_FLIGHTS)
    paths = nominal.paths(world, nominal.nominal_sources(world))
    ends = paths[paths["what"] == "largest"].groupby("source").tail(1)
    places = pd.concat([trial[trial["end"] == End.LANDED], *[ends[ends["altitude_km"] < 9]] * 12])
    return world.track.place_deg(*places[["downrange_km", "crossrange_km"]].to_numpy(float).T)


def _terrain(scenario: Fall, task: Task) -> Terrain:
    if scenario.ground.file is None:
        return LEVEL

    def landings(terrain: Terrain) -> tuple[np.ndarray, np.ndarray]:
        world = world_over(terrain, scenario, task)
        if world.fly(world.start(), BODY_SHAPE).time_s[0] == world.start().time_s:
            raise InputError("start.altitude_km: the start is below the terrain. Raise it")
        return _trial_landings(world)

    terrain, warnings = terrain_under(scenario.ground.file, track_of(scenario), landings)
    task.warnings += warnings
    return terrain


def _above_the_profile(paths: pd.DataFrame, profile: pd.DataFrame) -> list[str]:
    if profile.empty:
        return []
    top_km = profile["altitude_m"].max() / 1e3
    drifting = paths[(paths["altitude_km"] > top_km) & (paths["speed_km_s"] < DARK_FLIGHT_KM_S)]
    longest_s = drifting.groupby(["source", "what"])["time_s"].agg(np.ptp).max()
    if drifting.empty or longest_s < _LONG_ALOFT_S:
        return []
    return [
        f"Stones drift for up to {longest_s:.0f} s above the top of the wind profile "
        f"({top_km:.1f} km), where the wind is not known. Use a profile that reaches higher."
    ]


def run(scenario: Fall, task: Task) -> None:
    terrain = _terrain(scenario, task)
    world = world_over(terrain, scenario, task)
    sources = nominal.nominal_sources(world)
    paths = nominal.paths(world, sources)
    task.facts |= nominal.facts(world, sources)
    task.warnings += _above_the_profile(paths, task.read("ingest", "profile"))
    task.warnings += beyond_the_grids(scenario, paths, task)
    task.warnings += [*nominal.doubts(world, sources), *end_point_doubts(world)]
    if (paths.loc[paths["speed_km_s"] < DARK_FLIGHT_KM_S, "latitude_deg"].abs() > _POLAR_DEG).any():
        task.warnings.append(
            "Stones drift within 50 km of a pole, where a wind given as east and north turns with "
            "longitude. Trust neither the wind's direction nor the field's shape."
        )
    for number, breakup in enumerate(task.facts["breakups"], 1):
        if (missed := 1 - breakup["reached_fraction"]) > 0:
            task.warnings.append(f"In {missed:.2%} of draws the body never meets breakup {number}.")
    task.write("trajectory", paths)
    write_terrain(task, terrain)
