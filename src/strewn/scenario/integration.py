"""The keys of `solver` that choose the integrator."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from strewn.scenario.quantities import Number, Within
from strewn.scenario.section import KeyProblem, Section


class Integration(Section):
    integrator: Literal["rk4", "dopri5", "dop853"] | None = None
    """Runge-Kutta of order 4, or Dormand-Prince of order 5 or 8. Default: order 5 for a fall,
    `dop853` for a trajectory."""
    step_s: Annotated[Number, Within(1e-4, 1e4, exact=True)] = None
    """A fixed step, shortened only at events and under hard braking. Default: 1 for `rk4`; the
    others adapt."""
    tolerance_m: Annotated[Number, Within(1e-8, 100, exact=True)] = None
    """The most that an adaptive step may err. Default: 0.01 to 12 for a fall, by what the
    flight is for, and 1e-4 for a trajectory."""

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        self.one_of("step_s", "tolerance_m", required=False)
        if self.integrator == "rk4" and self.tolerance_m is not None:
            raise KeyProblem("tolerance_m", "rk4 does not adapt its step. Give step_s")
        return self
