"""Rule `planning`: the radar table, the search map and the risk, all from flights already made."""

from functools import partial

import numpy as np
import pandas as pd
import shapely

from strewn.breakup.fall.nominal import nominal_sources
from strewn.density.blend import CROSSRANGE, DOWNRANGE, MASS, blend
from strewn.density.gaussians import Gaussians
from strewn.density.ground import AXES
from strewn.engine.task import Task
from strewn.physics.geodesy import Track
from strewn.products.fall.planning import radar, risk, search
from strewn.readers.places.population import on_raster, people_per_km2
from strewn.scenario.fall import Fall
from strewn.scenario.planning import Risk, Search
from strewn.stages.fall.areas import Look, Target, looks_of, targets_of
from strewn.stages.fall.population import field_warnings
from strewn.stages.fall.world import world_of

_RESOLUTION = {DOWNRANGE: 0.05, CROSSRANGE: 0.05, MASS: 0.03}
_EMPTY = {
    "search": pd.DataFrame(columns=search.CELL_COLUMNS, dtype=float),
    "search_next": pd.DataFrame(columns=search.BLOCK_COLUMNS, dtype=float),
    "risk": pd.DataFrame(),
}


def _flights(task: Task) -> tuple[pd.DataFrame, pd.DataFrame]:
    return task.read("propagate", "landings"), task.read("sample", "draws").set_index("draw")


def _search(
    scenario: Fall,
    section: Search,
    looks: list[Look],
    mixture: pd.DataFrame,
    track: Track,
    task: Task,
) -> dict[str, pd.DataFrame]:
    stones = blend(mixture, scenario.stop, _RESOLUTION).landed
    task.facts["search"] = {
        "count": 0.0,
        "remaining_fraction": 1.0,
        "finds_used": 0,
        "echoes_used": 0,
    }
    task.facts["seeks_any_mass"] = section.min_mass_kg is None and bool(scenario.breakups)
    places = search.wanted(stones, section)
    if places.weight.sum() < 1e-9:
        task.warnings.append("No stone lands in the mass range under search, so it has no map.")
        return {}
    if len(learned := task.read("products", "learned")):
        learned["count"] = learned["share"] * places.weight.sum()
        places = Gaussians.from_table(learned, AXES[:2], "count")
        task.facts["search"] |= task.facts_of("products")["teachers"]
    cells, best, left = search.what_is_left(places, looks, track)
    task.facts["search"] |= {"count": float(places.weight.sum()), "remaining_fraction": left}
    field = shapely.box(*(end(cells[key]) for end in (np.min, np.max) for key in cells.columns[:2]))
    for entry, (area, _) in zip(section.searched, looks, strict=True):
        if not area.intersects(field):
            task.warnings.append(f"{entry.file.name} lies outside the field, and changes nothing.")
    return {"search": cells, "search_next": best}


def _risk(
    scenario: Fall,
    section: Risk,
    targets: list[Target],
    mixture: pd.DataFrame,
    track: Track,
    task: Task,
) -> dict[str, pd.DataFrame]:
    stones = risk.harmful(mixture, scenario, section.min_energy_j)
    task.facts["risk"] = {"min_energy_j": section.min_energy_j, "count": stones.landed.weight.sum()}
    if people := section.population:
        density = partial(people_per_km2, people.file, people.unit)
        extent = partial(on_raster, people.file)
        task.facts["risk"] |= risk.casualties(stones, scenario, track, density, extent)
        task.warnings += field_warnings(people, task.facts["risk"])
    if not targets:
        return {}
    names, areas, areas_km2 = zip(*targets, strict=True)
    table = risk.hits(list(areas), stones, scenario, *_flights(task), section.min_energy_j)
    table.insert(0, "name", names)
    table.insert(1, "area_km2", areas_km2)
    return {"risk": table}


def run(scenario: Fall, task: Task) -> None:
    world = world_of(scenario, task)
    line, mixture = task.read("products", "fall_line"), task.read("fit", "mixture")
    tables = _EMPTY | {"radar": radar.passes(world, nominal_sources(world), line)}
    shapes = []
    if scenario.search:
        looks = looks_of(scenario.search, world.track)
        tables |= _search(scenario, scenario.search, looks, mixture, world.track, task)
        task.facts["looks"] = [{"detection_probability": chance} for _, chance in looks]
        names = (entry.file.name for entry in scenario.search.searched)
        shapes += [
            ("searched", name, area.wkb) for name, (area, _) in zip(names, looks, strict=True)
        ]
    if scenario.risk:
        targets = targets_of(scenario.risk, world.track)
        tables |= _risk(scenario, scenario.risk, targets, mixture, world.track, task)
        shapes += [("target", name, area.wkb) for name, area, _ in targets]
    tables["shapes"] = pd.DataFrame(shapes, columns=["what", "name", "wkb"])
    for name, table in tables.items():
        task.write(name, table)
