"""The compiled propagator: a block of flights in lockstep, each with its own step and its own end.

No lane reads another, so a flight's result does not depend on its neighbours. A block runs until
its slowest lane ends.
"""

from typing import NamedTuple

import numpy as np

from strewn.flight.compiled import compiled
from strewn.flight.ends import End
from strewn.flight.integrators import Integrator
from strewn.flight.simd import (
    align_stack,
    any_lane,
    following,
    if_single,
    load,
    register_lanewise,
    rough_power,
    spread,
    store,
    width,
)
from strewn.physics.lanewise import Lanes, Vector, dot, lanewise, plus
from strewn.physics.motion import Medium, Rates, Traits, rates
from strewn.physics.planet import added_excess_m2
from strewn.physics.terrain import terrain_height_m

# Rows of the state. The first `EQUATIONS` are integrated, and the kernel carries on the next four.
# `CARRIED` is the gain in log density, or a cloud's widening. `POSITION` is counted from `ORIGIN`,
# whose `planet.excess_m2` is `EXCESS`, so that single precision still resolves centimetres.
POSITION, VELOCITY, GROWTH, CARRIED, EQUATIONS = 0, 3, 6, 7, 8
TIME, END, PEAK_PRESSURE, STEPS, ORIGIN, EXCESS, STATE_ROWS = 8, 9, 10, 11, 12, 15, 16
# Rows of the limits: one for each event, by its `End`, and then the time.
EVENTS = int(End.OUT_OF_TIME)
# In the row `END`: a flight that is yet to be flown, or that a method has handed over.
FLYING = -1.0
# Rows of the scratch array.
_NOW, _TRIAL = 0, EQUATIONS
_MARGIN, _NEW_MARGIN = 2 * EQUATIONS, 2 * EQUATIONS + EVENTS
_HARDEST = 2 * EQUATIONS + 2 * EVENTS  # The fastest loss of speed and mass at any stage.
_ORIGIN, _EXCESS, SLOPES = _HARDEST + 1, _HARDEST + 4, _HARDEST + 5
RATES = EQUATIONS - VELOCITY  # Slopes kept for each stage: those of the rows after the position.

# An error in velocity, or in ln(A/M), moves a landing by about this much time or distance.
_VELOCITY_LEVER_S, _GROWTH_LEVER_M = 3.0, 3_000.0
_FAR_S = 1e30
_DOUBLES = width(np.zeros(0))
_AIM = 0.07  # The error that a step aims at, in tolerances. Nearer 1, many steps are taken twice.
# A straight line may end a descent within this share of the last step, if the true path bends
# away from it by no more than that share of the tolerance.
_NEAR_SHARE, _BEND_SHARE = 0.2, 0.025
_CLOSEST_M = 1e-5  # Rounding may keep an event from being found more closely.
# A flight is handed over where accuracy would allow this many stable steps in one, and more than
# that many are left. With fewer left, a change of method costs more than it saves.
_HELD_BACK, _STEPS_LEFT = 2.5, 60.0
_MOST_LOST = 0.2  # A fixed step may take about this share of the speed or the mass.


class Job(NamedTuple):
    medium: Medium
    integrator: Integrator
    events: np.ndarray  # The `End` of each event to watch for.
    equations: int  # One less than `EQUATIONS` leaves `CARRIED` out.
    max_steps: int
    rare: bool  # The opposite of `medium.is_usual`.


@lanewise
def _vector(array: np.ndarray, row: int) -> Vector:
    return load(array, row, 0), load(array, row + 1, 0), load(array, row + 2, 0)


@lanewise
def _traits(array: np.ndarray, at: int) -> Traits:
    """Rows that no model of this call reads may be left off the end."""
    last = len(array) - 1
    return Traits(
        load(array, 0, at),
        load(array, 1, at),
        load(array, 2, at),
        load(array, 3, at),
        load(array, 4, at),
        load(array, 5, at),
        load(array, 6, at),
        load(array, 7, at),
        load(array, min(8, last), at),
        load(array, min(9, last), at),
        load(array, min(10, last), at),
        load(array, min(11, last), at),
        load(array, min(12, last), at),
        load(array, min(13, last), at),
        load(array, min(14, last), at),
        load(array, min(15, last), at),
        load(array, min(16, last), at),
        load(array, min(17, last), at),
    )


