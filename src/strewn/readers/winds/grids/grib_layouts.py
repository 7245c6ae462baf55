"""The grid of a GRIB field, as its header describes it.

GDAL does not tell whether winds follow the grid. It also misplaces the rows of a Gaussian grid, so
axes in degrees are worked out here.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from strewn.readers.winds.grids.octets import number, signed

TO_EDITION_2 = "Convert it with `grib_set -s edition=2 FILE new.grib2`, of ecCodes"

_SPECTRAL, _REDUCED = "spherical harmonics", "a reduced Gaussian or thinned grid"
_UNREAD_2 = dict.fromkeys(range(50, 54), _SPECTRAL) | {101: "an unstructured grid, such as ICON's"}
# Latitude and longitude, Mercator, Lambert, Gaussian, polar stereographic, and a rotated pole.
_READ_1 = (0, 1, 3, 4, 5, 10)
# The same in GRIB2, with the octets of the flags and of the scanning mode.
_READ_2 = {0: (55, 72), 10: (47, 60), 30: (47, 65), 40: (55, 72), 20: (47, 65), 1: (55, 72)}
_ALONG_THE_GRID, _WESTWARD, _NORTHWARD, _SOUTH_POLE = 0x08, 0x80, 0x40, 0x80
_MOST_GAUSSIAN_ROWS = 4_000  # From the equator to a pole.


class Ends(NamedTuple):
    """The outermost rows and columns, in the order of GDAL's raster."""

    top_deg: float
    bottom_deg: float
    west_deg: float
    east_deg: float
    gaussian_rows: int  # From the equator to a pole, or 0 for even spacing.

    def axes_deg(self, rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
        """Latitudes and longitudes."""
        from scipy.special import roots_legendre

        latitudes = np.linspace(self.top_deg, self.bottom_deg, rows)
        if self.gaussian_rows:
            every = np.degrees(np.arcsin(roots_legendre(2 * self.gaussian_rows)[0]))
            top, bottom = (np.abs(every - end).argmin() for end in self[:2])
            latitudes = every[np.linspace(top, bottom, rows).round().astype(int)]
        width_deg = (self.east_deg - self.west_deg) % 360 or 360
        return latitudes, self.west_deg + np.linspace(0, width_deg, columns)


class Layout(NamedTuple):
    key: bytes = b""  # Equal for equal grids.
    points: int = 0
    winds_follow_grid: bool = False
    ends: Ends | None = None  # None on a map in metres.
    unread: str = ""  # What it is, if it is not read.
    mend: str = ""  # Other than another download.


def _layout(key: bytes, points: int, flags: int, scanning: int, ends: Ends | None) -> Layout:
    if scanning & _WESTWARD:
        mend = "Turn it with `grib_set -s swapScanningX=1 FILE new.grib`, of ecCodes"
        return Layout(unread="a grid whose rows run from east to west", mend=mend)
    if ends and ends.gaussian_rows > _MOST_GAUSSIAN_ROWS:
        return Layout(unread=f"a Gaussian grid of over {2 * _MOST_GAUSSIAN_ROWS:,} rows")
    if ends and scanning & _NORTHWARD:
        ends = ends._replace(top_deg=ends.bottom_deg, bottom_deg=ends.top_deg)
    return Layout(key, points, bool(flags & _ALONG_THE_GRID), ends)


@lru_cache(maxsize=16)
def layout_1(section: bytes) -> Layout:
    """From GRIB1's grid description."""
    if not section:
        return Layout(unread="a grid that it names only by number", mend=TO_EDITION_2)
    kind, sides = number(section, 6), (number(section, 7, 8), number(section, 9, 10))
    if kind not in _READ_1:
        return Layout(unread=_SPECTRAL if kind in (50, 60, 70, 80) else f"a grid of type {kind}")
    if 0xFFFF in sides:
        return Layout(unread=_REDUCED)
    if kind == 5 and number(section, 27) & _SOUTH_POLE:  # GDAL puts it in the wrong place.
        return Layout(unread="a south polar map in edition 1", mend=TO_EDITION_2)
    ends = None
    if kind in (0, 4, 10):
        top, bottom, west, east = (signed(section, at, at + 2) / 1e3 for at in (11, 18, 14, 21))
        ends = Ends(top, bottom, west, east, number(section, 26, 27) * (kind == 4))
    key = section[5:16] + section[17 : 28 if kind in (0, 4, 5) else 40]
    return _layout(key, sides[0] * sides[1], number(section, 17), number(section, 28), ends)


@lru_cache(maxsize=16)
def layout_2(section: bytes) -> Layout:
    """From GRIB2's section 3."""
    template, points = number(section, 13, 14), number(section, 7, 10)
    if template not in _READ_2:
        return Layout(unread=_UNREAD_2.get(template, f"a grid of template 3.{template}"))
    if number(section, 11):
        return Layout(unread=_REDUCED)
    if points != number(section, 31, 34) * number(section, 35, 38):
        raise ValueError("the sides do not fit the points")
    ends = None
    if template in (0, 1, 40):
        angle, parts = signed(section, 39, 42), signed(section, 43, 46)
        per_deg = parts / angle if min(angle, parts) > 0 else 1e6
        top, bottom, west, east = (signed(section, at, at + 3) / per_deg for at in (47, 56, 51, 60))
        ends = Ends(top, bottom, west, east, number(section, 68, 71) * (template == 40))
    flags_at, scanning_at = _READ_2[template]
    key = section[: flags_at - 1] + section[flags_at:]
    return _layout(key, points, number(section, flags_at), number(section, scanning_at), ends)
