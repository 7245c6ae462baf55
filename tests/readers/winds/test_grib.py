from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sample_files import NOON, SITE
from sample_grids import (
    HEIGHTS_M,
    air_on_levels,
    field,
    graticule,
    grib1,
    grib2,
    grid_section,
    lambert,
    lambert_points,
    message,
)

from strewn import InputError
from strewn.readers.winds.grids import grib, grib_index
from strewn.readers.winds.levels import Places, geometric_height_m
from strewn.readers.winds.profile import read_profile

AXES = [46, 44], [9, 11]
GRID, ONES = graticule(*AXES), np.ones((2, 2))
PLAIN = grib2(GRID, 5, ONES)
FIELDS = {(name, hpa): field(name, hpa, values) for name, hpa, values in air_on_levels(5, ONES)}
OTHER_LEVELS = [field(name, 10, 99 * ONES, kind=kind) for name in "uv" for kind in (103, 105, 7)]


def messages(fields):
    return b"".join(message(GRID, each) for each in fields)


SAME_AIR = {
    "plain": PLAIN,
    "edition 1": grib1(*AXES, 5, ONES),
    "geopotential": grib2(GRID, 5, ONES, "ztuv"),
    "one message for all": message(GRID, *FIELDS.values()),
    "other kinds of level": PLAIN + messages(OTHER_LEVELS),
    "model levels with heights": grib2(GRID, 5, ONES, ("gh", *"ptuv"), kind=105),
    "a mean beside it": PLAIN + grib2(GRID, 50, ONES, template=8),
    "an older run": PLAIN + grib2(GRID, 50, ONES, run=NOON - timedelta(hours=6), step_h=6),
    "a time with no heights": PLAIN + grib2(GRID, 50, ONES, "uv", step_h=1),
    "one member": grib2(GRID, 5, ONES, member=3),
    "twice, under bulletin headings": (b"\1\r\r\n001\r\r\nHTRA50 KWBC\r\r\n" + PLAIN) * 2,
}


@pytest.mark.parametrize("layout", SAME_AIR)
def test_every_layout_gives_the_same_air(saved, layout):
    profile = read_profile(saved(SAME_AIR[layout]), NOON + timedelta(minutes=20), *SITE)
    heights_m = geometric_height_m(np.array([*HEIGHTS_M.values()]), SITE[0])
    expected = np.broadcast_arrays(heights_m, 250, np.multiply([*HEIGHTS_M], 100), range(5, 9), 1)
    assert profile.table.to_numpy() == pytest.approx(np.transpose(expected), abs=0.01)
    assert (profile.time, profile.warnings) == (NOON, [])


@pytest.mark.parametrize("gap", [b"", message(GRID, field("u", 500, [6, 6, 6, np.nan]))])
def test_a_level_that_lacks_a_wind_is_bridged(saved, gap):
    content = messages(each for key, each in FIELDS.items() if key != ("u", 500)) + gap
    profile = read_profile(saved(content), NOON, *SITE, places=Places(*np.c_[[*SITE, 0]]))
    assert profile.table["wind_east_m_s"][1] == pytest.approx(5 + 2 * 3.9 / 10.6, abs=0.01)
    assert np.isnan(profile.columns.east_m_s[0]).tolist() == [False, True, False, False]


@pytest.mark.parametrize(
    ("longitudes", "longitude", "index"),
    [
        (range(0, 360, 30), -7.5, 11 / 4),
        (range(-180, 180, 30), 172.5, 11 / 4),
        (range(0, 361, 30), -15, 5.5),
        ((-2, 0, 2), 1, 1.5),
        ((178, 180, 182), -179, 1.5),
        ((240, 242), -119, 0.5),
    ],
)
def test_longitudes_wrap(saved, longitudes, longitude, index):
    north = np.arange(len(longitudes)) * np.ones((2, 1))
    for content in (
        grib2(graticule(AXES[0], longitudes), 5, north),
        grib1(AXES[0], longitudes, 5, north),
    ):
        profile = read_profile(saved(content), NOON, 45, longitude)
        assert profile.table["wind_north_m_s"][0] == pytest.approx(index, abs=1e-3)
        assert profile.distance_km < 1_300 and "outside" not in str(profile.warnings)


GAUSSIAN = np.degrees(np.arcsin([0.861136, 0.339981, -0.339981, -0.861136]))  # Legendre's roots.


@pytest.mark.parametrize(
    ("latitudes", "kind"), [([40, 30, 20], ()), ([20, 30, 40], ()), (GAUSSIAN, (40, 2))]
)
def test_rows_lie_at_their_latitudes(saved, latitudes, kind):
    content = grib2(graticule(latitudes, AXES[1], *kind), 5, np.outer(latitudes, [1, 1]))
    north_m_s = read_profile(saved(content), NOON, 23, 10).table["wind_north_m_s"][0]
    assert north_m_s == pytest.approx(23, abs=0.01)


@pytest.mark.parametrize("along_grid", [True, False])
@pytest.mark.parametrize(
    "cone", [((30, 235), 265, 40), ((45, 175), 150, 60), ((-40, 115), 135, -30)], ids=str
)
def test_lambert_winds_are_turned_as_in_snyders_closed_form(saved, cone, along_grid):
    latitude, longitude, turn = lambert_points((9, 12), *cone, 50e3)
    content = grib2(lambert((9, 12), *cone, 50e3, along_grid), 30, np.indices((9, 12))[0])
    places = Places(latitude.ravel(), longitude.ravel(), np.zeros(turn.size))
    columns = read_profile(saved(content), NOON, *np.array(places)[:2, 40], places=places).columns
    expected = (30 + 1j * np.indices((9, 12))[0]) * np.exp(-1j * turn * along_grid)
    found = columns.east_m_s[:, 0] + 1j * columns.north_m_s[:, 0]
    assert found == pytest.approx(expected.ravel(), abs=0.002)
    assert np.abs(turn).min() > 0.1 and not columns.outside_km.any()


