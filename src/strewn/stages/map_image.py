"""Warns of ground that the map will lack: roughly before a run, and exactly in it."""

import numpy as np

from strewn.flight.start import place_of, planet_of, site_of
from strewn.physics.geodesy import Track
from strewn.readers.places.images import opened_image
from strewn.readers.places.rasters import sample_heights_m
from strewn.report.backdrop import no_relief
from strewn.report.patches import Patch
from strewn.scenario.base import Flown
from strewn.scenario.errors import InputError
from strewn.scenario.report import Image

_NEARBY_KM, _LEAST_KM = 15.0, 1.0
_FARTHEST_KM = 500.0  # As in `site_of`.


def _round(scenario: Flown, places_deg: np.ndarray, margin_km: float) -> Patch:
    latitude, longitude = places_deg[len(places_deg) // 2]
    planet = planet_of(scenario.planet)
    local = Track.through(planet, np.radians(latitude), np.radians(longitude), 0.0)
    at = np.array(local.ranges_of_place_km(*places_deg.T)[::-1])
    return Patch(local, np.column_stack([at.min(1) - margin_km, at.max(1) + margin_km]))


def _round_the_end(scenario: Flown) -> Patch | None:
    """Where a shallow path ends is not known before it flies."""
    start = place_of(scenario)
    slope = np.tan(np.radians(-start.flight_path_angle_deg))
    if start.altitude_km > _FARTHEST_KM * slope or slope <= 0:
        return None
    reach_km = _NEARBY_KM + min(start.altitude_km, 20) / slope
    return _round(scenario, np.array([site_of(scenario)]), reach_km)


def _warnings(image: Image, patch: Patch, what: str) -> list[str]:
    latitude, longitude = map(float, patch.local.place_deg(0.0, 0.0))
    with opened_image(image) as picture:
        part, marks = patch.under(picture), picture.marks_deg()
        if part and picture.colours(*part.places_deg())[3].any():
            return []
    north, east = marks[len(marks) // 2]
    why = "It is blank there" if part else f"It lies round {north:.3f}, {east:.3f}"
    return [
        f"report.image: {image.file.name} misses {what}, near {latitude:.3f}, {longitude:.3f}. "
        f"{why}. Check its projection, or give an image of that place."
    ]


def image_warnings_before(image: Image | None, scenario: Flown) -> list[str]:
    """Also refuses what cannot be read."""
    if image is None:
        return []
    with opened_image(image) as picture:
        picture.read_to_its_end()
    patch = _round_the_end(scenario)
    return _warnings(image, patch, "the ground at the end of the path") if patch else []


def relief_warnings_before(scenario: Flown) -> list[str]:
    """A run that finds the same fault under the field itself refuses the terrain."""
    if (files := scenario.ground.file) and (patch := _round_the_end(scenario)):
        try:
            sample_heights_m(files, *patch.places_deg())
        except InputError as error:
            return [no_relief(files, error)]
    return []


def image_warnings(image: Image | None, scenario: Flown, field_deg: np.ndarray) -> list[str]:
    """`field_deg` has rows of latitude and longitude."""
    if image is None or not len(field_deg):
        return []
    return _warnings(image, _round(scenario, field_deg, _LEAST_KM), "the field")
