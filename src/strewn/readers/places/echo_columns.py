"""The columns of a table of echoes, and which is which where a header could mean two things."""

import re
from dataclasses import replace

import numpy as np

from strewn.readers.tables import columns
from strewn.readers.tables.columns import PLAIN, Quantity, coordinates_deg
from strewn.readers.tables.numbers import is_blank
from strewn.readers.tables.table import Table
from strewn.readers.tables.units import ANGLE, DISTANCE, LENGTH, words
from strewn.scenario.errors import InputError


def _of(owners: str, names: str) -> str:
    """Each name after each owner, and before it."""
    pairs = [(owner, name) for owner in owners.split(",") for name in names.split(",")]
    return ",".join(f"{owner} {name},{name} {owner}" for owner, name in pairs)


def _of_the_echo(quantity: Quantity) -> Quantity:
    return replace(quantity, names=f"{quantity.names},{_of('echo,target', quantity.names)}")


def _of_the_radar(quantity: Quantity) -> Quantity:
    names = _of("radar,site,radar site,station,antenna", quantity.names)
    return replace(quantity, example=f"radar {quantity.example}", names=names)


_HEIGHTS = "altitude,alt,height,hgt"
_DEGREES = ANGLE | PLAIN
NAME = Quantity("name", "name,echo,echo name,echo id,echo no,id,label,no,number", PLAIN)
RADAR = Quantity("radar", "radar,radar id,radar name,radar site,site,site id,station", PLAIN)
LATITUDE, LONGITUDE = _of_the_echo(columns.LATITUDE), _of_the_echo(columns.LONGITUDE)
ALTITUDE = Quantity(
    "altitude (m)",
    f"{_HEIGHTS},{_of('echo,target,beam,beam centre,beam center', _HEIGHTS)}",
    LENGTH,
)
ELEVATION = Quantity("altitude (m)", "elevation,elev", LENGTH)
ABOVE_RADAR = Quantity("height above radar (m)", "height above radar", LENGTH)
SIGMA = Quantity("sigma (m)", "sigma,error,uncertainty,position error,position sigma", LENGTH)
SITE_LATITUDE, SITE_LONGITUDE = _of_the_radar(columns.LATITUDE), _of_the_radar(columns.LONGITUDE)
SITE_ALTITUDE = _of_the_radar(Quantity("altitude (m)", f"{_HEIGHTS},elevation,elev", LENGTH))
AZIMUTH = Quantity("azimuth (deg)", "azimuth,az,azi,azim,azimuth angle,bearing", _DEGREES)
SLANT = Quantity(
    "range (km)", "range,slant range,rng,distance,dist,radar range,range from radar", DISTANCE
)
GROUND = Quantity("ground range (km)", _of("ground,surface,horizontal", "range,distance"), DISTANCE)
TILT = Quantity(
    "elevation (deg)",
    "elevation,elev,el,tilt,sweep,beam elevation,beam tilt,antenna elevation,"
    + _of("elevation,elev,tilt,sweep,beam,beam elevation,fixed", "angle"),
    _DEGREES,
)
WIDTH = Quantity("beam width (deg)", "beam width", _DEGREES)
DIAMETER = Quantity("beam width (m)", "beam width,beam diameter", LENGTH)

_COORDINATES = (LATITUDE, LONGITUDE, SITE_LATITUDE, SITE_LONGITUDE)
_HEIGHT_M = -500, 100e3, "from -500 m to 100 km"
_RANGE_M = 1, 1000e3, "from 1 m to 1,000 km"
_SIZE_M = 1e-3, 100e3, "above zero, up to 100 km"
_BOUNDS = (
    (ALTITUDE, _HEIGHT_M),
    (ELEVATION, _HEIGHT_M),
    (ABOVE_RADAR, (-5e3, 100e3, "from -5 to 100 km")),
    (SITE_ALTITUDE, (-500, 9e3, "from -500 to 9,000 m")),
    (SIGMA, _SIZE_M),
    (DIAMETER, _SIZE_M),
    (SLANT, _RANGE_M),
    (GROUND, _RANGE_M),
    (AZIMUTH, (-180, 360, "from 0 to 360°")),
    (TILT, (-5, 90, "from -5 to 90°")),
    (WIDTH, (0.01, 20, "from 0.01 to 20°")),
)
_MEASURES = [quantity for quantity, _ in _BOUNDS]
_OVER_RADAR = re.compile(r"\b(a ?r ?l|above (the )?(radar|antenna|site|station)( level)?)\b")
_OVER_GROUND = re.compile(r"\b(a ?g ?l|above (the )?(ground|surface|terrain)( level)?)\b")


