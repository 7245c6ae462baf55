"""The nominal flight of a fall: its breakups, its paths, and what is wrong with it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.fall import asteroid
from strewn.breakup.fall.variables import input_variables
from strewn.flight.history import described, history, seen_history
from strewn.flight.propagate import State
from strewn.flight.variables import BODY_SHAPE
from strewn.flight.world import QUICK, World
from strewn.scenario.draws import random_draws
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall

_PAIRS_OF_DRAWS = 2_048
_AT_ONCE_PA = 100  # The least strength allowed, which is the way to ask for a breakup at the start.


def _refuse_impossible(world: World[Fall], sources: list[asteroid.Source]) -> None:
    density = world.scenario.body.density_kg_m3
    for index, (breakup, source) in enumerate(zip(world.scenario.breakups, sources, strict=False)):
        key, there = f"breakups.{index}", described(world, source).iloc[0]
        if not source.happens[0]:
            peak = f"The dynamic pressure peaks at {source.peak_pressure_pa[0]:.3g} Pa"
            ending = f"The flight ends at {max(there['altitude_km'], 0):.1f} km"
            if there["flight_path_angle_deg"] > 0:
                raise InputError(
                    f"{key}.{'strength_pa' if breakup.strength_pa else 'altitude_km'}: never "
                    f"reached: the body skips out of the air. {peak}. Check "
                    "start.flight_path_angle_deg, or give a strength_pa below that"
                )
            if breakup.strength_pa is not None:
                raise InputError(f"{key}.strength_pa: never reached. {peak}. Give less than that")
            raise InputError(f"{key}.altitude_km: never reached. {ending}. {peak}. Raise it")
        if breakup.altitude_km is not None and there["altitude_km"] < breakup.altitude_km - 0.01:
            raise InputError(
                f"{key}.altitude_km: never reached: the body is already down to "
                f"{there['altitude_km']:.1f} km. List breakups in the order that they happen"
            )
        for end in () if world.seen else ("min", "max"):  # Nobody knew a seen body's mass.
            if (breakup.bound_kg(end, density) or 0) > there["mass_kg"] * (1 + 1e-9):
                raise InputError(
                    f"{key}.{breakup.bound_key(end)}: larger than the body, which is down to "
                    f"{there['mass_kg']:.4g} kg at {there['altitude_km']:.1f} km. Lower it"
                )


def nominal_sources(world: World[Fall]) -> list[asteroid.Source]:
    """Refuses a breakup that is never reached, or whose fragments outweigh the body."""
    sources = [source.take([0]) for source in asteroid.sources(world)]
    _refuse_impossible(world, sources)
    return sources


def doubts(world: World[Fall], sources: list[asteroid.Source]) -> Iterator[str]:
    """Warnings about nominal breakups that can be flown, but may not be what was meant."""
    pairs = zip(world.scenario.breakups, sources, strict=False)
    for number, (breakup, source) in enumerate(pairs, 1):
        if _AT_ONCE_PA < (breakup.strength_pa or 0) < 0.95 * source.pressure_pa[0]:
            yield (
                f"Breakup {number} happens at once: the dynamic pressure is already "
                f"{source.pressure_pa[0]:.3g} Pa, above its strength."
            )
        if world.seen and breakup.mass_fraction >= 1 and source.time_s[0] < world.seen.last_s:
            yield (
                f"Breakup {number} takes the whole body, so the piece that the cameras saw fly on "
                "is not on the map. To keep it, give that breakup a mass_fraction below 1."
            )
        largest_kg = asteroid.mass_at_kg(world, source, 1.0)[0]
        if 0 < source.stones_kg[0] < largest_kg * (1 - 1e-9) and not world.seen:
            yield (
                f"Breakup {number} leaves {source.stones_kg[0]:.3g} kg of stones, less than its "
                f"largest size of {largest_kg:.3g} kg. Lower that, or the dust fraction."
            )


def unejected(world: World[Fall], index: int, source: asteroid.Source, mass_kg: Any) -> State:
    return asteroid.release(world, index, source, mass_kg, np.zeros((3, 1)))


def paths(world: World[Fall], sources: list[asteroid.Source]) -> pd.DataFrame:
    """Histories of the `body`, and of the `smallest` and `largest` stone of each breakup."""

    def to_the_end(index: int, start: State) -> pd.DataFrame:
        shape = asteroid.shape_variable(world.given, index)
        return history(world, start, world.fly(start, shape).time_s[0], shape)

    body, legs, seen = world.start(), [], seen_history(world) if world.seen else None

    def up_to(end_s: float) -> pd.DataFrame:
        if seen is None or world.seen is None:
            return history(world, body, end_s, BODY_SHAPE, points=40)
        leg = seen[seen["time_s"].between(np.ravel(body.time_s)[0] - 1e-6, end_s)]
        if not seen["time_s"].iloc[-1] < end_s < np.inf:
            return leg
        dark = world.seen.state(world.scenario, world.draws, -1)[0] if len(leg) else body
        return pd.concat([leg[:-1], history(world, dark, end_s, BODY_SHAPE, points=40)])

    for index, (breakup, source) in enumerate(zip(world.scenario.breakups, sources, strict=False)):
        legs.append(up_to(source.time_s[0]).assign(source=index, what="body"))
        for what, fraction in (("smallest", 0.0), ("largest", 1.0)) if source.count[0] else ():
            stone = unejected(world, index, source, asteroid.mass_at_kg(world, source, fraction))
            legs.append(to_the_end(index, stone).assign(source=index, what=what))
        body = asteroid.after(source, breakup, body)
    last = [] if seen is None else [up_to(np.inf)[:-1]]
    if sources[-1].happens[0]:
        last.append(to_the_end(len(sources) - 1, sources[-1]))
    legs += [leg.assign(source=len(sources) - 1, what="body") for leg in last]
    return pd.concat(legs, ignore_index=True)


def facts(world: World[Fall], sources: list[asteroid.Source]) -> dict[str, Any]:
    """Each nominal breakup with the share of draws that reach it, and mean masses over draws."""
    names = input_variables(world.given)
    draws = random_draws(names, _PAIRS_OF_DRAWS if names else 1, np.random.default_rng(0))
    varied = world.at(pd.concat([draws, -draws]))
    drawn = asteroid.sources(varied, QUICK)
    breakups = [
        described(world, source).iloc[0].to_dict()
        | {
            "pressure_pa": float(source.pressure_pa[0]),
            "fragment_count": float(source.count[0]),
            "reached_fraction": float(np.mean(others.happens)),
        }
        for source, others in zip(sources[:-1], drawn, strict=False)
    ]
    return {
        "breakups": breakups,
        "initial_kg": float(np.mean(varied.start().mass_kg)),
        "dust_kg": sum(float(np.mean(source.dust_kg)) for source in drawn),
    }
