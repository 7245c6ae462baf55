"""KMZ (OGC KML 2.2) for Google Earth.

KML's `absolute` heights are above sea level: its coordinate system, LonLat84_5773 in Annex B,
measures them from the EGM96 geoid.
"""

import html
import io
import zipfile
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from strewn.products.exports.date_line import pieces_of, polygons_of, wrapped
from strewn.products.exports.rasters import overlays
from strewn.products.exports.text import child, rounded, xml
from strewn.products.layers import Layer, Line, Point, Region, Surface


def _colour(colour: str, opacity: int = 255) -> str:
    """KML's order is opacity, blue, green, red."""
    return f"{opacity:02x}{colour[5:7]}{colour[3:5]}{colour[1:3]}"


def _style(document: Element, name: str, layer: Layer) -> None:
    style = child(document, "Style", id=name)
    icon = child(style, "IconStyle")
    child(icon, "color", _colour(layer.colour))
    child(icon, "scale", 0.8)
    child(child(style, "LabelStyle"), "scale", 0.8)
    line = child(style, "LineStyle")
    child(line, "color", _colour(layer.colour))
    child(line, "width", 1.5 if layer.dashed else 2.5)
    child(child(style, "PolyStyle"), "color", _colour(layer.colour, 40))
    # The usual balloon would read a name as HTML. This one shows only the escaped description.
    child(child(style, "BalloonStyle"), "text", "$[description]")


def _coordinates(parent: Element, rows: np.ndarray) -> None:
    pattern = " ".join([",".join(["%.7f"] * rows.shape[1])] * len(rows))
    child(parent, "coordinates", pattern % tuple(rows.ravel().tolist()))


def _placemark(folder: Element, style: str, shown: bool, feature: Point | Line | Region) -> Element:
    placemark, facts = child(folder, "Placemark"), rounded(feature.facts)
    child(placemark, "name", feature.name)
    child(placemark, "visibility", int(shown))
    lines = [feature.name, *(f"{key}: {value}" for key, value in facts.items())]
    child(placemark, "description", "<br>".join(map(html.escape, lines)))
    child(placemark, "styleUrl", f"#{style}")
    if facts:
        data = child(placemark, "ExtendedData")
        for key, value in facts.items():
            child(child(data, "Data", name=key), "value", value)
    return placemark


def _folder(document: Element, style: str, layer: Layer, sea_level_m: float) -> None:
    folder = child(document, "Folder")
    child(folder, "name", layer.name)
    child(folder, "visibility", int(layer.shown))
    for region in layer.regions:
        shapes = child(_placemark(folder, style, layer.shown, region), "MultiGeometry")
        for rings in polygons_of(region):
            polygon = child(shapes, "Polygon")
            for number, ring in enumerate(rings):
                boundary = child(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
                _coordinates(child(boundary, "LinearRing"), ring)
    for line in layer.lines:
        shapes = child(_placemark(folder, style, layer.shown, line), "MultiGeometry")
        for piece in pieces_of(line):
            path = child(shapes, "LineString")
            if line.altitude_m is None:
                child(path, "tessellate", 1)
            else:
                child(path, "altitudeMode", "absolute")
                piece = piece - [0, 0, sea_level_m]
            _coordinates(path, piece)
    for point in layer.points:
        place = np.array([[wrapped(point.longitude_deg), point.latitude_deg]])
        _coordinates(child(_placemark(folder, style, layer.shown, point), "Point"), place)


def kmz(
    title: str, layers: Sequence[Layer], surface: Surface | None = None, sea_level_m: float = 0.0
) -> bytes:
    """`sea_level_m` is the height of the geoid on the scale of the lines' altitudes."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = child(root, "Document")
    child(document, "name", title)
    child(document, "open", 1)
    styled = {f"layer-{n}": layer for n, layer in enumerate(layers) if layer.features}
    for style, layer in styled.items():
        _style(document, style, layer)
    pictures = {}
    for number, (box, picture) in enumerate(overlays(surface) if surface else ()):
        overlay, name = child(document, "GroundOverlay"), f"files/overlay-{number}.png"
        pictures[name] = picture
        child(overlay, "name", surface and surface.name)
        child(child(overlay, "Icon"), "href", name)
        edges = child(overlay, "LatLonBox")
        for edge, index in (("north", 3), ("south", 1), ("east", 2), ("west", 0)):
            child(edges, edge, f"{box[index]:.7f}")
    for style, layer in styled.items():
        _folder(document, style, layer, sea_level_m)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in {"doc.kml": xml(root), **pictures}.items():
            entry = zipfile.ZipInfo(name)  # Dated 1980, and not by the clock.
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
