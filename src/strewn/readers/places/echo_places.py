"""Each echo's place, height and error: as given, or else from its radar's beam."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from strewn.readers.places import beams
from strewn.readers.places import echo_columns as of
from strewn.readers.places.echo_columns import column_of, has, values
from strewn.readers.tables.columns import Quantity
from strewn.readers.tables.table import Table
from strewn.readers.tables.units import words
from strewn.scenario.errors import InputError
from strewn.scenario.planning import Echoes

DEFAULT_SIGMA_M = 1000.0  # Half of a WSR-88D's beam at 120 km.

_SITE = {
    "latitude_deg": of.SITE_LATITUDE,
    "longitude_deg": of.SITE_LONGITUDE,
    "altitude_m": of.SITE_ALTITUDE,
}
_AT_THE_SITE_DEG = 0.005
_HIGHEST_SITE_M = 4500.0


def _either(first: np.ndarray, second: np.ndarray | float) -> np.ndarray:
    return np.where(np.isnan(first), second, first)


def _in_rows(table: Table, quantity: Quantity, rows: np.ndarray) -> np.ndarray:
    """NaN in the other rows, whose cells are not read and so may hold anything."""
    found = np.full(len(table.rows), np.nan)
    found[rows] = values(table.only(np.flatnonzero(rows).tolist()), quantity)
    return found


def _if_readable(table: Table, quantity: Quantity) -> np.ndarray:
    """For a column that no place depends on."""
    with suppress(InputError):
        return values(table, quantity)
    return np.full(len(table.rows), np.nan)


def _require(table: Table, quantity: Quantity, lacking: np.ndarray, other: str = "") -> None:
    for row in np.flatnonzero(lacking):
        if (column := column_of(table, quantity)) is None:
            raise InputError(f"{quantity.missing(table)}{other}")
        raise table.refusal(int(row), column, f"is no value. Fill it in, or remove the row{other}")


def _site(table: Table, section: Echoes, key: str, rows: np.ndarray) -> np.ndarray:
    """From each row, or else from the scenario."""
    found = _in_rows(table, _SITE[key], rows)
    if not section.site:
        _require(table, _SITE[key], rows & np.isnan(found), ". Or set radar.echoes.site")
        return found
    borrows, own_deg = rows & np.isnan(found), _in_rows(table, of.SITE_LATITUDE, rows)
    _require(table, _SITE[key], borrows & (abs(own_deg - section.site.latitude_deg) > 0.01))
    for column in of.RADAR.columns(table)[:1]:
        names = sorted({table.rows[row][column].upper() for row in np.flatnonzero(borrows)} - {""})
        if len(names) > 1:
            raise InputError(
                f"{table.path}: radar.echoes.site is one radar, but {table.header[column]!r:.60} "
                f"names {names[0]!r:.20} and {names[1]!r:.20}. Give each row its site, in the "
                "columns radar_latitude_deg, radar_longitude_deg and radar_altitude_m"
            )
    return _either(found, getattr(section.site, key))


def _given_heights_m(table: Table) -> np.ndarray:
    """Above sea level. An `elevation` serves where nothing else does."""
    if has(table, of.ALTITUDE) or has(table, of.ABOVE_RADAR):
        return values(table, of.ALTITUDE)
    if not has(table, of.SLANT, of.GROUND):  # With no beam, a bare `elevation` is no angle.
        bare = [h for h in table.header if words(h) in ("elevation", "elev") and "°" not in h]
        if bare and not has(table, of.ELEVATION):
            of.ELEVATION.in_column(table, table.header.index(bare[0]))  # Its cells need units.
            return values(_renamed(table, {bare[0]: "elevation (m)"}), of.ELEVATION)
    elif (column := column_of(table, of.ELEVATION)) is not None and has(table, of.TILT):
        header = f"{table.header[column]!r:.60}"
        raise InputError(
            f"{table.path}: {header} may be the height of the echo or of the radar. Set "
            f"read_as.columns: {{{header}: {of.ALTITUDE.example}}}, or "
            f"{of.SITE_ALTITUDE.example}, with its true unit"
        )
    return values(table, of.ELEVATION)


def _renamed(table: Table, new: dict[str, str]) -> Table:
    return replace(table, header=[new.get(header, header) for header in table.header])


def _range_m(table: Table) -> np.ndarray:
    """Slant or ground, for what needs it only roughly."""
    return _either(_if_readable(table, of.SLANT), _if_readable(table, of.GROUND))


def _with_the_radars_place_named(table: Table, section: Echoes) -> Table:
    """Beside an azimuth and a range, a plain latitude and longitude may be the radar's."""
    found = column_of(table, of.LATITUDE), column_of(table, of.LONGITUDE)
    plain = [table.header[column] for column in found if column is not None]
    aimed = has(table, of.AZIMUTH) and has(table, of.SLANT, of.GROUND)
    if len(plain) < 2 or not aimed or has(table, of.SITE_LATITUDE) or "echo" in words(plain[0]):
        return table
    place = np.column_stack([values(table, each) for each in (of.LATITUDE, of.LONGITUDE)])
    aim = np.column_stack([_if_readable(table, of.AZIMUTH), _range_m(table)])
    if not (both := np.isfinite(place + aim).all(axis=1)).any():
        return table
    height_m, rise_m = (
        _given_heights_m(table),
        beams.rise_m(aim[:, 1], _if_readable(table, of.TILT)),
    )
    under_the_beam = (height_m < np.minimum(rise_m / 2, _HIGHEST_SITE_M))[both].all()
    no_height = np.isnan(height_m[both]).all() and not has(table, of.ABOVE_RADAR)
    if section.site:
        apart = place[both] - (section.site.latitude_deg, section.site.longitude_deg)
        if (abs((apart + 180) % 360 - 180) > _AT_THE_SITE_DEG).any():
            return table
        sure = True
    else:
        sure = 2 * len(np.unique(place[both], axis=0)) <= len(np.unique(aim[both], axis=0))
    if sure and no_height:
        return _renamed(table, {header: f"radar {header}" for header in plain})
    if sure or no_height or under_the_beam:
        shown = [f"{header!r:.60}" for header in plain]
        raise InputError(
            f"{table.path}: beside an azimuth and a range, {shown[0]} and {shown[1]} may be the "
            f"radar's place. If so, set read_as.columns: {{{shown[0]}: radar latitude, "
            f"{shown[1]}: radar longitude}}, and head the radar's height "
            f"{of.SITE_ALTITUDE.example!r}. If not, rename them echo latitude and echo longitude"
        )
    return table


