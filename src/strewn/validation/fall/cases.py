"""A real fall, flown once for every study that needs it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from strewn.breakup.fall.nominal import nominal_sources
from strewn.density import design, ground
from strewn.flight.world import World
from strewn.products.fall.clues import Scored, scored
from strewn.products.fall.fall_line import fall_line
from strewn.readers.places.finds import read_finds
from strewn.scenario.document import Document
from strewn.scenario.fall import Fall
from strewn.scenario.loading import from_data
from strewn.stages.ingest import level_world


def _written(name: str) -> dict:
    return Document(Path(__file__).with_name(f"{name}.yaml")).data


def lacking(name: str, data: Path | None) -> list[str]:
    """A sentence for the report, if the case's files are not in the data folder."""
    written = _written(name)
    files = [written[key]["file"] for key in ("atmosphere", "finds") if key in written]
    files += written.get("cameras", {}).get("files", [])
    missing = [file for file in files if data is None or not (data / file).is_file()]
    return [f"{written['title']}: needs {' and '.join(missing)}."] if missing else []


def scenario_of(name: str, data: Path | None) -> Fall:
    return from_data(_written(name), data or Path())


@dataclass(frozen=True)
class Case:
    world: World[Fall]
    landings: pd.DataFrame
    mixture: pd.DataFrame
    line: pd.DataFrame
    found: Scored | None

    @staticmethod
    def flown(name: str, data: Path | None) -> "Case":
        return Case.of(level_world(scenario_of(name, data)))

    @staticmethod
    def of(world: World[Fall]) -> "Case":
        scenario = world.given
        draws, fragments = design.sample(world)
        landings = design.land(world.at(draws), fragments)
        mixture, sources = ground.fit(landings, scenario.seed), nominal_sources(world)
        found = None
        if scenario.finds:
            found = scored(read_finds(scenario.finds.file), mixture, world, sources)
        return Case(world, landings, mixture, fall_line(world, sources)[0], found)

    @property
    def finds(self) -> pd.DataFrame:
        return self.found.table if self.found else pd.DataFrame()
