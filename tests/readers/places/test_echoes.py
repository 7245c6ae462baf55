"""Tables of radar echoes, as places or as beams."""

import io
import random
import re
from datetime import UTC, datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from builders import REAL_WORLD
from pyproj import Geod
from scipy.integrate import solve_ivp

from strewn import InputError
from strewn.readers.places.echoes import COLUMNS, MAX_ECHOES, read_echoes
from strewn.scenario.loading import from_data
from strewn.scenario.planning import Echoes
from strewn.stages.fall.finds import read_clues
from strewn.stages.kinds import check

FALL, PLACE = datetime(2022, 4, 12, 5, 58, 30, tzinfo=UTC), (35.8, -96.7)
SEEN = pd.Timestamp("2022-04-12T06:01:15Z")
SITE = {"latitude_deg": 35.3, "longitude_deg": -97.3, "altitude_m": 380}
HEADER = "time_utc,lat,lon,altitude_m,sigma_m\n"
ROW = "2022-04-12T06:01:15,35.84,-96.76,6096,200\n"
BEAM = "time,azimuth,range_km,elevation\n06:01:15,40,80,4.5\n"


@pytest.fixture
def read(saved):
    def read(content, fall=FALL, **keys):
        return read_echoes(Echoes(file=saved(content), **keys), fall, PLACE)

    return read


def place_of(echoes):
    return echoes.loc[0, COLUMNS[2:5]].to_numpy(float)


@pytest.mark.parametrize(
    "content",
    [
        HEADER + ROW,
        "Echoes\n\nDate;Time;Lat;Lon;Height (km);Sigma (km)\n"
        "12.04.2022;06:01:15;35,84;-96,76;6,096;0,2\n",
        (
            "Time (Z)\tLat\tLon (°W)\tHeight (kft MSL)\terror_m\n"
            "060115\t35°50'24\"N\t96.76\t20\t200\n"
        ).encode("utf-16"),
        "time,lat,lon,elevation (ft),sigma_m\nKTLX\n06:01:15,35.84,263.24,20000,200\n",
        "time,lat,lon,elevation,sigma_m\n06:01:15,35.84,-96.76,20000 ft,200\n",
        "time,lat,lon,height (ft AGL),alt (ft),beam width (km)\n"
        "06:01:15,35.84,-96.76,9,20000,0.4\n",
        "time,lat,lon,Height (m ARL),radar height (m),sigma_m\n"
        "06:01:15,35.84,-96.76,5716,380,200\n",
        HEADER.strip() + ",range,sweep,azimuth\n" + ROW.strip() + ",far,low,NE\n",
    ],
)
def test_one_echo_in_many_layouts(read, content):
    echoes = read(content)
    assert list(echoes) == COLUMNS and echoes.attrs["warnings"] == []
    assert echoes.loc[0, ["name", "time_utc"]].tolist() == ["echo 1", SEEN]
    assert echoes.loc[0, COLUMNS[2:]].tolist() == pytest.approx([35.84, -96.76, 6096, 200])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "2022-04-12T06:01:15.00Z"),
        ("time", "2022-04-12T01:01:15-05:00"),
        ("time", "4/12/22 1:01:15 AM CDT"),
        ("time", "20220412_060115"),
        ("time", "20220412060115"),
        ("time", "06:01:15 UTC"),
        ("time", "60115"),
        ("time", "0.250868056"),
        ("timestamp", "1649743275"),
        ("time", "44663.250868056"),
        ("time (PDT)", "23:01:15"),
        ("time (America/Chicago)", "2022-04-12 01:01:15"),
        ("date,time (UTC-7)", "04/11/2022,11:01:15 PM"),
        ("date,time,zone", "2022-04-12,01:01:15,CDT"),
        ("date,time", "44663,06:01:15"),
        ("date,time", "12.04.22,06:01:15"),
        ("date,time", "2022-04-11,23:01:15-07:00"),
        ("local time,time_utc,delay time", "01:01:15,06:01:15,00:02:45"),
        ("volume time,sweep time", "05:59:02,06:01:15"),
        ("year,month,day,hour,minute,second", "2022,4,12,6,1,15"),
    ],
)
def test_one_time_in_many_spellings(read, header, cells):
    echoes = read(f"{header},lat,lon,alt_m,sigma_m\n{cells},35.84,-96.76,6096,200\n")
    assert abs(echoes.loc[0, "time_utc"] - SEEN).total_seconds() < 1e-3
    assert echoes.attrs["warnings"] == []


