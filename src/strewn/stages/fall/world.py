"""The nominal world of a job that comes after `ingest` and `trajectory`."""

from strewn.engine.task import Task
from strewn.flight.world import World
from strewn.scenario.fall import Fall
from strewn.stages.terrain import read_terrain
from strewn.stages.weather import read_weather


def world_of(scenario: Fall, task: Task) -> World[Fall]:
    return read_weather(task).world(scenario, read_terrain(task, "trajectory"))
