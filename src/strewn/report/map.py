"""A map of layers at true scale, north up, for any kind of report.

`templates/map.js` reads `layout.meta.map` to work the views, the scale bar and the ground.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from strewn.physics.geodesy import Track, local_axes
from strewn.physics.planet import WGS84, Planet
from strewn.products.colours import channels
from strewn.products.layers import Layer
from strewn.report.coastlines import is_earth, shores
from strewn.report.style import INK, figure, plain
from strewn.report.words import figures, place_text

_MARGIN = 0.08  # Of the longer side, on each side.
_LEAST_SPAN_KM = 0.1
_LABEL_GAP = 0.07  # Of the longer side. The page thins labels again, by their size on screen.
_COASTS_KM = 150.0  # Coasts are too rough for a narrower map.


@dataclass(frozen=True)
class View:
    """One choice of the map's selector. Its layers are drawn only while it is chosen."""

    name: str
    layers: Sequence[Layer]
    note: str = ""
    also_framed: Sequence[Layer] = ()  # Of the layers that are always drawn.


def local_frame(planet: Planet, places_deg: np.ndarray) -> Track:
    """Heading north from the middle of the places: downrange is north and crossrange east."""
    x, y, z = local_axes(*np.radians(places_deg).T)[2].mean(1)
    latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).round(3)
    return Track.through(planet, np.radians(latitude), np.radians(longitude), 0.0)


def frame_meta(local: Track) -> dict[str, Any]:
    """A frame as the map's script takes it."""
    return {
        "axes": local.axes.tolist(),
        "centre_m": local.centre_m.tolist(),
        "radius_m": local.radius_m,
        "equator_m": local.planet.radius_m,
        "flattening": local.planet.flattening,
    }


def frame_of(meta: dict[str, Any]) -> Track:
    """The inverse of `frame_meta`. Only the planet's shape is the map's."""
    planet = WGS84._replace(radius_m=meta["equator_m"], flattening=meta["flattening"])
    return Track(planet, np.array(meta["centre_m"]), meta["radius_m"], np.array(meta["axes"]))


def east_north_km(local: Track, places_deg: np.ndarray) -> np.ndarray:
    return np.array(local.ranges_of_place_km(*places_deg.T)[::-1])


def joined(local: Track, paths_deg: list[np.ndarray]) -> dict[str, np.ndarray]:
    """Paths as one trace, with gaps between them and where one passes behind the planet."""
    gap = np.full((1, 2), np.nan)
    x, y = east_north_km(local, np.vstack([part for path in paths_deg for part in (path, gap)]))
    x[1:][np.abs(np.diff(y)) > np.pi * local.radius_m / 1e3] = np.nan
    return {"x": x.astype("float32"), "y": y.astype("float32")}


def _thinned(labels: list[str], places_km: np.ndarray, gap_km: float) -> list[str]:
    """A hidden label is a space, since plotly would not bring back an empty one on a zoom."""
    kept: list[int] = []
    for index in (index for index, label in enumerate(labels) if label):
        if (np.hypot(*(places_km[:, kept] - places_km[:, [index]])) > gap_km).all():
            kept.append(index)
    return [label if index in kept else " " for index, label in enumerate(labels)]


def region_look(colour: str, depth: int, dash: str = "solid") -> dict[str, Any]:
    """Of a trace that outlines a region, which lies within `depth` others."""
    red, green, blue = channels(colour)
    return {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": f"rgba({red},{green},{blue},{0.1 + 0.12 * depth:.2f})",
        "line": {"color": colour, "width": 0.6 + 0.4 * depth, "dash": dash},
        "hoverinfo": "skip",
    }


