"""One camera's ECSV: the Global Fireball Exchange standard, or DFN's layout, from which it grew.

The standard is at github.com/UKFAll/standard. `trajectory_use` and `dfn_camera_codename` are read
as WMPL reads them.
"""

import re
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from strewn.readers.cameras.camera import FEWEST_SIGHTINGS, Camera
from strewn.readers.cameras.light import magnitudes
from strewn.readers.cameras.pairs import directions
from strewn.readers.cameras.sky import Sky
from strewn.readers.cameras.stamps import refuse_several_meteors, spread, stamps_of
from strewn.readers.ecsv import Ecsv, is_ecsv, listed_columns, parse_ecsv
from strewn.readers.tables.numbers import degrees, is_blank, number
from strewn.readers.tables.units import ANGLE, Units
from strewn.readers.text import read_bytes
from strewn.scenario.encodings import decode
from strewn.scenario.errors import InputError

MAX_BYTES = 8_000_000
MAX_SIGHTINGS = 5_000

_LOCAL, _STARRY = ("azimuth", "altitude"), ("ra", "dec")
# The standard fixes degrees, and FRIPON calls them deg2.
_ANGLE: Units = ANGLE | {
    name: (scale, 0.0)
    for names, scale in (
        (("", "deg2"), 1.0),
        (("radian", "radians"), ANGLE["rad"][0]),
        (("hourangle", "h", "hour", "hours"), 15.0),
        (("arcmin",), 1 / 60),
        (("arcsec",), 1 / 3600),
    )
    for name in names
}
_SITE = {
    "obs_latitude": (-90, 90, "degrees north"),
    "obs_longitude": (-180, 360, "degrees east"),
    "obs_elevation": (-500, 9_000, "metres above sea level, for a camera on the ground"),
}
_NAMES = ("camera_id", "telescope", "dfn_camera_codename")
_LOWEST_DEG, _LOW_SHARE = -3.0, 0.25  # From a summit, the horizon dips by 2°.


def _suffixes(names: list[str]) -> list[str]:
    """Of the whole pairs of angles: by fragment, and each one's centre before its leading edge."""
    found = {
        match[1]
        for first, second in (_LOCAL, _STARRY)
        for name in names
        if (match := re.fullmatch(rf"{first}([0-9]{{0,3}}V?)", name)) and second + match[1] in names
    }
    return sorted(found, key=lambda suffix: (_fragment(suffix), "V" in suffix, suffix))


def _fragment(suffix: str) -> int:
    return int(suffix.rstrip("V") or 0)


def holds_sightings(text: str) -> bool:
    return bool(_suffixes(listed_columns(text)))


def _parsed(path: Path) -> Ecsv:
    text = decode(read_bytes(path, MAX_BYTES, (".ecsv",)), path).replace("\xa0", " ")
    if not is_ecsv(text):
        mend = "Give a Global Fireball Exchange or DFN file, which begins with # %ECSV"
        raise InputError(f"{path}: not a camera's ECSV. {mend}")
    ecsv = parse_ecsv(text, path, loosely=True)
    if len(ecsv.table.rows) > MAX_SIGHTINGS:
        mend = "Keep the rows of this fireball alone, or every tenth of them"
        raise InputError(f"{path}: more than {MAX_SIGHTINGS:,} sightings. {mend}")
    return ecsv


def _site(ecsv: Ecsv) -> tuple[float, float, float]:
    site = []
    for (key, (low, high, unit)), sides in zip(_SITE.items(), ("ns", "ew", ""), strict=True):
        text = str("" if ecsv.meta.get(key) is None else ecsv.meta[key])
        value = degrees(text, sides) if sides else number(text.removesuffix("m"))
        if value is None or not low <= value <= high:
            problem = f"is {text!r:.40}" if text else "is missing"
            raise InputError(
                f"{ecsv.table.path}: the site's {key} {problem}. Give it under meta as "
                f"# - {{{key}: NUMBER}}, from {low:,} to {high:,} {unit}"
            )
        site.append(value)
    if site[0] == site[1] == 0:
        mend = "Give the camera's true obs_latitude and obs_longitude"
        raise InputError(f"{ecsv.table.path}: the site is 0°N 0°E, so it was never set. {mend}")
    return site[0], site[1] - 360 * (site[1] > 180), site[2]


def _name(ecsv: Ecsv) -> str:
    given = (str(ecsv.meta[key]) for key in _NAMES if isinstance(ecsv.meta.get(key), str | int))
    name = next((each for each in given if not is_blank(each)), ecsv.table.path.stem)
    return "".join(char if char.isprintable() else " " for char in name).strip()[:60] or "camera"


def _pair_rad(ecsv: Ecsv, pair: tuple[str, str], suffix: str) -> np.ndarray:
    """NaN where a row lacks it. Some writers fill a pair that they do not have with zeros."""
    names, table = [name + suffix for name in pair], ecsv.table
    if not set(names) <= set(table.header):
        return np.full((2, len(table.rows)), np.nan)
    angles_deg = np.array([ecsv.values(name, _ANGLE) for name in names])
    angles_deg[:, np.isnan(angles_deg).any(0) | ~angles_deg.any(0)] = np.nan
    for name, values, most in zip(names, angles_deg, (720, 90), strict=True):
        for row in np.flatnonzero(np.abs(values) > most + 1e-6).tolist():
            mend = "Check the column's name and unit, or leave the cell blank"
            raise table.refusal(row, ecsv.column(name), f"is beyond {most}°. {mend}")
    return np.radians(angles_deg)


