"""The plan of a fall: its solver's rules, and those that make something of the result."""

from strewn.engine.jobs import Plan
from strewn.scenario.fall import Fall
from strewn.scenario.planning import Search
from strewn.stages.fall import solver_plan
from strewn.stages.fall.solver_plan import FIT, FIT_CLOUD, FLIGHT, FOOTPRINT, TRAJECTORY, stage

PRODUCTS = stage(
    "products",
    reads="ingest trajectory fit",
    writes="fall_line member_fall_lines finds echoes learned",
)
PLANNING = stage(
    "planning",
    reads="ingest trajectory sample propagate fit products",
    writes="radar search search_next risk shapes",
)
ZONES = stage("zones", reads="fit", writes="zones outlines")
EXPORTS = stage(
    "exports",
    reads="trajectory footprint products planning zones",
    writes="strewn_field.kmz strewn_field.geojson strewn_field.gpx strewn_field.tif "
    "fall_line.csv radar.csv",
)
REPORT = stage(
    "report",
    reads="ingest trajectory fit fit_cloud footprint products planning zones",
    writes="summary.json report.html",
)
STAGES = (*solver_plan.STAGES, PRODUCTS, PLANNING, ZONES, EXPORTS, REPORT)
_LESSON = tuple(f"search.{key}" for key in Search.model_fields if key != "searched")


def plan(scenario: Fall, shards: int | None) -> Plan:
    plan = Plan(scenario)
    solver_plan.add_solver(plan, scenario, shards)
    lesson = _LESSON * bool(scenario.finds or scenario.radar.echoes)
    plan.add(PRODUCTS, (*FLIGHT, "seed", "fall_line", "finds", "radar.echoes", *lesson))
    plan.add(PLANNING, (*FLIGHT, "seed", "finds", "search", "radar", "risk"))
    plan.add(ZONES, (*FLIGHT, "report.min_mass_kg", "search.min_mass_kg"))
    plan.add(EXPORTS, (*FLIGHT, "title", "solver"))
    plan.add(REPORT, Fall.model_fields)
    if scenario.cameras:
        plan.publish(solver_plan.CAMERAS, "cameras.parquet", "track.parquet")
    plan.publish(TRAJECTORY, "trajectory.parquet")
    plan.publish(FIT, "causes.parquet")
    plan.publish(FIT_CLOUD, "cloud.parquet")
    plan.publish(FOOTPRINT)
    plan.publish(PRODUCTS, "fall_line.parquet", *["finds.parquet"] * bool(scenario.finds))
    if scenario.radar.echoes:
        plan.publish(PRODUCTS, "echoes.parquet")
    if len(scenario.atmosphere.files) > 1:
        plan.publish(PRODUCTS, "member_fall_lines.parquet")
    wanted = ["radar.parquet", *["search.parquet", "search_next.parquet"] * bool(scenario.search)]
    plan.publish(
        PLANNING, *wanted, *["risk.parquet"] * bool(scenario.risk and scenario.risk.targets)
    )
    plan.publish(EXPORTS)
    plan.publish(REPORT)
    return plan
