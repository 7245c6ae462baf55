"""What this processor can do at best, and how much arithmetic the kernel asks of it."""

from unittest.mock import patch

import numba
import numpy as np
from timing import seconds_each

from strewn.flight import kernel, simd

_LINKS = 10**7


@numba.njit
def _chain(value, links):
    """Integer rotations and adds that take 2 cycles a link, and so show the clock as it runs."""
    for _ in range(links):
        value = ((value << np.uint64(5)) | (value >> np.uint64(59))) + np.uint64(3)
    return value


@numba.njit
def _multiply_and_add(rows, rounds):
    a, b, c = simd.load(rows, 0, 0), simd.load(rows, 1, 0), simd.load(rows, 2, 0)
    for _ in range(rounds):
        a, b, c = a * 0.5 + 1.0, b * 0.5 + 1.0, c * 0.5 + 1.0
    simd.store(rows, 0, 0, a + b + c)


def beside(work):
    """The work's time, the clock rate, and the peak rate of operations, taken in turns.

    The peak is of fused multiply-adds on singles in registers, each counted as two operations.
    """
    rows, rounds = np.ones((3, 32), np.float32), _LINKS // 2
    work_s, chain_s, peak_s = seconds_each(
        work,
        lambda: _chain(np.uint64(1), _LINKS),
        lambda: _multiply_and_add(rows, rounds),
        rounds=100,
    )
    return work_s, 2 * _LINKS / chain_s, 2 * rows.size * rounds / peak_s


class _Tallied(np.ndarray):
    """Counts what is done with it. A square root or an exponential counts as one operation."""

    operations = 0

    def __array_ufunc__(self, function, method, *inputs, **options):
        result = getattr(function, method)(*map(np.asarray, inputs), **options)
        _Tallied.operations += np.size(result)
        return np.asarray(result).view(_Tallied)

    def __array_function__(self, function, types, inputs, options):
        return self.__array_ufunc__(function, "__call__", *inputs, **options)


def operations_per_step(fly):
    """For one flight: `fly` is called with the kernel's source run by NumPy."""

    def by_numpy(job, *arrays):
        with np.errstate(all="ignore"):
            kernel_source(job, *(array.view(_Tallied) for array in arrays))

    kernel_source, _Tallied.operations = kernel.fly_blocks.py_func, 0
    with patch.object(kernel, "fly_blocks", by_numpy):
        steps = fly().steps
    return _Tallied.operations / (len(steps) * steps.max())
