"""The Asteroid Breakup Model of Limonta et al. 2021, for any number of breakups.

A *source* of stones is a breakup or, numbered after them, whatever is left of the body.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from strewn.breakup import ejection
from strewn.breakup.fall.variables import ALTITUDE_ERROR, DOWNRANGE_ERROR
from strewn.breakup.sizes import SizeLaw, fragment_count
from strewn.flight.ends import End
from strewn.flight.history import pressure_pa, seen_history
from strewn.flight.integrators import Integrator
from strewn.flight.propagate import State
from strewn.flight.seen import Seen
from strewn.flight.variables import BODY_SHAPE, STONE_SHAPE
from strewn.flight.world import PRECISE, World
from strewn.physics.drag import diameter_m, sphere_area_to_mass_m2_kg
from strewn.physics.geodesy import unit
from strewn.physics.lanewise import Lanes, cross
from strewn.physics.planet import height_and_up
from strewn.scenario.body import sphere_mass_kg
from strewn.scenario.draws import NOMINAL, normal
from strewn.scenario.fall import Breakup, Fall

_DEFAULT_MIN_MASS_KG = 1e-3
_DEFAULT_MAX_SHARE = 0.7  # Of the diameter of all the stones together (section 5.1).
_S = TypeVar("_S", bound=State)


@dataclass(frozen=True)
class Source(State):
    """The body where it releases stones, for each draw. `mass_kg` is the whole body's."""

    happens: Lanes
    stones_kg: Lanes
    dust_kg: Lanes
    count: Lanes
    min_diameter_m: Lanes
    max_diameter_m: Lanes
    size_exponent: Lanes
    pressure_pa: Lanes
    peak_pressure_pa: Lanes  # Since the breakup before.

    @property
    def sizes(self) -> SizeLaw:
        return SizeLaw(self.min_diameter_m, self.max_diameter_m, self.size_exponent)


def _size_law(breakup: Breakup, body_kg: Lanes, density_kg_m3: Lanes) -> SizeLaw:
    """No fragment outweighs the body, and a default bound gives way to a given one."""
    least, most = (breakup.bound_kg(end, density_kg_m3) for end in ("min", "max"))
    if most is None:
        stony = np.maximum(1 - breakup.dust_fraction, 1e-9)
        most = _DEFAULT_MAX_SHARE**3 * stony * breakup.mass_fraction * body_kg
        most = most if least is None else np.maximum(most, least)
    most = np.minimum(most, body_kg)
    least = np.minimum(_DEFAULT_MIN_MASS_KG if least is None else least, most)
    bounds = diameter_m(least, density_kg_m3), diameter_m(most, density_kg_m3)
    return SizeLaw(*bounds, breakup.size_exponent)


def _fly_to(
    world: World[Fall],
    body: State,
    whole: Lanes,
    breakup: Breakup,
    integrator: Integrator,
    heavier: Lanes = 1.0,
) -> Source:
    """`whole` marks the draws in which there still is a body. What breaks is `heavier` than it."""
    if breakup.strength_pa is None:
        trigger, limit = End.ALTITUDE, {"altitude_m": breakup.altitude_km * 1e3}
    else:
        trigger, limit = End.PRESSURE, {"pressure_pa": breakup.strength_pa}
    there = world.fly(body, BODY_SHAPE, integrator, **limit)
    happens, pressure = whole & (there.end == trigger), pressure_pa(world, there, BODY_SHAPE)
    there = replace(there, mass_kg=heavier * there.mass_kg)
    broken_kg = happens * breakup.mass_fraction * there.mass_kg
    stones_kg = broken_kg * (1 - breakup.dust_fraction)
    density = world.scenario.body.density_kg_m3
    sizes = _size_law(breakup, there.mass_kg, density)
    return Source(
        there.time_s,
        there.position_m,
        there.velocity_m_s,
        there.mass_kg,
        happens=happens,
        stones_kg=stones_kg,
        dust_kg=broken_kg - stones_kg,
        count=fragment_count(stones_kg, density, sizes),
        min_diameter_m=sizes.min_m,
        max_diameter_m=sizes.max_m,
        size_exponent=sizes.exponent,
        pressure_pa=pressure,
        peak_pressure_pa=there.peak_pressure_pa,
    )


