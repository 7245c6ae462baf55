from functools import cache

import numpy as np
import pandas as pd
import pytest
from builders import REAL_WORLD, changed, world_of
from invented_falls import finds_of_one_fall
from scipy import stats

from strewn.breakup.fall.nominal import nominal_sources
from strewn.density.continuum import ground_mixture
from strewn.evidence.candidates import Candidates
from strewn.evidence.learning import Clues, Lesson
from strewn.evidence.responses import Responses
from strewn.products.fall.by_mass import at_mass, stones_by_mass
from strewn.products.fall.clues import scored
from strewn.products.fall.finds import statistics
from strewn.products.fall.regions import Regions, density_per_km2

FALL = changed(
    REAL_WORLD,
    atmosphere={"wind_sigma_m_s": 4, "wind_correlation_km": 5},
    start__heading_deg={"mean": 60, "sigma": 0.5},
    breakups=[{"altitude_km": {"min": 28, "max": 42}, "min_mass_kg": 0.02, "max_mass_kg": 3}],
)
MASSES = ["mass_kg", "mass_low_kg", "mass_high_kg"]


class Fall:
    def __init__(self, data):
        self.world = world_of(data)
        self.mixture = ground_mixture(self.world)
        self.stones = stones_by_mass(self.mixture, self.world.given.stop).landed
        self.responses = Responses.of(self.world, 1e-3, 3)

    def finds(self, count, seed, scatter=1.0):
        return finds_of_one_fall(self.world, count, np.random.default_rng(seed), scatter)

    def scored(self, finds):
        return scored(finds, self.mixture, self.world, nominal_sources(self.world))

    def places_km(self, finds):
        places = self.world.track.ranges_of_place_km(finds["latitude_deg"], finds["longitude_deg"])
        return np.column_stack(places)

    def candidates(self, finds):
        return Candidates.of(self.responses, self.stones, finds[MASSES[1:]].to_numpy(), 7)

    def lesson(self, finds):
        return Lesson.of(Clues(self.candidates(finds), self.places_km(finds)))


@pytest.fixture(scope="module")
def fall():
    return Fall(FALL)


@cache
def with_no_slip(fall, count):
    """Finds from the lightest up, and the scores of all but that one."""
    finds = fall.finds(count + 1, 3).sort_values("mass_kg", ignore_index=True)
    return finds, fall.scored(finds[1:])


@cache
def in_one_piece(fall):
    finds = fall.finds(8, 8)
    return finds, fall.scored(finds)


def test_learned_regions_hold_stones_of_invented_falls_as_often_as_stated(fall):
    levels, areas = [], []
    for seed in range(40):
        finds = fall.finds(7, seed, scatter=np.exp(0.5 * stats.norm.ppf((seed + 0.5) / 40)))
        regions = Regions.of(fall.lesson(finds).places_from_the_others(0), merge=True)
        levels.append(regions.level_at(fall.places_km(finds)[0]))
        areas.append(regions.area_km2(0.95))
    assert stats.kstest(levels, "uniform").pvalue > 0.01
    assert np.median(areas) < 0.3 * Regions.of(at_mass(fall.stones, 0.02)).area_km2(0.95)


def test_leaving_a_find_out_matches_a_fit_that_never_saw_it(fall):
    finds = fall.finds(8, 1)
    place = fall.places_km(finds)[:1]
    ours = fall.lesson(finds).places_from_the_others(0)
    refitted = fall.lesson(finds[1:]).places(fall.candidates(finds[:1]))
    assert ours.pooled()[0] == pytest.approx(refitted.pooled()[0], abs=0.05)
    assert density_per_km2(ours, place) == pytest.approx(density_per_km2(refitted, place), rel=0.1)


@pytest.mark.parametrize("scatter", [1, 4])
def test_hundreds_of_finds_teach_the_falls_own_scatter(fall, scatter):
    lesson = fall.lesson(fall.finds(200, 2, scatter))
    assert 0.75 * scatter < lesson.scatter_factor < 1.1 * scatter  # Ejection is not scaled here.
    assert lesson.used.mean() > 0.98
    assert not lesson.doubts_the_scenario


