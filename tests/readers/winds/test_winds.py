from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sample_files import (
    KNOT_M_S,
    NOON,
    SITE,
    air,
    igra,
    wind_table,
    workbook,
    write_era5,
    wyoming_csv,
    wyoming_page,
    zipped,
)
from scipy.integrate import quad

from strewn import InputError
from strewn.readers.winds.levels import geometric_height_m
from strewn.readers.winds.profile import COLUMNS, read_profile
from strewn.scenario.read_as import ReadAs

HEIGHT_M, _, PRESSURE_HPA, _, KNOTS = np.array(air()).T


def table_of(header, row):
    return header + "\n" + "".join(",".join(map(str, row(*level))) + "\n" for level in air())


def assert_is_the_invented_air(profile, geopotential=False, north_m_s=0):
    height_m = geometric_height_m(HEIGHT_M, SITE[0]) if geopotential else HEIGHT_M
    table = profile.table
    assert list(table) == COLUMNS
    assert table["altitude_m"].to_numpy() == pytest.approx(height_m, abs=0.5)
    assert table["temperature_k"].to_numpy() == pytest.approx(253.15, abs=0.01)
    assert table["pressure_pa"].to_numpy() == pytest.approx(PRESSURE_HPA * 100, rel=2e-3)
    assert table["wind_east_m_s"].to_numpy() == pytest.approx(KNOTS * KNOT_M_S, abs=0.06)
    assert table["wind_north_m_s"].to_numpy() == pytest.approx(north_m_s, abs=1e-3)
    assert profile.warnings == []


HEADER, *ROWS = wind_table().splitlines(keepends=True)
GEOMETRIC = {
    "named units": wind_table(),
    "capitals in a code page": wind_table().upper().encode("cp850"),
    "top down, with repeats": HEADER + "".join(ROWS[::-1] + ROWS[3:6]),
    "gaps": wind_table().replace("\n5000.0,-20.0", "\n,-9999").replace("270,17.00", ","),
    "feet": table_of(
        "Height (ft),Temp (°F),Pressure [inHg],Wind Speed (mph),Wind Direction",
        lambda h, t, p, d, s: (h / 0.3048, -4, p / 33.8639, s * 1.150779, d),
    ),
    "dfn": table_of(
        "# Height, TempK, Press, RHum, Wind, WDir",
        lambda h, t, p, d, s: (h, 253.15, p * 100, 50, s * KNOT_M_S, d),
    ),
    "ours by direction": table_of(
        "altitude_m,temperature_k,pressure_pa,wind_speed_m_s,wind_from_deg",
        lambda h, t, p, d, s: (h, 253.15, p * 100, s * KNOT_M_S, d),
    ),
    "ours by components": table_of(
        ",".join(COLUMNS), lambda h, t, p, d, s: (h, 253.15, p * 100, s * KNOT_M_S, 0)
    ),
    "workbook": workbook(Wind=[HEADER.strip().split(","), *air()]),
}
EARLIER = NOON - timedelta(hours=12)
GEOPOTENTIAL = {
    "wyoming csv": wyoming_csv(),
    "wyoming csv, two launches": wyoming_csv(EARLIER, more_m_s=9) + wyoming_csv(),
    "wyoming page": wyoming_page(),
    "wyoming page, two launches": wyoming_page(EARLIER, direction=90) + wyoming_page(),
    "wyoming text": wyoming_page().split("<PRE>")[1].split("</PRE>")[0],
    "wyoming text, copied": wyoming_page()[wyoming_page().index("PRES") :].split("</PRE>")[0],
    "igra": igra(),
    "igra zipped": zipped({"XXM00000000-data.txt": igra()}),
}


@pytest.mark.parametrize("layout", GEOMETRIC | GEOPOTENTIAL)
def test_every_layout_gives_the_same_air(saved, layout):
    profile = read_profile(saved((GEOMETRIC | GEOPOTENTIAL)[layout]), NOON, *SITE)
    assert_is_the_invented_air(profile, layout in GEOPOTENTIAL)


def test_wyoming_text_takes_its_unit_from_the_file(saved):
    page = wyoming_page().replace("SKNT", "SPED").replace("knot", " m/s")
    assert read_profile(saved(page), NOON, *SITE).table["wind_east_m_s"][0] == pytest.approx(10)


@pytest.mark.parametrize("layout", ["old", "new"])
def test_era5_is_interpolated_to_the_place_and_time(tmp_path, saved, layout):
    path = write_era5(tmp_path / "era5", layout)
    for file in (path, saved(zipped({"data.nc": path.read_bytes()}))):
        assert_is_the_invented_air(read_profile(file, NOON, *SITE), True, north_m_s=0.5)


@pytest.mark.parametrize(
    ("longitudes", "longitude", "index"),
    [
        ((0, 90, 180, 270), -22.5, 0.75),
        ((179, -179), 180, 0.5),
        ((350, 352), -8.5, 0.75),
        ((9, 11), 12, 1),
    ],
)
def test_era5_longitudes_wrap(tmp_path, longitudes, longitude, index):
    profile = read_profile(write_era5(tmp_path / "era5", "new", longitudes), NOON, 45, longitude)
    assert profile.table["wind_north_m_s"][0] == pytest.approx(index)


