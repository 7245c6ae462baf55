"""Rule `entry_nominal`: flies the nominal body, with every piece that it breaks into."""

from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.trajectory.legs import Legs, fly_legs, outcomes, variables
from strewn.engine.task import Task
from strewn.flight.atmosphere import daily_indices
from strewn.flight.ends import End
from strewn.flight.history import described, end_point_doubts
from strewn.flight.propagate import MAX_STEPS
from strewn.flight.start import track_of
from strewn.flight.trajectory.bodies import readable, state_of
from strewn.flight.weather import Weather
from strewn.flight.world import World
from strewn.physics.globe import DAY_S
from strewn.physics.terrain import LEVEL, Terrain
from strewn.products.trajectory.histories import deposited_energy, histories
from strewn.scenario.draws import even_draws
from strewn.scenario.errors import InputError
from strewn.scenario.trajectory import Trajectory
from strewn.stages.space_weather import bridged_gaps
from strewn.stages.terrain import terrain_under, write_terrain
from strewn.stages.weather import beyond_the_grids, read_weather

_TRIAL_FLIGHTS = 256


def _terrain(scenario: Trajectory, weather: Weather, task: Task) -> Terrain:
    if scenario.ground.file is None:
        return LEVEL
    draws = even_draws(variables(scenario), _TRIAL_FLIGHTS, np.random.default_rng(0))

    def landings(terrain: Terrain) -> tuple[np.ndarray, np.ndarray]:
        world = weather.world(scenario, terrain)
        nominal, drawn = (
            fly_legs(world, weather.column, every_piece=True),
            fly_legs(world.at(draws), weather.column),
        )
        if terrain is not LEVEL and nominal.ends["time_s"].max() == world.start().time_s:
            raise InputError("start: it is below the terrain. Raise it")
        ends = pd.concat([nominal.ends, drawn.ends])
        landed = described(world, state_of(ends[ends["end"] == End.LANDED]))
        return landed["latitude_deg"].to_numpy(), landed["longitude_deg"].to_numpy()

    terrain, warnings = terrain_under(scenario.ground.file, track_of(scenario), landings)
    task.warnings += warnings
    return terrain


def _events(world: World[Trajectory], legs: Legs) -> dict[str, Any]:
    """Where the body first breaks, and where its cloud separates."""
    found = {}
    for name, end in (("breakup", End.PRESSURE), ("separation", End.SPREAD)):
        there = legs.ends[legs.ends["end"] == end].head(1)
        found[name] = readable(world, there).iloc[0].to_dict() if len(there) else None
    listed_kg, parting = sum(world.given.fragmentation.masses_kg or ()), found["separation"]
    if parting and listed_kg >= parting["mass_kg"]:
        raise InputError(
            f"fragmentation.masses_kg: add up to {listed_kg:.4g} kg, but the cloud is down to "
            f"{parting['mass_kg']:.4g} kg when it separates. Lower them, or use mass_fractions"
        )
    return found


def _peaks(history: pd.DataFrame, energy: pd.DataFrame) -> dict[str, float]:
    hardest = history.loc[history["deceleration_m_s2"].idxmax()]
    found = {
        "deceleration_m_s2": float(hardest["deceleration_m_s2"]),
        "deceleration_altitude_km": float(hardest["altitude_km"]),
        "pressure_pa": float(history["pressure_pa"].max()),
    }
    if energy["energy_kt_km"].any():
        height_km, size = energy.loc[energy["energy_kt_km"].idxmax()].tolist()
        found |= {"energy_kt_km": size, "energy_altitude_km": height_km}
    return found


def _warnings(scenario: Trajectory, facts: dict[str, Any]) -> list[str]:
    found, model, end = [], scenario.fragmentation.model, facts["end"]
    if facts["reason"] == "step_limit":
        found.append(
            f"NOT FINISHED: the flight was given up after {MAX_STEPS:,} steps, at "
            f"{end['time_s']:.6g} s. Raise solver.step_s or solver.tolerance_m, or use dop853."
        )
    if facts["reason"] == "duration" and scenario.atmosphere.model != "none":
        found.append(
            f"The body is still in flight after {end['time_s']:g} s. "
            "To follow it further, raise stop.duration_s."
        )
    if model != "none" and not facts["breakup"]:
        peak_pa = facts["peak"]["pressure_pa"]
        found.append(f"The nominal body never breaks: ρu² peaks at {peak_pa:.3g} Pa.")
    elif model == "separation" and not facts["separation"]:
        found.append("The nominal cloud never reaches fragmentation.radius_ratio, so it stays one.")
    if path := scenario.atmosphere.space_weather_file:
        days = len(daily_indices(scenario))
        if end["time_s"] > days * DAY_S:
            found.append(f"{path.name} covers {days} days of the flight. Its last day is held.")
    return found + bridged_gaps(scenario, scenario.stop.duration_s / DAY_S)


def run(scenario: Trajectory, task: Task) -> None:
    weather = read_weather(task)
    terrain = _terrain(scenario, weather, task)
    world = weather.world(scenario, terrain)
    legs = fly_legs(world, weather.column, every_piece=True)
    history, energy = histories(world, legs).drop(columns="draw"), deposited_energy(world, legs)
    end = outcomes(world, legs.main_ends()).to_dict("records")[0]
    task.facts |= {
        **{key: end.pop(key) for key in ("outcome", "reason", "skipped_out")},
        "end": {key: value for key, value in end.items() if key != "broke"},
        **_events(world, legs),
        "peak": _peaks(history, energy),
        "steps": float(legs.ends["steps"][legs.ends["main"]].sum()),
    }
    task.warnings += _warnings(scenario, task.facts) + end_point_doubts(world)
    task.warnings += beyond_the_grids(scenario, history, task)
    last = legs.ends[legs.ends["last"] & (legs.ends["main"] | (legs.ends["radius_m"] == 0))]
    last = last.sort_values(["main", "mass_kg"], ascending=False)
    pieces = outcomes(world, last).assign(
        count=last["count"].to_numpy(),
        release_mass_kg=last["release_mass_kg"].to_numpy(),
        cloud_radius_m=last["radius_m"].to_numpy(),
    )
    task.write("trajectory", history)
    task.write("pieces", pieces)
    task.write("energy", energy)
    write_terrain(task, terrain)
