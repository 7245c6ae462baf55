"""A small map that shows where on Earth a place is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from strewn.physics.geodesy import Track
from strewn.physics.planet import WGS84, Planet
from strewn.report.coastlines import CREDIT, coastlines, is_earth
from strewn.report.map import east_north_km, local_frame, online_map
from strewn.report.page import Block
from strewn.report.style import GREY, RED, figure
from strewn.report.words import figures, place_text

# Half heights in km, each with the most of its map that may be land. The first to fit is drawn.
_VIEWS = ((500, 0.82), (1200, 0.93), (2500, 1.0))
_LEAST_LAND = 0.12
_ASPECT = 1.5
_KM_PER_DEG = 111.2
_STEPS_DEG = (5, 10, 15, 30)
_LAND, _WATER, _RIVER = "#faf8f2", "#dcebf5", "#a9cbe3"

Box = tuple[float, float, float, float]  # West, south, east, north.


@dataclass(frozen=True)
class _View:
    latitude_deg: float
    longitude_deg: float
    half_km: float  # Of its height.
    local: Track

    def frame(self, margin: float = 0.0) -> Box:
        """In km east and north. The margin is a share of the half height."""
        x, y = (_ASPECT + margin) * self.half_km, (1 + margin) * self.half_km
        return -x, -y, x, y

    @cached_property
    def boxes_deg(self) -> list[Box]:
        """They hold the circle through the map's corners, and do not cross the date line."""
        reach = 1.05 * np.hypot(_ASPECT, 1) * self.half_km / _KM_PER_DEG
        south, north = max(self.latitude_deg - reach, -90), min(self.latitude_deg + reach, 90)
        if abs(self.latitude_deg) + reach >= 90:
            return [(-180, south, 180, north)]
        sine = np.sin(np.radians(reach)) / np.cos(np.radians(self.latitude_deg))
        sideways = np.degrees(np.arcsin(sine))
        middles = (self.longitude_deg + turn for turn in (-360, 0, 360))
        boxes = [(max(m - sideways, -180), south, min(m + sideways, 180), north) for m in middles]
        return [box for box in boxes if box[0] < box[2]]

    def seen(self, shape_deg: shapely.Geometry, margin: float = 0.03) -> np.ndarray:
        """The parts of a shape that are in the frame, in km east and north."""
        near = shapely.get_parts([shapely.clip_by_rect(shape_deg, *b) for b in self.boxes_deg])
        if not len(near := near[~shapely.is_empty(near)]):
            return near
        parts = shapely.transform(
            shapely.segmentize(near, 1.0), lambda at: east_north_km(self.local, at[:, ::-1]).T
        )
        parts = shapely.make_valid(parts, method="structure", keep_collapsed=False)
        parts = shapely.get_parts(shapely.intersection(parts, shapely.box(*self.frame(margin))))
        return shapely.simplify(parts[~shapely.is_empty(parts)], self.half_km / 500)

    def land_share(self) -> float:
        land_km2 = shapely.area(self.seen(coastlines().land, 0)).sum()
        return land_km2 / shapely.box(*self.frame()).area


def _trace(lines: Any, colour: str, width: float = 0.7, fill: str = "") -> dict[str, Any]:
    gap = np.full((1, 2), np.nan)
    rows = [part for line in lines for part in (shapely.get_coordinates(line), gap)]
    x, y = np.vstack([np.empty((0, 2)), *rows]).astype("float32").T
    look = {"mode": "lines", "hoverinfo": "skip", "line": {"color": colour, "width": width}}
    return {"x": x, "y": y} | look | ({"fill": "toself", "fillcolor": fill} if fill else {})


def _ground(view: _View) -> list[dict[str, Any]]:
    land, lakes, rivers, coasts = map(view.seen, coastlines())
    seas = [ring for part in land for ring in shapely.get_rings(part)[1:]]
    traces = [
        # An outline of the land's own colour hides the seam at the date line.
        _trace(shapely.get_exterior_ring(land), _LAND, fill=_LAND),
        _trace(rivers, _RIVER, 0.9),
        _trace([*seas, *shapely.get_exterior_ring(lakes)], _RIVER, fill=_WATER),
        _trace(coasts, GREY),
    ]
    return [trace for trace in traces if len(trace["x"])]


