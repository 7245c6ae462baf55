"""Rule `entry_report`: `summary.json`, the scored finds and the page."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.trajectory.legs import OUTCOMES
from strewn.engine.provenance import summary_of
from strewn.engine.task import Task
from strewn.flight.start import planet_of, time_of
from strewn.products.trajectory.histories import PERCENTILES
from strewn.products.trajectory.zone import Zone, zones
from strewn.report.backdrop import Backdrop
from strewn.report.trajectory.ground import needs_the_world
from strewn.report.trajectory.page import Tables, trajectory_page
from strewn.scenario.trajectory import Trajectory
from strewn.stages.map_image import image_warnings
from strewn.stages.trajectory.digest import lines
from strewn.stages.trajectory.finds import finds_facts, scored_finds
from strewn.stages.trajectory.spacecraft import spacecraft_warnings

_SPREAD = ("time_s", "downrange_km", "crossrange_km", "speed_km_s", "mass_kg")


def _utc(start: datetime | None, time_s: float) -> str | None:
    return f"{start + timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%S}" if start else None


def _landing(start: datetime | None, landings: pd.DataFrame, outlines: list[Zone]) -> dict | None:
    if landings.empty:
        return None
    found: dict[str, dict[str, Any]] = {
        name: {str(share): float(np.percentile(landings[name], share)) for share in PERCENTILES}
        for name in _SPREAD
    }
    if start:
        found["time_utc"] = {share: _utc(start, at) for share, at in found["time_s"].items()}
    for name in ("area_km2", "length_km", "width_km"):
        found[name] = {str(zone.percent): getattr(zone, name) for zone in reversed(outlines)}
    return found


def _image_warnings(
    scenario: Trajectory,
    history: pd.DataFrame,
    landings: pd.DataFrame,
    pieces: pd.DataFrame,
    zoned: bool,
) -> list[str]:
    image = scenario.report.image
    if image and not zoned and needs_the_world(history, landings, zoned):
        return [f"report.image: {image.file.name} is not shown, since the only map is the world's."]
    ends = pd.concat([landings, pieces])[["latitude_deg", "longitude_deg"]]
    return image_warnings(image, scenario, ends.to_numpy())


def run(scenario: Trajectory, task: Task) -> None:
    facts, ends = task.facts_of("entry_nominal"), task.read("entry_dispersion", "ends")
    planet, start = planet_of(scenario.planet), time_of(scenario.start)
    landings, pieces = ends[ends["outcome"] == "landed"], task.read("entry_nominal", "pieces")
    outlines = zones(planet, landings)
    finds, warnings = scored_finds(scenario, landings, pieces)
    task.warnings += spacecraft_warnings(scenario, pd.concat([ends, pieces[:1]])) + warnings
    history = task.read("entry_nominal", "trajectory")
    task.warnings += _image_warnings(scenario, history, landings, pieces, bool(outlines))
    shares = {name: float((ends["outcome"] == name).mean()) for name in OUTCOMES}
    results = {
        "solver": {"method": scenario.solver.method, "trajectories": len(ends)},
        **{key: facts[key] for key in ("outcome", "reason", "skipped_out")},
        "end": facts["end"] | {"time_utc": _utc(start, facts["end"]["time_s"])},
        **{key: facts[key] for key in ("breakup", "separation", "peak")},
        "wind": task.facts_of("ingest")["wind"],
        "shares": shares | {name: float(ends[name].mean()) for name in ("skipped_out", "broke")},
        "landing": _landing(start, landings, outlines),
        **({"finds": finds_facts(finds)} if len(finds) else {}),
    }
    summary = summary_of(scenario, task, results)
    tables = Tables(
        air=task.read("ingest", "air"),
        history=history,
        pieces=pieces,
        energy=task.read("entry_nominal", "energy"),
        bands=task.read("entry_dispersion", "bands"),
        landings=landings,
        finds=finds,
    )
    task.write("finds", finds)
    backdrop = Backdrop(scenario.ground.file, scenario.report, summary["warnings"])
    task.write_text(
        "report.html", trajectory_page(summary, lines(summary), tables, planet, outlines, backdrop)
    )
    task.write_json("summary.json", summary)  # Last, since the page's ground may add a warning.
