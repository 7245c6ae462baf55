"""What the report and the exports both show of the ground."""

from dataclasses import replace
from typing import Any

import numpy as np

from strewn.engine.task import Task
from strewn.flight.start import track_of
from strewn.products.fall.zones import PERCENTS, Zone, from_tables
from strewn.products.layers import Surface
from strewn.products.levels import credible_levels
from strewn.products.outlines import outlines
from strewn.report.fall.layers import Ground
from strewn.report.fall.planning import Planning
from strewn.scenario.fall import Axis, Fall

_BANDS = {
    "probability_per_km2": "probability",
    "expected_count_per_km2": "expected_count",
    "expected_mass_kg_per_km2": "expected_mass_kg",
}
_LEAST_CELLS = 20  # In the 50% region.
_LEAST_FLIGHTS_PER_CELL = 50  # Of the 99% region, where landings are counted.


def _surface(scenario: Fall, task: Task, grid: dict[str, Any]) -> Surface:
    x, y = Axis(**grid["downrange_km"]), Axis(**grid["crossrange_km"])
    cells = task.read("footprint", "footprint")
    bands = {
        band: cells[column].to_numpy().reshape(x.cells, y.cells) / (x.step * y.step)
        for band, column in _BANDS.items()
    }
    return Surface("Probability", track_of(scenario), x, y, bands)


def _on_the_grid(zone: Zone, scenario: Fall, surface: Surface, facts: dict) -> Zone | None:
    """All stones as the solver's own footprint has them, if its grid can outline them."""
    x, y, field = surface.downrange_km, surface.crossrange_km, facts["field"]
    if not field or any(str(n) not in field["area_km2"] for n in PERCENTS):
        return None
    areas = {n: field["area_km2"][str(n)] for n in PERCENTS}
    cells = {n: area / (x.step * y.step) for n, area in areas.items()}
    sparse = facts["trajectories"] < _LEAST_FLIGHTS_PER_CELL * cells[99]
    if cells[50] < _LEAST_CELLS or (sparse and scenario.solver.method == "monte_carlo"):
        return None
    density = surface.bands["probability_per_km2"]
    levels = credible_levels(density, np.sum(density) / field["on_grid_fraction"])
    return replace(
        zone,
        count=facts["landed"]["count"],
        mass_kg=facts["landed"]["mass_kg"],
        latitude_deg=field["latitude_deg"],
        longitude_deg=field["longitude_deg"],
        area_km2=areas,
        outlines_km={n: outlines(levels, x, y, n / 100) for n in PERCENTS},
    )


def planning_of(scenario: Fall, task: Task) -> Planning:
    names = "radar", "search", "search_next", "risk", "shapes"
    tables = (task.read("planning", name) for name in names)
    return Planning(track_of(scenario), task.facts_of("planning"), *tables)


def ground_of(scenario: Fall, task: Task) -> Ground:
    """For a job that needs `trajectory`, `footprint`, `zones` and `products`."""
    facts = task.facts_of("footprint")
    surface = _surface(scenario, task, facts["grid"])
    zones = from_tables(task.read("zones", "zones"), task.read("zones", "outlines"))
    findable = zones.pop() if task.facts_of("zones")["findable"] else None
    gridded = _on_the_grid(zones[0], scenario, surface, facts) if zones else None
    return Ground(
        surface=surface,
        zones=[gridded, *zones[1:]] if gridded else zones,
        findable=findable,
        from_grid=gridded is not None,
        paths=task.read("trajectory", "trajectory"),
        breakups=task.facts_of("trajectory")["breakups"],
        fall_line=task.read("products", "fall_line"),
        member_lines=task.read("products", "member_fall_lines"),
        finds=task.read("products", "finds"),
        echoes=task.read("products", "echoes"),
    )
