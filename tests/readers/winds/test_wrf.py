from datetime import UTC, datetime, timedelta

import netCDF4
import numpy as np
import pytest
from sample_files import NOON
from sample_grids import lambert_points, write_wrf

from strewn import InputError
from strewn.readers.winds.levels import Places, geometric_height_m
from strewn.readers.winds.profile import read_profile

# Across the date line, and turned by about 25°.
LATITUDE, LONGITUDE, TURN = lambert_points((5, 6), (50, 179), 150, 60, 30e3)
SITE = LATITUDE[2, 3], LONGITUDE[2, 3]


@pytest.mark.parametrize("alpha", [-TURN, None], ids=["by SINALPHA", "by XLAT and XLONG"])
def test_winds_are_centred_and_turned_as_in_snyders_closed_form(tmp_path, alpha):
    faces = 20 + np.arange(7), np.arange(6)[:, None]
    path = write_wrf(tmp_path / "wrfout", LATITUDE, LONGITUDE, *faces, alpha=alpha)
    places = Places(LATITUDE.ravel(), LONGITUDE.ravel(), np.zeros(30))
    profile = read_profile(path, NOON, *SITE, places=places)
    (rows, columns), found = np.indices((5, 6)).reshape(2, -1), profile.columns
    expected = (20.5 + columns + 1j * (rows + 0.5)) * np.exp(-1j * TURN.ravel())
    assert found.east_m_s[:, 0] + 1j * found.north_m_s[:, 0] == pytest.approx(expected, abs=0.005)
    lowest_m = geometric_height_m(2_000 + 100 * columns, places.latitude_deg)
    assert found.height_m[:, 0] == pytest.approx(lowest_m, abs=0.02)
    assert found.temperature_k == pytest.approx(250, abs=0.001)
    assert profile.warnings == [] and not found.outside_km.any()


def test_a_nest_that_moves_is_placed_at_each_time(tmp_path):
    moved = [np.stack([each[:4], each[1:]]) for each in (LATITUDE, LONGITUDE)]
    path = write_wrf(tmp_path / "wrfout", *moved, 5, np.arange(5)[:, None], alpha=0)
    north_m_s = read_profile(path, NOON + timedelta(hours=1), *SITE).table["wind_north_m_s"]
    assert north_m_s.to_numpy() == pytest.approx(2.5 - 1 / 3, abs=0.001)


@pytest.mark.parametrize(
    ("scale", "without", "cause"), [(1, ("PH", "U"), "WRF with no PH, U"), (0, (), "idealised")]
)
def test_what_is_not_read_is_named(tmp_path, scale, without, cause):
    path = write_wrf(tmp_path / "a", LATITUDE * scale, LONGITUDE, 5, 5, without=without)
    with pytest.raises(InputError, match=cause):
        read_profile(path, NOON, *SITE)


def test_a_real_run_matches_its_own_fields_near_the_ground(shared):
    path = shared / "data/grids/wrfout_ci_test_file.nc"
    with netCDF4.Dataset(path) as data:
        own = {
            name: float(data[name][2, 9, 30])
            for name in ["XLAT", "XLONG", "U10", "V10", "T2", "PSFC"]
        }
    profile = read_profile(path, datetime(2005, 8, 28, 18, tzinfo=UTC), own["XLAT"], own["XLONG"])
    height_m, kelvin, pascals, east, north = profile.table.iloc[0]
    assert pascals == pytest.approx(own["PSFC"] * np.exp(-height_m / 8_900), abs=20)
    assert kelvin == pytest.approx(own["T2"], abs=1.5)
    assert (east + 1j * north) / (own["U10"] + 1j * own["V10"]) == pytest.approx(1.1, abs=0.05)
    assert profile.distance_km < 0.01 and "stop at 5.6 km" in profile.warnings[0]