def _either(where: Lanes, this: _S, other: _S) -> _S:
    """`this` in the draws marked, and `other` in the rest."""
    return replace(
        other, **{name: np.where(where, vars(this)[name], x) for name, x in vars(other).items()}
    )


def after(source: Source, breakup: Breakup, before: State) -> State:
    """The body that flies on. Where none is left it keeps a mass, to be flown with no weight."""
    left = np.where(breakup.mass_fraction < 1, 1 - breakup.mass_fraction, 1.0)
    return _either(source.happens, replace(source, mass_kg=source.mass_kg * left), before)


def _node_before(path: pd.DataFrame, breakup: Breakup) -> np.ndarray:
    """The row of a seen path from which to fly to this breakup, with one to spare for errors."""
    if breakup.strength_pa is None:
        reached, wanted = -path["altitude_km"].cummin(), -breakup.altitude_km
    else:
        reached, wanted = path["pressure_pa"].cummax(), breakup.strength_pa
    first = np.searchsorted(reached, wanted)
    beyond = (first == len(path)) & (breakup.strength_pa is None)
    return np.where(beyond, len(path) - 1, np.minimum(first, reached.argmax() + 1) - 2).clip(0)


def _along_a_seen_path(
    world: World[Fall], seen: Seen, integrator: Integrator
) -> tuple[list[Source], State, Lanes]:
    """Breakups release stones from the path as it was seen, and do not change it.

    Those after the last sighting break the last piece, as they would any body.
    """
    path, whole, found = seen_history(world.at(NOMINAL)), np.True_, []
    left: Lanes = 1.0  # The share that earlier breakups have left.
    last = seen.state(world.scenario, world.draws, -1)[0]
    last_s, late = last.time_s, np.False_
    for breakup in world.scenario.breakups:
        body, unbroken_kg = seen.state(world.scenario, world.draws, _node_before(path, breakup))
        heavier = left * unbroken_kg / body.mass_kg
        source = _fly_to(world, body, whole, breakup, integrator, heavier)
        late = late | (source.happens & (source.time_s > last_s))
        if late.any():
            unseen = _fly_to(world, last, whole, breakup, integrator)
            source = _either(late, unseen, source)
            last = _either(late, after(unseen, breakup, last), last)
        whole = whole & ~(source.happens & (breakup.mass_fraction >= 1))
        left = np.where(source.happens & whole, left * (1 - breakup.mass_fraction), left)
        found.append(source)
    return found, last, whole


def _from_the_start(
    world: World[Fall], integrator: Integrator
) -> tuple[list[Source], State, Lanes]:
    """The breakups, the body after them, and the draws in which there is one."""
    body, whole, found = world.start(), np.True_, []
    for breakup in world.scenario.breakups:
        source = _fly_to(world, body, whole, breakup, integrator)
        body = after(source, breakup, body)
        whole = whole & ~(source.happens & (breakup.mass_fraction >= 1))
        found.append(source)
    return found, body, whole


def sources(world: World[Fall], integrator: Integrator = PRECISE) -> list[Source]:
    """Flies the body through its breakups. One that it does not reach is passed over.

    Its path was seen, so it has no random lift until the last of them.
    """
    world = world.without_lift()
    if world.seen:
        found, body, whole = _along_a_seen_path(world, world.seen, integrator)
    else:
        found, body, whole = _from_the_start(world, integrator)
    diameter = diameter_m(body.mass_kg, world.scenario.body.density_kg_m3)
    rest = Source(
        **vars(body),
        happens=whole,
        stones_kg=whole * body.mass_kg,
        dust_kg=0.0,
        count=whole * 1.0,
        min_diameter_m=diameter,
        max_diameter_m=diameter,
        size_exponent=0.0,
        pressure_pa=0.0,
        peak_pressure_pa=0.0,
    )
    return [*found, rest]


