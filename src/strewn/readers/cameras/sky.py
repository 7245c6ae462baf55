"""Directions in a camera's sky, by the IAU's routines in ERFA, which need no download.

UT1 is taken as UTC and the pole as fixed, which costs at most 0.25′. Angles are in radians, and a
pair of them is an array of shape (2, sighting).
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

_NOON_2000, _JULIAN_DATE_2000 = datetime(2000, 1, 1, 12, tzinfo=UTC), 2_451_545.0


@dataclass(frozen=True)
class Sky:
    latitude_rad: float
    longitude_rad: float
    first_utc: datetime
    time_s: np.ndarray  # After that.

    def hour_and_declination(self, ra_dec: np.ndarray, of_date: bool = False) -> np.ndarray:
        """From J2000, with precession, nutation and aberration; or from the equinox of the date.

        A camera is calibrated on the catalogue's stars, so its J2000 places are a star's too.
        """
        from erfa import ufunc  # These return a status, where the others warn of a dubious year.

        day = (self.first_utc - _NOON_2000) / timedelta(days=1)
        star_terms, origins_rad = ufunc.apci13(_JULIAN_DATE_2000, day)  # A minute from TT.
        turned_rad = ufunc.era00(_JULIAN_DATE_2000, day + self.time_s / 86_400) + self.longitude_rad
        if of_date:
            return np.array([turned_rad - origins_rad - ra_dec[0], ra_dec[1]])
        with np.errstate(invalid="ignore"):  # Blanks pass through.
            ra, dec = ufunc.atciq(*ra_dec, 0.0, 0.0, 0.0, 0.0, star_terms)
        return np.array([turned_rad - ra, dec])


def horizontal(hour_dec: np.ndarray, latitude_rad: float) -> np.ndarray:
    """Azimuth from north through east, and altitude."""
    from erfa import ufunc

    with np.errstate(invalid="ignore"):
        return np.array(ufunc.hd2ae(*hour_dec, latitude_rad))


def equatorial(azimuth_altitude: np.ndarray, latitude_rad: float) -> np.ndarray:
    """Hour angle and declination."""
    from erfa import ufunc

    return np.array(ufunc.ae2hd(*azimuth_altitude, latitude_rad))


def apart_rad(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    from erfa import ufunc

    return ufunc.seps(*first, *second)


def refraction_rad(apparent_altitude_rad: np.ndarray) -> np.ndarray:
    """At sea level (Bennett 1982). ERFA's own formula does not reach the horizon."""
    altitude_deg = np.maximum(np.degrees(apparent_altitude_rad), -1)
    return np.radians(1 / 60) / np.tan(np.radians(altitude_deg + 7.31 / (altitude_deg + 4.4)))
