"""Explicit Runge-Kutta methods, as tables that the kernel reads."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from strewn.scenario.integration import Integration

_RK4_STEP_S = 1.0
_FIXED_STEP_EVENT_M = 1e-3  # How closely a fixed-step flight finds its end.


class Integrator(NamedTuple):
    """A Butcher tableau whose last row is the step itself, so its last stage starts the next."""

    # A row for each stage, then one for the error estimate, and perhaps a cruder estimate that
    # tempers it. The last axis holds the weight of a slope, and of an acceleration in a position.
    weights: np.ndarray
    error_order: float  # The error estimate goes as the step to this power.
    stiff_limit: float  # The longest stable step, times the braking rate.
    tolerance_m: float
    nodes: np.ndarray  # The share of the step at which each stage stands.
    step_s: float = 0.0  # A fixed step, or zero to adapt it.
    single: bool = False  # Single precision where it will do, at twice the speed.
    first_stride: float = 0.3  # The first step, times the braking rate.
    hands_over: bool = False  # Flights that drift down for long go on by `chebyshev_2`.


_DORMAND_PRINCE = (
    (),
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_DORMAND_PRINCE_ERROR = (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)

# Found by minimising the sixth-order error under the 17 conditions of order five, with the
# stability function held within ±0.85 from −1.5 to −8.5.
_LONG_STRIDE = (
    (),
    (0.0477223581249283,),
    (-0.16957030387564, 0.353167652290722),
    (0.172132619405181, -0.652827530088908, 1.04887991796378),
    (-0.0279261543755188, -0.696351249024791, 1.40307072884193, -0.125130715230621),
    (
        0.410645589688957,
        -0.105271632834802,
        -0.099173228766244,
        1.3247460601213,
        -0.712285135699954,
    ),
    (
        -1.28572918328347,
        1.48777964863008,
        0.342098394807892,
        0.512628051656314,
        -0.45116732876654,
        0.383908219038386,
    ),
    (
        0.0401382378716751,
        1.03503496060956e-11,
        0.334316856590152,
        0.738759085886345,
        -0.365906809736887,
        0.16731303448481,
        0.0853795948935545,
    ),
)
_LONG_STRIDE_ERROR = (
    -0.0221666753752776,
    5.71814978731532e-08,
    0.0497682009344024,
    -0.336488434336465,
    0.242385305299319,
    0.105081226064928,
    -0.0385796797683381,
    0.0,
)

_CHEBYSHEV_STAGES, _CHEBYSHEV_DAMPING = 8, 2 / 13

_RUNGE_KUTTA = ((), (1 / 2,), (0, 1 / 2), (0, 0, 1), (1 / 6, 1 / 3, 1 / 3, 1 / 6))


def _method(
    rows: Any, errors: list[Any], order: float, stiff_limit: float, tolerance_m: float
) -> Integrator:
    stages = np.array([[*row, *[0.0] * (len(rows) - len(row))] for row in rows])
    once = np.vstack([stages, *errors])
    weights = np.stack([once, once @ stages], -1)
    return Integrator(weights, order, stiff_limit, tolerance_m, stages.sum(1))


def runge_kutta_4(step_s: float) -> Integrator:
    return fixed(_method(_RUNGE_KUTTA, [], 4.0, 1.3, 0.0), step_s)


def dormand_prince_54(tolerance_m: float) -> Integrator:
    """Dormand and Prince 1980. `tolerance_m` bounds the estimated error of each step."""
    return _method(_DORMAND_PRINCE, [_DORMAND_PRINCE_ERROR], 5.0, 1.6, tolerance_m)


def long_stride_54(tolerance_m: float) -> Integrator:
    """A seven-stage pair of orders 5 and 4, stable for steps 2.6 times Dormand and Prince's.

    At terminal speed it is stability, not accuracy, that limits a stone's step.
    """
    method = _method(_LONG_STRIDE, [_LONG_STRIDE_ERROR], 5.0, 4.1, tolerance_m)
    return method._replace(hands_over=True)


@cache
def chebyshev_2(tolerance_m: float) -> Integrator:
    """The second-order Runge-Kutta-Chebyshev method (Sommeijer, Shampine and Verwer 1998).

    Its eight stages are stable for steps five times the long stride's.
    """
    shift = 1 + _CHEBYSHEV_DAMPING / _CHEBYSHEV_STAGES**2
    basis = np.eye(_CHEBYSHEV_STAGES + 1)
    value, slope, bend = np.array([chebval(shift, chebder(basis, order)) for order in range(3)])
    scale, b = slope[-1] / bend[-1], np.pad(bend[2:] / slope[2:] ** 2, (2, 0), "edge")
    rows = np.zeros_like(basis)
    rows[1, 0] = b[1] * scale
    for j in range(2, len(rows)):
        own = scale * (basis[j - 1] - (1 - b[j - 1] * value[j - 1]) * basis[0])
        rows[j] = 2 * b[j] / b[j - 1] * (shift * rows[j - 1] + own) - b[j] / b[j - 2] * rows[j - 2]
    error = 0.8 * (rows[-1] - (basis[0] + basis[-1]) / 2)
    method = _method(rows, [error], 3.0, 0.48 * (1 + shift) / scale, tolerance_m)
    return method._replace(first_stride=6.0)


def dormand_prince_853(tolerance_m: float) -> Integrator:
    """Hairer's DOP853: eighth order, with error estimates of the fifth and third."""
    from scipy.integrate import DOP853

    return _method([*DOP853.A, DOP853.B], [DOP853.E5, DOP853.E3], 8.0, 3.0, tolerance_m)


def _held_to(method: Integrator, tolerance_m: float) -> Integrator:
    return method._replace(tolerance_m=tolerance_m, single=False, hands_over=False)


def fixed(method: Integrator, step_s: float) -> Integrator:
    return _held_to(method, _FIXED_STEP_EVENT_M)._replace(step_s=float(step_s))


def chosen(section: Integration, usual: Integrator) -> Integrator:
    """`usual`, with whatever the scenario asks for instead."""
    if section.integrator == "rk4":
        return runge_kutta_4(section.step_s or _RK4_STEP_S)
    method = usual
    if section.tolerance_m:
        method = _held_to(usual, section.tolerance_m)
    if section.integrator:
        pair = dormand_prince_54 if section.integrator == "dopri5" else dormand_prince_853
        method = pair(method.tolerance_m)
    return fixed(method, section.step_s) if section.step_s else method
