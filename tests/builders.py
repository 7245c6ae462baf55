"""Scenarios for tests, and short ways to run them."""

import copy
import subprocess
from pathlib import Path

import pytest
import yaml

from strewn.cli import main
from strewn.density import binning, continuum, footprint, monte_carlo
from strewn.scenario.loading import from_data
from strewn.stages.ingest import level_world
from strewn.sweep import prepare

ROOT = Path(__file__).parents[1]
L_CHONDRITE = yaml.safe_load((ROOT / "config/scenarios/l-chondrite.yaml").read_text())
REAL_WORLD = {
    "body": {"mass_kg": 50, "density_kg_m3": 3400},
    "start": {
        "time_utc": "2024-03-01T22:00:00",
        "latitude_deg": 47,
        "longitude_deg": 8,
        "altitude_km": 70,
        "speed_km_s": 14,
        "flight_path_angle_deg": -50,
        "heading_deg": 60,
    },
    "breakups": [{"altitude_km": 33, "min_mass_kg": 0.05, "max_mass_kg": 3}],
}


def changed(base, **changes):
    """A copy with some keys set: `start__altitude_km=30`, `breakups__0__ejection="none"`."""
    data = copy.deepcopy(base)
    for path, value in changes.items():
        *parents, last = (int(part) if part.isdigit() else part for part in path.split("__"))
        holder = data
        for part in parents:
            holder = holder[part] if isinstance(part, int) else holder.setdefault(part, {})
        holder[last] = value
    return data


def world_of(data):
    scenario = from_data(data)
    return level_world(scenario)


def continuum_field(data):
    world = world_of(data)
    return footprint.field_of(continuum.ground_mixture(world), world.given)


def monte_carlo_batches(data, flights, **solver):
    world = world_of(
        data | {"solver": {"method": "monte_carlo", "trajectories": flights, **solver}}
    )
    for batch in monte_carlo.batches(world).itertuples(index=False):
        yield monte_carlo.fly_batch(world, *batch)


def monte_carlo_field(data, flights):
    return binning.field_of(monte_carlo_batches(data, flights), from_data(data).grid)


def write_scenario(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(data, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def planned_sweep(folder, rows, base=L_CHONDRITE):
    (folder / "rows.csv").write_text(rows, encoding="utf-8")
    return prepare(write_scenario(folder / "base.yaml", base), folder / "rows.csv")


def exit_status(*arguments):
    """Of the command, in this process."""
    with pytest.raises(SystemExit) as leaving:
        main([str(argument) for argument in arguments])
    return leaving.value.code


def strewn(*arguments, **options):
    """The installed command, as a user runs it."""
    command = ["strewn", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
