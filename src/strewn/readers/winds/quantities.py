"""Levels from a table whose headers name quantities and their units."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from strewn.readers.tables import units
from strewn.readers.tables.columns import PLAIN, Quantity
from strewn.readers.tables.numbers import number
from strewn.readers.tables.rows import Row
from strewn.readers.tables.table import MAX_ROWS, Table
from strewn.readers.winds.levels import Levels, wind_components
from strewn.scenario.errors import InputError
from strewn.scenario.read_as import ReadAs

_HEIGHT = Quantity(
    "height (m)",
    "height,altitude,alt,hgt,geometric height,geometric altitude,z,h,heightmsl,altitudemsl,altmsl",
    units.LENGTH,
)
_ELEVATION = Quantity("height (m)", "elevation", units.LENGTH)  # More often the station's.
_GEOPOTENTIAL = Quantity(
    "geopotential height (m)",
    "geopotential height,geopotential altitude,geopotential,geopot,gph,gh,hght",
    units.LENGTH | units.GEOPOTENTIAL,
)
_TEMPERATURE = Quantity(
    "temperature (C)", "temperature,air temperature,temp,air temp,tmp,t", units.TEMPERATURE
)
_PRESSURE = Quantity("pressure (hPa)", "pressure,air pressure,press,pres,p", units.PRESSURE)
_SPEED = Quantity(
    "wind speed (m/s)",
    "wind speed,wind spd,wind velocity,wind,speed,spd,wspd,ws,sknt,sped",
    units.SPEED,
)
_DIRECTION = Quantity(
    "wind direction (deg)",
    "wind direction,wind from,wind from direction,wind direction from,"
    "wind dir,direction,dir,wdir,wd,drct",
    units.ANGLE | PLAIN,
)
_EAST = Quantity(
    "wind east (m/s)",
    "wind east,eastward wind,zonal wind,u,u wind,wind u,ugrd,uwnd,u component,u component of wind",
    units.SPEED,
)
_NORTH = Quantity(
    "wind north (m/s)",
    "wind north,northward wind,meridional wind,v,v wind,wind v,vgrd,vwnd,"
    "v component,v component of wind",
    units.SPEED,
)
_HEIGHTS = (_HEIGHT, _GEOPOTENTIAL, _ELEVATION)  # The first is preferred.
_QUANTITIES = (*_HEIGHTS, _TEMPERATURE, _PRESSURE, _SPEED, _DIRECTION, _EAST, _NORTH)

# Layouts whose headers leave something out: the headers that tell each, and what it means.
_DFN = {"height": "height (m)", "press": "pressure (Pa)", "wind": "wind speed (m/s)"}
_DFN_EXTRACT = {  # As DFN_darkflight's extract_profile.py writes it.
    "height": "height (m)",
    "temperature": "temperature (K)",
    "pressure": "pressure (Pa)",
    "windhorizontal": "wind speed (m/s)",
    "windeast": "wind east (m/s)",
    "windnorth": "wind north (m/s)",
}
_LAYOUTS = (
    ({"tempk", "wdir"}, _DFN),
    ({"windhorizontal"}, _DFN_EXTRACT),
    ({"levelcode", "heightm", "speedkts"}, {"heightm": "geopotential height (m)"}),  # Iowa's CSV.
)
# Headers that serve where no other gives one of these quantities, and what each means.
_STAND_INS = (
    ((_PRESSURE,), r"(?:(?:pressure )?(?:level|lev|lvl) )?(hpa|mb|mbar|pa)", r"pressure (\1)"),
    (_HEIGHTS[:2], f"z (?:{'|'.join(units.GEOPOTENTIAL)})", "geopotential (m2/s2)"),
    ((_SPEED,), "sknt", "sknt (kt)"),
    ((_SPEED,), "smps", "wind speed (m/s)"),
)
_MISSING = (-99999, -9999, -9999.9, -8888, -999, -999.9)
_MISSING_IF_SMALL = (*_MISSING, 999, 999.9, 9999, 99999)
# A wind or a temperature may have one of these values, but not both halves of a wind at once.
_NINETY_NINES = (-99, -99.9, -99.99)

_ABOVE_GROUND = re.compile(
    r"(\b|height|alt|altitude|m|ft)a ?g ?l\b|\babove (the )?(ground|surface|station|launch)"
)
_OF_HEIGHT = re.compile(r"height|alt|hgt|hght|elev|^[zh]\b|^a ?g ?l\b")
_OF_DIRECTION = re.compile(r"dir|drct|\bwd\b|^wind (blowing )?(to|towards?|from)\b")
# Directions of another kind: the words that tell each, what it is, and what to add to it.
_OTHER_DIRECTIONS = (
    (
        r"towards?\b|dir(ection)?to\b|todir|\bto\b(?! (\d|true|north|mag|geo|the))",
        "is where the wind blows to, not where it comes from",
        "180°",
    ),
    (
        r"magnetic|\bmagn?\b|\bdeg(rees)? m\b",
        "is from magnetic north, not true north",
        "the magnetic declination (east is positive)",
    ),
)


@lru_cache(maxsize=4096)
def is_wind_header(header: str) -> bool:
    return any(quantity.named_by(header) for quantity in _QUANTITIES)


def _has_unit(quantity: Quantity, table: Table) -> bool:
    return any(map(quantity.unit_in, table.header))


def _refuse_other_directions(table: Table) -> None:
    """The usual mend, a new header, would reverse or turn every wind."""
    for header in () if _has_unit(_DIRECTION, table) else table.header:
        name = units.words(header.replace("°", " deg "))
        found = [kind[1:] for kind in _OTHER_DIRECTIONS if re.search(kind[0], name)]
        if found and _OF_DIRECTION.search(name):
            problem, turn = (" and ".join(parts) for parts in zip(*found, strict=True))
            raise InputError(
                f"{table.path}: {header!r:.60} {problem}. Add {turn} to each, bring it within "
                f"0 to 360, and then head the column {_DIRECTION.example!r}"
            )


def _wind_columns(table: Table) -> tuple[Quantity, Quantity]:
    if _EAST.columns(table) and (_NORTH.columns(table) or not _SPEED.columns(table)):
        return _EAST, _NORTH
    _refuse_other_directions(table)
    return _SPEED, _DIRECTION


def _marked_rows(table: Table) -> np.ndarray:
    """Whether each row has a mark such as -99 for both halves of its wind."""
    one, other = _wind_columns(table)
    marks = _NINETY_NINES + (99, 99.9, 99.99) * (one is _EAST)
    marked = np.ones(len(table.rows), bool)
    for each in (one, other):
        for column in each.columns(table)[:1]:
            cells = (row[column] for row in table.rows)
            marked &= ["99" in cell and number(cell.replace(",", ".")) in marks for cell in cells]
    return marked


def _wind(table: Table, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def given(quantity: Quantity, atol: float) -> np.ndarray:
        return np.where(marked, np.nan, quantity.values(table, _MISSING_IF_SMALL, atol))

    if _EAST in _wind_columns(table):
        return given(_EAST, 0.5), given(_NORTH, 0.5)
    speed_m_s, from_deg = given(_SPEED, 0.5), given(_DIRECTION, 0)
    for row in np.flatnonzero(speed_m_s < 0):
        raise table.refusal(int(row), _SPEED.columns(table)[0], "is negative. Leave a gap blank")
    # Among directions that run to 360, a negative one such as -99 marks a gap.
    least_deg = -0.5 if (from_deg > 180.5).any() else -180
    for row in np.flatnonzero((from_deg < least_deg) | (from_deg > 360.5)):
        problem = "is not a direction. Give degrees from north, 0 to 360, or leave it blank"
        raise table.refusal(int(row), _DIRECTION.columns(table)[0], problem)
    return wind_components(speed_m_s, from_deg)


def _refuse_heights_above_ground(table: Table, height: Quantity) -> None:
    """The usual mend, a new header, would put every wind too low."""
    if height is not _ELEVATION and _has_unit(height, table):
        return
    for header in table.header:
        name = units.words(header)
        if _ABOVE_GROUND.search(name) and (height is not _ELEVATION or _OF_HEIGHT.search(name)):
            mend = "Add the station's height to each, and head the column with its unit alone"
            problem = f"{header!r:.60} is not above sea level"
            raise InputError(f"{table.path}: {problem}. {mend}, as in {_HEIGHT.example!r}")


def with_full_headers(table: Table) -> Table:
    """With what a known layout leaves unsaid, and with `level (hPa)` as the pressure."""
    names = [units.words(header).replace(" ", "") for header in table.header]
    for telling, meanings in _LAYOUTS:
        if telling <= set(names):
            return replace(table, header=list(map(meanings.get, names, table.header)))
    for quantities, pattern, meaning in _STAND_INS:
        for index, header in enumerate(table.header):
            found = re.fullmatch(pattern, units.words(header))
            if found and not any(_has_unit(each, table) for each in quantities):
                before, after = table.header[:index], table.header[index + 1 :]
                table = replace(table, header=[*before, found.expand(meaning), *after])
    return table


def _height(table: Table) -> Quantity:
    """A column with one value in every row is the station's height, and not the levels'."""
    named = [each for each in _HEIGHTS if each.columns(table)]
    varied = [
        each
        for each in named
        if any(len({row[i] for row in table.rows} - {""}) > 1 for i in each.columns(table))
    ]
    with_unit = [each for each in varied if _has_unit(each, table)]
    others = [each for each in named if each is not _ELEVATION or len(table.rows) < 2]
    return (*with_unit, *varied, *others, _HEIGHT)[0]


def heights_m(table: Table) -> np.ndarray:
    _refuse_heights_above_ground(table, _height(table))
    return _height(table).values(table, _MISSING, 1)


def _if_given(
    quantity: Quantity, table: Table, missing: tuple[float, ...], marked: np.ndarray
) -> np.ndarray:
    """Where the wind is `marked` as missing, the same marks are gaps in the air too."""
    if not quantity.columns(table):
        return np.full(len(table.rows), np.nan)
    values = quantity.values(table, missing)
    if marked.any():
        values = np.where(marked, quantity.values(table, missing + _NINETY_NINES), values)
    return values


def row_levels(table: Table) -> Levels:
    """A level from each row. Heights are geometric unless their header says otherwise."""
    height, height_m, marked = _height(table), heights_m(table), _marked_rows(table)
    return Levels(
        height_m,
        _if_given(_TEMPERATURE, table, _MISSING_IF_SMALL, marked),
        _if_given(_PRESSURE, table, _MISSING, marked),
        *_wind(table, marked),
        height is _GEOPOTENTIAL or "gpm" in table.header[height.columns(table)[0]].lower(),
        table.lines,
        row_word=table.row_word,
    )


def sounding_levels(
    path: Path, rows: Iterable[Row], speed_unit: str = "kt", row_word: str = "line"
) -> Levels:
    """From numbered rows of hPa, geopotential metres, °C, degrees and speed, as text."""
    header = ["pressure (hPa)", "geopotential height (m)", "temperature (C)", "wind direction"]
    header.append(f"wind speed ({speed_unit})")
    if len(listed := list(islice(rows, MAX_ROWS + 1))) > MAX_ROWS:
        raise InputError(f"{path}: more than {MAX_ROWS:,} levels. Keep only those that you need")
    if not listed:
        return Levels(none := np.zeros(0), none, none, none, none, geopotential=True)
    lines, cells = [line for line, _ in listed], [row for _, row in listed]
    return row_levels(Table(path, header, cells, lines, ReadAs(decimal="point"), row_word=row_word))
