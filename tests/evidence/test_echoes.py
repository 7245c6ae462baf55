"""Echoes of invented falls, whose stones are flown one by one."""

import numpy as np
import pandas as pd
import pytest
from builders import REAL_WORLD, changed, world_of
from invented_falls import echoes_of_one_fall

import strewn
from strewn.breakup.fall.nominal import nominal_sources
from strewn.density.continuum import ground_mixture
from strewn.evidence.echoes import LIGHTEST_KG, levels_for
from strewn.evidence.learning import Lesson
from strewn.evidence.responses import Responses
from strewn.products.fall.clues import scored
from strewn.products.fall.echoes import echo_table, echoes_of
from strewn.scenario.errors import InputError
from strewn.scenario.loading import from_data
from strewn.stages import kinds
from strewn.stages.fall import digest
from strewn.stages.fall.finds import _doubts_of_the_scatter

POOR_START = changed(
    REAL_WORLD,
    atmosphere={"wind_sigma_m_s": 4, "wind_correlation_km": 8},
    start__latitude_deg={"mean": 47, "sigma": 0.03},
    start__longitude_deg={"mean": 8, "sigma": 0.04},
    breakups=[{"altitude_km": {"min": 27, "max": 36}, "min_mass_kg": 0.005, "max_mass_kg": 3}],
    solver={"trajectories": 1_500},
)
LANDING = ["landing_latitude_deg", "landing_longitude_deg"]


@pytest.fixture(scope="module")
def world():
    return world_of(POOR_START)


@pytest.fixture(scope="module")
def weigh(world):
    return weigher(world)


def weigher(world):
    responses = Responses.of(world, LIGHTEST_KG, 3, levels_for(np.zeros(1)))

    def table(echoes):
        aloft = echoes_of(echoes, world, responses)
        return echo_table(echoes, world, aloft, Lesson.of(*aloft.clues) if aloft.clues else None)

    return table


def misses_m(world, table, stones):
    found = world.track.ranges_of_place_km(*table[LANDING].to_numpy().T)
    true = world.track.ranges_of_place_km(stones["latitude_deg"], stones["longitude_deg"])
    return 1e3 * np.hypot(*np.subtract(found, true))


def test_ranges_of_mass_and_place_hold_the_truth_as_often_as_stated(world, weigh):
    held, sigmas, misses, used = [], [], [], []
    for seed in range(16):
        echoes, stones = echoes_of_one_fall(world, 10, np.random.default_rng(seed))
        table = weigh(echoes)
        used += table["used"].tolist()
        table, stones = table[table["used"]], stones[table["used"]]
        held += stones["mass_kg"].between(table["mass_low_kg"], table["mass_high_kg"]).tolist()
        misses += misses_m(world, table, stones).tolist()
        sigmas += table["landing_sigma_m"].tolist()
    assert np.mean(used) > 0.97
    assert 0.88 < np.mean(held) < 0.995
    assert 0.75 < np.sqrt(np.mean(np.divide(misses, sigmas) ** 2) / 2) < 1.2
    assert np.median(misses) < 500  # The start alone is 3 km off on each axis.


def test_echoes_that_are_no_stones_are_named_and_move_nothing(world, weigh):
    echoes = echoes_of_one_fall(world, 15, np.random.default_rng(20))[0]
    good, odd = echoes[:10], echoes[10:].reset_index(drop=True)
    start = world.given.start.time_utc
    odd.loc[:1, "time_utc"] = [start + pd.Timedelta(seconds=s) for s in (8, 20_000)]
    odd.loc[2, "latitude_deg"] += 0.15
    odd.loc[3, "altitude_m"] = 38_000
    odd.loc[4, "altitude_m"] = -450
    table, clean = weigh(pd.concat([good, odd])), weigh(good)
    assert table["reason"][10:].tolist() == [
        "too early",
        "too late",
        "far from the rest",
        "above the breakups",
        "below the ground",
    ]
    assert table[10:][["mass_kg", *LANDING]].isna().all(axis=None)
    assert table[:10][LANDING].to_numpy() == pytest.approx(clean[LANDING].to_numpy(), abs=1e-4)
    assert not weigh(odd.drop(2))["used"].any()


def test_echoes_beyond_those_that_teach_are_judged_by_them(world, weigh):
    echoes, stones = echoes_of_one_fall(world, 160, np.random.default_rng(21))
    echoes.loc[:19, "longitude_deg"] += np.linspace(0.15, 0.4, 20)
    table = weigh(echoes)
    assert not table["used"][:20].any()
    assert table["used"][20:].mean() > 0.97
    assert np.nanmedian(misses_m(world, table, stones)) < 500
    clean = weigh(echoes[:19:-1])[::-1]
    assert table[20:][LANDING].to_numpy() == pytest.approx(
        clean[LANDING].to_numpy(), abs=1e-4, nan_ok=True
    )