def _piece(ecsv: Ecsv) -> tuple[str, list[str]]:
    """The suffix of the columns to read, with warnings. One flight is fitted, so one piece is."""
    counts = {
        suffix: max(
            np.isfinite(_pair_rad(ecsv, pair, suffix)[0]).sum() for pair in (_LOCAL, _STARRY)
        )
        for suffix in _suffixes(ecsv.table.header)
    }
    if not counts:
        mend = "Give the camera's sightings after their calibration on the stars"
        problem = "has neither azimuth and altitude nor ra and dec"
        raise InputError(f"{ecsv.table.path}: {problem}. {mend}")
    filled = [suffix for suffix, count in counts.items() if count >= FEWEST_SIGHTINGS]
    suffix = (filled or list(counts))[0]
    others = sorted({_fragment(each) for each in filled} - {_fragment(suffix)})
    said = f"only fragment {_fragment(suffix)} is used"
    said += f", and not {', '.join(map(str, others))}" * bool(others)
    said += ". Check that it is the same piece in every camera."
    return suffix, [said] * bool(others or _fragment(suffix))


def _wanted_rows(ecsv: Ecsv, time_column: int) -> list[int]:
    """Those that have a time, once each."""
    firsts: dict[tuple[str, ...], int] = {}
    for index, row in enumerate(ecsv.table.rows):
        if not is_blank(row[time_column]) and row[time_column].lower() != "nat":
            firsts.setdefault(tuple(row), index)
    return list(firsts.values())


def _refuse_too_few(count: int, path: Path) -> None:
    if count < FEWEST_SIGHTINGS:
        problem = f"holds {count} sighting{'s' * (count != 1)} with a time and a direction"
        raise InputError(f"{path}: {problem}, and {FEWEST_SIGHTINGS} are needed. Leave it out")


def _refuse_no_sky(angles_deg: np.ndarray, where: str) -> None:
    azimuth_deg, altitude_deg = angles_deg
    if (altitude_deg < _LOWEST_DEG).mean() > _LOW_SHARE:
        raise InputError(
            f"{where}: the sightings lie up to {-altitude_deg.min():.0f}° below the horizon, so "
            "the site or the clock is wrong. Check obs_latitude and obs_longitude, with their "
            "signs, and give every time in UTC, not local time"
        )
    if np.abs(altitude_deg).max() <= np.pi / 2 and np.abs(azimuth_deg).max() <= 2 * np.pi:
        mend = "If so, give both columns unit: rad in the header"
        raise InputError(f"{where}: azimuth and altitude look like radians. {mend}")
    if not np.ptp(angles_deg, axis=1).any():
        raise InputError(f"{where}: every sighting has the same direction. Leave that file out")


def read_camera(path: Path) -> Camera:
    ecsv = _parsed(path)
    suffix, said = _piece(ecsv)
    site, header = _site(ecsv), ecsv.table.header
    names = [f"datetime{end}" for end in (suffix, _fragment(suffix))]
    column = ecsv.column(next((name for name in names if name in header), "datetime"))
    ecsv = replace(ecsv, table=(table := ecsv.table.only(_wanted_rows(ecsv, column))))
    _refuse_too_few(len(table.rows), path)

    first_utc, time_s, on_dates = stamps_of(table, column)
    time_s, on_frames = spread(table, column, time_s)
    local, ra_dec = (_pair_rad(ecsv, pair, suffix) for pair in (_LOCAL, _STARRY))
    usable = np.isfinite(local[0]) | np.isfinite(ra_dec[0])
    if "trajectory_use" in header and not _fragment(suffix):
        usable &= [row[header.index("trajectory_use")].lower() != "false" for row in table.rows]
    rows = np.flatnonzero(usable)[np.unique(time_s[usable], return_index=True)[1]]
    _refuse_too_few(len(rows), path)
    refuse_several_meteors(table, column, rows, time_s[rows])

    where = f"{path}: camera {_name(ecsv)}"
    sky = Sky(np.radians(site[0]), np.radians(site[1]), first_utc, time_s[rows])
    angles, on_pairs = directions(sky, local[:, rows], ra_dec[:, rows], where)
    rows, angles_deg = rows[known := np.isfinite(angles[0])], np.degrees(angles[:, known])
    _refuse_too_few(len(rows), path)
    _refuse_no_sky(angles_deg, where)
    magnitude, on_light = magnitudes(ecsv, suffix)
    return Camera(
        _name(ecsv),
        path,
        *site,
        first_utc + timedelta(seconds=time_s[rows[0]]),
        time_s[rows] - time_s[rows[0]],
        angles_deg[0] % 360,
        angles_deg[1],
        magnitude[rows],
        [f"{path.name}: {text}" for text in (*said, *on_dates, *on_frames, *on_pairs, *on_light)],
    )
