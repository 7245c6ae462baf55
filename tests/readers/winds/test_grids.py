"""What holds alike for every format of grid: interpolation, other places, and a miss."""

import gzip
import random
from datetime import timedelta

import netCDF4
import numpy as np
import pytest
from sample_files import NOON, SITE, wind_table, write_era5, zipped
from sample_grids import graticule, grib1, grib2, write_wrf

from strewn import InputError
from strewn.readers.winds.grids import sampling
from strewn.readers.winds.levels import Places, geometric_height_m
from strewn.readers.winds.profile import read_profile

LATITUDES, LONGITUDES = np.array([46, 44.5]), np.array([9.0, 10, 11])
NORTH = LATITUDES[:, None] - 45 + np.arange(3)  # As in `write_era5`.
HOURS = (0, 3)


def era5(path):
    return write_era5(path, "new", LONGITUDES, HOURS).read_bytes()


def wrf(path):
    longitude, latitude = np.meshgrid(LONGITUDES, LATITUDES[::-1])
    faces = np.array([[43.75], [45.25], [46.75]]) - 45 + np.arange(3)
    return write_wrf(path, latitude, longitude, 5, faces, HOURS, alpha=0).read_bytes()


FORMATS = {
    "era5": era5,
    "wrf": wrf,
    "grib1": lambda _: b"".join(grib1(LATITUDES, LONGITUDES, 5 + h, NORTH, h) for h in HOURS),
    "grib2": lambda _: b"".join(
        grib2(graticule(LATITUDES, LONGITUDES), 5 + h, NORTH, step_h=h) for h in HOURS
    ),
}


@pytest.fixture(params=FORMATS)
def content(request, tmp_path):
    return FORMATS[request.param](tmp_path / "made")


def test_columns_are_linear_in_place_and_time_and_held_outside(saved, content):
    places = Places(
        np.array([45.2, 45.9, 44.6, 47.0, 45.0]),
        np.array([10.3, 9.1, 10.9, 10.0, 10.0]),
        np.array([0, 1_800, 3_600, 0, 36_000]),
    )
    profile = read_profile(saved(content), NOON + timedelta(hours=1), 45.2, 10.3, places=places)
    columns = profile.columns
    assert np.transpose(columns[:5])[:, 0] == pytest.approx(profile.table.to_numpy(), rel=1e-12)
    assert columns.north_m_s[:, 1] == pytest.approx([1.5, 1.0, 1.5, 2.0, 1.0], abs=0.01)
    later = columns.east_m_s[:, 1] - columns.east_m_s[0, 1]
    assert later == pytest.approx([0, 0.5, 1, 0, 2], abs=0.01)
    assert columns.outside_km == pytest.approx([0, 0, 0, 111.2, 0], rel=1e-3)
    assert (np.diff(columns.height_m) > 0).all()
    # From the nearest point and time of the grid.
    assert (profile.distance_km, profile.age_h) == pytest.approx((81.4, 1), abs=0.1)
    assert profile.warnings == []


@pytest.mark.parametrize(
    ("hours", "site", "warning"),
    [
        (5, SITE, "covers {0:%Y-%m-%d %H:%M} to {1:%Y-%m-%d %H:%M}, which misses the fall's time"),
        (-48, SITE, "48.0 hours from the fall. The grid covers"),
        (0, (46.5, 10), "The fall is 56 km outside the grid"),
        (0, (-45, -170), "km outside the grid"),
    ],
)
def test_a_grid_that_misses_the_fall_is_warned_of(saved, content, hours, site, warning):
    (found,) = read_profile(saved(content), NOON + timedelta(hours=hours), *site).warnings
    assert warning.format(NOON, NOON + timedelta(hours=3)) in found and "a file é" in found


def test_several_times_need_the_time_of_the_fall(saved, content):
    with pytest.raises(InputError, match=r"several times.*start\.time_utc"):
        read_profile(saved(content), None, *SITE)


def test_a_packed_grid_is_the_same(saved, content):
    plain = read_profile(saved(content), NOON, *SITE)
    assert plain.columns is None and plain.origin is None
    for packed in (gzip.compress(content), zipped({"grid": content})):
        assert read_profile(saved(packed), NOON, *SITE).table.equals(plain.table)


def test_a_damaged_grid_is_read_or_refused(saved, content, rounds=25):
    dice, places = random.Random(len(content)), Places(*np.array([[45.5], [9.5], [60]]))
    for _ in range(rounds):
        at, noise = dice.randrange(len(content)), dice.randbytes(dice.choice([1, 1, 4]))
        changed = content[:at] + noise + content[at + len(noise) :]
        damaged = dice.choice([content[:at], content[:at] + content[at + 9 :], changed, changed])
        try:
            table = read_profile(saved(damaged), NOON, *SITE, places=places).table
        except InputError as refusal:
            assert "a file é" in str(refusal)
        else:
            assert len(table) > 1 and np.isfinite(table.to_numpy()).all()


def test_heights_follow_the_gravity_of_each_place(tmp_path):
    places = Places(np.array([0.0, 90]), np.array([10.0, 10]), np.zeros(2))
    columns = read_profile(write_era5(tmp_path / "a", "old"), NOON, *SITE, places=places).columns
    assert columns.height_m[:, -1] == pytest.approx(geometric_height_m(24e3, places[0]), abs=0.5)


def test_a_table_has_no_columns(saved):
    places = Places(*np.zeros((3, 1)))
    assert read_profile(saved(wind_table()), NOON, *SITE, places=places).columns is None


def test_points_far_apart_are_read_in_small_windows():
    whole, sizes = np.arange(1_000_000).reshape(1, 1_000, 1_000), []
    rows, columns = np.random.default_rng(0).integers(1_000, size=(2, 300))

    def window(*spans):
        sizes.append(whole[:, *spans].size)
        return whole[:, *spans]

    assert (sampling.at_points(window, rows, columns)[:, 0] == 1_000 * rows + columns).all()
    assert max(sizes) <= 256**2


@pytest.mark.parametrize(
    ("noted", "origin"), [("NOAA\nGFS 0.25°", "NOAA GFS 0.25°"), ("x" * 300, "x" * 200), (7, None)]
)
def test_a_fetched_file_names_its_service(tmp_path, noted, origin):
    with netCDF4.Dataset(path := write_era5(tmp_path / "a", "new"), "a") as data:
        data.strewn_source = noted
    assert read_profile(path, NOON, *SITE).origin == origin
