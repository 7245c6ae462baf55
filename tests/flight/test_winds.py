from datetime import datetime

import numpy as np
import pytest
import sample_files as samples
from builders import REAL_WORLD, ROOT, changed, world_of
from scipy.interpolate import interp1d

from strewn.flight.atmosphere import air_column
from strewn.flight.variables import wind_variables
from strewn.physics import air, climate, wind_error
from strewn.scenario.draws import random_draws
from strewn.scenario.loading import from_data
from strewn.stages.ingest import measured_air

PROFILE = {"model": "profile", "file": ROOT / "config/scenarios/invented-wind.csv"}
JANUARY, JULY = datetime(2011, 1, 15, 12), datetime(2011, 7, 15, 12)


def errors_at(heights_m, **atmosphere):
    """Draws of the error that the kernel meets: (height, east or north, draw)."""
    world = world_of(changed(REAL_WORLD, atmosphere=atmosphere))
    world = world.at(random_draws(wind_variables(world.given), 20_000, np.random.default_rng(0)))
    traits = world.traits(1.0, "")
    knots = (height_m * traits.wind_error_knots_per_m for height_m in heights_m)
    errors = world.medium.wind_errors
    return np.array([wind_error.wind_error_at(errors, traits.wind_error_profile, k) for k in knots])


def column_of(data):
    scenario = from_data(data)
    return air_column(scenario, *measured_air(scenario)[0]).set_index("altitude_m")


@pytest.mark.parametrize("where", [{}, PROFILE | {"distance_km": 900}], ids=["none", "far"])
def test_the_users_error_wins_with_its_stated_size_and_correlation(where):
    (east, north), (east_above, _) = errors_at(
        [6_000, 9_000], wind_sigma_m_s=2, wind_correlation_km=3, **where
    )
    expected = 4 * np.array([[1, 0, 1 / np.e], [0, 1, 0], [1 / np.e, 0, 1]])
    assert np.cov([east, north, east_above]) == pytest.approx(expected, abs=0.12)


def test_a_profiles_error_grows_with_distance_and_age_up_to_that_of_two_unrelated_days():
    def sigma(**keys):
        return errors_at([15_000], **keys).std()

    near, far, old, both, stale = (
        sigma(**PROFILE, distance_km=km, age_h=hours)
        for km, hours in ((0, 0), (200, 0), (0, 6), (200, -6), (0, 1e4))
    )
    assert near == pytest.approx(2, rel=0.02)
    assert 1.5 * near < min(far, old) <= max(far, old) < both < stale
    assert stale == pytest.approx(np.sqrt(2) * sigma(), rel=0.03)


def test_distance_and_age_come_from_the_file_unless_the_scenario_gives_them(tmp_path):
    (tmp_path / "wind.csv").write_text(samples.wyoming_csv())
    latitude, longitude = samples.SITE
    data = changed(
        REAL_WORLD,
        start={**REAL_WORLD["start"], "latitude_deg": latitude + 2, "longitude_deg": longitude},
        start__time_utc=samples.NOON.replace(hour=17).isoformat(),
        start__flight_path_angle_deg=-90,
        atmosphere={"model": "profile", "file": tmp_path / "wind.csv"},
    )
    profile = measured_air(from_data(data))[0][0]
    assert (profile.distance_km, profile.age_h) == pytest.approx((222.3, 5), rel=0.01)
    same = changed(data, atmosphere__distance_km=profile.distance_km, atmosphere__age_h=5)
    here = changed(data, atmosphere__distance_km=0, atmosphere__age_h=0)
    sigmas = [column_of(each).loc[10_000, "wind_east_sigma_m_s"] for each in (data, same, here)]
    assert sigmas[0] == pytest.approx(sigmas[1], rel=0.01)
    assert sigmas[2] == 0 < sigmas[0]