@pytest.fixture(scope="module")
def sure():
    world = world_of(changed(POOR_START, start__latitude_deg=47, start__longitude_deg=8))
    return world, weigher(world)


@pytest.mark.parametrize("seed", range(3))
def test_a_flock_as_large_as_the_fall_is_not_taken_for_it(sure, seed):
    (world, weigh), rng = sure, np.random.default_rng(seed)
    echoes = echoes_of_one_fall(world, 12, rng)[0]
    middle = echoes[["latitude_deg", "longitude_deg"]][:6].mean()
    echoes.loc[6:, middle.index] = rng.normal(middle - [0.072, 0], 0.004, (6, 2))
    echoes.loc[6:, "altitude_m"] = 2_000
    assert weigh(echoes)["used"].tolist() == [True] * 6 + [False] * 6


def test_a_wrong_path_leaves_the_ranges_of_mass_as_they_were(sure):
    world, weigh = sure
    echoes = echoes_of_one_fall(world, 8, np.random.default_rng(24))[0]
    right, wrong = weigh(echoes), weigh(echoes.assign(latitude_deg=echoes["latitude_deg"] + 0.09))
    for end in ("mass_low_kg", "mass_high_kg"):
        assert wrong[end].to_numpy() == pytest.approx(right[end].to_numpy(), rel=0.3)


def test_echoes_that_scatter_far_too_widely_are_warned_of(sure):
    world, rng = sure[0], np.random.default_rng(25)
    echoes = echoes_of_one_fall(world, 30, rng)[0]
    echoes[["latitude_deg", "longitude_deg"]] += rng.normal(0, [0.025, 0.035], (30, 2))
    found = scored(None, ground_mixture(world), world, nominal_sources(world), echoes)
    assert "raise sigma_m" in _doubts_of_the_scatter(found)[0]


def test_a_later_echo_is_a_lighter_stone(world, weigh):
    echo = echoes_of_one_fall(world, 1, np.random.default_rng(22))[0]
    later = echo.assign(time_utc=echo["time_utc"] + pd.Timedelta(seconds=40))
    assert weigh(later)["mass_kg"][0] < 0.6 * weigh(echo)["mass_kg"][0]


def test_changing_the_echoes_flies_no_cloud_and_they_need_a_time(tmp_path):
    def jobs(text):
        (tmp_path / "echoes.csv").write_text(text)
        return kinds.plan(
            from_data(POOR_START | {"radar": {"echoes": {"file": tmp_path / "echoes.csv"}}})
        ).jobs

    changes = {job.stage.name for job in map(jobs("a").get, jobs("a").keys() - jobs("b").keys())}
    assert changes == {"products", "planning", "exports", "report"}
    timeless = changed(
        POOR_START, start__time_utc=None, radar__echoes__file=tmp_path / "echoes.csv"
    )
    with pytest.raises(InputError, match=r"start\.time_utc: missing"):
        from_data(timeless)


def test_the_search_map_follows_echoes_from_a_path_that_is_wrong_without_saying_so(tmp_path):
    sure = changed(POOR_START, start__latitude_deg=47, start__longitude_deg=8)
    true = world_of(changed(sure, start__latitude_deg=47.05, atmosphere__wind_sigma_m_s=1))
    echoes, stones = echoes_of_one_fall(true, 15, np.random.default_rng(23))
    echoes.assign(name="<i>echo").to_csv(tmp_path / "echoes.csv", index=False)
    result = strewn.run(
        changed(sure, radar__echoes__file=tmp_path / "echoes.csv"), tmp_path / "out"
    )
    middle = stones.loc[stones["mass_kg"] > 0.01, "latitude_deg"].median()
    assert result.search_next["latitude_deg"][0] == pytest.approx(middle, abs=0.015)
    assert abs(result.summary["headline"]["latitude_deg"] - middle) > 0.035
    assert result.summary["search"]["echoes_used"] == result.summary["echoes"]["used"] >= 14
    assert "UTC, starting on 2024-03-01" in result.report_html
    assert "from before the echoes" in " ".join(digest.lines(result.summary))
    assert "<i>echo" not in result.report_html
    for export in ("geojson", "gpx"):
        assert "echo lands (" in (tmp_path / f"out/strewn_field.{export}").read_text()
