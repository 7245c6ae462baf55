"""Rule `report`: `summary.json` and the page."""

from typing import Any

import numpy as np

from strewn.engine.provenance import summary_of
from strewn.engine.task import Task
from strewn.report.fall.fireball import Sightings
from strewn.report.fall.layers import Ground, zone_layers
from strewn.report.fall.page import Tables, fall_page
from strewn.report.page import Section
from strewn.report.words import length_text, mass_text
from strewn.scenario.fall import Fall
from strewn.stages.fall.digest import (
    breakup_lines,
    dust_warnings,
    echo_lines,
    finds_lines,
    fireball_lines,
)
from strewn.stages.fall.ground import ground_of, planning_of
from strewn.stages.map_image import image_warnings
from strewn.stages.profiles import NO_WIND

_TOO_MUCH = 1.02
_FEW_FLIGHTS = (
    "More mass lands than entered, because a few flights stand for nearly all of it. "
    "Trust counts and not masses, or raise solver.trajectories."
)
_TAKEN_TWICE = (
    "The stones and dust outweigh the body, because the breakups leave less than the piece that "
    "the cameras saw fly on. Lower their mass_fraction."
)


def _headline(ground: Ground) -> dict[str, Any]:
    if not ground.zones:
        return {}
    zone = ground.headline
    return {
        "min_mass_kg": zone.min_mass_kg if ground.findable else 0.0,
        **{key: vars(zone)[key] for key in ("count", "mass_kg", "latitude_deg", "longitude_deg")},
        "area_km2": {str(percent): area for percent, area in zone.area_km2.items()},
    }


def _no_wind(ground: Ground, reaches_km: list[float]) -> str:
    """With figures for the test stones nearest to the headline's lightest and heaviest."""
    if not (ground.zones and any(reaches_km)):
        return NO_WIND
    farthest = ground.fall_line.assign(km=reaches_km).groupby("mass_kg")["km"].max()
    ends_kg = ground.headline.min_mass_kg, ground.headline.max_mass_kg
    nearest = {np.abs(np.log(farthest.index / mass_kg)).argmin() for mass_kg in ends_kg}
    moves = ", and ".join(
        f"a stone of {mass_text(mass_kg, 2)} by up to {length_text(km)}"
        for mass_kg, km in farthest.iloc[sorted(nearest)].items()
    )
    return NO_WIND.replace("wind moves small stones by kilometres", f"the wind may move {moves}")


def _results(scenario: Fall, task: Task, ground: Ground) -> dict[str, Any]:
    body, field = task.facts_of("trajectory"), task.facts_of("footprint")
    later = task.facts_of("products") | task.facts_of("planning")
    kept_kg = {
        "landed_kg": field["landed"]["mass_kg"],
        "dust_kg": body["dust_kg"],
        "lost_kg": field["lost"]["mass_kg"],
    }
    ablated_kg = max(body["initial_kg"] - sum(kept_kg.values()), 0.0)
    if sum(kept_kg.values()) > _TOO_MUCH * body["initial_kg"]:
        own = scenario.cameras and task.given.breakups
        task.warnings.append(_TAKEN_TWICE if own else _FEW_FLIGHTS)
    return {
        "solver": {"method": scenario.solver.method, "trajectories": field["trajectories"]},
        **({"fireball": task.facts_of("cameras")["fireball"]} if scenario.cameras else {}),
        "breakups": body["breakups"],
        "wind": task.facts_of("ingest")["wind"],
        "headline": _headline(ground),
        **{key: field[key] for key in ("landed", "lost", "field", "grid")},
        "mass_balance": {"initial_kg": body["initial_kg"], **kept_kg, "ablated_kg": ablated_kg},
        "cloud": task.facts_of("fit_cloud")["cloud"],
        **{
            key: value
            for key, value in later.items()
            if key in ("finds", "echoes", "search", "risk")
        },
    }


def _sightings(scenario: Fall, task: Task) -> Section | None:
    if not scenario.cameras:
        return None
    tables = (task.read("cameras", name) for name in ("cameras", "track", "bright_flight"))
    return Sightings(task.facts_of("cameras")["fireball"], *tables).section(task.given, scenario)


def run(scenario: Fall, task: Task) -> None:
    ground = ground_of(scenario, task)
    task.warnings += dust_warnings(scenario)
    if scenario.report.image and ground.zones:
        field_deg = np.vstack([layer.places_deg() for layer in zone_layers(ground)])
        task.warnings += image_warnings(scenario.report.image, scenario, field_deg)
    summary = summary_of(scenario, task, _results(scenario, task, ground))
    no_wind = _no_wind(ground, task.facts_of("products")["wind_reaches_km"])
    summary["warnings"] = [no_wind if text == NO_WIND else text for text in summary["warnings"]]
    tables = Tables(
        air=task.read("ingest", "air"),
        profile=task.read("ingest", "profile"),
        causes=task.read("fit", "causes"),
        cloud=task.read("fit_cloud", "cloud"),
        mass_range=task.read("footprint", "mass_range"),
        planning=planning_of(scenario, task),
        sightings=_sightings(scenario, task),
    )
    lead = fireball_lines(summary) + breakup_lines(summary) + finds_lines(summary)
    lead += echo_lines(summary) + tables.planning.lead()
    task.write_text("report.html", fall_page(scenario, summary, lead, ground, tables))
    task.write_json("summary.json", summary)  # Last, since the page's ground may add a warning.
