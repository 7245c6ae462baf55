"""The ground of a page as plotly's own images, for a figure that is saved without the page."""

from typing import Any

import numpy as np

from strewn.report.map import east_north_km, frame_of
from strewn.report.style import plain

_MOST_SKEW = 0.002  # Of the map's width. plotly cannot turn an image.
# Stronger than the page's, since a saved figure's lines have no white edge. It is one white pixel,
# because plotly would lay a shape beneath the images.
_WASH = {
    **{"xref": "x domain", "yref": "y domain", "x": 0, "y": 1, "sizex": 1, "sizey": 1},
    **{"layer": "below", "sizing": "stretch", "opacity": 0.55},
    "source": "data:image/gif;base64,R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs=",
}


def with_ground(layout: dict[str, Any], ground: dict[str, Any]) -> dict[str, Any]:
    """A picture whose frame is visibly turned against the map's is left out."""
    meta = layout.get("meta", {}).get("map")
    if not (meta and ground.get("layers")):
        return layout
    theirs, own, images = frame_of(ground["frame"]), frame_of(meta), []
    credits: dict[str, None] = {}
    for layer in ground["layers"]:
        for picture in layer["pictures"]:
            east, north = np.reshape(np.meshgrid(*np.array(picture["box"])), (2, -1))
            x, y = east_north_km(own, np.column_stack(theirs.place_deg(north, east)))
            skew_km = np.abs([*(x[:2] - x[2:]), *(y[::2] - y[1::2])]).max() / 2
            if skew_km > _MOST_SKEW * np.ptp(meta["frame"], axis=1).max():
                continue
            left, right, foot, top = x[::2].mean(), x[1::2].mean(), y[:2].mean(), y[2:].mean()
            place = {"x": left, "y": top, "sizex": right - left, "sizey": top - foot}
            look = {"xref": "x", "yref": "y", "sizing": "stretch", "layer": "below"}
            images.append(place | look | {"source": picture["source"]})
            credits[plain(layer["credit"])] = None
    if not images:
        return layout
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
    credit = corner | {"text": " · ".join(credits), "bgcolor": "white", "font": {"size": 10}}
    is_busy = any(layer.get("busy") for layer in ground["layers"])
    return layout | {
        "images": [*images, *[_WASH] * is_busy],
        "annotations": [*layout["annotations"], credit],
        **{axis: layout[axis] | {"showgrid": False} for axis in ("xaxis", "yaxis")},
    }
