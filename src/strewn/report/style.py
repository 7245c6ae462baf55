"""One look for every figure."""

import html
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from strewn.products.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY

__all__ = ["BLUE", "DENSITY", "GREEN", "GREY", "INK", "ORANGE", "PURPLE", "RED", "SERIES", "SKY"]

SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
VIRIDIS = ("#dde318", "#addc30", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")
DENSITY = [[0, "#f3f8fb"], [0.35, "#a6cee3"], [0.7, "#2b7bba"], [1, "#08306b"]]

_AXIS = {
    "gridcolor": "#e8ecf0",
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 8, "font": {"size": 13}},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "colorway": SERIES,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def figure(x_title: str, y_title: str, *traces: Any, **layout: Any) -> go.Figure:
    """Axis titles carry units. What the figure shows is said by its `Block`."""
    for axis, title in (("xaxis", x_title), ("yaxis", y_title)):
        layout[axis] = {"title": {"text": title}} | layout.get(axis, {})
    return go.Figure(list(traces), {"template": _TEMPLATE} | layout)  # `update_layout` is slow.


def two_panels(titles: tuple[str, str], traces: list[dict], **second: Any) -> go.Figure:
    """Side by side, against one altitude axis."""
    right = {"domain": [0.54, 1], "title": {"text": titles[1]}, **second}
    return figure(titles[0], "Altitude (km)", *traces, xaxis={"domain": [0, 0.46]}, xaxis2=right)


def plain(text: str) -> str:
    """Users' text for a figure, where plotly would act on tags, `%{fields}` and `$maths$`."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def with_gaps(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """An empty row after each group, so that one trace draws them as separate lines."""
    return table.reindex([at for rows in table.groupby(by).groups.values() for at in (*rows, -1)])