def _graticule(view: _View) -> Iterator[tuple[str, int, shapely.Geometry]]:
    """Each line's label, the axis towards whose low end the label goes, and the line."""
    apart_deg = 0.5 * view.half_km / _KM_PER_DEG
    shrink = np.cos(np.radians(view.latitude_deg))
    tall, wide = (
        next((step for step in _STEPS_DEG if step * scale > apart_deg), _STEPS_DEG[-1])
        for scale in (1.25, shrink)
    )
    for latitude in range(tall - 90, 90, tall):
        side = "N" if latitude > 0 else "S" if latitude else ""
        yield f"{abs(latitude)}°{side}", 0, shapely.LineString([(-180, latitude), (180, latitude)])
    for longitude in range(-180, 180, wide):
        side = "" if longitude % 180 == 0 else "E" if longitude > 0 else "W"
        at = max(longitude, -179.999)  # A line on the very edge of a box would be clipped away.
        yield f"{abs(longitude)}°{side}", 1, shapely.LineString([(at, -90), (at, 90)])


def _labels(view: _View) -> list[dict[str, Any]]:
    """Parallels at the left and meridians at the foot, where they meet the frame and have room."""
    labels, taken = [], [np.zeros(2)]  # The marker is in the middle.
    edge = shapely.box(*view.frame(-0.11)).boundary
    for text, axis, line in _graticule(view):
        places = shapely.get_coordinates(view.seen(line, -0.11))
        if not len(places):
            continue
        off_edge = shapely.distance(edge, shapely.points(places)) > 1
        place = places[np.lexsort([places[:, axis], off_edge])[0]]
        if (np.abs(np.array(taken) - place) > np.array([0.3, 0.12]) * view.half_km).any(1).all():
            taken.append(place)
            labels.append({"text": text, "x": round(place[0]), "y": round(place[1])})
    return [
        each | {"showarrow": False, "font": {"color": "#566170", "size": 11}} for each in labels
    ]


def _locator(latitude_deg: float, longitude_deg: float, on_earth: bool) -> tuple[go.Figure, str]:
    local = local_frame(WGS84, np.array([[latitude_deg, longitude_deg]]))
    for half_km, most_land in _VIEWS:
        view = _View(latitude_deg, longitude_deg, half_km, local)
        if on_earth and _LEAST_LAND < view.land_share() < most_land:
            break
    ground = _ground(view) if on_earth else []
    grid = [part for *_, line in _graticule(view) for part in view.seen(line)]
    marker = {"color": RED, "size": 13, "line": {"color": "white", "width": 2}}
    axis = {"visible": False, "fixedrange": True, "constrain": "domain"}
    left, bottom, right, top = view.frame()
    plot = figure(
        "",
        "",
        *ground,
        _trace(grid, "rgba(86,97,112,0.22)"),
        {"x": [0], "y": [0], "mode": "markers", "marker": marker, "hoverinfo": "skip"},
        xaxis=axis | {"range": [left, right]},
        yaxis=axis | {"range": [bottom, top], "scaleanchor": "x"},
        annotations=_labels(view),
        margin=dict.fromkeys("lrtb", 0),
        plot_bgcolor=_WATER,
        showlegend=False,
        meta={"still": True},
    )
    up = ", north up" if abs(latitude_deg) < 89 else ""
    return plot, f"{figures(right - left)} km across{up}." + f" {CREDIT}" * bool(ground)


def locator_block(
    planet: Planet, latitude_deg: float, longitude_deg: float, span_km: float
) -> Block:
    """With a link that opens this much ground in an online map."""
    plot, caption = _locator(latitude_deg, longitude_deg, is_earth(planet))
    link = {"Open in OpenStreetMap (online)": online_map(latitude_deg, longitude_deg, span_km)}
    title = f"The place is near {place_text(latitude_deg, longitude_deg)}"
    return Block("locator", title, caption, plot, links=link if is_earth(planet) else {})
