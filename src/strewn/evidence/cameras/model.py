"""The flight that is fitted: Strewn's own equations, with sudden losses of mass.

Its values are a column of numbers, and many columns fly at once.
"""

from dataclasses import dataclass

import numpy as np

from strewn.flight.integrators import dormand_prince_54
from strewn.flight.propagate import Arrival, Limits, State, propagate
from strewn.flight.variables import BODY_SHAPE
from strewn.flight.world import World

# Rows: position and velocity in ECEF at the first time; ln of the mass there, at the nominal shape
# and density; ln of the ablation coefficient; then the time and the loss of ln mass of each step.
POSITION, VELOCITY, LOG_MASS, LOG_ABLATION, STEPS = slice(0, 3), slice(3, 6), 6, 7, 8
TIMES, LOSSES = slice(STEPS, None, 2), slice(STEPS + 1, None, 2)

_INTEGRATOR = dormand_prince_54(0.02)
_BELOW_ANY_GROUND_M, _LEAST_KG, _MOST_STEPS = -5_000.0, 1e-12, 3_000


@dataclass(frozen=True)
class Model:
    world: World  # The nominal one, whose body gives the density and the law of ablation.
    first_s: float

    def _flown(self, start: State, log_ablation: np.ndarray, until_s: np.ndarray) -> Arrival:
        traits = self.world.traits(start.mass_kg, BODY_SHAPE)
        if self.world.given.body.ablation_s2_m2 is not None:
            traits = traits._replace(ablation_s2_m2=np.exp(log_ablation))
        limits = Limits(_BELOW_ANY_GROUND_M, np.maximum(until_s, start.time_s), _LEAST_KG)
        return propagate(
            self.world.medium, traits, start, limits, _INTEGRATOR, max_steps=_MOST_STEPS
        )

    def states(self, values: np.ndarray, times_s: np.ndarray) -> np.ndarray:
        """(column, time, quantity): position, velocity, ln mass, and ln mass lost in steps so far.

        `times_s` has a row for each column of `values`, or one for all.
        """
        count = values.shape[1]
        times_s = np.broadcast_to(times_s, (count, times_s.shape[-1]))
        order = values[TIMES].argsort(0)
        steps_s, losses = (np.take_along_axis(values[rows], order, 0) for rows in (TIMES, LOSSES))
        steps_s = np.vstack([np.full(count, self.first_s), np.maximum(steps_s, self.first_s)])
        legs = [values[: LOG_MASS + 1]]
        for before_s, until_s, loss in zip(steps_s, steps_s[1:], losses, strict=False):
            end = self._flown(_state(before_s, legs[-1]), values[LOG_ABLATION], until_s)
            legs.append(np.vstack([end.position_m, end.velocity_m_s, np.log(end.mass_kg) - loss]))
        leg = (times_s >= steps_s[1:, :, None]).sum(0).ravel()
        column = np.arange(count).repeat(times_s.shape[1])
        start = _state(steps_s[leg, column], np.array(legs)[leg, :, column].T)
        end = self._flown(start, values[LOG_ABLATION, column], times_s.ravel())
        # A time before the first, or after the body has burnt up, lies on a straight line.
        position_m = end.position_m + end.velocity_m_s * (times_s.ravel() - end.time_s)
        lost = np.vstack([np.zeros(count), losses.cumsum(0)])[leg, column]
        found = np.vstack([position_m, end.velocity_m_s, np.log(end.mass_kg), lost])
        return found.T.reshape(*times_s.shape, -1)


def _state(time_s: np.ndarray, rows: np.ndarray) -> State:
    return State(time_s, rows[POSITION], rows[VELOCITY], np.exp(rows[LOG_MASS].clip(-25, 35)))
