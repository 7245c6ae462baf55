"""Hands the air from `ingest` to the jobs that fly through it, and says where they leave it."""

import numpy as np
import pandas as pd

from strewn.engine.task import Task
from strewn.flight.curtain import Layout
from strewn.flight.weather import Weather
from strewn.physics.curtain import (
    ACROSS_M,
    FARTHEST,
    HEIGHTS_M,
    LATER_S,
    LATEST,
    VALUES,
    column_position,
)
from strewn.physics.geodesy import local_axes
from strewn.scenario.base import Flown

DARK_FLIGHT_KM_S = 1.0  # Slower than this, a stone drifts with the wind.
_OFF_THE_GRID_KM, _OVERTIME_S = 30.0, 1_800.0


def _nodes(weather: Weather) -> pd.DataFrame:
    return pd.DataFrame({"node": np.zeros(0) if weather.nodes is None else weather.nodes.ravel()})


def _weather(column: pd.DataFrame, nodes: pd.DataFrame) -> Weather:
    flat = nodes["node"].to_numpy(copy=True)
    return Weather(column, flat.reshape(-1, len(HEIGHTS_M), VALUES) if len(flat) else None)


def by_member(tables: list[pd.DataFrame]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame({"member": np.zeros(0, int)})
    return pd.concat([each.assign(member=n) for n, each in enumerate(tables)], ignore_index=True)


def write_weather(task: Task, weather: Weather) -> None:
    task.write("air", weather.column)
    task.write("curtain", _nodes(weather))
    task.write("member_air", by_member([each.column for each in weather.members]))
    task.write("member_curtains", by_member([_nodes(each) for each in weather.members]))


def read_weather(task: Task) -> Weather:
    """Without its members."""
    return _weather(task.read("ingest", "air"), task.read("ingest", "curtain"))


def read_members(task: Task) -> list[Weather]:
    nodes = task.read("ingest", "member_curtains")
    return [
        _weather(column.reset_index(drop=True), nodes[nodes["member"] == member])
        for member, column in task.read("ingest", "member_air").groupby("member")
    ]


def beyond_the_grids(scenario: Flown, paths: pd.DataFrame, task: Task) -> list[str]:
    """Warnings of slow flight outside a grid, or outside the curtain on which it was sampled."""
    edges = task.facts_of("ingest")["grid_edges"]
    drifting = paths[paths["speed_km_s"] < DARK_FLIGHT_KM_S]
    if not (edges and len(drifting)):
        return []
    layout = Layout.of(scenario)
    up = local_axes(*np.radians(drifting[["latitude_deg", "longitude_deg"]].to_numpy(float).T))[2]
    columns = column_position(layout.curtain(np.zeros(0)), tuple(up))
    farthest = {n: np.interp(columns, range(len(km)), km).max() for n, km in edges.items()}
    warnings = [
        f"Stones drift up to {km:.0f} km outside the grid of {name}, where the wind at its edge "
        "is used. Give a grid that covers the field, or get one with `strewn fetch`."
        for name, km in farthest.items()
        if km > _OFF_THE_GRID_KM
    ]
    along_m = np.abs(columns - columns.clip(0, layout.cells)) * layout.step * layout.radius_m
    across_m = np.abs(layout.axes[2] @ up) * layout.radius_m - FARTHEST * ACROSS_M
    off_km, last_s = np.hypot(along_m, across_m.clip(0)).max() / 1e3, drifting["time_s"].max()
    beyond = [f"goes {off_km:.0f} km beyond that strip"] * bool(off_km > _OFF_THE_GRID_KM)
    beyond += [f"lasts {last_s / 3600:.1f} hours"] * bool(last_s > LATEST * LATER_S + _OVERTIME_S)
    if beyond:
        warnings.append(
            f"The wind of {' and '.join(edges)} is followed only along the start's track, and for "
            f"an hour, and is then held. A flight {' and '.join(beyond)}. To follow it better, "
            "start again from a later point of that flight."
        )
    return warnings
