"""The error of a scenario's wind: the user's own, or one that fits where the wind came from.

The fitted error has a fine part, which is a profile's own, and a broad part, which is the weather
that the profile missed. A column of air holds the sigma of each at every height. That of an
ensemble also holds how far each member lies from the mean, which is a third part.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from strewn.physics import air, wind_error
from strewn.physics.lanewise import Lanes
from strewn.scenario.quantities import nominal
from strewn.scenario.surroundings import Atmosphere

WINDS = ["wind_east_m_s", "wind_north_m_s"]
FINE_SIGMA = "wind_fine_sigma_m_s"
BROAD_SIGMAS = ["wind_east_sigma_m_s", "wind_north_sigma_m_s"]
PROFILE_SIGMA_M_S = 2.0
FINE_KM, BROAD_KM = 3.0, 15.0  # Heights over which each part's correlation falls by e.
_CLIMATE_KM = 10.0  # The same for a sigma of the user's own, in place of the climate's.
_KNOTS_PER_CORRELATION_LENGTH = 2.0
_APART = "apart"
_LEAST_SIGMA_M_S = 1e-3  # Gives the modes a shape where members agree and have no error.


def is_fitted(section: Atmosphere) -> bool:
    return section.wind_sigma_m_s is None and section.model in ("nrlmsise00", "profile")


def correlation_km(section: Atmosphere) -> Lanes:
    """Of the user's own error. It also sets the spacing of the knots."""
    if section.wind_correlation_km is not None:
        return section.wind_correlation_km
    return _CLIMATE_KM if section.model == "nrlmsise00" else FINE_KM


def knot_heights_m(section: Atmosphere) -> np.ndarray:
    """Empty where the wind has no error."""
    length_km = nominal(correlation_km(section))
    if is_fitted(section) or len(section.files) > 1:
        length_km = min(length_km, _CLIMATE_KM)  # Or the knots would step over the jet stream.
    elif not section.wind_sigma_m_s:
        return np.zeros(0)
    return wind_error.knot_heights_m(1e3 * length_km / _KNOTS_PER_CORRELATION_LENGTH)


def fitted_sigmas_m_s(column: pd.DataFrame) -> np.ndarray:
    """Both parts together: east and north, on `air.LEVELS_M`."""
    return np.hypot(column[BROAD_SIGMAS].to_numpy().T, column[FINE_SIGMA].to_numpy())


def apart_columns(wind: str, apart_m_s: np.ndarray) -> dict[str, np.ndarray]:
    """Columns for how far each member lies from the mean, times the root of its weight."""
    return {f"{_APART}.{wind}.{member}": row for member, row in enumerate(apart_m_s)}


def _apart_m_s(column: pd.DataFrame) -> np.ndarray:
    """(east or north, member, level)"""
    return np.array([column.filter(like=f"{_APART}.{wind}.").to_numpy().T for wind in WINDS])


def disagreement_m_s(column: pd.DataFrame) -> np.ndarray:
    """The sigma of an ensemble's members: east and north, on each level. Zero for one profile."""
    return np.sqrt((_apart_m_s(column) ** 2).sum(1))


@dataclass(frozen=True)
class WindModes:
    """Turns standard normals into profiles of wind error."""

    section: Atmosphere
    column: pd.DataFrame

    @cached_property
    def _heights_m(self) -> np.ndarray:
        return knot_heights_m(self.section)

    @cached_property
    def _sigmas_m_s(self) -> np.ndarray:
        return fitted_sigmas_m_s(self.column)

    @cached_property
    def _apart_m_s(self) -> np.ndarray:
        """(east or north, member, knot). Each knot takes the mean of the layer round it."""
        near = 1 - np.abs(air.LEVELS_M[:, None] - self._heights_m) / self._heights_m[1]
        near = near.clip(0) * np.gradient(air.LEVELS_M)[:, None]
        return _apart_m_s(self.column) @ (near / near.sum(0))

    def _covariances(self) -> list[np.ndarray]:
        """East and north, at the knots, of the error of one profile."""
        heights_m, length_km = self._heights_m, nominal(correlation_km(self.section))

        def part(name: str, usual_km: float) -> np.ndarray:
            sigma = np.interp(heights_m, air.LEVELS_M, self.column[name])
            own_km = usual_km if self.section.wind_correlation_km is None else length_km
            return wind_error.covariance_of(heights_m, sigma, 1e3 * own_km)

        if is_fitted(self.section):
            return [part(FINE_SIGMA, FINE_KM) + part(name, BROAD_KM) for name in BROAD_SIGMAS]
        sigma = np.full_like(heights_m, max(nominal(self.section.wind_sigma_m_s), _LEAST_SIGMA_M_S))
        return [wind_error.covariance_of(heights_m, sigma, 1e3 * length_km)] * 2

    @cached_property
    def _unit_modes(self) -> np.ndarray:
        """(variable, east or north, knot), adding up to a sigma of 1 on each axis and knot.

        Members may disagree along any bearing, so an ensemble's modes span both axes.
        """
        heights_m, (east, north) = self._heights_m, self._covariances()
        if len(self.section.files) > 1:
            apart = np.hstack(list(self._apart_m_s))
            both = np.block([[east, 0 * east], [0 * east, north]]) + apart.T @ apart
            modes = wind_error.modes_of(heights_m, both).reshape(len(both), 2, -1)
        else:
            modes = np.zeros((2 * len(heights_m), 2, len(heights_m)))
            for axis, covariance in enumerate((east, north)):
                modes[axis::2, axis] = wind_error.modes_of(heights_m, covariance)
        return modes / np.sqrt((modes**2).sum(0))

    def spacing_m(self, realised: Atmosphere) -> Lanes:
        """An uncertain correlation length stretches each draw's knots, but not an ensemble's."""
        if len(self.section.files) > 1:
            return self._heights_m[1]
        return self._heights_m[1] * correlation_km(realised) / nominal(correlation_km(self.section))

    def _sigmas_at_knots(self, realised: Atmosphere) -> np.ndarray:
        """(draw, knot, east or north), with one row if all draws have the same."""
        heights_m = np.reshape(self.spacing_m(realised), (-1, 1)) * np.arange(len(self._heights_m))
        if is_fitted(self.section):
            sigmas = np.dstack([np.interp(heights_m, air.LEVELS_M, s) for s in self._sigmas_m_s])
        else:
            sigmas = np.reshape(realised.wind_sigma_m_s, (-1, 1, 1)) * np.ones(
                (heights_m.shape[1], 2)
            )
        if len(self.section.files) > 1:
            sigmas = np.sqrt(sigmas**2 + (self._apart_m_s**2).sum(1).T)
        return sigmas

    def errors(self, realised: Atmosphere, normals: np.ndarray) -> wind_error.WindErrors:
        """`normals` has a row for each draw, and a column for each of the first modes."""
        modes, sigmas = (
            self._unit_modes[: normals.shape[1]].swapaxes(1, 2),
            self._sigmas_at_knots(realised),
        )
        if len(sigmas) == 1:  # The same for all draws, which spares a pass over the result.
            modes = modes * sigmas
        knots = normals @ modes.reshape(len(modes), -1).astype(normals.dtype)
        if len(sigmas) > 1:
            knots *= sigmas.reshape(len(sigmas), -1)
        return wind_error.WindErrors(knots.ravel(), len(self._heights_m) - 1.0)
