"""Lays flights out in the kernel's blocks, in the order and precision that suit it."""

from typing import Any, NamedTuple

import numpy as np

from strewn.flight import kernel
from strewn.flight.ends import End
from strewn.flight.integrators import chebyshev_2
from strewn.flight.simd import width
from strewn.flight.vector_math import VECTOR_BYTES
from strewn.physics.globe import Globes
from strewn.physics.lanewise import Lanes

# Within these, single precision adds under a metre to a flight's error.
_SINGLE_REACH_M, _SINGLE_TIME_S, _SINGLE_STEPS = 1e6, 4_000.0, 1_000
_SINGLE_INTEGERS = 2**24  # A longer table cannot be indexed by a single.


class Flights(NamedTuple):
    """The rows of the kernel's three arrays. Each is one value, or one for every flight."""

    traits: dict[int, Lanes]
    limits: dict[int, Lanes]
    state: dict[int, Lanes]


def _like_with_like(log_drag_area: Lanes, count: int) -> np.ndarray:
    """An order in which neighbours take about as many steps, so that no block waits for one."""
    ranks = np.fmin(np.fmax((8.0 - log_drag_area) * 256, 0), 2**16 - 1).astype(np.uint16)
    return np.argsort(np.broadcast_to(ranks, count), kind="stable")  # A radix sort.


def _rows(values: dict[int, Lanes], rows: int, columns: np.ndarray, dtype: Any) -> np.ndarray:
    array = np.empty((rows, len(columns)), dtype)
    for row, value in values.items():
        array[row] = value.take(columns) if np.size(value) > 1 else value
    return array


def _aligned_scratch(rows: int, dtype: Any) -> np.ndarray:
    """A vector load that straddles two cache lines takes twice as long."""
    spare = np.empty(rows * VECTOR_BYTES + 64, np.uint8)
    skip = -spare.ctypes.data % 64
    return spare[skip : skip + rows * VECTOR_BYTES].view(dtype).reshape(rows, -1)


def _whole_blocks(columns: np.ndarray, like: np.ndarray) -> np.ndarray:
    return np.append(columns, columns[-1:].repeat(-len(columns) % width(like)))


def _in_singles(job: kernel.Job) -> kernel.Job:
    """With the tables that are read at every stage."""
    medium, single = job.medium, np.float32
    curve = medium.drag
    return job._replace(
        medium=medium._replace(
            air=medium.air.astype(single),
            curtain=medium.curtain._replace(nodes=medium.curtain.nodes.astype(single)),
            drag=curve._replace(coefficients=curve.coefficients.astype(single)),
        ),
        max_steps=min(job.max_steps, _SINGLE_STEPS),
    )


def _fly_on(job: kernel.Job, traits: np.ndarray, limits: np.ndarray, state: np.ndarray) -> None:
    method, dtype = job.integrator, state.dtype
    method = method._replace(weights=method.weights.astype(dtype), nodes=method.nodes.astype(dtype))
    work = _aligned_scratch(kernel.SLOPES + len(method.nodes) * kernel.RATES, dtype)
    kernel.fly_blocks(job._replace(integrator=method), traits, limits, state, work)


def _fly_in_relay(
    job: kernel.Job, traits: np.ndarray, limits: np.ndarray, state: np.ndarray
) -> None:
    state[kernel.END] = kernel.FLYING
    _fly_on(job, traits, limits, state)
    if (state[kernel.END] == kernel.FLYING).any():
        drifting = job._replace(integrator=chebyshev_2(job.integrator.tolerance_m))
        _fly_on(drifting, traits, limits, state)


def _fly_by_windows(
    job: kernel.Job, traits: np.ndarray, limits: np.ndarray, state: np.ndarray, globes: Globes
) -> None:
    """With a halt wherever the air's next window of time begins."""
    flying = np.ones(state.shape[1], bool)
    while flying.any():
        globe = globes(np.nan_to_num(state[kernel.TIME, flying]).min())
        now = np.flatnonzero(flying & ~(state[kernel.TIME] >= globe.end_s))
        now = _whole_blocks(now, state)
        part, stops = state.take(now, 1), limits.take(now, 1)
        halts = stops[kernel.EVENTS] > globe.end_s
        stops[kernel.EVENTS, halts] = globe.end_s
        within = job._replace(medium=job.medium._replace(globe=globe))
        _fly_in_relay(within, traits.take(now, 1), stops, part)
        halts &= part[kernel.END] == End.OUT_OF_TIME
        spent = halts & (part[kernel.STEPS] >= job.max_steps)
        part[kernel.TIME, halts], part[kernel.END, spent] = globe.end_s, End.OUT_OF_STEPS
        state[:, now], flying[now] = part, halts & ~spent


def _flown(
    job: kernel.Job, flights: Flights, columns: np.ndarray, globes: Globes | None
) -> np.ndarray:
    """The last state of these flights, in the precision of the job's tables."""
    dtype, errors = job.medium.air.dtype, job.medium.wind_errors
    errors = errors._replace(knots_m_s=errors.knots_m_s.astype(dtype, copy=False))
    job = job._replace(medium=job.medium._replace(wind_errors=errors))
    padded = _whole_blocks(columns, job.medium.air)
    sizes = len(flights.traits), kernel.EVENTS + 1, kernel.STATE_ROWS
    traits, limits, state = (
        _rows(*each, padded, dtype) for each in zip(flights, sizes, strict=True)
    )
    state[kernel.PEAK_PRESSURE] = state[kernel.STEPS] = 0.0
    if globes:
        _fly_by_windows(job, traits, limits, state, globes)
    else:
        _fly_in_relay(job, traits, limits, state)
    return state[: kernel.ORIGIN, : len(columns)]


def fly(
    job: kernel.Job, flights: Flights, log_drag_area: Lanes, globes: Globes | None = None
) -> np.ndarray:
    """The rows of every flight's last state, up to `kernel.ORIGIN`.

    A flight that outruns single precision is flown again in double.
    """
    values = (value for rows in flights for value in rows.values())
    (count,) = np.broadcast_shapes(1, *map(np.shape, values))
    order = _like_with_like(log_drag_area, count)
    indexable = len(job.medium.wind_errors.knots_m_s) < _SINGLE_INTEGERS
    single = job.integrator.single and indexable and not job.rare
    state = _flown(_in_singles(job) if single else job, flights, order, globes)
    place = np.empty_like(order)
    place[order] = np.arange(count)
    ended = np.empty(state.shape)
    for row, value in zip(ended, state, strict=True):
        row[:] = value.take(place)
    if single:
        near = np.abs(state[kernel.POSITION : kernel.VELOCITY]).max(0) < _SINGLE_REACH_M
        brief = (state[kernel.TIME] < _SINGLE_TIME_S) & (state[kernel.STEPS] < _SINGLE_STEPS - 1)
        if (again := order[~(near & brief)]).size:
            ended[:, again] = _flown(job, flights, again, globes)
    return ended
