"""The power law of fragment sizes (Limonta et al. 2021, section 2.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strewn.physics.lanewise import Lanes
from strewn.scenario.body import sphere_mass_kg


def _nonzero(rate: Lanes) -> Lanes:
    return np.where(np.abs(rate) < 1e-12, 1e-12, rate)


def _mean_exp(rate: Lanes) -> Lanes:
    """The mean of e^(rate × t) for t from 0 to 1."""
    rate = _nonzero(rate)
    return np.expm1(rate) / rate


@dataclass(frozen=True)
class SizeLaw:
    """The number of fragments above length L goes as L^−exponent, between two bounds.

    A size is also named by its `fraction` of the way from the least to the greatest log length,
    which stays well defined when the bounds are equal or differ from draw to draw.
    """

    min_m: Lanes
    max_m: Lanes
    exponent: Lanes

    def take(self, draws: slice) -> "SizeLaw":
        values = self.min_m, self.max_m, self.exponent
        return SizeLaw(*(x[draws] if np.size(x) > 1 else x for x in values))

    @cached_property
    def log_span(self) -> Lanes:
        return np.log(self.max_m / self.min_m)

    def length_m(self, fraction: Lanes) -> Lanes:
        return self.min_m * np.exp(fraction * self.log_span)

    def density(self, fraction: Lanes) -> Lanes:
        """Probability per unit of `fraction` (eq 4)."""
        rate = -self.exponent * self.log_span
        return np.exp(rate * fraction) / _mean_exp(rate)

    def quantile(self, share: Lanes) -> Lanes:
        """The `fraction` below which this share of the fragments lies (eq 3, inverted)."""
        rate = _nonzero(-self.exponent * self.log_span)
        return np.log1p(share * np.expm1(rate)) / rate

    def mean_cubed_length_m3(self) -> Lanes:
        span = self.log_span
        ratio = _mean_exp((3 - self.exponent) * span) / _mean_exp(-self.exponent * span)
        return self.min_m**3 * ratio


def fragment_count(mass_kg: Lanes, density_kg_m3: Lanes, sizes: SizeLaw) -> Lanes:
    """Fragments that together hold `mass_kg` (Limonta et al. 2021, eqs 2 and 13)."""
    return mass_kg / sphere_mass_kg(np.cbrt(sizes.mean_cubed_length_m3()), density_kg_m3)


def debris_length_m(
    mass_kg: Lanes, density_at_1_m_kg_m3: float = 92.937, exponent: float = 0.74
) -> Lanes:
    """The diameter of a sphere whose density goes as L^−exponent, as that of debris does."""
    return (mass_kg / sphere_mass_kg(1.0, density_at_1_m_kg_m3)) ** (1 / (3 - exponent))
