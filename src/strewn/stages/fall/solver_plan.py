"""The rules of a fall from its scenario to its footprint, and the keys that each job sees."""

from dataclasses import replace
from functools import partial

from strewn.engine.jobs import Plan, Stage, stage_in
from strewn.scenario.body import Drag
from strewn.scenario.fall import Fall
from strewn.scenario.integration import Integration
from strewn.scenario.surroundings import Atmosphere
from strewn.stages.ingest_plan import INGEST, INGEST_KEYS

_stage = partial(stage_in, "strewn.stages.fall")


def stage(name: str, reads: str, writes: str) -> Stage:
    """Any job may need the start that cameras give."""
    return _stage(name, f"cameras {reads}", writes)


CAMERAS = _stage("cameras", reads="", writes="cameras track seen bright_flight")
TRAJECTORY = stage("trajectory", reads="ingest", writes="trajectory terrain")
SAMPLE = stage("sample", reads="ingest trajectory", writes="draws fragments")
PROPAGATE = stage("propagate", reads="ingest trajectory sample", writes="landings snapshots")
FIT = stage("fit", reads="ingest trajectory sample propagate", writes="mixture causes")
FIT_PAPER = replace(FIT, module="strewn.stages.fall.fit_paper")
FIT_CLOUD = stage("fit_cloud", reads="propagate", writes="cloud cloud_mixture")
FOOTPRINT = stage("footprint", reads="propagate fit", writes="footprint mass_range")
STAGES = (CAMERAS, INGEST, TRAJECTORY, SAMPLE, PROPAGATE, FIT, FIT_CLOUD, FOOTPRINT)

FLIGHT = (
    *INGEST_KEYS,
    "drag",
    "stop",
    "breakups",
    *(f"solver.{key}" for key in Integration.model_fields),
)
_WIND_ERROR = ("wind_sigma_m_s", "wind_correlation_km", "distance_km", "age_h")
_SEEN = (
    *("cameras", "body", "planet", "ground.geoid_height_m"),
    *(f"drag.{key}" for key in Drag.model_fields if key != "lift_sigma"),
    *(f"atmosphere.{key}" for key in Atmosphere.model_fields if key not in _WIND_ERROR),
)
_CLOUD = (*FLIGHT, "seed", "solver")
_FLIGHTS_PER_SHARD, _MOST_SHARDS = 1_000_000, 64


def _shards(scenario: Fall) -> int:
    """Set by the scenario alone, so that another number of cores reruns nothing."""
    return min(
        2 * -(-(scenario.solver.trajectories or 1) // (2 * _FLIGHTS_PER_SHARD)), _MOST_SHARDS
    )


def add_solver(plan: Plan, scenario: Fall, shards: int | None) -> None:
    """The last `sample`, `propagate` and fits are those of `continuum`, which the products that go
    by mass need whatever solver makes the footprint."""
    solver = scenario.solver
    if scenario.cameras:
        plan.add(CAMERAS, _SEEN)
        plan.filler = CAMERAS.name
    plan.add(INGEST, INGEST_KEYS)
    plan.add(TRAJECTORY, FLIGHT)
    if solver.method != "continuum":
        plan.add(SAMPLE, _CLOUD)
        plan.add(PROPAGATE, _CLOUD, 1 if solver.is_from_the_paper else shards or _shards(scenario))
        if solver.is_from_the_paper:
            plan.add(FIT_PAPER, _CLOUD)
        plan.add(FOOTPRINT, (*_CLOUD, "grid"))
    # Unseen, the solver is the default one.
    keys = _CLOUD if solver.method == "continuum" else (*FLIGHT, "seed")
    plan.add(SAMPLE, keys)
    plan.add(PROPAGATE, keys, (shards or 2) if solver.method == "continuum" else 1)
    plan.add(FIT, keys)
    plan.add(FIT_CLOUD, keys)
    if solver.method == "continuum":
        plan.add(FOOTPRINT, (*_CLOUD, "grid"))
