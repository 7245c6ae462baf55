"""Gathers a fall's finds and echoes into one lesson, and judges each of them by it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from strewn.breakup.fall.asteroid import Source
from strewn.density.gaussians import Gaussians
from strewn.evidence.candidates import Candidates
from strewn.evidence.echoes import LIGHTEST_KG, Echoes, levels_for
from strewn.evidence.learning import Clues, Lesson
from strewn.evidence.responses import Responses
from strewn.flight.world import World
from strewn.products.fall.by_mass import mass_bounds_kg
from strewn.products.fall.echoes import echo_table, echoes_of
from strewn.products.fall.finds import Sites, find_table, landed_stones, models_for
from strewn.scenario.fall import Fall

_STEPS_MAP = 40  # Of mass and shape.


@dataclass(frozen=True)
class Scored:
    table: pd.DataFrame  # Of the finds.
    echoes: pd.DataFrame
    stones: Gaussians  # Say how common each mass is.
    responses: Responses
    lesson: Lesson | None  # None if there is no find, and no echo can be a stone.
    echo_clues: list[Clues]
    warnings: list[str]

    def learned_places(
        self, low_kg: float | None, high_kg: float | None, by_finds: bool = True
    ) -> Gaussians:
        """Where stones in this range of mass lie, by the echoes and finds. Weights add up to 1."""
        lesson = self.lesson if by_finds or self.table.empty else Lesson.of(*self.echo_clues)
        assert lesson
        bounds_kg = np.clip([low_kg or 0, high_kg or np.inf], *mass_bounds_kg(self.stones))
        return lesson.places(
            Candidates.of(self.responses, self.stones, bounds_kg[None], _STEPS_MAP)
        )


def scored(
    finds: pd.DataFrame | None,
    mixture: pd.DataFrame,
    world: World[Fall],
    sources: list[Source],
    echoes: pd.DataFrame | None = None,
) -> Scored | None:
    """None if no nominal stone of any mass lands."""
    stones = landed_stones(mixture, world.given)
    warnings: list[str] = []
    bounds_kg, models = np.zeros((0, 2)), [stones]
    if finds is not None:
        bounds_kg, models, warnings = models_for(finds, stones, world, sources)
    if (stones := stones or models[0]) is None:
        return None
    reach_kg = np.hstack([*bounds_kg, mass_bounds_kg(stones), [LIGHTEST_KG] * (echoes is not None)])
    levels_m = [] if echoes is None else levels_for(echoes["altitude_m"].to_numpy())
    if not (responses := Responses.of(world, reach_kg.min(), reach_kg.max(), levels_m)):
        return None
    aloft: Echoes | None = None if echoes is None else echoes_of(echoes, world, responses)
    clues, table = aloft.clues if aloft else [], pd.DataFrame()
    if finds is None:
        lesson = Lesson.of(*clues) if clues else None
    else:
        places = world.track.ranges_of_place_km(finds["latitude_deg"], finds["longitude_deg"])
        nobody = np.zeros(len(finds), bool)
        sites = Sites(responses, stones, bounds_kg, np.column_stack(places), nobody, clues)
        sites = sites.without_wrong_leads()
        lesson, (table, pieces) = sites.lesson, find_table(finds, sites, models, world)
        warnings += pieces
    seen = echo_table(echoes, world, aloft, lesson) if aloft else pd.DataFrame()
    return Scored(table, seen, stones, responses, lesson, clues, warnings)