REFUSALS = {
    "cut off or damaged at message 16": PLAIN[:-9],
    "cut off or damaged at message 2": PLAIN.replace(b"7777GRIB", b"7777GRUB", 1),
    "only fields of the surface": grib2(GRID, 5, ONES, kind=103),
    "model levels with no heights": grib2(GRID, 5, ONES, "tuv", kind=105),
    "has no V wind": grib2(GRID, 5, ONES, "ztu"),
    "has no geopotential or its height": grib2(GRID, 5, ONES, "tuv"),
    "one pressure level": messages(list(FIELDS.values())[:4]),
    "means over time": grib2(GRID, 5, ONES, template=8),
    "2 members of an ensemble": b"".join(grib2(GRID, 5, ONES, member=n) for n in (1, 2)),
    "3 members of an ensemble": b"".join(grib1(*AXES, 5, ONES, member=n) for n in range(3)),
    "2 different grids": PLAIN + grib2(graticule([47, 43], [8, 12]), 5, ONES),
    "wind on different grids": grib2(GRID, 5, ONES, "zu")
    + grib2(graticule([47, 45], [8, 10]), 5, ONES, "v"),
    "ICON": grib2(grid_section(101, (2, 2), b""), 5, ONES),
    "spherical harmonics": grib2(grid_section(50, (2, 2), b""), 5, ONES),
    "reduced Gaussian": grib2(graticule(*AXES, 40, thinned=2), 5, ONES),
    "east to west.*swapScanningX": grib2(graticule([46, 44], [11, 9]), 5, ONES),
    "packed in a way.*grid_simple": grib1(*AXES, 5, ONES, packing=0x40),
    "damaged, or packed": PLAIN.replace(b"\5\0\0\0\4\0\0", b"\5\0\0\0\4\0\x2a"),
    "over 20,000,000 points": grib2(graticule(*np.mgrid[:2, 0:50:0.01][1]), 5, ONES),
    "bzip2.*Unpack it": b"BZh91AY&SY",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_is_not_read_is_named(saved, cause):
    with pytest.raises(InputError, match=f"a file é: .*{cause}"):
        read_profile(saved(REFUSALS[cause]), NOON, *SITE)


@pytest.mark.parametrize("limit", ["MAX_FIELDS", "MAX_MESSAGE_BYTES"])
def test_a_file_past_a_limit_is_refused(saved, monkeypatch, limit):
    monkeypatch.setattr(grib_index, limit, 15)
    with pytest.raises(InputError, match="over 15 "):
        read_profile(saved(PLAIN), NOON, *SITE)


def test_only_the_times_around_the_fall_are_unpacked(saved, monkeypatch):
    content, times = b"".join(grib2(GRID, h, ONES, step_h=h) for h in range(-3, 9, 3)), set()

    def noted(file, field):
        times.add((field.product.time - NOON) / timedelta(hours=1))
        return grib_index.message_of(file, field)

    monkeypatch.setattr(grib, "message_of", noted)
    profile = read_profile(saved(content), NOON + timedelta(hours=4), *SITE)
    assert profile.table["wind_east_m_s"][0] == pytest.approx(4)
    assert times == {-3, 3, 6}  # The first tells where the grid lies.


def test_gfs_matches_eccodes(shared):
    path = shared / "data/grids/gfs.t12z.pgrbf120.2p5deg.grib2"
    profile = read_profile(path, datetime(2011, 1, 15, 12, tzinfo=UTC), 52.5, -2.5)
    level = profile.table.set_index(profile.table["pressure_pa"].round()).loc[25_000]
    expected = [geometric_height_m(10_304.09, 52.5), 215.8, 25_000, 45.9, 11.9]
    assert level.tolist() == pytest.approx(expected, abs=0.01)
    assert (profile.warnings, profile.distance_km, profile.age_h) == ([], 0, 0)


def test_etas_jet_follows_its_own_contours_of_height(shared):
    """In geostrophic balance. Along this coast the grid is turned by over 10°."""
    latitude = np.arange(38.0, 52)[:, None] + [1, -1, 0, 0, 0]
    longitude = np.full((14, 1), -124.0) + np.array([0, 0, 1, -1, 0])
    places = Places(latitude.ravel(), longitude.ravel(), np.zeros(70))
    profile = read_profile(shared / "data/grids/eta.grb", None, 45, -124, places=places)
    height, _, _, east, north = np.array(profile.columns[:5])[..., 10:16].reshape(5, 14, 5, -1)
    eastward = (height[:, 2] - height[:, 3]) / np.cos(np.radians(latitude[:, 4:]))
    balanced = height[:, 1] - height[:, 0] + 1j * eastward
    assert abs(np.angle(np.sum((east + 1j * north)[:, 4] * balanced.conj()), deg=True)) < 3
    assert "stop at 16.3 km" in profile.warnings[0]


def test_ecmwfs_sample_is_between_its_times_and_too_low(shared):
    path, six = shared / "data/grids/ecmwf_pl_regular_ll.grib", datetime(2024, 6, 3, 6, tzinfo=UTC)
    first, middle, last = (read_profile(path, six + timedelta(hours=h), 50, 0) for h in (0, 3, 6))
    winds = [each.table["wind_east_m_s"].to_numpy() for each in (first, middle, last)]
    assert winds[1] == pytest.approx((winds[0] + winds[2]) / 2) and (winds[0] != winds[2]).all()
    assert "stop at 9.4 km" in middle.warnings[0]
