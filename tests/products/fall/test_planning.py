import numpy as np
import pandas as pd
import pytest
import shapely
from builders import REAL_WORLD, changed, monte_carlo_batches, world_of
from scipy import stats

from strewn.breakup.fall.nominal import nominal_sources
from strewn.density import design, ground
from strewn.density.gaussians import Gaussians
from strewn.products.fall.fall_line import fall_line
from strewn.products.fall.planning import radar, risk
from strewn.products.fall.planning.coverage import cell_shares
from strewn.products.fall.planning.falls import _shared_errors
from strewn.products.fall.planning.search import what_is_left
from strewn.scenario.fall import Axis

FALL = changed(
    REAL_WORLD,
    atmosphere={"mean_wind": "calm", "wind_sigma_m_s": 6, "wind_correlation_km": 5},
    start__heading_deg={"mean": 60, "sigma": 0.5},
    breakups__0__min_mass_kg=0.1,
    breakups__0__max_mass_kg=2,
)
ENERGY_J = 100


class Flown:
    def __init__(self, data):
        self.world = world_of(data)
        self.draws, fragments = design.sample(self.world)
        self.landings = design.land(self.world.at(self.draws), fragments)
        self.mixture = ground.fit(self.landings, 0)


@pytest.fixture(scope="module")
def fall():
    return Flown(FALL)


@pytest.fixture(scope="module")
def whole_falls():
    return pd.concat(monte_carlo_batches(FALL, 75_000, whole_breakups=True), ignore_index=True)


def harmful(flown):
    return flown[0.5 * flown["mass_kg"] * flown["speed_m_s"] ** 2 > ENERGY_J]


def test_hits_and_the_chance_of_one_match_whole_breakup_monte_carlo(fall, whole_falls):
    middle, falls = whole_falls["downrange_km"].median(), whole_falls["sample"].nunique()
    areas = [
        shapely.box(middle - 1, -0.3, middle + 2, 0.3),
        shapely.Point(middle + 1, 1).buffer(0.5),
        shapely.box(middle, -0.05, middle + 0.3, 0.05),
    ]
    stones = risk.harmful(fall.mixture, fall.world.given, ENERGY_J)
    table = risk.hits(areas, stones, fall.world.given, fall.landings, fall.draws, ENERGY_J)
    flown = harmful(whole_falls)
    assert 0.2 < len(flown) / len(whole_falls) < 0.8
    for area, row in zip(areas, table.itertuples(), strict=True):
        inside = shapely.contains_xy(area, flown["downrange_km"], flown["crossrange_km"])
        counts = np.bincount(flown["sample"][inside], minlength=falls)
        for ours, theirs in ((row.expected_hits, counts), (row.hit_probability, counts > 0)):
            assert ours == pytest.approx(theirs.mean(), abs=3 * stats.sem(theirs) + 0.03 * ours)
    # Independent stones would be all but sure to hit the first.
    assert table["hit_probability"][0] < -np.expm1(-table["expected_hits"][0]) - 0.3


@pytest.mark.parametrize("seed", range(4))
def test_rare_shifts_of_a_whole_fall_are_drawn_with_their_true_chance(seed):
    slopes = np.random.default_rng(seed).normal(size=(1, 20, 2))
    errors, chances = _shared_errors(slopes, 1024, seed)
    across = errors @ slopes[0, :, 1] / np.linalg.norm(slopes[0, :, 1])
    for sigmas, within in ((1, 0.05), (3.5, 0.3)):
        chance = chances @ (np.abs(across) > sigmas)
        assert chance == pytest.approx(2 * stats.norm.sf(sigmas), rel=within)
    assert np.cov(errors.T, aweights=chances) == pytest.approx(np.eye(20), abs=0.2)


def test_casualties_match_whole_breakup_monte_carlo(fall, whole_falls):
    def people(downrange_km, crossrange_km):
        return np.where(downrange_km > whole_falls["downrange_km"].median(), 400, 20) * np.exp(
            -(crossrange_km**2)
        )

    track = fall.world.track
    stones = risk.harmful(fall.mixture, fall.world.given, ENERGY_J)
    found = risk.casualties(
        stones, fall.world.given, track, lambda *at: people(*track.ranges_of_place_km(*at))
    )
    flown = harmful(whole_falls)
    radius_m = np.cbrt(3 * flown["mass_kg"] / (4 * np.pi * 3400))
    each = (
        (0.6 + np.sqrt(np.pi) * radius_m) ** 2
        * people(flown["downrange_km"], flown["crossrange_km"])
        / 1e6
    )
    by_fall = np.bincount(flown["sample"], each)
    assert found["expected_casualties"] == pytest.approx(by_fall.mean(), abs=3 * stats.sem(by_fall))
    assert found["covered_fraction"] == pytest.approx(1, abs=1e-3)