def _as_height(header: str, datum: re.Pattern[str]) -> str | None:
    """For a height above this datum, its header without the datum."""
    rest, found = datum.subn(" ", re.sub(r"(?<=[a-z])(a[gr]l)\b", r" \1", words(header)))
    named = (name for name in (rest, f"height {rest}") if ALTITUDE.named_by(name))
    return next(named, None) if found else None


def is_echo_header(header: str) -> bool:
    named = any(each.named_by(header) for each in (NAME, *_COORDINATES, *_MEASURES))
    return named or any(_as_height(header, datum) for datum in (_OVER_RADAR, _OVER_GROUND))


def _meaning(header: str) -> str:
    """With one spelling for heights above the radar, and none for those above the ground."""
    if height := _as_height(header, _OVER_RADAR):
        unit = (name for name, size in LENGTH.items() if size == ALTITUDE.unit_in(height))
        return next((f"height above radar ({name})" for name in unit), "height above radar")
    return "ignore" if _OVER_GROUND.search(words(header)) else header


def _view(table: Table, quantity: Quantity) -> Table:
    """Without the headers whose unit gives them to another quantity, as in `elevation (deg)`."""

    def own(header: str) -> bool:
        return bool(quantity.unit_in(header)) or not any(q.unit_in(header) for q in _MEASURES)

    return replace(table, header=[h if own(h) else "ignore" for h in map(_meaning, table.header)])


def column_of(table: Table, quantity: Quantity) -> int | None:
    return next(iter(quantity.columns(_view(table, quantity))), None)


def has(table: Table, *quantities: Quantity) -> bool:
    """Whether it has any of them."""
    return any(column_of(table, quantity) is not None for quantity in quantities)


def _without_sweep_numbers(table: Table) -> Table:
    """Beside an angle, a bare `sweep` or `tilt` of whole numbers counts the sweeps."""
    header = list(table.header)
    for column in TILT.columns(table):
        cells = [row[column] for row in table.rows if not is_blank(row[column])]
        bare = words(header[column]) in ("sweep", "tilt") and "°" not in header[column]
        if bare and cells and all(map(str.isdigit, cells)):
            header[column] = "ignore"
    if header != table.header and not TILT.columns(replace(table, header=header)):
        name = table.header[TILT.columns(table)[0]]
        mend = f"If they are angles, set read_as.columns: {{{name!r:.60}: {TILT.example}}}"
        raise InputError(f"{table.path}: {name!r:.60} may hold the sweeps' numbers. {mend}")
    return replace(table, header=header)


def values(table: Table, quantity: Quantity) -> np.ndarray:
    """In metres or degrees, with NaN for blanks and for a column that is not there."""
    if (column := column_of(table, quantity)) is None or not table.rows:
        return np.full(len(table.rows), np.nan)
    if quantity in _COORDINATES:
        return coordinates_deg(table, quantity)
    if quantity is AZIMUTH and re.search(r"\bmag", words(table.header[column])):
        mend = f"Add the magnetic declination to each, and head the column {AZIMUTH.example!r}"
        raise InputError(f"{table.path}: {table.header[column]!r:.60} is not true north. {mend}")
    view = _view(table, quantity)
    found = quantity.values(_without_sweep_numbers(view) if quantity is TILT else view)
    low, high, span = next(bounds for each, bounds in _BOUNDS if each is quantity)
    for row in np.flatnonzero((found < low) | (found > high)):
        mend = "Correct it, or the unit in its header"
        raise table.refusal(int(row), column, f"is not {span}. {mend}")
    return found


def refuse_heights_above_ground(table: Table) -> None:
    """The usual mend, a new header, would put every echo too low."""
    for header in (header for header in table.header if _as_height(header, _OVER_GROUND)):
        raise InputError(
            f"{table.path}: {header!r:.60} is not above sea level. Add the ground's height to "
            f"each, and head the column {ALTITUDE.example!r}. If it is above the radar, as many "
            f"viewers give it, set read_as.columns: {{{header!r:.60}: {ABOVE_RADAR.example}}}. "
            "In either, write its true unit"
        )
