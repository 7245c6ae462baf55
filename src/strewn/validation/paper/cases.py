"""The paper's cases as scenarios, and each solver's field for them."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from strewn.density import binning, continuum, footprint, monte_carlo
from strewn.density.field import Field
from strewn.density.paper import solve
from strewn.flight.world import World
from strewn.scenario.fall import Fall
from strewn.scenario.loading import from_data
from strewn.stages.ingest import level_world

Case = dict[str, Any]


def _keyed(keys: str, *values: Any) -> dict[str, Any]:
    return dict(zip(keys.split(), values, strict=True))


def _grid(*axes: tuple[float, float, int]) -> dict[str, Any]:
    named = (_keyed("min max cells", *axis) for axis in axes)
    return _keyed("downrange_km crossrange_km log10_mass_kg", *named)


def with_breakup(case: Case, **keys: Any) -> Case:
    return case | {"breakups": [case["breakups"][0] | keys]}


_START = "latitude_deg longitude_deg altitude_km speed_km_s flight_path_angle_deg heading_deg"

# Table 1. The paper gives no constants for its air; these reproduce its stated results.
L_CHONDRITE: Case = {
    "body": {"diameter_m": 5, "density_kg_m3": 2900, "ablation_s2_m2": 1e-8},
    "start": _keyed(_START, 0, 0, 100, 17, -45, 90),
    "planet": {"model": "sphere"},
    "atmosphere": {"model": "exponential", "surface_density_kg_m3": 1.225, "scale_height_km": 8.5},
    "drag": {"model": "constant", "coefficient": 1},
    "breakups": [{"strength_pa": 1e6, "min_diameter_m": 0.1, "max_diameter_m": 3.5}],
    "grid": _grid((78, 103, 100), (-1, 1, 40), (-1, 4.5, 44)),
}
LARGE = with_breakup(L_CHONDRITE, min_diameter_m=1) | {
    "grid": _grid((97.5, 102, 90), (-0.6, 0.6, 40), (2.25, 4.5, 36))
}
ONE_METRE = with_breakup(LARGE, max_diameter_m=1) | {
    "grid": _grid((98.2, 99.4, 60), (-0.6, 0.6, 40), (2.25, 2.75, 1))
}
# Table 2, with the heading of the published track.
TC3 = L_CHONDRITE | {
    "body": {"diameter_m": 4, "density_kg_m3": 2800, "ablation_s2_m2": 1e-8},
    "start": _keyed(_START, 21.09, 30.54, 100, 12.38, -21, 101.1),
    "drag": {"model": "constant", "coefficient": 1.8},
    "breakups": [{"strength_pa": 2.2e6, "min_diameter_m": 0.05, "max_diameter_m": 1}],
    "grid": _grid((176, 242, 132), (-1.5, 1.5, 60), (-1.5, 3, 36)),
}


def world_of(
    case: Case, method: str = "continuum", flights: int = 1000, **solver: Any
) -> World[Fall]:
    scenario = from_data(case | {"solver": {"method": method, "trajectories": flights, **solver}})
    assert isinstance(scenario, Fall)
    return level_world(scenario)


def landings_of(world: World[Fall]) -> Iterator[pd.DataFrame]:
    """Monte Carlo's, batch by batch."""
    for batch in monte_carlo.batches(world).itertuples(index=False):
        yield monte_carlo.fly_batch(world, *batch)


def field_of(world: World[Fall]) -> Field:
    """What the rules from `sample` to `footprint` make, without their files."""
    scenario = world.given
    if scenario.solver.method == "monte_carlo":
        return binning.field_of(landings_of(world), scenario.grid)
    if scenario.solver.method == "continuum":
        return footprint.field_of(continuum.ground_mixture(world), scenario)
    mixture = solve.fit(world, *solve.propagate(world, solve.sample(world)))
    return solve.field_of(mixture, scenario.grid)
