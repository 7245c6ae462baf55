"""The time history of one flight, as a table."""

import numpy as np
import pandas as pd

from strewn.flight.ends import End
from strewn.flight.propagate import State
from strewn.flight.variables import BODY_SHAPE
from strewn.flight.world import Cloud, World
from strewn.physics import geodesy
from strewn.physics.globe import departure_at
from strewn.physics.motion import Rates, rates
from strewn.physics.planet import height_and_up

_DARK_M_S = 2_000.0  # No fireball is seen much slower than this.

_UNSEEN_S, _SHINING_M_S = np.geomspace(0.02, 60, 200), 3e3


def described(world: World, state: State) -> pd.DataFrame:
    """States as users read them."""
    state = state.take(slice(None))
    latitude, longitude, height_m = geodesy.to_geodetic(world.calm.planet, state.position_m)
    heading, angle = geodesy.heading_and_angle(latitude, longitude, state.velocity_m_s)
    downrange_km, crossrange_km = world.track.ranges_km(state.position_m)
    return pd.DataFrame(
        {
            "time_s": state.time_s,
            "latitude_deg": np.degrees(latitude),
            "longitude_deg": np.degrees(longitude),
            "altitude_km": height_m / 1e3,
            "downrange_km": downrange_km,
            "crossrange_km": crossrange_km,
            "speed_km_s": state.speed_m_s / 1e3,
            "flight_path_angle_deg": np.degrees(angle),
            "heading_deg": np.degrees(heading) % 360,
            "mass_kg": state.mass_kg,
        }
    )


def rates_of(world: World, state: State, shape: str, cloud: Cloud | None = None) -> Rates:
    """What the kernel would find for each body, but with the column's speed of sound."""
    traits = world.traits(state.mass_kg, shape, cloud)
    motion = tuple(state.position_m), tuple(state.velocity_m_s), 1.0, state.time_s
    if world.globes is None or not len(state):
        return rates(world.medium, traits, *motion)
    # Each body's departure from the column is looked up in its own window of time.
    state = state.take(slice(None))
    height_m, up = height_and_up(world.calm.planet, tuple(state.position_m))
    level_m, denser = height_m - traits.sea_level_m, np.zeros(len(state))
    waiting = np.ones(len(state), bool)
    while waiting.any():
        globe = world.globes(state.time_s[waiting].min())
        now = waiting & ~(state.time_s > globe.end_s)
        denser[now] = departure_at(
            globe, tuple(np.stack(up)[:, now]), level_m[now], state.time_s[now]
        )[0]
        waiting &= ~now
    traits = traits._replace(log_density_offset=traits.log_density_offset + denser)
    return rates(world.medium, traits, *motion)


def end_point_doubts(world: World) -> list[str]:
    """A start with an entry speed was seen aglow, so the nominal body must be fast there."""
    start = world.scenario.start
    if start.entry_speed_km_s is None:
        return []
    there = world.fly(world.start(), BODY_SHAPE, altitude_m=1e3 * start.altitude_km)
    if there.end[0] == End.ALTITUDE and there.speed_m_s[0] > _DARK_M_S:
        return []
    return [
        f"Even unbroken, this body slows below {_DARK_M_S / 1e3:g} km/s before the start point at "
        f"{start.altitude_km:g} km, so its stones land too short. If it was seen there, it was "
        "heavier or denser than the scenario says."
    ]


def pressure_pa(world: World, state: State, shape: str) -> np.ndarray:
    """ρu² on each body."""
    return rates_of(world, state, shape).pressure_pa


def seen_history(world: World) -> pd.DataFrame:
    """The nominal body of a world that has a seen flight, from the first sighting to the last."""
    assert world.seen
    nodes = np.arange(len(world.seen.values))
    states = world.seen.state(world.scenario, pd.DataFrame(index=nodes), nodes)[0]
    return described(world, states).assign(pressure_pa=pressure_pa(world, states, BODY_SHAPE))


def past_the_peak(world: World) -> pd.DataFrame:
    """`seen_history`, flown on while it shines if the pressure still rose at the last sighting."""
    assert world.seen
    seen = seen_history(world)
    if seen["pressure_pa"].argmax() < len(seen) - 1:
        return seen
    last = world.seen.state(world.scenario, world.draws, -1)[0]
    later = world.fly(last, BODY_SHAPE, end_time_s=last.time_s + _UNSEEN_S)
    rows = described(world, later).assign(pressure_pa=pressure_pa(world, later, BODY_SHAPE))
    return pd.concat([seen, rows[later.speed_m_s > _SHINING_M_S]], ignore_index=True)


def history(
    world: World, start: State, end_time_s: float, shape: str, points: int = 120
) -> pd.DataFrame:
    """One body from `start` to `end_time_s`, with most points early on, where it slows.

    Each point is a flight of its own, so the kernel needs no way to record its steps.
    """
    first_s = float(np.ravel(start.time_s)[0])
    span_s = max(end_time_s - first_s, 0.0)
    times_s = first_s + 5 * np.expm1(np.linspace(0, np.log1p(span_s / 5), points))
    states = world.fly(start, shape, end_time_s=times_s)
    return described(world, states).assign(pressure_pa=pressure_pa(world, states, shape))