def test_above_a_profile_the_wind_and_its_error_become_the_climates():
    measured, unknown = (column_of(changed(REAL_WORLD, atmosphere=a)) for a in (PROFILE, {}))
    winds = measured.filter(like="wind")
    assert winds.loc[50_000].tolist() == pytest.approx(unknown.loc[50_000, winds.columns].tolist())
    assert winds.loc[50_000, "wind_east_m_s"] > 10
    assert winds.loc[20_000:40_000].diff().abs().max(axis=None) < 0.3


@pytest.mark.parametrize("atmosphere", [{"mean_wind": "calm"}, {"model": "exponential"}])
def test_calm_air_stays_calm(atmosphere):
    column = column_of(changed(REAL_WORLD, atmosphere=atmosphere))
    assert not column[["wind_east_m_s", "wind_north_m_s"]].any(axis=None)


def test_the_mean_that_calm_air_leaves_out_widens_its_error():
    mean = column_of(REAL_WORLD).loc[10_000, "wind_east_m_s"]
    usual, calm = (errors_at([10_000], mean_wind=w)[0, 0].var() for w in ("climate", "calm"))
    assert calm == pytest.approx(usual + mean**2, rel=0.03)


@pytest.mark.parametrize("side", [1, -1], ids=["north", "south"])
def test_the_mean_wind_has_the_jets_of_the_general_circulation(side):
    winter, summer = (JANUARY, JULY)[::side]

    def east(time, latitude_deg, height_m):
        return np.interp(height_m, air.LEVELS_M, climate.climate_on(time, latitude_deg).east_m_s)

    assert 25 < east(winter, 30 * side, 12e3) < 45  # The subtropical jet.
    assert 30 < east(winter, 60 * side, 35e3) < 100  # The polar night jet.
    assert -30 < east(summer, 45 * side, 30e3) < -5  # The summer stratosphere's easterlies.
    assert east(summer, 15 * side, 500) < 0  # The trade winds.


@pytest.mark.parametrize("latitude_deg", [-90, -80, -20, 0, 20, 80, 90])
def test_the_climate_has_no_jump_between_latitudes(latitude_deg):
    below, above = (
        np.vstack(climate.climate_on(JULY, np.clip(latitude_deg + step, -90, 90)))
        for step in (-0.01, 0.01)
    )
    assert np.abs(above - below).max() < 0.5


def test_the_climate_holds_the_drifts_of_a_day_of_gfs_in_every_belt(shared):
    """The drift of a stone that falls for 400 s from 27 km, in each column of the globe."""
    import rasterio

    fields = {}
    with rasterio.open(shared / "data/grids/gfs.t12z.pgrbf120.2p5deg.grib2") as file:
        for band in file.indexes:
            tags = file.tags(band)
            if tags["GRIB_SHORT_NAME"].endswith("ISBL") and tags["GRIB_ELEMENT"][1:] in "GT GRD":
                fields.setdefault(tags["GRIB_ELEMENT"], []).append(file.read(band))
        latitudes = np.array([file.xy(row, 0)[1] for row in range(file.height)])
    heights_m = np.arange(500, 27_000, 1_000.0)
    seconds = np.exp(-heights_m / 14e3) / np.exp(-heights_m / 14e3).sum() * 400
    levels, winds = np.array(fields["HGT"]), np.array([fields["UGRD"], fields["VGRD"]])
    inside = []
    for row in np.flatnonzero(np.abs(latitudes) < 75):
        usual = climate.climate_on(JANUARY, latitudes[row])
        mean, *sigmas = (np.interp(heights_m, air.LEVELS_M, each) for each in np.vstack(usual))
        real = interp1d(levels[:, row].mean(1), winds[:, :, row], axis=1)(heights_m)
        misses = seconds @ real - [[seconds @ mean], [0]]
        variances = [
            seconds @ wind_error.covariance_of(heights_m, s, 15e3) @ seconds for s in sigmas
        ]
        inside.append((misses**2 / np.reshape(variances, (2, 1))).sum(0) < 5.99)
    belts = [belt.mean() for belt in np.array_split(np.array(inside), 10)]
    assert min(belts) > 0.88
    assert 0.93 < np.mean(belts) < 0.98