def _heights_m(table: Table, section: Echoes) -> np.ndarray:
    height_m = _given_heights_m(table)
    if not (lacking := np.isnan(height_m)).any():
        return height_m
    above_m = _in_rows(table, of.ABOVE_RADAR, lacking)
    rows = lacking & np.isnan(above_m)
    if not (has(table, of.TILT) and has(table, of.SLANT, of.GROUND)) and rows.any():
        of.refuse_heights_above_ground(table)
        given = (each for each in (of.ALTITUDE, of.ABOVE_RADAR, of.ELEVATION) if has(table, each))
        other = ". Or give a range and the beam's elevation (deg)"
        _require(table, next(given, of.ALTITUDE), rows, other)
    tilt_deg, slant_m = _in_rows(table, of.TILT, rows), _in_rows(table, of.SLANT, rows)
    ground_m = _in_rows(table, of.GROUND, rows & np.isnan(slant_m))
    ranges = of.SLANT if has(table, of.SLANT) else of.GROUND
    _require(table, ranges, rows & np.isnan(_either(slant_m, ground_m)))
    _require(table, of.TILT, rows & np.isnan(tilt_deg))
    slant_m = _either(slant_m, beams.slant_range_m(ground_m, tilt_deg))
    above_m = _either(above_m, beams.rise_m(slant_m, tilt_deg))
    for row in np.flatnonzero(rows & (above_m > 100e3)):
        problem = "puts the echo over 100 km up. Check it, and the unit of its range"
        raise table.refusal(int(row), column_of(table, of.TILT) or 0, problem)
    return _either(height_m, above_m + _site(table, section, "altitude_m", lacking))