@lanewise
def _weighted(work: np.ndarray, weights: np.ndarray, count: int, row: int) -> Lanes:
    """One row of slopes at the first `count` stages, summed with the tableau's weights."""
    total = weights[0, 0] * load(work, SLOPES + row, 0)
    stage = 1
    while stage < count:
        total = total + weights[stage, 0] * load(work, SLOPES + stage * RATES + row, 0)
        stage = following(stage)
    return total


@lanewise
def _weighted_twice(
    work: np.ndarray, weights: np.ndarray, count: int, axis: int
) -> tuple[Lanes, Lanes]:
    """One axis's accelerations summed for the velocity, and for the position (Nyström's form)."""
    slope = load(work, SLOPES + axis, 0)
    once, twice = weights[0, 0] * slope, weights[0, 1] * slope
    stage = 1
    while stage < count:
        slope = load(work, SLOPES + stage * RATES + axis, 0)
        once, twice = once + weights[stage, 0] * slope, twice + weights[stage, 1] * slope
        stage = following(stage)
    return once, twice


@lanewise
def _stage(
    job: Job, traits: Traits, work: np.ndarray, stage: int, time: Lanes, step: Lanes
) -> Rates:
    """Forms a stage's state in the trial rows, and stores its slopes."""
    weights, node = job.integrator.weights[stage], job.integrator.nodes[stage]
    for axis in range(3):
        once, twice = _weighted_twice(work, weights, stage, axis)
        first = load(work, _NOW + VELOCITY + axis, 0)
        moved = load(work, _NOW + POSITION + axis, 0) + step * (node * first + step * twice)
        store(work, _TRIAL + POSITION + axis, 0, moved)
        store(work, _TRIAL + VELOCITY + axis, 0, first + step * once)
    for row in range(GROWTH, job.equations):
        change = step * _weighted(work, weights, stage, row - VELOCITY)
        store(work, _TRIAL + row, 0, load(work, _NOW + row, 0) + change)
    velocity, growth = _vector(work, _TRIAL + VELOCITY), load(work, _TRIAL + GROWTH, 0)
    origin, offset = _vector(work, _ORIGIN), _vector(work, _TRIAL + POSITION)
    position = plus(origin, 1.0, offset)
    excess = if_single(load(work, _EXCESS, 0) + added_excess_m2(job.medium.planet, origin, offset))
    then = time + node * step
    if job.rare and width(work) == _DOUBLES:
        carried = load(work, _TRIAL + CARRIED, 0)
        found = rates(job.medium, traits, position, velocity, growth, then, carried, True, excess)
    else:  # A copy without the rarer models keeps more in registers.
        found = rates(job.medium, traits, position, velocity, growth, then, then, False, excess)
    slopes = SLOPES + stage * RATES
    for axis in range(3):
        store(work, slopes + axis, 0, found.acceleration_m_s2[axis])
    store(work, slopes + GROWTH - VELOCITY, 0, found.growth_per_s)
    store(work, slopes + CARRIED - VELOCITY, 0, found.carried_per_s)
    if job.integrator.step_s > 0.0:
        losing = abs(found.braking_per_s) + abs(3.0 * found.growth_per_s / growth)
        so_far = load(work, _HARDEST, 0) if stage > 1 else spread(0.0, work)
        store(work, _HARDEST, 0, np.maximum(losing, so_far))
    return found


@lanewise
def _estimate2(job: Job, weights: np.ndarray, work: np.ndarray, step: Lanes) -> Lanes:
    """The square of one estimate of the step's error, in tolerances."""
    count = len(weights)
    growth = _weighted(work, weights, count, GROWTH - VELOCITY) / load(work, _NOW + GROWTH, 0)
    total = _GROWTH_LEVER_M**2 * growth * growth
    if job.medium.spreads:
        radius = _weighted(work, weights, count, CARRIED - VELOCITY)
        radius = radius / (1.0 + load(work, _NOW + CARRIED, 0))
        total = total + _GROWTH_LEVER_M**2 * radius * radius
    for axis in range(3):
        once, twice = _weighted_twice(work, weights, count, axis)
        velocity, position = _VELOCITY_LEVER_S * once, step * twice
        total = total + velocity * velocity + position * position
    return total * step * step * (1.0 / job.integrator.tolerance_m**2)


