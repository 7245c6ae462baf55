"""Rule `products`: the fall line, and the finds and echoes with what they teach."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strewn.breakup.fall.nominal import nominal_sources
from strewn.engine.task import Task
from strewn.flight.weather import Weather
from strewn.flight.world import World
from strewn.physics.geodesy import local_axes
from strewn.physics.terrain import grid_position
from strewn.products.fall.fall_line import fall_line, wind_reaches_km
from strewn.scenario.fall import Fall
from strewn.stages.fall.world import world_of
from strewn.stages.weather import by_member, read_members, read_weather

_WIDER, _NOTICED_KM = 1.5, 0.5  # How far members' lines may outspread the map.


def _off_the_terrain(world: World[Fall], line: pd.DataFrame) -> np.ndarray:
    terrain = world.calm.terrain
    up = local_axes(*np.radians(line[["latitude_deg", "longitude_deg"]].to_numpy(float).T))[2]
    row, column = grid_position(terrain, tuple(up))
    return (row != row.clip(0, terrain.row_cells)) | (
        column != column.clip(0, terrain.column_cells)
    )


def _member_lines(world: World[Fall], members: list[Weather], names: list[str]) -> pd.DataFrame:
    """The fall line that each file of an ensemble would give alone."""
    lines = []
    for weather, name in zip(members, names, strict=True):
        own = replace(weather.world(world.given, world.calm.terrain), seen=world.seen)
        lines.append(fall_line(own, nominal_sources(own))[0].assign(file=name))
    return by_member(lines)


def _spread_km(lines: pd.DataFrame) -> pd.Series:
    """Among the members, for each test stone."""
    stones = lines.groupby(["source", np.log10(lines["mass_kg"]).round(1)])
    return stones[["downrange_km", "crossrange_km"]].var(ddof=0).sum(axis=1) ** 0.5


def _write_member_lines(world: World[Fall], task: Task) -> None:
    """The map has the members' disagreement in one column. Grids may differ more elsewhere."""
    members = read_members(task)
    names = [each["file"] for each in task.facts_of("ingest")["wind"].get("members", [])]
    task.write("member_fall_lines", lines := _member_lines(world, members, names))
    if lines.empty or (nodes := read_weather(task).nodes) is None:
        return
    mapped = _member_lines(world, [replace(each, nodes=nodes) for each in members], names)
    own_km, mapped_km = _spread_km(lines).align(_spread_km(mapped), join="inner")
    excess_km = own_km - _WIDER * mapped_km
    if excess_km.max() > _NOTICED_KM:
        worst = excess_km.idxmax()
        task.warnings.append(
            f"The winds' own fall lines spread by {own_km[worst]:.1f} km, and the map allows "
            f"{mapped_km[worst]:.1f} km for that, since they disagree more along the track than in "
            "the column where it is measured. Run each file alone, and search all of those maps."
        )


def run(scenario: Fall, task: Task) -> None:
    world = world_of(scenario, task)
    sources = nominal_sources(world)
    line, left_out = fall_line(world, sources)
    task.write("fall_line", line)
    _write_member_lines(world, task)
    task.facts["wind_reaches_km"] = wind_reaches_km(world, sources, line).tolist()
    if left_out:
        task.warnings.append(f"{left_out} test stones do not land, and are not on the fall line.")
    if beyond := int(_off_the_terrain(world, line).sum()):
        task.warnings.append(
            f"{beyond} test stones land beyond the field, where the terrain is taken as level."
        )
    tables = dict.fromkeys(("finds", "echoes", "learned"), pd.DataFrame())
    if scenario.finds or scenario.radar.echoes:
        from strewn.stages.fall.finds import tables_of

        tables |= tables_of(world, sources, task)
    for name, table in tables.items():
        task.write(name, table)