def _places_deg(table: Table, section: Echoes, height_m: np.ndarray) -> list[np.ndarray]:
    """Latitude and longitude."""
    place = [values(table, each) for each in (of.LATITUDE, of.LONGITUDE)]
    rows = np.isnan(place[0]) & np.isnan(place[1]) & has(table, of.AZIMUTH)
    for quantity, given in zip((of.LATITUDE, of.LONGITUDE), place, strict=True):
        _require(table, quantity, np.isnan(given) & ~rows, ". Or give an azimuth and a range")
    if not rows.any():
        return place
    azimuth_deg, ground_m = _in_rows(table, of.AZIMUTH, rows), _in_rows(table, of.GROUND, rows)
    slant_m = _in_rows(table, of.SLANT, rows & np.isnan(ground_m))
    ranges = of.GROUND if has(table, of.GROUND) else of.SLANT
    _require(table, of.AZIMUTH, rows & np.isnan(azimuth_deg))
    _require(table, ranges, rows & np.isnan(_either(ground_m, slant_m)))
    latitude, longitude, antenna_m = (_site(table, section, key, rows) for key in _SITE)
    above_m = height_m - antenna_m
    for row in np.flatnonzero(abs(above_m) > slant_m + 1e-3):
        problem = "is less than the echo's height above the radar. Check the units of both"
        raise table.refusal(int(row), column_of(table, of.SLANT) or 0, problem)
    ground_m = _either(ground_m, beams.ground_range_m(slant_m, above_m.clip(-slant_m, slant_m)))
    from pyproj import Geod

    aims = (each[rows].tolist() for each in (longitude, latitude, azimuth_deg, ground_m))
    place[1][rows], place[0][rows], _ = Geod(ellps="WGS84").fwd(*aims)
    return place


def _sigmas_m(table: Table, section: Echoes) -> np.ndarray:
    """NaN where neither the table nor a beam gives one."""
    sigma_m = values(table, of.SIGMA)
    sigma_m = _either(sigma_m, _in_rows(table, of.DIAMETER, np.isnan(sigma_m)) / 2)
    if not (rows := np.isnan(sigma_m)).any():
        return sigma_m
    width_deg = _either(_in_rows(table, of.WIDTH, rows), section.beam_width_deg)
    # With no sign of a radar, a `distance` may be from anything.
    of_a_radar = section.site or has(
        table, of.AZIMUTH, of.TILT, of.RADAR, of.WIDTH, *_SITE.values()
    )
    return _either(sigma_m, beams.sigma_m(_range_m(table), width_deg)) if of_a_radar else sigma_m


def _off_the_beam(table: Table, height_m: np.ndarray) -> list[str]:
    """Heights that no radar's beam has, wherever it stands, as with feet labelled as metres."""
    slant_m = _if_readable(table, of.SLANT)
    antenna_m = height_m - beams.rise_m(slant_m, _if_readable(table, of.TILT))
    slack_m = 500 + 0.01 * slant_m
    off = (antenna_m < -slack_m) | (antenna_m > _HIGHEST_SITE_M + slack_m)
    return [
        f"In {table.path.name}, {off.sum():,} of {len(off):,} heights do not fit their range and "
        f"beam elevation, first in {table.row_word} {table.lines[row]}. The heights are used. "
        "Check the units in the headers."
        for row in np.flatnonzero(off)[:1]
    ]


def echo_places(table: Table, section: Echoes) -> tuple[list[np.ndarray], list[str]]:
    """Latitude, longitude, height above sea level and error, with warnings."""
    table = _with_the_radars_place_named(table, section)
    height_m = _heights_m(table, section)
    latitude_deg, longitude_deg = _places_deg(table, section, height_m)
    longitude_deg = longitude_deg - 360 * np.round(longitude_deg / 360)
    sigma_m, warnings = _sigmas_m(table, section), _off_the_beam(table, height_m)
    if count := np.isnan(sigma_m).sum():
        warnings.append(
            f"In {table.path.name}, {count:,} of {len(sigma_m):,} echoes have no error, so "
            f"{DEFAULT_SIGMA_M:,.0f} m is assumed. Give sigma_m: half the width of the beam there."
        )
    if height_m.max() < 100:
        warnings.append(f"In {table.path.name}, no echo is over 100 m up. Are the heights in km?")
    return [latitude_deg, longitude_deg, height_m, _either(sigma_m, DEFAULT_SIGMA_M)], warnings
