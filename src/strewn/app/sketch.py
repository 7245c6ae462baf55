"""A fall's line, flown in this process so that it can follow an edit."""

import json
from dataclasses import replace
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from strewn.app.checking import READING
from strewn.breakup.fall import nominal
from strewn.engine.files import checksum
from strewn.engine.jobs import input_files
from strewn.flight.world import World
from strewn.products.colours import GREEN
from strewn.products.fall.fall_line import fall_line
from strewn.products.layers import Layer, Point
from strewn.readers.places.finds import read_finds
from strewn.readers.places.rasters import sample_heights_m
from strewn.report.fall import layers
from strewn.report.map import map_figure
from strewn.scenario.base import replaced
from strewn.scenario.fall import Fall
from strewn.scenario.loading import completed, from_data
from strewn.scenario.seen_fall import SeenFall
from strewn.stages.fall.sightings import Fireball, fireball_of
from strewn.stages.ingest import level_world

_FITTED_WITH = ("cameras", "body", "planet", "atmosphere", "drag")


@lru_cache(maxsize=8)
def _fireball(written: str, *unchanged_while: str | None) -> Fireball:
    return fireball_of(from_data(json.loads(written)))


def _world(scenario: Fall) -> World[Fall]:
    """Cameras are solved again only when something that their fit sees has changed."""
    if not isinstance(scenario, SeenFall):
        return level_world(scenario)
    written = scenario.as_written()
    seen = {key: written[key] for key in _FITTED_WITH}
    seen["ground"] = {"geoid_height_m": written["ground"]["geoid_height_m"]}
    files = (path for key, path in input_files(scenario).items() if key.startswith(_FITTED_WITH))
    fireball = _fireball(json.dumps(seen), *map(checksum, files))
    return replace(level_world(completed(scenario, fireball.found)), seen=fireball.world.seen)


def _flown(scenario: Fall) -> Any:
    """As much of a report's `Ground` as its lines need."""
    world = _world(scenario)
    sources = nominal.nominal_sources(world)
    return SimpleNamespace(
        planet=world.track.planet,
        paths=nominal.paths(world, sources),
        breakups=nominal.facts(world, sources)["breakups"],
        fall_line=fall_line(world, sources)[0],
    )


def _finds(scenario: Fall) -> list[Layer]:
    if not scenario.finds:
        return []
    finds = read_finds(scenario.finds.file, scenario.finds.read_as)
    points = [Point(*row) for row in finds[["name", "latitude_deg", "longitude_deg"]].to_numpy()]
    return [Layer("Finds", points, GREEN, "diamond")]


def sketch(scenario: Fall) -> dict[str, Any]:
    """A figure, if any stone lands, and its caption. Terrain is taken at its middle height."""
    note = "Where stones of each mass land if every input is at its middle value."
    with READING:
        flown = _flown(scenario)
        if flown.fall_line.empty:
            return {"figure": None, "note": "No test stone reaches the ground."}
        if scenario.ground.file:
            places = flown.fall_line[["latitude_deg", "longitude_deg"]].to_numpy().T
            heights_m = sample_heights_m(scenario.ground.file, *places)
            known_m = heights_m[np.isfinite(heights_m)]
            level_m = float(np.median(known_m)) if known_m.size else 0.0
            flown = _flown(replaced(scenario, {"ground.file": None, "ground.altitude_m": level_m}))
            note += f" The ground is taken as level, at {level_m:,.0f} m."
        finds = _finds(scenario)
    breakups = replace(layers.breakups(flown), framed=False)
    drawn = [layers.ground_track(flown), breakups, layers.fall_line(flown), *finds]
    figure = map_figure(flown.planet, drawn)
    tiles = scenario.report.tiles
    ground = {"tiles": tiles.model_dump()} if tiles else {}
    return {
        "figure": json.loads(figure.to_json()),
        "ground": ground,
        "note": f"{note} Run gives the whole field.",
    }
