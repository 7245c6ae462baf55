"""The one place that recognises a wind file. A new format is a reader, and a row of `FORMATS`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from strewn.readers.winds.bufkit import bufkit_levels, is_bufkit
from strewn.readers.winds.fsl import fsl_levels, is_fsl
from strewn.readers.winds.grids.grib import grib_levels, is_grib
from strewn.readers.winds.grids.netcdf import is_netcdf, netcdf_levels
from strewn.readers.winds.igra import igra_levels, is_igra
from strewn.readers.winds.iowa import iowa_levels, is_iowa_json
from strewn.readers.winds.levels import Levels
from strewn.readers.winds.source import Source, UnreadFormat
from strewn.readers.winds.spc import is_spc, spc_levels
from strewn.readers.winds.table import table_levels
from strewn.readers.winds.wyoming import is_wyoming, wyoming_levels
from strewn.scenario.errors import InputError


class Format(NamedTuple):
    name: str  # Empty for one that is recognised only to be refused.
    fits: Callable[[Source], bool]
    read: Callable[[Source], Levels]


def _unread(start: bytes, problem: str) -> Format:
    def refuse(source: Source) -> Levels:
        raise UnreadFormat(f"{source.path}: {problem}")

    return Format(
        "", lambda source: bool(re.match(start, source.start.replace(b"\0", b""))), refuse
    )


_AS_TEXT = "which is not read. Download the sounding as text"
_FIRST = rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*"  # Before the first sign of a text.

# The first that fits is taken. Those told by their first bytes come before those that need the
# whole text, which a binary or a very large file does not have.
FORMATS = (
    Format("NetCDF from ERA5, MERRA-2, WRF or cfgrib", is_netcdf, netcdf_levels),
    Format("GRIB1 and GRIB2", is_grib, grib_levels),
    _unread(rb"BZh\d1AY&SY", "packed with bzip2, which is not read. Unpack it"),
    _unread(rb"BUFR[^ -~]|BUFR.[^ -~]|BUFR..[^ -~]", f"a BUFR file, {_AS_TEXT}"),
    _unread(rb"\x0e\x03\x13\x01", "an HDF4 file, which is not read. Download it as NetCDF"),
    _unread(rb"%PDF|\x89PNG|GIF8|\xff\xd8\xff", f"a picture or a PDF, {_AS_TEXT}"),
    Format("IGRA2", is_igra, igra_levels),
    Format("SPC or SHARPpy", is_spc, spc_levels),
    Format("BUFKIT", is_bufkit, bufkit_levels),
    Format("FSL", is_fsl, fsl_levels),
    Format("Wyoming's text", is_wyoming, wyoming_levels),
    Format("Iowa's JSON", is_iowa_json, iowa_levels),
    _unread(rb"(?is).{0,1000}<html", "a web page with no sounding. Save it as a text list"),
    _unread(_FIRST + rb'(\[\s*)?\{\s*"', "JSON of a layout that is not read. Save it as a table"),
    _unread(_FIRST + rb"<\?xml", "XML, which is not read. Save it as a table"),
    _unread(rb"(?s)(.{0,200}\s)?TTAA\s+\d{5}\s", f"a coded TEMP message, {_AS_TEXT} in columns"),
    Format(
        "tables of heights and winds, such as the CSV of Wyoming, Iowa or DFN",
        lambda _: True,
        table_levels,
    ),
)


def levels_in(source: Source) -> Levels:
    try:
        return next(each for each in FORMATS if each.fits(source)).read(source)
    except UnreadFormat as refusal:
        names = "; ".join(each.name for each in FORMATS if each.name)
        raise InputError(f"{refusal}. These are read: {names}") from None