def test_times_of_day_cross_midnight_and_keep_their_order(read):
    rows = "".join(f"{each},35.84,-96.76,6096,200\n" for each in ("00:01:10.5,", "23:59:40,b"))
    fall = datetime(2021, 12, 31, 23, 58, tzinfo=UTC)
    echoes = read("time,name,lat,lon,alt_m,sigma_m\n" + rows, fall)
    assert (echoes["time_utc"] - fall).dt.total_seconds().tolist() == [190.5, 100]
    assert echoes["name"].tolist() == ["echo 1", "b"]


def test_a_workbook_with_cells_of_date_and_time(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Date", "Time", "Lat", "Lon", "Height (km)", "sigma_m"])
    book.active.append([FALL.date(), time(6, 1, 15), 35.84, -96.76, 6.096, 200])
    book.save(file)
    pd.testing.assert_frame_equal(read(file.getvalue()), read(HEADER + ROW))


@pytest.mark.parametrize(("range_km", "tilt_deg"), [(20, 19.5), (80, 4.5), (230, 0.5), (230, 3)])
def test_the_beam_follows_a_ray_traced_through_standard_air(read, range_km, tilt_deg):
    """Over the true Earth, with an index of refraction that falls by a quarter per radius."""
    radius_m = 6_371_000

    def slopes(_, state):
        height_m, _, angle = state
        turning = np.cos(angle) * (1 / (radius_m + height_m) - 0.25 / radius_m)
        return np.sin(angle), np.cos(angle) * radius_m / (radius_m + height_m), turning

    start = [380, 0, np.radians(tilt_deg)]
    height_m, ground_m, _ = solve_ivp(slopes, (0, range_km * 1e3), start, rtol=1e-10).y[:, -1]
    echo = read(BEAM.replace("80,4.5", f"{range_km},{tilt_deg}"), site=SITE).iloc[0]
    azimuth, _, apart_m = Geod(ellps="WGS84").inv(
        -97.3, 35.3, echo.longitude_deg, echo.latitude_deg
    )
    assert echo.altitude_m == pytest.approx(height_m, abs=10)
    assert apart_m == pytest.approx(ground_m, abs=120)
    assert azimuth == pytest.approx(40)
    assert echo.sigma_m == pytest.approx(range_km * 8.29, rel=1e-3)


def test_park_forests_heights_and_errors_follow_from_its_ranges_and_sweeps(shared, saved):
    path = shared / "data/falls/park-forest/echoes.csv"
    given, echoes = pd.read_csv(path), read_echoes(Echoes(file=path))
    assert echoes[COLUMNS[2:]].to_numpy() == pytest.approx(given[COLUMNS[2:]].to_numpy())
    bare = given.drop(columns=["altitude_m", "sigma_m"]).assign(radar_altitude_m=250)
    beams = read_echoes(Echoes(file=saved(bare.to_csv(index=False))))
    # The given heights fit an Earth of 1.21 radii, not 4/3, and so are up to 330 m higher.
    assert ((beams["altitude_m"] - given["altitude_m"]).abs() < 0.2 * given["sigma_m"]).all()
    assert beams["sigma_m"].to_numpy() == pytest.approx(given["sigma_m"], rel=0.015)


# The height and ground range of `BEAM`, by Doviak and Zrnić's eq. 2.28 as Py-ART quotes it.
R_M = 6_371_000 * 4 / 3
RISE_M = np.sqrt(80e3**2 + R_M**2 + 2 * 80e3 * R_M * np.sin(np.radians(4.5))) - R_M
GROUND_M = R_M * np.arcsin(80e3 * np.cos(np.radians(4.5)) / (R_M + RISE_M))
EAST, NORTH, _ = Geod(ellps="WGS84").fwd(-97.3, 35.3, 40, GROUND_M)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("azimuth_deg,range_km,elevation_deg", "40,80,4.5"),
        ("Az (°),Range (nm),Tilt", f"40,{80 / 1.852},4.5"),
        ("bearing,slant range (mi),sweep,elevation angle", f"40,{80 / 1.609344},7,4.5"),
        ("az,ground range (m),el", f"40,{GROUND_M},4.5"),
        ("az,range_km,height above radar (ft)", f"40,80,{RISE_M / 0.3048}"),
        ("az,range_km,elevation (m)", f"40,80,{RISE_M + 380}"),
        ("az,range_km,tilt,height (ft AGL)", "40,80,4.5,1"),
        ("lat,lon,az,range_km,tilt", "35.3,-97.3,40,80,4.5"),
        ("lat,lon,az,range_km,tilt", f"{NORTH},{EAST},40,80,4.5"),
    ],
)
def test_one_beam_in_many_layouts(read, header, cells):
    echoes = read(f"time,{header}\n06:01:15,{cells}\n", site=SITE)
    assert place_of(echoes) == pytest.approx([NORTH, EAST, RISE_M + 380], rel=1e-7)


