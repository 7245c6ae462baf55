"""What a dropped file is, by its content, and what it holds in a sentence."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from strewn.readers.cameras.exchange import holds_sightings, read_camera
from strewn.readers.events.file import EventFile
from strewn.readers.events.recognise import FORMATS, catalogue_in
from strewn.readers.places.echoes import read_echoes
from strewn.readers.places.finds import read_finds
from strewn.readers.places.rasters import cell_size_m
from strewn.readers.text import first_bytes
from strewn.readers.winds.profile import read_profile
from strewn.report.words import mass_text, place_text
from strewn.scenario.errors import InputError
from strewn.scenario.planning import Echoes

UNREAD = "it cannot be read yet: see its field"
_LOWEST_ECHOES_M = 2_000.0  # Finds may have a time and a height too.
_WINDS = re.compile(rb"(?i)^(CDF|.HDF|GRIB)|wind(?![a-z])|wspd|drct|sknt|pressure")
_HINTS = {
    "winds": _WINDS,
    "finds": re.compile(rb"(?i)mass|weight|<kml|<gpx|FeatureCollection"),
    "echoes": re.compile(rb"(?i)dbz|echo|radar|azimuth|altitude"),
    "terrain": re.compile(rb"^(II[*+]\0|MM\0[*+])"),
}
_MENDED_IN_THE_FORM = re.compile(r"read_as|radar\.echoes\.site|start\.time_utc")


class Setting(NamedTuple):
    """When and where the fall is, as far as is known."""

    time: datetime | None = None
    place_deg: tuple[float, float] | None = None


class Reading(NamedTuple):
    what: str  # `camera`, `event`, or a key of `_HINTS`.
    text: str


def _winds(path: Path, fall: Setting) -> str:
    profile = read_profile(path, fall.time, *(fall.place_deg or (0.0, 0.0)))
    table = profile.table
    low_km, high_km = table["altitude_m"].iloc[[0, -1]] / 1e3
    text = f"{len(table):,} levels from {low_km:.1f} to {high_km:.1f} km"
    if profile.time:
        text += f", for {profile.time:%Y-%m-%d %H:%M} UTC"
    if not profile.has_wind:
        return f"Air with no wind: {text}."
    speeds = (table.iloc[:, -2:] ** 2).sum(axis=1) ** 0.5
    at_km = table["altitude_m"][speeds.idxmax()] / 1e3
    return f"Winds: {text}. The strongest is {speeds.max():.0f} m/s, at {at_km:.1f} km."


def _finds(path: Path, _: Setting) -> str:
    finds = read_finds(path)
    weighed = finds["mass_kg"].dropna()
    text = f"Finds: {len(finds):,} {'stone' if len(finds) == 1 else 'stones'}"
    if len(weighed):
        ends = dict.fromkeys(map(mass_text, (weighed.min(), weighed.max())))
        text += f" of {' to '.join(ends)}"
    return f"{text}, near {place_text(*finds[['latitude_deg', 'longitude_deg']].median())}."


def _echo_heights_m(path: Path, fall: Setting) -> list[float]:
    return sorted(read_echoes(Echoes(file=path), *fall)["altitude_m"])


def _echoes(path: Path, fall: Setting) -> str:
    heights_m = _echo_heights_m(path, fall)
    between = f"from {heights_m[0] / 1e3:.1f} to {heights_m[-1] / 1e3:.1f} km"
    return f"Radar echoes: {len(heights_m):,}, {between}."


def _terrain(path: Path, _: Setting) -> str:
    return f"Terrain, in cells of {cell_size_m(path):,.0f} m."


_READERS = {"winds": _winds, "finds": _finds, "echoes": _echoes, "terrain": _terrain}


def camera_or_event(path: Path) -> Reading | None:
    file = EventFile(path)
    try:
        is_camera = holds_sightings(file.text)
        found = next(each for each in FORMATS if each.matches(file))
        is_event = found.draft and (found is not FORMATS[-1] or catalogue_in(path))
    except InputError:  # Too large or too odd for either.
        return None
    if is_camera:
        camera = read_camera(path)
        site = place_text(camera.latitude_deg, camera.longitude_deg)
        seen = f"{len(camera.time_s):,} sightings from {camera.first_utc:%Y-%m-%d %H:%M:%S} UTC"
        return Reading("camera", f"Camera {camera.name} at {site}: {seen}.")
    return Reading("event", f"This is {found.name}.") if is_event else None


def recognise(path: Path, fall: Setting) -> Reading:
    """A file that a key of the form can make readable is taken, and the check then says which."""
    if reading := camera_or_event(path):
        return reading
    head = b""
    with suppress(InputError):  # An archive of several files has no one beginning.
        head = first_bytes(path)
    hinted = [what for what, hint in _HINTS.items() if hint.search(head)]
    refusals = {}
    for what, read in _READERS.items():
        if what == "echoes" and "winds" in hinted and not re.search(rb"(?i)dbz|echo|radar", head):
            continue  # A damaged sounding has times, places and heights too.
        try:
            reading = Reading(what, read(path, fall))
        except InputError as error:
            refusals[what] = str(error)
            continue
        with suppress(InputError):
            if what == "finds" and _echo_heights_m(path, fall)[0] > _LOWEST_ECHOES_M:
                continue
        return reading
    if re.search(rb"<trk[ >]", head):
        raise InputError(
            f"{refusals['finds']}. If it is the track of a search, open More settings, Search, "
            "Searched. Press Add searched, and Choose it there"
        )
    for what in (each for each in hinted if each in refusals):
        if _MENDED_IN_THE_FORM.search(refusals[what]):
            return Reading(what, f"Taken as {what}, but {UNREAD}.")
        raise InputError(refusals[what])
    raise InputError(
        f"{path.name}: not recognised as winds, finds, echoes, terrain, a camera's file or an "
        "event. To see why, or for any other file, use Choose beside its field"
    )
