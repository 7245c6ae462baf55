"""Recovered stones, from a table or from the points of a KML, KMZ or GPX file."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd

from strewn.readers.columns import LATITUDE, LONGITUDE, PLAIN, Quantity, coordinates_deg
from strewn.readers.numbers import is_blank, number, tidy
from strewn.readers.table import MAX_ROWS, Table, read_table
from strewn.readers.units import MASS, words
from strewn.readers.xml_files import Feature, is_xml, read_features
from strewn.scenario.errors import InputError
from strewn.scenario.read_as import ReadAs

COLUMNS = ["name", "mass_kg", "latitude_deg", "longitude_deg"]

_LIGHTEST_KG, _HEAVIEST_KG = 1e-9, 1e5
_NAME = Quantity(
    "name",
    "name,id,label,find,find id,find no,field name,field id,stone,specimen,sample,sample id,"
    "meteorite,fragment,site,no,number",
    PLAIN,
)
_MASS = Quantity("mass (g)", "mass,weight,wt,total mass,recovered mass,tkw", MASS)
_AMOUNT = r"[0-9](?:[0-9.,']| (?=[0-9]{3}\b)){0,20}|\.[0-9]{1,9}"
_WEIGHT = re.compile(rf"(?<![\w.,])({_AMOUNT}) ?({'|'.join(MASS)})\b(?!/)")


def _known(header: str) -> bool:
    return any(quantity.named_by(header) for quantity in (_NAME, _MASS, LATITUDE, LONGITUDE))


def _masses_kg(table: Table) -> np.ndarray:
    masses_kg = _MASS.values(table)
    for row in np.flatnonzero((masses_kg < _LIGHTEST_KG) | (masses_kg > _HEAVIEST_KG)):
        problem = "is not a stone's mass. Check it and its unit"
        raise table.refusal(int(row), _MASS.columns(table)[0], problem)
    return masses_kg


def _from_table(whole: Table) -> pd.DataFrame:
    # A row with only its first cell filled is a remark, unless that is a mass or half a place.
    needed = any(quantity.named_by(whole.header[0]) for quantity in (_MASS, LATITUDE, LONGITUDE))
    kept = (any(row[1:]) or (needed and number(row[0]) is not None) for row in whole.rows)
    table = whole.only([index for index, keep in enumerate(kept) if keep])
    masses_kg = _masses_kg(table)
    places = [coordinates_deg(table, quantity) for quantity in (LATITUDE, LONGITUDE)]
    for quantity, values in zip((_MASS, LATITUDE, LONGITUDE), (masses_kg, *places), strict=True):
        for row in np.flatnonzero(np.isnan(values)):
            problem = "is no value. Fill it in, or remove the row"
            raise table.refusal(int(row), quantity.columns(table)[0], problem)
    named = sorted(_NAME.columns(table), key=lambda index: words(table.header[index]) != "name")
    names = table.texts(named[0]) if named else [""] * len(table.rows)
    return pd.DataFrame(dict(zip(COLUMNS, (names, masses_kg, *places), strict=True)))


def _weight_of(point: Feature, path: Path, read_as: ReadAs) -> str:
    """Such as `12.5 g`: from a field, or else the one weight in the name or the description."""
    for key, value in point.fields.items():
        key = (read_as.columns or {}).get(key, key)
        if _MASS.named_by(key) and _WEIGHT.fullmatch(tidy(value)):
            return value
        if (unit := _MASS.unit_in(key)) and not is_blank(value):
            return f"{value} {next(name for name in MASS if MASS[name] == unit)}"
    for text in (point.name, point.description[:10_000]):
        plain = " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", text)).lower().split())
        weights = {" ".join(weight) for weight in _WEIGHT.findall(plain)}
        if len(weights) == 1:
            amount = (weight := weights.pop()).rpartition(" ")[0]
            if " " not in amount:  # In "stone 2 340 g" the 2 may or may not be part of it.
                return weight
    mend = "Write one, such as (12.5 g), in its name or description, or a field named mass_g"
    raise InputError(f"{path}: the point {point.name!r:.60} has no one clear mass. {mend}")


def _from_points(path: Path, read_as: ReadAs) -> pd.DataFrame:
    points = [each for each in read_features(path, read_as.encoding) if each.kind == "point"]
    if len(points) > MAX_ROWS:
        raise InputError(f"{path}: more than {MAX_ROWS:,} points. Keep only the stones")
    rows = [[_weight_of(point, path, read_as)] for point in points]
    table = Table(path, ["mass"], rows, list(range(1, len(rows) + 1)), read_as, row_word="point")
    longitudes, latitudes = np.reshape([point.parts[0][0] for point in points], (-1, 2)).T
    values = [point.name for point in points], _masses_kg(table), latitudes, longitudes
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))


def read_finds(path: Path, read_as: ReadAs | None = None) -> pd.DataFrame:
    """One row per stone, with `COLUMNS`. A stone without a name takes its number."""
    read_as = read_as or ReadAs()
    finds = (
        _from_points(path, read_as)
        if is_xml(path)
        else _from_table(read_table(path, read_as, _known))
    )
    if finds.empty:
        raise InputError(f"{path}: holds no stones. Give each a mass and a place")
    finds["name"] = [name or str(count) for count, name in enumerate(finds["name"], 1)]
    finds.loc[finds["longitude_deg"].abs() > 180, "longitude_deg"] = (
        finds["longitude_deg"] + 180
    ) % 360 - 180
    return finds
