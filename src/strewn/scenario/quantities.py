"""Physical numbers, any of which may be a distribution.

A distribution maps a standard normal variable to its value, so every solver can treat every
uncertain input alike.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from pydantic_core import core_schema

# A float or a distribution as loaded; a float or an array of draws once realised.
Number = Any

_FORMS = "a number, {mean: 17, sigma: 0.3}, {min: 16, max: 18} or {min: 0.1, max: 10, log: true}"
_STANDARD = NormalDist()


@dataclass(frozen=True)
class Normal:
    """A normal distribution, cut to the valid range of its key."""

    mean: float
    sigma: float
    low: float = -math.inf
    high: float = math.inf

    def _cut(self) -> tuple[float, float]:
        low, high = (_STANDARD.cdf((x - self.mean) / self.sigma) for x in (self.low, self.high))
        return low, high

    @property
    def median(self) -> float:
        return self.mean + self.sigma * _STANDARD.inv_cdf(sum(self._cut()) / 2)

    def at(self, normal: Any) -> Any:
        import numpy as np  # These are kept out of workflow planning, which must be quick.
        from scipy.special import ndtr, ndtri

        low, high = self._cut()
        if high - low < 1:
            normal = ndtri(low + (high - low) * ndtr(normal))
        return (self.mean + self.sigma * np.asarray(normal)).clip(self.low, self.high)

    def as_written(self) -> dict[str, Any]:
        return {"mean": self.mean, "sigma": self.sigma}


@dataclass(frozen=True)
class Uniform:
    """A uniform distribution, of the value or of its logarithm."""

    low: float
    high: float
    log: bool = False

    def _quantile(self, share: Any) -> Any:
        if self.log:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    @property
    def median(self) -> float:
        return self._quantile(0.5)

    def at(self, normal: Any) -> Any:
        from scipy.special import ndtr

        return self._quantile(ndtr(normal))

    def as_written(self) -> dict[str, Any]:
        return {"min": self.low, "max": self.high} | ({"log": True} if self.log else {})


Distribution = Normal | Uniform


def nominal(value: Number) -> Number:
    """The median of a distribution; anything else as it is."""
    return value.median if isinstance(value, Distribution) else value


def _finite(value: Any) -> float:
    value = value.replace("−", "-").replace("–", "-") if isinstance(value, str) else value
    if isinstance(value, str) and not value.strip():
        raise ValueError("a number is left blank. Fill it in")
    if isinstance(value, str) and "," in value:
        raise ValueError(f"{value!r:.40} is not a number. Use a decimal point and no separators")
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{value!r:.40} is not a number. Write it without a unit: the key has one")
    return number


@dataclass(frozen=True)
class Within:
    """Annotates a `Number` with its valid range."""

    low: float
    high: float
    hint: str = ""  # The mend for a value outside it.
    wraps: bool = False  # An angle, whose normal distribution is not cut.
    exact: bool = False  # Refuses distributions.

    def _checked(self, value: Any) -> float:
        number = _finite(value)
        if not self.low <= number <= self.high:
            mend = self.hint or "Check the value against the unit in the key"
            raise ValueError(f"{number:g} is outside {self.low:g} to {self.high:g}. {mend}")
        return number

    def parse(self, value: Any) -> Number:
        if isinstance(value, Distribution):
            value = value.as_written()
        if not isinstance(value, dict):
            return self._checked(value)
        if self.exact:
            raise ValueError("this key takes one number, not a distribution")
        if set(value) == {"mean", "sigma"}:
            mean, sigma = self._checked(value["mean"]), _finite(value["sigma"])
            if not 0 <= sigma <= self.high - self.low:
                raise ValueError(f"sigma must be from 0 to {self.high - self.low:g}, not {sigma:g}")
            cut = () if self.wraps else (self.low, self.high)
            return Normal(mean, sigma, *cut) if sigma else mean
        if set(value) - {"log"} == {"min", "max"}:
            low, high = self._checked(value["min"]), self._checked(value["max"])
            log = value.get("log", False)
            if low > high:
                across = f", or for a range across the seam write min: {low - 360:g}" * (
                    self.wraps and low > 0
                )
                raise ValueError(f"min ({low:g}) is above max ({high:g}). Swap them{across}")
            if not isinstance(log, bool) or (log and low <= 0):
                raise ValueError("log must be true or false, and true needs a min above 0")
            return Uniform(low, high, log) if low < high else low
        raise ValueError(f"write {_FORMS}")

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(
            lambda value: value.as_written() if isinstance(value, Distribution) else value
        )
        return core_schema.no_info_plain_validator_function(self.parse, serialization=written)
