"""A camera's light curve, from the column that its `mag_label` names."""

import re

import numpy as np

from strewn.readers.ecsv import Ecsv
from strewn.readers.tables.numbers import number

_NONE = "no_mag_data"
_USUAL = ("mag", "mag_data", "FLUX_AUTO")  # RMS labels its mag_data as mag.
_FLUX = re.compile(r"flux|intens|bright|count|pixel|energy|\b(ct|adu)\b")
_MOST_MAGNITUDE = 40.0  # Beyond it, a number such as 99.9 stands for a blank.


def _numbers(ecsv: Ecsv, name: str) -> np.ndarray:
    """The path can do without the light, so a cell that is no number is only a blank."""
    column = ecsv.column(name)
    return np.array([number(row[column]) for row in ecsv.table.rows], float)


def magnitudes(ecsv: Ecsv, suffix: str) -> tuple[np.ndarray, list[str]]:
    """For each row, on any zero point, with warnings. `suffix` is that of the fragment."""
    label, header = str(ecsv.meta.get("mag_label") or ""), ecsv.table.header
    ends = [suffix, suffix.rstrip("V"), *["", "0"] * (suffix.rstrip("V") in ("", "0"))]
    names = [name + end for name in (label, *_USUAL) for end in ends if name + end in header]
    unknown = np.full(len(ecsv.table.rows), np.nan)
    if label == _NONE or not names:
        return unknown, []
    values, kind = _numbers(ecsv, names[0]), f"{names[0]} {ecsv.units.get(names[0], '')}".lower()
    if re.search(r"(?<!i)mag", kind):
        values[np.abs(values) > _MOST_MAGNITUDE] = np.nan
    elif _FLUX.search(kind):
        values = -2.5 * np.log10(np.where(values > 0, values, np.nan))
    else:
        problem = f"{names[0]!r:.40} may be a magnitude or a flux, so its flares are not used"
        return unknown, [f"{problem}. Give that column the unit mag or ct in the header."]
    if "integrated_pixel_value" in header:  # SkyFit2 writes 1 where it measured no light.
        values[_numbers(ecsv, "integrated_pixel_value") <= 1] = np.nan
    return (values if len(np.unique(values[np.isfinite(values)])) > 1 else unknown), []
