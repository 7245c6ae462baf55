"""What this processor can do at best, and how much arithmetic the kernel asks of it."""

from unittest.mock import patch

import numba
import numpy as np
from timing import seconds

from strewn.flight import kernel, simd


@numba.njit
def _chain(value, links):
    for _ in range(links):
        value = ((value << np.uint64(5)) | (value >> np.uint64(59))) + np.uint64(3)
    return value


def clock_hz():
    """The clock as it really runs: a chain of integer rotations and adds takes 2 cycles a link."""
    return 2 * 10**8 / seconds(lambda: _chain(np.uint64(1), 10**8))


@numba.njit
def _multiply_and_add(rows, rounds):
    a, b, c = simd.load(rows, 0, 0), simd.load(rows, 1, 0), simd.load(rows, 2, 0)
    for _ in range(rounds):
        a, b, c = a * 0.5 + 1.0, b * 0.5 + 1.0, c * 0.5 + 1.0
    simd.store(rows, 0, 0, a + b + c)


def peak_operations_per_s():
    """Of fused multiply-adds on singles in registers, each counted as two operations."""
    rows, rounds = np.ones((3, 32), np.float32), 10**7
    return 2 * rows.size * rounds / seconds(lambda: _multiply_and_add(rows, rounds))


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