MIXED = (
    "time,lat,lon,alt_m,radar_lat,radar_lon,radar_elevation_ft,az,range_km,tilt,beam_width_deg\n"
    "06:01:15,,,,,,,40,80,4.5,\n06:01:16,35.84,-96.76,6096,,,,,,,\n"
    "06:01:17,,,,36.2,-95.6,0,270,100,0,2\n06:01:18,,,,,,,0,5,90,\n"
)


def test_a_table_may_mix_places_sites_and_the_scenarios_site(read):
    echoes = read(MIXED, site=SITE, beam_width_deg=1.5)
    assert echoes["altitude_m"].tolist() == pytest.approx([RISE_M + 380, 6096, 589, 5380], abs=1)
    assert echoes["longitude_deg"].tolist() == pytest.approx(
        [EAST, -96.76, -96.712, -97.3], abs=1e-3
    )
    assert echoes["sigma_m"].tolist() == pytest.approx([1047, 1000, 1745, 125], abs=1)
    (warning,) = echoes.attrs["warnings"]
    assert "1 of 4 echoes have no error, so 1,000 m" in warning


def test_one_place_beside_many_azimuths_is_the_radars(read):
    rows = "".join(f"06:01:15,35.3,-97.3,380,{azimuth},80,4.5\n" for azimuth in (40, 41))
    echoes = read("time,lat,lon,antenna height (m),az,range_km,tilt\n" + rows)
    assert place_of(echoes) == pytest.approx([NORTH, EAST, RISE_M + 380])


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("lat,lon,radar_alt_m,az,range_km,tilt", "35.3,-97.3,380,40,80,4.5", "radar's place"),
        ("radar lat,radar lon,radar_alt_m,az,range,tilt", "35.3,-97.3,380,40,80,4.5", "no unit"),
        ("lat,lon,radar_alt_m,range_km,sweep", "35.8,-96.7,380,80,4", "sweeps' numbers"),
        ("lat,lon,radar_alt_m,height (m AGL)", "35.8,-96.7,380,5000", "not above sea level"),
        ("lat,lon,range_km,tilt,elevation (m)", "35.8,-96.7,80,4.5,6650", "echo or of the radar"),
        ("lat,lon,height", "35.8,-96.7,5000", "no unit"),
        ("lat,lon,elevation", "35.8,-96.7,5000", "no unit"),
        ("lat,lon,alt_m,scan time", "35.8,-96.7,5000,06:02:00", "differ"),
    ],
)
def test_what_is_open_is_named_and_the_advice_settles_it(read, header, cells, cause):
    content = f"time,{header}\n06:01:15,{cells}\n"
    with pytest.raises(InputError, match=cause) as refusal:
        read(content)
    advice = yaml.safe_load(re.search(r"read_as.columns: (\{.*?\})", str(refusal.value))[1])
    echoes = read(content, read_as={"columns": advice})
    assert place_of(echoes)[:2] == pytest.approx(PLACE, abs=0.1)
    assert 5000 <= echoes.loc[0, "altitude_m"] < 7100


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        (HEADER + ROW.replace(",200", ",0"), {}, "line 2: sigma_m: '0' is not above zero"),
        (HEADER + ROW.replace(",200", ",-5"), {}, "not above zero"),
        (HEADER + ROW + ROW.replace("6096", ""), {}, "line 3: altitude_m: '' is no value"),
        (HEADER + ROW.replace("35.84", ""), {}, "lat: '' is no value"),
        (HEADER.replace("altitude_m", "altitude_km") + ROW, {}, "unit in its header"),
        (HEADER + ROW.replace("T06:01:15", ""), {}, "no time of day"),
        (HEADER + ROW.replace("2022-04-12T06:01:15", "01:15.3"), {}, "lost its hour"),
        (HEADER.replace("time_utc", "local time") + ROW, {}, "could be several"),
        (BEAM, {"site": SITE, "fall": None}, "has no date"),
        (BEAM, {}, "radar.echoes.site"),
        (BEAM.replace("azimuth", "azimuth (magnetic)"), {"site": SITE}, "not true north"),
        (BEAM.replace("4.5", "6650"), {"site": SITE}, "not from -5 to 90"),
        (
            "radar,time,az,range_km,el\nKTLX,06:01:15,40,80,4.5\nKINX,06:01:25,250,90,4.5\n",
            {"site": SITE},
            "is one radar",
        ),
        ("time,lat,lon,alt_m,az,range_km,el\n06:01:15,35.3,-97.3,380,40,80,4.5\n", {}, "radar's"),
        pytest.param(HEADER + ROW * (MAX_ECHOES + 1), {}, "more than 20,000 echoes", id="limit"),
    ],
)
def test_refusals(read, content, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **keys)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("22:03:15,8.5,47.2,6096", "swapped"),
        ("22:03:15,47.2,-8.5,6096", "longitudes seem to have the wrong sign"),
        ("22:03:15,-47.2,8.5,6096", "latitudes seem to have the wrong sign"),
        ("22:03:15,20,80,6096", "Check their places"),
        ("23:03:15,47.2,8.5,6096", "'time (UTC+1)'"),
        ("16:03:15,47.2,8.5,6096", "'time (UTC-6)'"),
        ("2024-03-03 22:03:15,47.2,8.5,6096", "Check their dates"),
        ("22:03:15,47.2,8.5,6.1", "in km?"),
    ],
)
def test_slips_are_named_by_the_check_and_by_the_run(saved, row, cause):
    path = saved(f"time,lat,lon,alt_m,sigma_m\n{row},200\n")
    scenario = from_data(REAL_WORLD | {"radar": {"echoes": {"file": str(path)}}})
    (warning,) = read_clues(scenario)[2]
    assert cause in warning and warning in check(scenario)


