"""Finds and echoes of invented falls, flown one by one: nothing here is linear or Gaussian."""

import numpy as np
import pandas as pd

from strewn.breakup import ejection
from strewn.breakup.fall import asteroid
from strewn.breakup.fall.variables import all_variables
from strewn.flight.variables import LIFT_AXES, STONE_SHAPE
from strewn.scenario.draws import random_draws


def _released(world, count, rng, scatter):
    """They share all but their size, release height, kick, lift, and half of their shape."""
    draws = random_draws(all_variables(world.given), count, rng)
    own = [name for name in draws if name.startswith("breakups.") or name in LIFT_AXES]
    shared = draws.columns.difference([*own, STONE_SHAPE])
    draws[shared] = draws[shared].iloc[0].to_numpy()
    draws[STONE_SHAPE] = (draws[STONE_SHAPE] + rng.standard_normal()) / np.sqrt(2)
    draws[LIFT_AXES] *= scatter
    world = world.at(draws)
    source = asteroid.sources(world)[0]
    mass_kg = asteroid.mass_at_kg(world, source, source.sizes.quantile(rng.random(count)))
    kicks = ejection.draw_unit_ejections("nasa", count, rng)
    return world, asteroid.release(world, 0, source, mass_kg, kicks)


def _finds(world, start):
    end, count = world.fly(start, STONE_SHAPE), len(start)
    latitude, longitude = world.track.place_deg(*world.track.ranges_km(end.position_m))
    return pd.DataFrame(
        {
            "name": [f"stone {n}" for n in range(count)],
            **dict.fromkeys(("mass_kg", "mass_low_kg", "mass_high_kg"), end.mass_kg),
            "latitude_deg": latitude,
            "longitude_deg": longitude,
            "true_altitude_km": world.height_m(start.position_m) / 1e3,
        }
    )


def finds_of_one_fall(world, count, rng, scatter=1.0):
    return _finds(*_released(world, count, rng, scatter))


def echoes_of_one_fall(world, count, rng, sigma_m=200.0):
    """As a radar would place them, and the stones that they were."""
    world, start = _released(world, count, rng, 1.0)
    altitude_m = rng.uniform(2_000, 12_000, count)
    there = world.fly(start, STONE_SHAPE, altitude_m=altitude_m)
    errors_m = rng.normal(0, sigma_m, (3, count))
    place = world.track.place_deg(*(world.track.ranges_km(there.position_m) + errors_m[:2] / 1e3))
    delays = pd.to_timedelta(there.time_s + rng.uniform(-5, 5, count), "s").round("ms")
    echoes = {
        "name": [f"echo {n}" for n in range(count)],
        "time_utc": world.given.start.time_utc + delays,
        "latitude_deg": place[0],
        "longitude_deg": place[1],
        "altitude_m": altitude_m + errors_m[2],
        "sigma_m": sigma_m,
    }
    return pd.DataFrame(echoes), _finds(world, start)