@pytest.mark.parametrize("layout", ["old", "new"])
def test_era5_that_is_cut_off_or_lacks_a_field_is_refused(tmp_path, saved, layout):
    whole = write_era5(tmp_path / "whole", layout).read_bytes()
    with pytest.raises(InputError, match="cut off"):
        read_profile(saved(whole[:-20]), NOON, *SITE)
    with pytest.raises(InputError, match="no variable v"):
        read_profile(write_era5(tmp_path / "part", layout, fields="ztu"), NOON, *SITE)


def test_geopotential_height_matches_the_us_standard_atmosphere_1976():
    """Its layers end at these pairs, and its gravity is that of latitude 45.5425°."""
    geometric_m = geometric_height_m(np.array([11e3, 20e3, 32e3, 47e3]), 45.5425)
    assert geometric_m == pytest.approx([11_019, 20_063, 32_162, 47_350], abs=1)


@pytest.mark.parametrize(
    ("latitude", "gravity", "gradient"), [(0, 9.780325, 3.0877e-6), (90, 9.832185, 3.0834e-6)]
)
def test_geopotential_height_is_the_work_against_normal_gravity(latitude, gravity, gradient):
    work = quad(lambda h: gravity - gradient * h + 7.2e-13 * h * h, 0, 30_000)[0]
    assert geometric_height_m(work / 9.80665, latitude) == pytest.approx(30_000, abs=0.1)


@pytest.mark.parametrize(
    ("content", "time", "site", "warning"),
    [
        (wyoming_csv(), NOON + timedelta(hours=9), SITE, "9.0 hours from the fall"),
        (wyoming_page(), NOON, (48, 10), "333 km from the fall"),
        (igra(1), NOON, SITE, "2020-03-13 23:10 UTC, 12.8 hours"),
        (igra(2)[:-200], NOON, SITE, "is cut off"),
        (HEADER + "".join(ROWS[:9]), NOON, SITE, "stop at 8.0 km"),
        (wind_table() + wind_table(9).replace(",270,", ",90,"), NOON, SITE, "24.0 km twice"),
        (HEADER + "".join(ROWS[::-1] * 2).replace(",270,", ",90,", 25), NOON, SITE, "km twice"),
    ],
    ids=["time", "place", "release time", "cut-off launch", "low", "two profiles", "two, top down"],
)
def test_a_profile_that_is_far_or_low_is_warned_of(saved, content, time, site, warning):
    assert warning in read_profile(saved(content), time, *site).warnings[0]


REFUSALS = {
    r"'Wind Speed' names no unit.*read_as\.columns": wind_table().replace(" (kt)", ""),
    r"'Wind Direction \(to\)' is where the wind blows to": wind_table().replace("(°)", "(to)"),
    r"no column such as 'height": wind_table().replace("Height", "Range"),
    r"line 2: a temperature of -20 K": wind_table().replace("°C", "K"),
    r"1000 Pa is not the pressure at 0 m": wind_table().replace("hPa", "Pa"),
    r"heights in feet": GEOMETRIC["feet"].replace("(ft)", "(m)"),
    r"line 2: .*'450' is not a direction": wind_table().replace("270", "450"),
    r"line 2: .*'-99' is not a direction": wind_table().replace("270", "-99", 1),
    r"AGL\)' is not above sea level.*station's height": wind_table().replace("(m)", "(m AGL)"),
    r"differ.*ignore": table_of(HEADER.strip() + ",Wind (m/s)", lambda *level: (*level, 1)),
    r"the sounding is cut off": wyoming_page()[:700],
    r"several times.*start\.time_utc": igra(),
    r"web page with no sounding": "<html><body>Sorry, the server is too busy</body></html>",
    r"GRIB file is cut off": b"GRIB\0\0",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_doubtful_profile_is_refused(saved, cause):
    with pytest.raises(InputError, match=cause):
        read_profile(saved(REFUSALS[cause]), None, *SITE)


def test_read_as_columns_names_a_unit(saved):
    path = saved(wind_table().replace("Wind Speed (kt)", "Vitesse"))
    read_as = ReadAs(columns={"vitesse": "wind speed (kt)"})
    assert_is_the_invented_air(read_profile(path, NOON, *SITE, read_as))


def test_every_published_profile_is_read(shared):
    paths = [*(shared / "data/winds").iterdir(), *shared.glob("data/falls/*/wind.csv")]
    assert len(paths) >= 10
    for path in paths:
        table = read_profile(path, datetime(2010, 6, 1, tzinfo=UTC), *SITE).table
        assert np.isfinite(table.to_numpy()).all() and (np.diff(table["altitude_m"]) > 0).all()


@pytest.mark.parametrize("launch", ["BOI_2010120912", "OUN_1999050400"])
def test_wyomings_knots_and_metres_per_second_agree(shared, launch):
    old, new = (
        read_profile(shared / f"data/winds/{launch}.{end}", None, *SITE).table
        for end in ("html", "csv")
    )
    for name in COLUMNS[3:]:
        assert np.interp(new["altitude_m"], old["altitude_m"], old[name]) == pytest.approx(
            new[name], abs=0.5
        )
