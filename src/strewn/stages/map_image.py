"""Warns of an image that misses the field: roughly before a run, and exactly in it."""

import numpy as np

from strewn.flight.start import place_of, planet_of, site_of
from strewn.physics.geodesy import Track
from strewn.readers.places.images import opened_image
from strewn.report.patches import Patch
from strewn.scenario.base import Flown
from strewn.scenario.report import Image

_NEARBY_KM, _LEAST_KM = 15.0, 1.0
_FARTHEST_KM = 500.0  # As in `site_of`.


def _warnings(
    image: Image, scenario: Flown, places_deg: np.ndarray, margin_km: float, what: str
) -> list[str]:
    latitude, longitude = places_deg[len(places_deg) // 2]
    planet = planet_of(scenario.planet)
    local = Track.through(planet, np.radians(latitude), np.radians(longitude), 0.0)
    at = np.array(local.ranges_of_place_km(*places_deg.T)[::-1])
    patch = Patch(local, np.column_stack([at.min(1) - margin_km, at.max(1) + margin_km]))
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
    """Also refuses what cannot be read. Where a shallow path ends is not known before it flies."""
    if image is None:
        return []
    with opened_image(image) as picture:
        picture.read_to_its_end()
    start = place_of(scenario)
    slope = np.tan(np.radians(-start.flight_path_angle_deg))
    if start.altitude_km > _FARTHEST_KM * slope:
        return []
    reach_km = _NEARBY_KM + min(start.altitude_km, 20) / slope
    site = np.array([site_of(scenario)])
    return _warnings(image, scenario, site, reach_km, "the ground at the end of the path")


def image_warnings(image: Image | None, scenario: Flown, field_deg: np.ndarray) -> list[str]:
    """`field_deg` has rows of latitude and longitude."""
    if image is None or not len(field_deg):
        return []
    return _warnings(image, scenario, field_deg, _LEAST_KM, "the field")
