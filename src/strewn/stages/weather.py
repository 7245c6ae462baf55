"""Hands the air from `ingest` to the jobs that fly through it."""

import numpy as np
import pandas as pd

from strewn.engine.task import Task
from strewn.flight.weather import Weather
from strewn.physics.curtain import HEIGHTS_M, VALUES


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