def _traces(layer: Layer, local: Track, span_km: float) -> Iterator[dict[str, Any]]:
    name, dash = plain(layer.name), "dash" if layer.dashed else "solid"
    for number, region in enumerate(layer.regions):
        nested = len(layer.regions) <= 3  # More than that share one look and one legend entry.
        yield joined(local, [ring for polygon in region.polygons for ring in polygon]) | {
            "name": plain(region.name) if nested else name,
            "legendgroup": None if nested else name,
            "showlegend": nested or not number,
            **region_look(layer.colour, 3 if layer.bold else number * nested, dash),
        }
    if layer.lines:
        paths = [np.column_stack([line.latitude_deg, line.longitude_deg]) for line in layer.lines]
        yield joined(local, paths) | {
            "name": name,
            "legendgroup": name,
            "showlegend": not layer.points,
            "mode": "lines",
            "line": {"color": layer.colour, "width": 1.5 if layer.dashed else 2, "dash": dash},
            "hoverinfo": "skip",
        }
    if layer.points:
        places = np.array([[point.latitude_deg, point.longitude_deg] for point in layer.points])
        places_km, labels = east_north_km(local, places), [plain(p.label) for p in layer.points]
        east, north = np.ptp(places_km, axis=1)
        rising = (places_km[0, -1] - places_km[0, 0]) * (places_km[1, -1] - places_km[1, 0]) > 0
        beside = "top center" if north < east / 4 else f"{'bottom' if rising else 'top'} right"
        yield {
            "x": places_km[0].round(4).tolist(),
            "y": places_km[1].round(4).tolist(),
            "name": name,
            "legendgroup": name,
            "showlegend": bool(layer.symbol),
            "mode": "markers+text" if layer.symbol else "text",
            "marker": {
                "color": layer.colour,
                "symbol": layer.symbol or None,
                "size": {"circle": 8, "circle-open": 5, "star": 15}.get(layer.symbol, 11),
                "line": {"color": "white", "width": 1},
            },
            "text": _thinned(labels, places_km, _LABEL_GAP * span_km),
            "customdata": labels if any(labels) else None,
            "textposition": beside if layer.symbol else "middle center",
            "hovertext": [
                f"{plain(point.name)}<br>{place_text(point.latitude_deg, point.longitude_deg)}"
                for point in layer.points
            ],
            "hoverinfo": "text",
        }


def _places_deg(layers: Sequence[Layer]) -> np.ndarray:
    """Of the layers that the map makes room for, or failing those of them all."""
    places = [p for p in (layer.places_deg() for layer in layers if layer.framed) if len(p)]
    return np.vstack(places or [layer.places_deg() for layer in layers])


def _frame_km(local: Track, places_deg: np.ndarray) -> np.ndarray:
    """The ranges (east, north)."""
    places = east_north_km(local, places_deg)
    margin = max(_MARGIN * np.ptp(places, axis=1).max(), _LEAST_SPAN_KM / 2)
    return np.column_stack([places.min(1) - margin, places.max(1) + margin]).round(4)


def _coasts(local: Track, frames_km: list[np.ndarray]) -> list[dict[str, Any]]:
    """Round the widest view. The page shows them only while the map is wide enough."""
    spans_km = np.ptp(frames_km, axis=2).max(1)
    span_km, middle_km = spans_km.max(), frames_km[spans_km.argmax()].mean(1)
    if 2 * span_km < _COASTS_KM or not is_earth(local.planet):  # A window may show twice as much.
        return []
    reach_km, latitude = 1.5 * span_km + 100, local.place_deg(*middle_km[::-1])[0]
    band_deg = latitude + np.array([-1.5, 1.5]) * np.degrees(1e3 * reach_km / local.radius_m)
    x, y = joined(local, shores(span_km / 200_000, *band_deg)).values()
    near = np.maximum(np.abs(x - middle_km[0]), np.abs(y - middle_km[1])) < reach_km
    if not near.any():
        return []
    drawn = near | np.roll(near, 1) | np.roll(near, -1)
    kept = drawn | np.roll(drawn, 1)  # One gap after each stretch.
    look = {"mode": "lines", "line": {"color": "#4f7f9f", "width": 0.9}, "hoverinfo": "skip"}
    shown = {"visible": bool(spans_km[0] >= _COASTS_KM), "meta": {"least_km": _COASTS_KM}}
    line = {"x": np.where(drawn, x, np.nan)[kept], "y": y[kept]}
    return [line | look | shown | {"name": "Coasts", "showlegend": False}]


