"""Rule `entry_dispersion`: flies the main body of every draw."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strewn.breakup.trajectory.legs import fly_legs, outcomes, variables
from strewn.engine.task import Task
from strewn.flight.propagate import MAX_STEPS
from strewn.flight.world import World
from strewn.products.trajectory.histories import bands
from strewn.scenario.base import leaves
from strewn.scenario.draws import even_draws, uncertain_keys
from strewn.scenario.trajectory import Trajectory
from strewn.stages.terrain import read_terrain
from strewn.stages.weather import read_weather

_USUAL_DRAWS, _FEWEST_DRAWS, _BAND_DRAWS, _BATCH = 1_024, 64, 128, 8_192
_USUAL_STEPS = 5e6  # Of all draws together, unless the scenario sets their number.
# A draw is given up after this many times the nominal flight's steps, and this many more.
_STEPS_OVER_NOMINAL, _SPARE_STEPS = 30, 200_000


def _affordable(nominal_steps: float) -> int:
    draws = 2 ** np.floor(np.log2(_USUAL_STEPS / (nominal_steps + 1)))
    return int(np.clip(draws, _FEWEST_DRAWS, _USUAL_DRAWS))


def _ends(world: World[Trajectory], air: pd.DataFrame) -> pd.DataFrame:
    """With the value that each uncertain key took."""
    values = dict(leaves(world.scenario))
    inputs = {key: values[key] for key in uncertain_keys(world.given)}
    return outcomes(world, fly_legs(world, air).main_ends()).assign(**inputs)


def run(scenario: Trajectory, task: Task) -> None:
    weather, steps = read_weather(task), task.facts_of("entry_nominal")["steps"]
    air, world = weather.column, weather.world(scenario, read_terrain(task, "entry_nominal"))
    world = replace(
        world, max_steps=int(min(_STEPS_OVER_NOMINAL * steps + _SPARE_STEPS, MAX_STEPS))
    )
    names, rng = variables(scenario), np.random.default_rng(scenario.seed)
    count = scenario.solver.trajectories or (_affordable(steps) if names else 1)
    draws = even_draws(names, count, rng)
    batches = (world.at(draws[first : first + _BATCH]) for first in range(0, len(draws), _BATCH))
    ends = pd.concat([_ends(batch, air) for batch in batches], ignore_index=True)
    some = world.at(draws[: min(_BAND_DRAWS, _affordable(steps) // 2) if names else 1])
    task.write("ends", ends)
    task.write("bands", bands(some, fly_legs(some, air)))
    if given_up := (ends["reason"] == "step_limit").mean():
        task.warnings.append(f"{given_up:.1%} of draws ran out of steps, and count as in flight.")
    if at_once := (ends["time_s"] == 0).mean():
        task.warnings.append(
            f"{at_once:.1%} of draws end as they start: they are below the ground, or below a "
            "limit in stop. Check start, ground and stop."
        )
    landed, out_of_time = (ends["outcome"] == "landed").any(), (ends["reason"] == "duration").mean()
    if landed and out_of_time:
        task.warnings.append(
            f"{out_of_time:.1%} of draws are still in flight at the end, so the landing zone and "
            "times leave out the latest. Raise stop.duration_s."
        )
