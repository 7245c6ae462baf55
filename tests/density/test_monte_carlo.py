import pandas as pd
import pytest
from builders import L_CHONDRITE, REAL_WORLD, changed, monte_carlo_batches, world_of

from strewn import InputError
from strewn.breakup.fall import asteroid


def test_each_whole_breakup_conserves_mass():
    flown = pd.concat(monte_carlo_batches(L_CHONDRITE, 40_000, whole_breakups=True))
    broken_kg = asteroid.sources(world_of(L_CHONDRITE))[0].mass_kg[0]
    totals = flown["release_mass_kg"].astype(float).groupby(flown["sample"]).sum()
    assert totals.tolist() == pytest.approx([broken_kg] * 53, rel=1e-6)


def test_stones_of_a_whole_breakup_share_their_wind():
    alike = changed(REAL_WORLD, breakups__0__min_mass_kg=0.2, breakups__0__max_mass_kg=0.3)
    flown = pd.concat(monte_carlo_batches(alike, 6_000, whole_breakups=True))
    by_fall = flown.groupby("sample")["crossrange_km"]
    assert by_fall.mean().std() > 4 * by_fall.std().mean()


def test_a_breakup_larger_than_the_budget_is_refused():
    with pytest.raises(InputError, match="one fall has 752 stones"):
        list(monte_carlo_batches(L_CHONDRITE, 100, whole_breakups=True))


def test_the_seed_alone_sets_the_landings():
    first, again, other = (
        next(monte_carlo_batches(changed(L_CHONDRITE, seed=seed), 500)) for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_counts_and_masses_both_converge_over_eleven_decades_of_mass():
    """With no ablation all the mass lands, and the count is that of the size law."""
    data = changed(
        L_CHONDRITE, body={"diameter_m": 50, "density_kg_m3": 3400, "ablation": "none"}
    ) | {"breakups": [{"strength_pa": 1e6}]}
    flown = pd.concat(monte_carlo_batches(data, 20_000)).astype(float)
    source = asteroid.sources(world_of(data))[0]
    assert flown["count"] @ flown["mass_kg"] == pytest.approx(source.mass_kg[0], rel=0.05)
    assert flown["count"].sum() == pytest.approx(source.count[0], rel=0.01)
    heavy = flown.loc[flown["mass_kg"] > 1000, "count"].sum()
    assert heavy == pytest.approx(source.count[0] * 1e-6 ** (1.6 / 3), rel=0.15)
