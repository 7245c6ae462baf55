"""Where a radar's beam is, by the 4/3 Earth rule (Doviak and Zrnić 1993, eq. 2.28).

Air bends a beam down, so that it runs straight over an Earth of 4/3 the true radius.
"""

import numpy as np

_RADIUS_M = 4 / 3 * 6_371_000.0
_LEAST_SIGMA_M = 125.0  # Half of a WSR-88D's range gate.


def rise_m(slant_m: np.ndarray, tilt_deg: np.ndarray) -> np.ndarray:
    """The height above the antenna."""
    across = 2 * slant_m * _RADIUS_M * np.sin(np.radians(tilt_deg))
    return np.sqrt(slant_m**2 + _RADIUS_M**2 + across) - _RADIUS_M


def ground_range_m(slant_m: np.ndarray, above_m: np.ndarray) -> np.ndarray:
    """To a point `above_m` higher than the antenna, by the law of cosines."""
    chord = np.sqrt((slant_m**2 - above_m**2) / (_RADIUS_M * (_RADIUS_M + above_m)))
    return 2 * _RADIUS_M * np.arcsin(chord / 2)


def slant_range_m(ground_m: np.ndarray, tilt_deg: np.ndarray) -> np.ndarray:
    """By the law of sines. Infinite for a beam too steep ever to be over that ground."""
    arc = ground_m / _RADIUS_M
    with np.errstate(divide="ignore"):
        return _RADIUS_M * np.sin(arc) / np.cos(np.radians(tilt_deg) + arc).clip(min=0)


def sigma_m(range_m: np.ndarray, width_deg: np.ndarray) -> np.ndarray:
    """Half of the beam's width."""
    return np.maximum(range_m * np.radians(width_deg) / 2, _LEAST_SIGMA_M)
