"""The error of the wind: profiles that are linear between evenly spaced knots."""

from typing import NamedTuple

import numpy as np

from strewn.physics.lanewise import Lanes, between, cell_of, four_from, lanewise

_TOP_M = 45_000.0  # The error is held above this, where no stone lingers.
_LINGERING_M = 14_000.0  # A falling stone's time in a layer goes as the root of the air's density.
_SLOWED_M = 22_000.0, 34_000.0  # A usual stone begins to linger between these heights.


class WindErrors(NamedTuple):
    """Profiles of wind error, flat in the order profile, knot, east or north. May be empty."""

    knots_m_s: np.ndarray
    spans: float  # Knots in a profile, less one.


NO_WIND_ERRORS = WindErrors(np.zeros(4), 0.0)


def knot_heights_m(spacing_m: float) -> np.ndarray:
    return spacing_m * np.arange(np.ceil(_TOP_M / spacing_m) + 1)


def covariance_of(heights_m: np.ndarray, sigma: np.ndarray, correlation_m: float) -> np.ndarray:
    """Of an error with this sigma at each height, and the correlation e^(−Δh/L)."""
    return np.outer(sigma, sigma) * np.exp(-np.abs(heights_m[:, None] - heights_m) / correlation_m)


def modes_of(heights_m: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """One row each. Weighting them by independent standard normals gives a profile at the knots.

    The covariance is of one axis, or of the east and then the north knots together. The first mode
    for each axis holds all of a usual stone's drift, so that one flight can gauge how much the
    wind matters. The others are the Karhunen-Loève modes of what is left, the weightiest first.
    """
    axes = len(covariance) // len(heights_m)
    weight = np.exp(-heights_m / _LINGERING_M)
    lingering = weight * np.interp(heights_m, _SLOWED_M, (1, 0))
    lingering[0] /= 2  # The lowest knot has air on one side only.
    drifts, weight = np.kron(np.eye(axes), lingering), np.tile(weight, axes)
    variances, turn = np.linalg.eigh(drifts @ covariance @ drifts.T)
    first = ((turn / np.sqrt(variances)).T @ drifts @ covariance)[::-1]
    variances, modes = np.linalg.eigh((covariance - first.T @ first) * np.outer(weight, weight))
    modes *= np.where(modes[0] < 0, -1, 1) * np.sqrt(variances.clip(0))
    return np.vstack([first, modes.T[: axes - 1 : -1] / weight])


@lanewise
def wind_error_at(errors: WindErrors, profile: Lanes, knot: Lanes) -> tuple[Lanes, Lanes]:
    """East and north error of each lane's own profile, at a height counted in knots."""
    span, share = cell_of(knot, errors.spans)
    low_east, low_north, high_east, high_north = four_from(
        errors.knots_m_s, 2.0 * (profile * (errors.spans + 1.0) + span)
    )
    return between(low_east, high_east, share), between(low_north, high_north, share)