def test_a_whole_body_hits_with_the_chance_that_it_lands_there():
    whole = Flown(changed(FALL, breakups=[]))
    stones = risk.harmful(whole.mixture, whole.world.given, 15)
    right = shapely.box(0, stones.landed.pooled()[0][1], 100, 20)
    table = risk.hits([right], stones, whole.world.given, whole.landings, whole.draws, 15)
    assert table.loc[0, ["expected_hits", "hit_probability"]].tolist() == pytest.approx(
        [0.5] * 2, abs=0.02
    )


def test_a_thin_track_covers_its_exact_share_of_the_cells():
    axis = Axis(min=0, max=2, cells=10)
    strip = shapely.LineString([(0.1, 0.2), (1.7, 1.4)]).buffer(0.005, cap_style="flat")
    assert cell_shares(strip, axis, axis).sum() * axis.step**2 == pytest.approx(2 * 0.01)


def test_what_is_left_follows_bayes_rule(fall):
    places = Gaussians(np.array([10.0]), np.array([[40.0, 0]]), np.diag([1.0, 0.25])[None])
    near_half = shapely.box(30, -9, 40, 9)
    cells, best, left = what_is_left(places, [(near_half, 0.8), (near_half, 0.5)], fall.world.track)
    assert left == pytest.approx(0.5 + 0.5 * 0.2 * 0.5, abs=2e-3)
    far = cells["downrange_km"] > 40
    assert cells.loc[far, "probability"].sum() == pytest.approx(0.5 / 0.55, abs=3e-3)
    half_km = best["side_m"][0] / 2e3
    along, across = (
        law.cdf(best[key] + half_km) - law.cdf(best[key] - half_km)
        for law, key in ((stats.norm(40, 1), "downrange_km"), (stats.norm(0, 0.5), "crossrange_km"))
    )
    assert best["remaining_count"].tolist() == pytest.approx(10 * along * across, rel=1e-3)
    assert best["downrange_km"][0] == pytest.approx(40 + half_km)
    assert best["remaining_count"].is_monotonic_decreasing


def test_radar_passes_are_at_terminal_speed_and_end_at_the_fall_line():
    simple = {
        "atmosphere": {"model": "exponential"},
        "drag": {"model": "constant", "coefficient": 1},
    }
    wanted = {"radar": {"altitudes_km": [0.01, 5, 50]}, "fall_line": {"landed_masses_kg": [0.01]}}
    world = world_of(changed(REAL_WORLD, planet={"model": "sphere"}, **simple, **wanted))
    sources = nominal_sources(world)
    line = fall_line(world, sources)[0]
    high, low = (row for _, row in radar.passes(world, sources, line).iterrows())
    area_m2 = np.pi * np.cbrt(3 * 0.01 / (4 * np.pi * 3400)) ** 2
    terminal = np.sqrt(2 * 0.01 * 9.805 / (1.225 * np.exp(-5 / 8.5) * area_m2))
    assert high["fall_speed_m_s"] == pytest.approx(terminal, rel=0.005)
    assert low["downrange_km"] == pytest.approx(line["downrange_km"][0], abs=1e-3)
    assert (low["time_utc"] - world.given.start.time_utc).total_seconds() == pytest.approx(
        low["time_s"], abs=1e-3
    )


@pytest.mark.parametrize("seed", range(5))
def test_cell_shares_are_those_that_shapely_finds(seed):
    rng = np.random.default_rng(seed)
    blobs = shapely.buffer(shapely.points(rng.uniform(-1, 6, (8, 2))), rng.uniform(0.1, 2, 8))
    area = (shapely.union_all(blobs[:6]) - shapely.union_all(blobs[6:])) | shapely.box(1, 1, 2, 3)
    x, y = np.meshgrid(np.arange(0, 5, 0.5), np.arange(4), indexing="ij")
    wanted = shapely.area(area & shapely.box(x, y, x + 0.5, y + 1)) / 0.5
    axes = Axis(min=0, max=5, cells=10), Axis(min=0, max=4, cells=4)
    assert cell_shares(area, *axes) == pytest.approx(wanted, abs=1e-10)