@lanewise
def _error2(job: Job, work: np.ndarray, step: Lanes) -> Lanes:
    """Above 1 where the step must be taken again, shorter."""
    method = job.integrator
    if method.step_s > 0.0:
        lost = step * load(work, _HARDEST, 0) * (1.0 / _MOST_LOST)
        return lost * lost
    error2 = _estimate2(job, method.weights[len(method.nodes)], work, step)
    if len(method.weights) > len(method.nodes) + 1:
        coarse2 = _estimate2(job, method.weights[-1], work, step)
        error2 = error2 * error2 / (error2 + 0.01 * coarse2 + 1e-300)
    return error2


@lanewise
def _margin(job: Job, event: int, limit: Lanes, work: np.ndarray, found: Rates) -> Lanes:
    """Positive until the event happens, at the trial state."""
    if event == End.LANDED.value and job.medium.terrain.row_cells > 0.0:
        return found.height_m - limit - terrain_height_m(job.medium.terrain, found.up)
    if event == End.LANDED.value or event == End.ALTITUDE.value:
        return found.height_m - limit
    if event == End.ESCAPED.value:
        return limit - found.height_m
    if event == End.PRESSURE.value:
        return limit - found.pressure_pa
    if event == End.SPREAD.value:
        return limit - load(work, _TRIAL + CARRIED, 0)
    growth = load(work, _TRIAL + GROWTH, 0)
    if event == End.DEMISED.value:
        return limit - growth
    velocity = _vector(work, _TRIAL + VELOCITY)
    return 0.5 * dot(velocity, velocity) - limit * growth * growth * growth


@lanewise
def _is_level(job: Job, event: int) -> bool:
    """True of an event that is a descent to one height."""
    level_ground = event == End.LANDED.value and job.medium.terrain.row_cells <= 0.0
    return level_ground or event == End.ALTITUDE.value


