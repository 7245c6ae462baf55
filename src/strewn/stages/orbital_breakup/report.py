"""Rule `orbit_report`: `summary.json` and the page."""

from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.orbital_breakup.fragments import Debris, drawn_values
from strewn.breakup.orbital_breakup.pieces import gabbard_columns
from strewn.engine.provenance import summary_of
from strewn.engine.task import Task
from strewn.flight.start import time_of
from strewn.report.orbital_breakup.page import Tables, orbital_page
from strewn.scenario.orbital_breakup import OrbitalBreakup
from strewn.stages.orbital_breakup.checks import check
from strewn.stages.orbital_breakup.digest import lines


def _parent(debris: Debris) -> dict[str, float]:
    axis_m, e, inclination, *_ = debris.origin.elements
    values = {
        "mass_kg": debris.scenario.parent.mass_kg,
        "altitude_km": debris.altitude_km,
        **gabbard_columns(debris.origin.planet, axis_m, e),
        "inclination_deg": np.degrees(inclination),
    }
    return {key: float(value) for key, value in values.items()}


def run(scenario: OrbitalBreakup, task: Task) -> None:
    def table(need: str, name: str) -> pd.DataFrame:
        return task.read(need, name) if need in task.needs else pd.DataFrame()

    debris, task.warnings = Debris.of(scenario), check(scenario)
    results: dict[str, Any] = {"parent": _parent(debris), "drawn": drawn_values(scenario)}
    for need in task.needs:
        results |= {key: facts for key, facts in task.facts_of(need).items() if key != "warnings"}
    summary = summary_of(scenario, task, results)
    tables = Tables(
        *(table("orbit_fragments", name) for name in ("largest", "counts", "histograms")),
        *(table("orbit_decay", name) for name in ("decay", "snapshots")),
        *(table("orbit_fit", name) for name in ("observed", "fits")),
    )
    task.write_json("summary.json", summary)
    time = time_of(scenario.parent.start)
    task.write_text(
        "report.html", orbital_page(summary, lines(summary), tables, debris.origin, time)
    )
