"""Where a stone of each mass and release height lands, and how each error moves it.

For echoes it is also where and when that stone passes a few levels on its way down.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

from strewn.density.gaussians import outer
from strewn.evidence.releases import Releases, every_release
from strewn.flight.world import World
from strewn.scenario.fall import Fall
from strewn.scenario.planning import Search

_MASS_STEP = 0.5  # In log10, as are all masses here.
_MOST_SHARED, _MORE_ALOFT = 8, 4  # Echoes also tell the upper winds from the lower.
_LEAST_SHAPE_SIGMA = 0.01  # No stone is weighed better than this.
_PLACE_SIGMA_KM = 0.03  # A recorded place: rounding, a handheld receiver, a bounce.
_ECHO_BLUR_KM = 0.3


class Stop(NamedTuple):
    """Arrays over mass and release height, on the axes of `Releases`."""

    mean: np.ndarray
    shared: np.ndarray  # Per sigma of each error that all stones share.
    fixed: np.ndarray  # Covariance that the finds do not scale.
    scatter: np.ndarray  # The same for that which they do, with common and with strong kicks.


def _stop(flown: Releases, log_mass: np.ndarray, shape: float, search: Search) -> Stop:
    """Its `scatter` is that without any kick."""
    slope = CubicSpline(log_mass, flown.mean)(log_mass, 1)[:, :, None]
    typical = shape * np.sqrt(search.shared_shape_fraction) * slope
    wind = flown.wind * np.sqrt(search.shared_wind_fraction)
    own = flown.lift + (1 - search.shared_wind_fraction) * outer(flown.wind).sum(-3)
    own[..., :2, :2] += _PLACE_SIGMA_KM**2 * np.eye(2)
    return Stop(flown.mean, np.concatenate([typical, flown.inputs, wind], 2), flown.fixed, own)


def _blends(ground: Stop, aloft: list[Stop]) -> np.ndarray:
    """Rows that blend the shared errors, those first that finds and echoes can tell best."""

    def strengths(stop: Stop, axes: slice, blur_km: float) -> np.ndarray:
        variance = np.trace((stop.scatter + stop.fixed)[..., axes, axes], axis1=-2, axis2=-1)
        rows = stop.shared[..., axes] / np.sqrt(variance + blur_km**2)[..., None, None]
        rows = rows.swapaxes(-1, -2).reshape(-1, stop.shared.shape[-2])
        return rows.T @ rows

    total = strengths(ground, slice(0, 2), 0.0)
    for stop in aloft:
        total = total + strengths(stop, slice(2, 4), _ECHO_BLUR_KM) / len(aloft)
    return np.linalg.eigh(total)[1].T[::-1]


def _kept(stop: Stop, flown: Releases, blends: np.ndarray, count: int) -> Stop:
    """With only the first few blends shared. The rest join each stone's own errors."""
    blended = blends @ stop.shared
    rest = outer(blended[..., count:, :]).sum(-3)
    scatter = stop.scatter[:, :, None] + flown.ejected
    return Stop(stop.mean, blended[..., :count, :], stop.fixed + rest, scatter)


@dataclass(frozen=True)
class Responses:
    """Functions of log10 of the landed mass of a stone of the fall's typical shape.

    Each gives an array over release heights. A stone of another shape flies as a typical one of
    another mass, so its own shape is a spread of `shape_sigma` in that log.
    """

    log_mass: np.ndarray
    altitude_km: np.ndarray
    shape_sigma: float
    log_count: np.ndarray  # At `log_mass`.
    mean: CubicSpline
    shared: CubicSpline  # Km per sigma of each error that all stones share.
    fixed: np.ndarray  # Covariance, at `log_mass`, that the finds do not scale.
    scatter: np.ndarray  # The same for that which they do, with common and with strong kicks.
    levels_m: np.ndarray
    aloft: list[Stop]  # At each of those.
    typical_shape: np.ndarray  # Its error, as a blend of the shared ones.

    @staticmethod
    def of(
        world: World[Fall], least_kg: float, most_kg: float, levels_m: Sequence[float] = ()
    ) -> "Responses | None":
        """None if no nominal stone lands."""
        search, drag = world.given.search or Search(), world.scenario.drag
        shape = 3 / np.log(10) * (drag.shape_sigma or 0.0)
        reach = 3 * shape + _MASS_STEP
        log_mass = np.arange(
            np.log10(least_kg) - reach, np.log10(most_kg) + reach + _MASS_STEP, _MASS_STEP
        )
        flown = every_release(world, log_mass, levels_m)
        if not flown[0].stones.size:
            return None
        stops = [_stop(each, log_mass, shape, search) for each in flown]
        blends, count = _blends(stops[0], stops[1:]), _MOST_SHARED + _MORE_ALOFT * (len(stops) > 1)
        ground, *aloft = (_kept(*both, blends, count) for both in zip(stops, flown, strict=True))
        return Responses(
            log_mass,
            flown[0].altitude_km[0],
            max(shape * np.sqrt(1 - search.shared_shape_fraction), _LEAST_SHAPE_SIGMA),
            np.log(flown[0].stones + 1e-100),
            CubicSpline(log_mass, ground.mean),
            CubicSpline(log_mass, ground.shared),
            ground.fixed,
            ground.scatter,
            np.array(levels_m),
            aloft,
            blends[:count, 0],
        )

    def between(self, table: np.ndarray, log_mass: np.ndarray) -> np.ndarray:
        """One of the tables, linear between its masses."""
        return make_interp_spline(self.log_mass, table, k=1)(log_mass)