@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("slip", ["10 km", "sign", "kg for g"])
def test_one_wrong_find_is_flagged_and_moves_nothing(fall, count, slip):
    finds, clean = with_no_slip(fall, count)
    finds = finds.copy()
    if slip == "kg for g":
        finds.loc[0, MASSES] *= 1000
    else:
        finds.loc[0, "latitude_deg"] += 0.09 if slip == "10 km" else -94
    found = fall.scored(finds)
    assert found.table["used"].tolist() == [False] + [True] * count
    ours, theirs = (each.learned_places(0.01, 0.1).pooled() for each in (found, clean))
    assert ours[0] == pytest.approx(theirs[0], abs=0.03)
    assert np.diag(ours[1]) == pytest.approx(np.diag(theirs[1]), rel=0.05)


@pytest.mark.parametrize(
    "shares", [[1] * 10, [0.5, 0.3, 0.1, 0.06, 0.04]], ids=["copies", "pieces"]
)
def test_rows_of_one_stone_teach_what_one_row_does(fall, shares):
    finds, theirs = in_one_piece(fall)
    pieces = finds.loc[[0] * len(shares)]
    pieces[MASSES] *= np.array(shares)[:, None]
    ours = fall.scored(pd.concat([pieces, finds[1:]]))
    for column in ("learned_area_95_km2", "learned_density_per_km2"):
        rows = [0, *range(-7, 0)]
        assert ours.table[column].iloc[rows].tolist() == pytest.approx(
            theirs.table[column], rel=0.05
        )
    assert "lie within 15 m" in ours.warnings[-1]


def test_a_misweighed_copy_does_not_take_its_original_with_it(fall):
    finds = fall.finds(10, 3).sort_values("mass_kg", ignore_index=True)
    copy = finds[:1].copy()
    copy[MASSES] *= 1000
    assert fall.scored(pd.concat([copy, finds])).table["used"].tolist() == [False] + [True] * 10


def test_finds_that_agree_with_each_other_overrule_a_wrong_path(fall):
    finds = fall.finds(10, 4)
    found = fall.scored(finds.assign(latitude_deg=finds["latitude_deg"] + 0.08))
    assert (found.table["credible_level"] > 0.99).all()
    assert found.lesson.doubts_the_scenario
    assert found.table["used"].all()
    assert statistics(found.table, "learned_")["inside_95"] >= 8


def test_a_lone_find_keeps_its_scores_and_still_teaches_the_map(fall):
    found = fall.scored(fall.finds(1, 5))
    (find,) = found.table.itertuples()
    assert (find.learned_area_95_km2, find.used) == (find.area_95_km2, True)
    assert Regions.of(found.learned_places(*[find.mass_kg] * 2)).area_km2(0.95) < find.area_95_km2


def test_ranges_bounds_and_blanks_are_scored_and_teach_less_than_weights(fall):
    finds = fall.finds(30, 6)
    edges_kg = np.array([0, 0.01, 0.05, np.inf])
    low = np.searchsorted(edges_kg, finds["mass_kg"]) - 1
    classed = finds.assign(
        mass_kg=np.nan, mass_low_kg=edges_kg[low], mass_high_kg=edges_kg[low + 1]
    )
    blank = classed.assign(mass_low_kg=0.0, mass_high_kg=np.inf)
    scores = [statistics(fall.scored(each).table, "learned_") for each in (finds, classed, blank)]
    assert min(each["inside_95"] for each in scores) >= 26
    assert pd.DataFrame(scores)["median_area_95_km2"].is_monotonic_increasing


def test_the_likeliest_release_height_is_the_true_one_where_little_else_is_in_doubt():
    sure = changed(
        FALL,
        start__flight_path_angle_deg=-25,
        start__heading_deg=60,
        atmosphere__wind_sigma_m_s=0.1,
        drag={"shape_sigma": 0.001, "lift_sigma": 0.001},
    )
    fall = Fall(sure)
    table = fall.scored(fall.finds(20, 7)).table
    assert np.median(np.abs(table["release_altitude_km"] - table["true_altitude_km"])) < 0.7