@lanewise
def _next_event(
    job: Job, limits: np.ndarray, at: int, work: np.ndarray, found: Rates, step: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Time from the trial state to the first event, which that is, and how doubtful, in metres.

    The time is negative where the step has passed the event. A descent to a height is found by
    Newton's method, and all else by the secant.
    """
    velocity, pull = _vector(work, _TRIAL + VELOCITY), found.acceleration_m_s2
    speed = np.sqrt(dot(velocity, velocity)) + 1.0
    soonest, which, doubt = spread(_FAR_S, work), spread(0.0, work), spread(_FAR_S, work)
    for index in range(len(job.events)):
        event = job.events[index]
        margin = _margin(job, event, load(limits, event, at), work, found)
        store(work, _NEW_MARGIN + event, 0, margin)
        drop = load(work, _MARGIN + event, 0) - margin
        wait = np.where((drop > 0.0) & (step > 0.0), step * margin / drop, _FAR_S)
        off = abs(wait) * speed
        if event == End.DEMISED.value or event == End.LOW_ENERGY.value:
            off = off + abs(wait) * found.braking_per_s * _GROWTH_LEVER_M  # Dust stops in metres.
        if _is_level(job, event):
            sinking = -dot(found.up, velocity)
            newton = margin / sinking
            sound = (sinking > 0.0) & (newton > -step)
            wait = np.where(sound, newton, wait)
            bend = 0.5 * newton * newton * np.sqrt(dot(pull, pull)) * speed / sinking
            near = sound & (abs(wait) < _NEAR_SHARE * step)
            off = np.where(near, bend * (1.0 / _BEND_SHARE), abs(wait) * speed)
        started_past = (step <= 0.0) & (margin <= 0.0)
        wait, off = np.where(started_past, 0.0, wait), np.where(started_past, 0.0, off)
        which = np.where(wait < soonest, float(event), which)
        doubt = np.where(wait < soonest, off, doubt)
        soonest = np.minimum(wait, soonest)
    return soonest, which, doubt


@lanewise
def _keep(work: np.ndarray, share: Lanes, source: int, target: int) -> None:
    """Takes the source row where `share` is 1, and keeps the target where it is 0.

    With `np.where` LLVM would emit a masked store, which is ten times slower on AMD processors.
    """
    new = np.where(share > 0.0, load(work, source, 0), 0.0)
    store(work, target, 0, new + (1.0 - share) * load(work, target, 0))


@lanewise
def _fly_block(
    job: Job, traits: Traits, limits: np.ndarray, state: np.ndarray, at: int, work: np.ndarray
) -> None:
    method, end = job.integrator, load(state, END, at)
    flying = end <= FLYING
    if not any_lane(flying):
        return
    last, close_m = len(method.nodes) - 1, max(method.tolerance_m, _CLOSEST_M)
    for row in range(len(work)):
        store(work, row, 0, load(state, row, at) if row < EQUATIONS else spread(0.0, work))
    for row in range(4):
        store(work, _ORIGIN + row, 0, load(state, ORIGIN + row, at))
    time, end_time = load(state, TIME, at), load(limits, EVENTS, at)
    peak, steps = (
        load(state, PEAK_PRESSURE, at),
        load(state, STEPS, at) - np.where(flying, 1.0, 0.0),
    )
    step = overshoot = spread(0.0, work)

    # The first pass is a step of zero length: it finds the slopes and margins at the start.
    for attempt in range(job.max_steps):
        stage = 1 if attempt else last
        while True:
            found = _stage(job, traits, work, stage, time, step)
            if stage == last:
                break
            stage = stage + 1
        error2 = _error2(job, work, step)
        wait, event, doubt_m = _next_event(job, limits, at, work, found, step)

        # Close to an event, the rest of the way is a straight line.
        accurate = error2 <= 1.0
        arrived = (doubt_m <= close_m) & (wait <= end_time - time - step)
        accepted = flying & accurate & (arrived | (wait > 0.0))
        share = np.where(accepted, 1.0, 0.0)
        for row in range(job.equations):
            _keep(work, share, _TRIAL + row, _NOW + row)
        for row in range(job.equations - VELOCITY):
            _keep(work, share, SLOPES + last * RATES + row, SLOPES + row)
        for index in range(len(job.events)):
            _keep(work, share, _NEW_MARGIN + job.events[index], _MARGIN + job.events[index])
        expired = step >= end_time - time
        time = np.where(accepted, time + step, time)
        peak = np.where(accepted, np.maximum(found.pressure_pa, peak), peak)
        steps = np.where(flying, steps + 1.0, steps)
        ended = accepted & (arrived | expired)
        end = np.where(ended, np.where(arrived, event, float(End.OUT_OF_TIME.value)), end)
        overshoot = np.where(ended & arrived, wait, overshoot)
        flying = flying & ~ended

        # The next step obeys the error, the stiffness of drag, the next event and the clock.
        if method.step_s > 0.0:
            safe = np.maximum(0.8 * _MOST_LOST / load(work, _HARDEST, 0), 0.1 * step)
            wanted = np.minimum(safe, method.step_s)
        elif attempt:
            excess2 = np.minimum(error2 * _AIM**-2, 1e14)
            factor = rough_power(excess2, -0.5 / method.error_order)
            wanted = step * np.minimum(np.maximum(factor, 0.1), 5.0)
        else:
            velocity = _vector(work, _TRIAL + VELOCITY)
            wanted = np.minimum(
                method.first_stride / (found.braking_per_s + 1e-3),
                8_000.0 / (np.sqrt(dot(velocity, velocity)) + 1.0),
            )
        stable = np.minimum(wanted, method.stiff_limit / (found.braking_per_s + 1e-30))
        if method.hands_over:
            drifting = (wanted > _HELD_BACK * stable) & (wait > _STEPS_LEFT * stable)
            flying = flying & ~(accepted & drifting)
        if not any_lane(flying):
            break
        aimed = np.where(
            accepted, np.minimum(wait, stable), np.where(accurate, step + wait, wanted)
        )
        step = np.where(flying, np.minimum(aimed, end_time - time), 0.0)

    for row in range(job.equations):
        slope = load(work, _NOW + VELOCITY + row if row < VELOCITY else SLOPES + row - VELOCITY, 0)
        final = load(work, _NOW + row, 0) + overshoot * slope
        store(state, row, at, final)
    store(state, TIME, at, time + overshoot)
    store(state, END, at, np.where(flying, float(End.OUT_OF_STEPS.value), end))
    store(state, PEAK_PRESSURE, at, peak)
    store(state, STEPS, at, steps)


register_lanewise()


@compiled
def fly_blocks(
    job: Job, traits: np.ndarray, limits: np.ndarray, state: np.ndarray, work: np.ndarray
) -> None:
    """Flies each `FLYING` column of `state` on, in place. Columns come in whole blocks."""
    align_stack(work)
    for at in range(0, state.shape[1], width(work)):
        _fly_block(job, _traits(traits, at), limits, state, at, work)
