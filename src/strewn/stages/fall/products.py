"""Rule `products`: the fall line, and the finds with what they teach."""

import numpy as np
import pandas as pd

from strewn.breakup.fall.nominal import nominal_sources
from strewn.engine.task import Task
from strewn.flight.world import World
from strewn.physics.geodesy import local_axes
from strewn.physics.terrain import grid_position
from strewn.products.fall.fall_line import fall_line, wind_reaches_km
from strewn.scenario.fall import Fall
from strewn.stages.fall.world import world_of
from strewn.stages.weather import by_member, read_members


def _off_the_terrain(world: World[Fall], line: pd.DataFrame) -> np.ndarray:
    terrain = world.calm.terrain
    up = local_axes(*np.radians(line[["latitude_deg", "longitude_deg"]].to_numpy(float).T))[2]
    row, column = grid_position(terrain, tuple(up))
    return (row != row.clip(0, terrain.row_cells)) | (
        column != column.clip(0, terrain.column_cells)
    )


def _member_lines(world: World[Fall], task: Task) -> pd.DataFrame:
    """The fall line that each file of an ensemble would give alone."""
    lines = []
    for number, weather in enumerate(read_members(task)):
        own = weather.world(world.given, world.calm.terrain)
        name = task.facts_of("ingest")["wind"]["members"][number]["file"]
        lines.append(fall_line(own, nominal_sources(own))[0].assign(file=name))
    return by_member(lines)


def run(scenario: Fall, task: Task) -> None:
    world = world_of(scenario, task)
    sources = nominal_sources(world)
    line, left_out = fall_line(world, sources)
    task.write("fall_line", line)
    task.write("member_fall_lines", _member_lines(world, task))
    task.facts["wind_reaches_km"] = wind_reaches_km(world, sources, line).tolist()
    if left_out:
        task.warnings.append(f"{left_out} test stones do not land, and are not on the fall line.")
    if beyond := int(_off_the_terrain(world, line).sum()):
        task.warnings.append(
            f"{beyond} test stones land beyond the field, where the terrain is taken as level."
        )
    finds = learned = pd.DataFrame()
    if scenario.finds:
        from strewn.stages.fall.finds import tables_of

        finds, learned = tables_of(scenario.finds, world, sources, task)
    task.write("finds", finds)
    task.write("learned", learned)
