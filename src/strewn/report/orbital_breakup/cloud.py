"""The cloud in three dimensions."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from strewn.breakup.orbital_breakup.pieces import AXES, Origin, elements_in
from strewn.physics import mean_orbits, orbits
from strewn.physics.geodesy import local_axes
from strewn.report.coastlines import is_earth, world_shores_deg
from strewn.report.orbital_breakup.gabbard import add_slider
from strewn.report.page import Block
from strewn.report.style import GREY, ORANGE, RED, figure
from strewn.report.words import duration_text, figures

_LAPS = 0.1, 0.25, 0.5, 1.5, 3.5, 7.5, 15.5  # Of the parent. At whole laps the cloud is pinched.
_FIRST_SHOWN = 4
_DOTS = {"mode": "markers", "marker": {"color": ORANGE, "size": 2}, "hoverinfo": "skip"}


def _scene(titles: list[str], reach: float, eye: np.ndarray) -> go.Figure:
    axes = {
        f"{axis}axis": {"title": {"text": title}, "range": [-reach, reach], "nticks": 5}
        for axis, title in zip("xyz", titles, strict=True)
    }
    camera = {"eye": dict(zip("xyz", eye.tolist(), strict=True))}
    return figure("", "", scene=axes | {"aspectmode": "cube", "camera": camera}, showlegend=False)


def _positions_km(origin: Origin, fragments: pd.DataFrame, time_s: float) -> dict[str, Any]:
    """Along two-body orbits."""
    planet, elements = origin.planet, elements_in(fragments)
    axis_m, e, *_, anomaly = elements
    since_s = time_s + mean_orbits.since_perigee_s(planet, axis_m, e, anomaly)
    mean = 2 * np.pi * since_s / orbits.period_s(axis_m, planet.gm_m3_s2)
    moved = elements._replace(true_anomaly_rad=orbits.true_anomaly_rad(mean, e))
    position_km = orbits.state_of(moved, planet.gm_m3_s2)[0] / 1e3
    return {axis: [row.round().tolist()] for axis, row in zip("xyz", position_km, strict=True)}


def _globe(radius_km: float) -> go.Surface:
    east, down = np.meshgrid(np.linspace(0, 2 * np.pi, 37), np.linspace(0, np.pi, 19))
    unit = np.sin(down) * np.cos(east), np.sin(down) * np.sin(east), np.cos(down)
    x, y, z = (radius_km * np.array(unit)).astype(np.float32)
    colours = [[0, "#cfe3f2"], [1, "#cfe3f2"]]
    return go.Surface(x=x, y=y, z=z, colorscale=colours, showscale=False, hoverinfo="skip")


def _coasts(radius_km: float, meridian_rad: float) -> go.Scatter3d:
    """`meridian_rad` is how far Greenwich lies east of the x axis."""
    latitude, longitude = np.radians(world_shores_deg())
    x, y, z = (radius_km * local_axes(latitude, longitude + meridian_rad)[2]).astype(np.float32)
    line = {"color": GREY, "width": 1.5}
    return go.Scatter3d(x=x, y=y, z=z, name="Coasts", mode="lines", line=line, hoverinfo="skip")


def cloud_block(origin: Origin, largest: pd.DataFrame, time: datetime | None) -> Block:
    orbiting = largest[(largest["eccentricity"] < 1) & (largest["perigee_km"] > 0)]
    axis_m, e, *_ = origin.elements
    period_s = orbits.period_s(axis_m, origin.planet.gm_m3_s2)
    steps = {
        duration_text(laps * period_s): _positions_km(origin, orbiting, laps * period_s)
        for laps in _LAPS
    }
    eye = origin.axes @ [0.0, 0.2, 1.5]  # Nearly face on to the orbit.
    plot = _scene([f"{axis} (km)" for axis in "xyz"], 1.3e-3 * axis_m * (1 + e), eye)
    shown = list(steps.values())[_FIRST_SHOWN]
    plot.add_scatter3d(**{axis: rows[0] for axis, rows in shown.items()}, **_DOTS)
    x, y, z = origin.position_m[:, None] / 1e3
    plot.add_scatter3d(x=x, y=y, z=z, name="Breakup", marker={"color": RED, "size": 5})
    plot.add_trace(_globe(origin.planet.radius_m / 1e3))
    add_slider(plot, steps, _FIRST_SHOWN)
    caption = (
        f"{len(orbiting):,} of the largest fragments, on two-body orbits in the inertial frame. "
        "The red dot is the breakup."
    )
    if time and is_earth(origin.planet):
        meridian_rad = orbits.meridian_angle_rad(origin.planet, time)
        plot.add_trace(_coasts(1.002e-3 * origin.planet.radius_m, meridian_rad))
        caption += " The coasts are as they lay at that moment."
    title = "The cloud stretches along the parent's orbit"
    return Block("cloud", title, caption, plot, wide=True)


def start_block(largest: pd.DataFrame) -> Block:
    x, y, z = offsets = largest[[f"offset_{axis}_m" for axis in AXES]].to_numpy(np.float32).T
    plot = _scene(
        [f"{axis.capitalize()} (m)" for axis in AXES],
        float(np.abs(offsets).max()),
        np.array([1.7, 1.7, 0.9]),
    )
    plot.add_scatter3d(x=x, y=y, z=z, **_DOTS)
    mean = figures(np.linalg.norm(offsets, axis=0).mean(), 2)
    title = f"Fragments start a mean of {mean} m from the breakup point"
    return Block("start", title, f"The {len(largest):,} largest fragments.", plot)