def shape_variable(scenario: Fall, index: int) -> str:
    return STONE_SHAPE if index < len(scenario.breakups) else BODY_SHAPE


def ejection_law(scenario: Fall, index: int) -> str:
    return scenario.breakups[index].ejection if index < len(scenario.breakups) else "none"


def flight_axes(world: World[Fall], state: State) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Unit vectors along the flight, level to its right, and above it."""
    up = height_and_up(world.calm.planet, tuple(state.position_m))[1]
    heading = world.track.axes[1][:, None]  # Settles the axes of a vertical or motionless body.
    along = unit(state.velocity_m_s + 1e-6 * heading)
    right = unit(np.stack(cross(tuple(along + 1e-9 * heading), up)))
    return along, right, np.stack(cross(tuple(right), tuple(along)))


def _moved(world: World[Fall], state: State, breakup: Breakup) -> tuple[np.ndarray, np.ndarray]:
    """Position and velocity with the error of the breakup point, at the same speed and angle."""
    if ALTITUDE_ERROR not in world.draws:
        return state.position_m, state.velocity_m_s
    up = np.stack(height_and_up(world.calm.planet, tuple(state.position_m))[1])
    left = -flight_axes(world, state)[1]
    centre = world.track.centre_m[:, None]
    turn = breakup.downrange_sigma_m * normal(world.draws, DOWNRANGE_ERROR) / world.track.radius_m

    def turned(vector: np.ndarray) -> np.ndarray:
        across = np.cross(left, vector, axis=0)
        return vector + np.sin(turn) * across + (1 - np.cos(turn)) * np.cross(left, across, axis=0)

    rise = breakup.altitude_sigma_m * normal(world.draws, ALTITUDE_ERROR)
    return centre + turned(state.position_m - centre + rise * up), turned(state.velocity_m_s)


def ejection_scale_m_s(world: World[Fall], index: int, source: Source, mass_kg: Lanes) -> Lanes:
    density = world.scenario.body.density_kg_m3
    law = ejection_law(world.scenario, index)
    size_ratio = 1.0 if law == "nasa" else np.cbrt(source.mass_kg / mass_kg)
    area_to_mass = sphere_area_to_mass_m2_kg(mass_kg, density)
    return ejection.speed_scale_m_s(law, area_to_mass, size_ratio, source.pressure_pa, density)


def mass_at_kg(world: World[Fall], source: Source, size_fraction: Lanes) -> Lanes:
    return sphere_mass_kg(source.sizes.length_m(size_fraction), world.scenario.body.density_kg_m3)


def release(
    world: World[Fall], index: int, source: Source, mass_kg: Lanes, unit_ejection: Any
) -> State:
    """Fragments of these masses as they leave source number `index`."""
    position, velocity = source.position_m, source.velocity_m_s
    if index < len(world.scenario.breakups):
        position, velocity = _moved(world, source, world.scenario.breakups[index])
    kick = ejection_scale_m_s(world, index, source, mass_kg) * unit_ejection
    axes = flight_axes(world, source)
    velocity = velocity + kick[0] * axes[0] + kick[1] * axes[1] + kick[2] * axes[2]
    return State(source.time_s, position, velocity, mass_kg)


def joint_log_density(
    source: Source, size_fraction: Lanes, area_to_mass_m2_kg: Lanes, ejection_log_density: Lanes
) -> Lanes:
    """Eqs 8 and 21: ln of the density in A/M and velocity. With one size, in velocity alone."""
    span = source.sizes.log_span
    per_area = source.sizes.density(size_fraction) / (np.maximum(span, 1e-300) * area_to_mass_m2_kg)
    return ejection_log_density + np.where(span > 0, np.log(per_area), 0.0)
