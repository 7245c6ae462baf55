"""The units that a header may name, and how a header splits into a quantity and a unit."""

import re
import unicodedata
from functools import lru_cache

from strewn.constants import STANDARD_GRAVITY_M_S2

Units = dict[str, tuple[float, float]]  # For each spelling: SI value = scale * value + offset.


def _units(*groups: tuple[str, float] | tuple[str, float, float]) -> Units:
    return {
        name: (scale, sum(offset)) for names, scale, *offset in groups for name in names.split(",")
    }


LENGTH = _units(
    ("m,metre,metres,meter,meters,gpm", 1),
    ("km,kilometres,kilometers", 1e3),
    ("ft,feet,foot", 0.3048),
    ("kft", 304.8),
)
DISTANCE = LENGTH | _units(
    ("nm,nmi,n mi,nautical mile,nautical miles", 1852),
    ("mi,sm,mile,miles,statute mile,statute miles", 1609.344),
)
GEOPOTENTIAL = _units(("m2 s2,m2 s 2,m 2 s 2,j kg", 1 / STANDARD_GRAVITY_M_S2))
TEMPERATURE = _units(
    ("k,kelvin,deg k,degk", 1),
    ("c,celsius,deg c,degc,oc,degrees c,degrees celsius", 1, 273.15),
    ("f,fahrenheit,deg f,degf,of,degrees f", 5 / 9, 459.67 * 5 / 9),
)
PRESSURE = _units(
    ("pa,pascal,pascals", 1),
    ("hpa,mb,mbar,millibar,millibars,hectopascals", 100),
    ("kpa", 1e3),
    ("bar", 1e5),
    ("atm", 101_325),
    ("inhg,in hg", 3386.389),
    ("mmhg,mm hg,torr", 133.3224),
    ("psi", 6894.757),
)
SPEED = _units(
    ("m s,ms,mps,m s 1,ms 1,m sec", 1),
    ("kt,kts,kn,knot,knots", 1852 / 3600),
    ("km h,kmh,kph,km hr,km h 1", 1 / 3.6),
    ("mph,mi h", 0.44704),
    ("ft s,fps", 0.3048),
    ("km s,km s 1", 1e3),
)
MASS = _units(
    ("kg,kilogram,kilograms", 1),
    ("g,gm,gms,gr,gram,gramm,grams,gramme,grammes", 1e-3),
    ("mg", 1e-6),
    ("lb,lbs", 0.45359237),
    ("oz", 0.028349523125),
)
# Angles stay in degrees, as users' tables give them.
ANGLE = _units(("deg,degs,degree,degrees,dd,dms,decimal degrees", 1), ("rad", 57.29577951308232))

_ALL = {*DISTANCE, *GEOPOTENTIAL, *TEMPERATURE, *PRESSURE, *SPEED, *MASS, *ANGLE}


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case ASCII words: `Wind_Speed [m/s]` gives `wind speed m s`."""
    plain = unicodedata.normalize("NFKD", text[:200].replace("º", "°")).casefold()
    return " ".join(re.findall(r"[a-z0-9]+", re.sub("[\u0300-\u036f]", "", plain)))


def is_unit(text: str) -> bool:
    return words(text) in _ALL or words(text) in ("", "g kg", "s", "utc")
