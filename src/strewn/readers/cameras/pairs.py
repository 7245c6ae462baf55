"""One direction from a file's two pairs of angles, which must agree or differ for a known cause."""

from itertools import product
from typing import NamedTuple

import numpy as np

from strewn.readers.cameras.sky import Sky, apart_rad, equatorial, horizontal, refraction_rad
from strewn.scenario.errors import InputError

_ARCMIN = np.radians(1 / 60)
_AGREED_RAD = 1 * _ARCMIN  # Writers differ by up to 0.7′, in aberration, nutation and UT1.
_TOLERATED_RAD = 6 * _ARCMIN  # A poor camera's own scatter.
_REFRACTION_ERROR = 0.2  # A share: the weather and the site's height are not known.
_TOLERATED_CLOCK_S = 60.0
_SPIN_RAD_S = 2 * np.pi / 86_164.1
_DROP = "rename {} in the row of names, so that only the other pair is read"
_CHOOSE = f"If you know which pair is wrong, {_DROP.format('its ra or azimuth')}"


class _Slip(NamedTuple):
    """How a writer departed from the standard."""

    of_date: bool
    from_south: bool
    refracted: str  # Which of the pairs is, if either.

    def mended(self, sky: Sky, local: np.ndarray, ra_dec: np.ndarray) -> list[np.ndarray]:
        """Each pair's azimuth and altitude, the more trusted first."""
        local = local + np.array([[np.pi * self.from_south], [0.0]])
        starry = horizontal(sky.hour_and_declination(ra_dec, self.of_date), sky.latitude_rad)
        if self.refracted:
            bent = local if self.refracted == "altitude" else starry
            bent[1] -= refraction_rad(bent[1])
        return [starry, local] if self.refracted == "altitude" else [local, starry]

    @property
    def causes(self) -> list[str]:
        causes = ["its ra and dec are of the date, not J2000"] * self.of_date
        causes += ["its azimuth runs from the south"] * self.from_south
        return causes + [f"refraction is left in its {self.refracted}"] * bool(self.refracted)


_SLIPS = sorted(
    map(_Slip._make, product((False, True), (False, True), ("", "altitude", "ra and dec"))),
    key=lambda slip: len(slip.causes),
)


def _wrapped(angle_rad: np.ndarray | float) -> np.ndarray:
    return np.angle(np.exp(1j * angle_rad))


def _angle_text(angle_rad: float) -> str:
    degrees = np.degrees(angle_rad)
    return f"{degrees:.1f}°" if degrees >= 1 else f"{degrees * 60:.1f}′"


def _turn_rad(local: np.ndarray, hour_dec: np.ndarray, latitude_rad: float) -> float | None:
    """The turn about the pole that makes the pairs agree at this latitude, if one does."""
    turns = equatorial(local, latitude_rad)[0] - hour_dec[0]
    mean = np.angle(np.exp(1j * turns).sum())
    turn = float(_wrapped(mean + np.median(_wrapped(turns - mean))))
    turned = horizontal(hour_dec + np.array([[turn], [0.0]]), latitude_rad)
    return turn if np.median(apart_rad(local, turned)) < _AGREED_RAD else None


def _site_text(sky: Sky, local: np.ndarray, hour_dec: np.ndarray) -> str:
    """Where the pairs would agree, by sin δ = sin φ sin h + cos φ cos h cos A."""
    north, up = np.cos(local[1]) * np.cos(local[0]), np.sin(local[1])
    root = np.arcsin(np.clip(np.sin(hour_dec[1]) / (np.hypot(north, up) + 1e-12), -1, 1))
    roots = np.median(_wrapped(np.array([root, np.pi - root]) - np.arctan2(north, up)), 1)
    for latitude in sorted(roots, key=lambda each: abs(each - sky.latitude_rad)):
        if (
            abs(latitude) <= np.pi / 2
            and (turn := _turn_rad(local, hour_dec, latitude)) is not None
        ):
            longitude = _wrapped(sky.longitude_rad + turn)
            return (
                f"They would agree at obs_latitude {np.degrees(latitude):.2f} and obs_longitude "
                f"{np.degrees(longitude):.2f}, so the site may be wrong"
            )
    return "No other site or time makes them agree"


def _unmended(sky: Sky, local: np.ndarray, hour_dec: np.ndarray, where: str) -> str:
    """A warning if azimuth and altitude can be taken as they are, and otherwise a refusal."""
    miss_rad = np.median(apart_rad(local, horizontal(hour_dec, sky.latitude_rad)))
    differ = f"ra and dec lie {_angle_text(miss_rad)} from azimuth and altitude"
    if (turn := _turn_rad(local, hour_dec, sky.latitude_rad)) is None:
        problem = f"{differ}. {_site_text(sky, local, hour_dec)}"
        if miss_rad > _TOLERATED_RAD:
            raise InputError(f"{where}: {problem}. Check the site and the times. {_CHOOSE}")
        return f"{problem}. Azimuth and altitude are used."
    longitude_deg = np.degrees(_wrapped(sky.longitude_rad + turn))
    if abs(_wrapped(2 * sky.longitude_rad + turn)) < min(3 * _AGREED_RAD, abs(turn) / 4):
        problem = f"{differ}, and would agree at {longitude_deg:.2f}, so the site is wrong"
        raise InputError(f"{where}: {problem}. Change the sign of obs_longitude: east is positive")
    size_s = abs(turn) / _SPIN_RAD_S
    span = f"{size_s / 3600:.1f} h" if size_s > 3000 else f"{size_s:.0f} s"
    problem = (
        f"{differ}, by a turn about the pole. Either its clock is {span} "
        f"{'behind' if turn > 0 else 'ahead'}, or its site is wrong and obs_longitude should be "
        f"{longitude_deg:.2f}"
    )
    if size_s > _TOLERATED_CLOCK_S:
        mend = "Give every time in UTC, not local time, and check the date and the site"
        raise InputError(f"{where}: {problem}. {mend}. {_CHOOSE}")
    return f"{problem}. Azimuth and altitude are used, since a clock does not move them."


def directions(
    sky: Sky, local: np.ndarray, ra_dec: np.ndarray, where: str
) -> tuple[np.ndarray, list[str]]:
    """True azimuth and altitude, with warnings. NaN marks a pair that is missing from a row."""
    both = np.isfinite(local[0]) & np.isfinite(ra_dec[0])
    if not np.isfinite(ra_dec).any():
        return local, []
    for slip in _SLIPS:
        best, other = slip.mended(sky, local, ra_dec)
        leeway_rad = _REFRACTION_ERROR * refraction_rad(best[1, both]) * bool(slip.refracted)
        misses_rad = apart_rad(best[:, both], other[:, both]) - leeway_rad
        if both.any() and np.median(misses_rad) > _AGREED_RAD:
            continue
        said = f"its two pairs of angles agree only if {', and '.join(slip.causes)}. It is read so."
        if slip.of_date:  # The file would be the same had its writer left out precession.
            said += f" If ra and dec are J2000 after all, {_DROP.format('azimuth')}."
        return np.where(np.isnan(best), other, best), [said] * bool(slip.causes)
    return local, [_unmended(sky, local[:, both], sky.hour_and_declination(ra_dec)[:, both], where)]