def test_feet_labelled_as_metres_do_not_fit_the_beam(read):
    echoes = read("time,lat,lon,alt_m,range_km,tilt\n06:01:15,35.8,-96.7,23000,80,4.5\n")
    assert "do not fit their range" in echoes.attrs["warnings"][0]


@pytest.mark.parametrize(
    "text", [MIXED, "date," + HEADER + "4/12/2022," + ROW[11:], HEADER + ROW * 2]
)
def test_a_damaged_table_is_read_or_refused(read, text):
    rng = random.Random(18)
    scraps = [
        *',;\n"-:.°\0',
        "",
        "0",
        "90",
        "1e308",
        "9" * 30,
        "nan",
        "CST",
        "9999-12-31",
        "٣",
        "²",
    ]
    for _ in range(80):
        parts = re.split(r"([,\n:])", text)
        for _ in range(rng.randint(1, 2)):
            parts[rng.randrange(len(parts))] = rng.choice(scraps)
        try:
            echoes = read("".join(parts)[: rng.choice([None, None, rng.randrange(250)])], site=SITE)
        except InputError as refusal:
            assert "a file é" in str(refusal)
        else:
            assert np.isfinite(echoes[COLUMNS[2:]].to_numpy()).all()
            assert echoes["time_utc"].notna().all() and (echoes["sigma_m"] > 0).all()