def _furniture(frame_km: np.ndarray) -> dict[str, list]:
    """The scale bar, its label, and the north arrow."""
    width = np.ptp(frame_km[0])
    power = 10 ** np.floor(np.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 4 * (1 + 1e-9))
    left, anchors = frame_km[0, 0] + 0.04 * width, {"xref": "x", "yref": "paper"}
    bar = {"type": "line", "x0": left, "x1": left + length, "y0": 0.04, "y1": 0.04}
    text = f"{figures(length)} km" if length >= 1 else f"{figures(1e3 * length)} m"
    label = {"text": text, "x": left + length / 2, "y": 0.045, "yanchor": "bottom"}
    north = {"text": "▲<br>N", "xref": "paper", "yref": "paper", "x": 0.015, "y": 0.98}
    return {
        "shapes": [bar | anchors | {"line": {"color": INK, "width": 3}, "opacity": 1}],
        "annotations": [each | {"showarrow": False} for each in (label | anchors, north)],
    }


def map_figure(planet: Planet, layers: Sequence[Layer], views: Sequence[View] = ()) -> go.Figure:
    """`layers` are always drawn, over those of the chosen view. The first view is chosen at first.

    It and the layers are framed together. Any other view is framed alone.
    """
    places = _places_deg([*(views[0].layers if views else ()), *layers])
    local = local_frame(planet, places)
    frame = _frame_km(local, places)
    frames = [frame]
    for view in views[1:]:
        others = (layer.places_deg() for layer in view.also_framed)
        frames.append(_frame_km(local, np.vstack([_places_deg(view.layers), *others])))
    span_km = np.ptp(frame, axis=1).max()
    traces = _coasts(local, frames)
    traces += [
        trace | {"meta": {"view": number}, "visible": not number}
        for number, view in enumerate(views)
        for layer in view.layers
        for trace in _traces(layer, local, span_km)
    ]
    traces += [trace for layer in layers for trace in _traces(layer, local, span_km)]
    meta = frame_meta(local) | {
        "is_earth": is_earth(planet),
        "frame": frame.tolist(),
        "views": [
            {"name": view.name, "note": view.note, "frame": each.tolist()}
            for view, each in zip(views, frames, strict=False)
        ],
    }
    latitude, longitude = place_text(*map(float, local.place_deg(0.0, 0.0))).split()
    border = {"showline": True, "mirror": True, "linecolor": "#c5cdd6"}
    return figure(
        f"East of {longitude} (km)",
        f"North of {latitude} (km)",
        *traces,
        xaxis={"range": frame[0].tolist(), **border},
        yaxis={"range": frame[1].tolist(), "scaleanchor": "x", "scaleratio": 1, **border},
        showlegend=True,
        legend={"traceorder": "normal", "font": {"size": 12}},
        dragmode="pan",
        meta={"map": meta},
        **_furniture(frame),
    )


def online_map(latitude_deg: float, longitude_deg: float, span_km: float) -> str:
    """The place in OpenStreetMap. Nothing is fetched unless the reader follows the link."""
    across_km = 80_000 * np.cos(np.radians(latitude_deg))  # What a phone shows at zoom 0.
    zoom = int(np.clip(np.log2(max(across_km, 1) / max(span_km, 0.1)), 2, 16))
    north, east = f"{latitude_deg:.5f}", f"{longitude_deg:.5f}"
    return f"https://www.openstreetmap.org/?mlat={north}&mlon={east}#map={zoom}/{north}/{east}"
