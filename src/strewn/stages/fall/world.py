"""The nominal world of a job that comes after `ingest` and `trajectory`."""

from dataclasses import replace

from strewn.engine.task import Task
from strewn.flight.seen import QUANTITIES, Seen
from strewn.flight.world import World
from strewn.physics.terrain import Terrain
from strewn.scenario.draws import realised
from strewn.scenario.fall import Fall
from strewn.stages.terrain import read_terrain
from strewn.stages.weather import read_weather


def world_over(terrain: Terrain, scenario: Fall, task: Task) -> World[Fall]:
    world = read_weather(task).world(scenario, terrain)
    if not scenario.cameras:
        return world
    table = task.read("cameras", "seen")
    rows = table[QUANTITIES].to_numpy().reshape(table["mode"].nunique(), -1, len(QUANTITIES))
    given = task.facts_of("cameras")["mass_is_given"]
    return replace(world, seen=Seen(rows[0], rows[1:], realised(scenario), given))


def world_of(scenario: Fall, task: Task) -> World[Fall]:
    return world_over(read_terrain(task, "trajectory"), scenario, task)
