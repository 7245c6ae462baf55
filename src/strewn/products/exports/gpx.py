"""GPX 1.1 for a handheld GPS: points as waypoints, lines and outlines as tracks."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from strewn.products.exports.date_line import pieces_of, wrapped
from strewn.products.exports.text import child, rounded, xml
from strewn.products.layers import Layer, Line, Point, Region


def _place(parent: Element, tag: str, longitude_deg: float, latitude_deg: float) -> Element:
    """GPX has no longitude of +180."""
    longitude_deg = min(longitude_deg, 179.9999999)
    return child(parent, tag, lat=f"{latitude_deg:.7f}", lon=f"{longitude_deg:.7f}")


def _describe(element: Element, layer: Layer, feature: Point | Line | Region) -> None:
    child(element, "name", feature.name)
    if feature.facts:
        child(element, "desc", ", ".join(f"{k} {v}" for k, v in rounded(feature.facts).items()))
    child(element, "type", layer.name)


def _track(root: Element, layer: Layer, feature: Line | Region, lines: list[Line]) -> None:
    track = child(root, "trk")
    _describe(track, layer, feature)
    for piece in (piece for line in lines for piece in pieces_of(line)):
        segment = child(track, "trkseg")
        for longitude, latitude in piece[:, :2].tolist():
            _place(segment, "trkpt", longitude, latitude)


def gpx(title: str, layers: Sequence[Layer]) -> bytes:
    root = Element(
        "gpx", version="1.1", creator="Strewn", xmlns="http://www.topografix.com/GPX/1/1"
    )
    child(child(root, "metadata"), "name", title)
    for layer in layers:  # The schema wants every waypoint before the first track.
        for point in layer.points:
            waypoint = _place(root, "wpt", wrapped(point.longitude_deg), point.latitude_deg)
            _describe(waypoint, layer, point)
    for layer in layers:
        for line in layer.lines:
            _track(root, layer, line, [line])
        for region in layer.regions:
            rings: list[np.ndarray] = [ring for polygon in region.polygons for ring in polygon]
            _track(root, layer, region, [Line("", ring[:, 0], ring[:, 1]) for ring in rings])
    return xml(root)
