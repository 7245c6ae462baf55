import numpy as np
import pandas as pd
import pytest
from builders import REAL_WORLD, changed, monte_carlo_batches, world_of
from scipy import stats

from strewn.breakup.fall.nominal import nominal_sources
from strewn.density.continuum import ground_mixture
from strewn.density.gaussians import Gaussians
from strewn.products.fall.by_mass import at_mass, stones_by_mass
from strewn.products.fall.clues import scored
from strewn.products.fall.fall_line import fall_line
from strewn.products.fall.regions import Regions


def test_regions_of_a_gaussian_match_the_chi_squared_law():
    covariance = np.array([[9, 2.9], [2.9, 1]])
    regions = Regions.of(Gaussians(np.ones(1), np.array([[50.0, 2]]), covariance[None]))
    area = np.pi * stats.chi2(2).ppf(0.95) * np.sqrt(np.linalg.det(covariance))
    assert regions.area_km2(0.95) == pytest.approx(area, rel=0.01)
    place = [50, 2] + np.linalg.cholesky(covariance) @ [1.2, 0.9]
    assert regions.level_at(place) == pytest.approx(stats.chi2(2).cdf(1.5**2), abs=0.003)


def test_monte_carlo_stones_fall_in_the_regions_for_their_mass_as_often_as_stated():
    data = changed(
        REAL_WORLD,
        breakups__0__altitude_km={"min": 28, "max": 42},
        atmosphere={"wind_sigma_m_s": 2, "wind_correlation_km": 3},
        start__speed_km_s={"mean": 14, "sigma": 0.3},
    )
    world = world_of(data)
    stones = stones_by_mass(ground_mixture(world), world.given.stop).landed
    flown = pd.concat(monte_carlo_batches(data, 20_000))
    levels, weights = [], []
    for log_mass, group in flown.groupby((np.log10(flown["mass_kg"]) / 0.05).round() * 0.05):
        places = group[["downrange_km", "crossrange_km"]].to_numpy(float)
        levels += list(Regions.of(at_mass(stones, 10**log_mass)).level_at(places))
        weights += list(group["count"])
    for level in (0.5, 0.95):
        allowed = 0.02 + 2 * np.sqrt(level * (1 - level) / len(flown))
        assert np.average(np.less(levels, level), weights=weights) == pytest.approx(
            level, abs=allowed
        )


def test_the_fall_line_by_landed_mass_inverts_the_one_by_release_mass():
    def line(**masses):
        world = world_of(changed(REAL_WORLD, fall_line=masses))
        return fall_line(world, nominal_sources(world))[0]

    released = line(release_masses_kg=[0.01, 1, 5000])
    assert (released["mass_kg"] < 0.5 * released["release_mass_kg"]).all()
    landed = line(landed_masses_kg=released["mass_kg"].tolist())
    pd.testing.assert_frame_equal(landed, released, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    ("breakups", "mass_kg"),
    [
        (REAL_WORLD["breakups"], 0.002),
        ([], 0.002),
        ([{"altitude_km": 33, "mass_fraction": 0.2, "max_mass_kg": 0.1}], 0.5),
    ],
    ids=["below a breakup's", "no breakup", "between stones and body"],
)
def test_a_find_outside_the_scenarios_sizes_is_scored_against_test_stones(breakups, mass_kg):
    world = world_of(
        changed(REAL_WORLD, breakups=breakups, fall_line={"landed_masses_kg": [mass_kg]})
    )
    sources = nominal_sources(world)
    finds = fall_line(world, sources)[0][["mass_kg", "latitude_deg", "longitude_deg"]]
    finds = finds.assign(mass_low_kg=mass_kg, mass_high_kg=mass_kg)
    found = scored(finds, ground_mixture(world), world, sources)
    assert found.table["credible_level"][0] < 0.1
    assert found.table["used"][0]
    assert "1 of 1 finds have a mass that this scenario does not produce" in found.warnings[0]
