"""Every file of `inputs` is invented, and has 38 m/s from the west at 9 km."""

import json
import random
import re
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from sample_files import zipped

from strewn import InputError

INPUTS = Path(__file__).with_name("inputs")
OTHERS = INPUTS / "other-wind-formats"
SPC = (INPUTS / "spc-sounding/wind.txt").read_text()
FSL, BUFKIT = ((OTHERS / name).read_text() for name in ("fsl.txt", "bufkit.buf"))
LEVELS = [[float(cell) for cell in line.split(",")] for line in SPC.splitlines()[6:-1]]
PLACED_BUFKIT = BUFKIT.replace("0000\n\n", "0000\nSLAT = 49.30 SLON = 11.40 SELV = 500\nSTIM = 0\n")
SURFACE = "STN YYMMDD/HHMM PMSL PRES\nT2MS\n100000 240310/0000 1013.20 954.60\n11.75\n"
GSD = FSL.replace("    254", "Op40 analysis for XYZ:\nOp40   ").replace(
    "2024\n", "2024\n   CAPE      0    CIN      0  Helic  99999     PW      9\n"
)


def iowa_csv(station="KXYZ", valid="2024-03-10 00:00:00"):
    header = "station,validUTC,levelcode,pressure_mb,height_m,tmpc,dwpc,drct,speed_kts,bearing\n"
    rows = (f"{station},{valid},4,{p},{h},{t},M,{d},{s},M\n" for p, h, t, _, d, s in LEVELS)
    return header + "".join(rows)


def iowa_json(stations=("KXYZ",)):
    keys = "pres", "hght", "tmpc", "dwpc", "drct", "sknt"
    profile = [dict.fromkeys(keys), *(dict(zip(keys, row, strict=True)) for row in LEVELS)]
    launch = {"valid": "2024-03-10T00:00:00Z", "profile": profile}
    return json.dumps({"profiles": [{"station": name} | launch for name in stations]})


def original_fsl():
    """Whole hPa, tenths of m/s, and 32767 for what is missing."""
    heading = "".join(FSL.splitlines(keepends=True)[:4]).replace("kt", "ms")
    rows = ((4, p, h, 10 * t, 32767, d, s * 5.1444) for p, h, t, _, d, s in LEVELS)
    return heading + "".join("".join(f"{value:7.0f}" for value in row) + "\n" for row in rows)


def earlier(text):
    """The day before, with the jet reversed."""
    text = text.replace("240310", "240309").replace("10      MAR", " 9      MAR")
    return text.replace("270", " 90")


# The content, its age in hours and its distance in km.
FILES = {
    "spc": (SPC, 0.5, None),
    "spc with a place": (SPC.replace("/0000", "/0000 49.3,11.4") + "CAPE: 0 J/kg\n", 0.5, 111),
    "spc twice": (earlier(SPC) + SPC, 0.5, None),
    "spc zipped": (zipped({"24031000.XYZ": SPC}), 0.5, None),
    "bufkit": (BUFKIT, 0.5, None),
    "bufkit in full": (earlier(PLACED_BUFKIT) + PLACED_BUFKIT + SURFACE, 0.5, 111),
    "fsl": (FSL, 1.25, 0),
    "fsl twice": (FSL + earlier(FSL), 1.25, 0),
    "fsl, two stations": (FSL.replace("48.30", "58.30").replace("270", " 90") + FSL, 1.25, 0),
    "fsl, original": (original_fsl(), 1.25, 0),
    "fsl with no hemisphere": (FSL.replace("N 11.40E", "  11.40 "), 1.25, None),
    "gsd": (GSD, 1.25, 0),
    "iowa csv": (iowa_csv(valid="2024-03-09 12:00:00") + iowa_csv(), 0.5, None),
    "iowa json": (iowa_json(), 0.5, None),
    "dfn": (INPUTS / "dfn-new-profile/wind.csv", None, None),
    "wyoming with no place": (INPUTS / "wyoming-no-place/wind.csv", 1.25, None),
    "percent comments": (INPUTS / "percent-comments/wind.txt", None, None),
    "tabbed header": (INPUTS / "percent-comments/tabbed-header.txt", None, None),
    "compact times": (INPUTS / "compact-time-column/wind.csv", 0.5, None),
    "merra-2": (OTHERS / "merra2.nc4", 0.5, 25),
    "cfgrib": (OTHERS / "gfs-cfgrib.nc", 0.5, 25),
}


def assert_has_the_jet(profile):
    _, temperature_k, pressure_pa, east_m_s, north_m_s = profile.table.iloc[4]
    assert len(profile.table) == 10
    assert profile.table["altitude_m"][4] == pytest.approx(9_000, abs=15)
    assert (temperature_k, east_m_s, north_m_s) == pytest.approx((229.7, 38, 0), abs=0.1)
    assert pressure_pa == pytest.approx(30_740, abs=50)
    assert profile.warnings == []


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_jet_with_its_time_and_place(read, name):
    content, age_h, distance_km = FILES[name]
    assert_has_the_jet(profile := read(content))
    assert profile.age_h == age_h
    assert profile.distance_km == pytest.approx(distance_km, abs=1)


def test_renaming_an_spc_soundings_columns_is_no_dead_end(read):
    assert_has_the_jet(read(SPC, columns={"LEVEL": "pressure (hPa)", "WSPD": "wind speed (kt)"}))


def test_fsl_west_and_south_are_negative_and_may_touch(read):
    far = read(FSL.replace("48.30N 11.40E", "48.30S111.40W"))
    assert "latitude -48.30, longitude -111.40" in far.warnings[0]


def test_dfns_file_name_gives_the_time_and_place(read, tmp_path):
    name = (
        "vertical_profile_wrfout_d03_2024-03-09_12:00:00_2024-03-10T02:30:00.000_49.30000_11.40000"
    )
    profile = read(shutil.copy(FILES["dfn"][0], tmp_path / f"{name}.csv"))
    assert (profile.age_h, profile.distance_km) == pytest.approx((2, 111), abs=0.5)


def forecast(path, clocks, level="isobaricInhPa"):
    """With two forecasts of two steps each, or one of one. Only the last step has the jet."""
    pressure, height, celsius, _, degrees, knots = np.array(LEVELS).T
    size = np.shape(clocks["valid_time" if "valid_time" in clocks else "time"])
    times = ("time", "step")[2 - len(size) :]
    east, north = -knots * 0.51444 * [np.sin(np.radians(degrees)), np.cos(np.radians(degrees))]
    fields = {"gh": (height, "gpm"), "t": (celsius + 273.15, "K")}
    fields |= {"u": (east, "m s**-1"), "v": (north, "m s**-1")}
    fields |= {"PL": (pressure * 100, "Pa")} if level == "lev" else {}
    with netCDF4.Dataset(path, "w") as data:

        def add(name, dimensions, values, unit):
            data.createVariable(name, "f8", dimensions).units = unit
            data[name][...] = values

        for name, length in zip((*times, level), (*size, 10), strict=True):
            data.createDimension(name, length)
        add(level, (level,), *((range(10), "layer") if level == "lev" else (pressure, "hPa")))
        add("latitude", (), 48.3, "degrees_north")
        add("longitude", (), 11.4, "degrees_east")
        for name, hours in clocks.items():
            unit = "hours" if name == "step" else "hours since 2024-03-10T00:00:00"
            add(name, times if np.ndim(hours) else (), hours, unit)
        for name, (values, unit) in fields.items():
            block = np.zeros((*size, 10))
            block.reshape(-1, 10)[-1] = values
            add(name, (*times, level), block, unit)
    return path


@pytest.mark.parametrize(
    ("clocks", "level"),
    [
        ({"time": -12, "step": 12.5, "valid_time": 0.5}, "isobaricInhPa"),
        ({"time": -12, "step": 12.5}, "isobaricInhPa"),
        ({"time": -12, "valid_time": [-6, 0.5]}, "isobaricInhPa"),
        ({"valid_time": [[-12, -6], [-6, 0.5]]}, "isobaricInhPa"),
        ({"time": 0.5}, "lev"),
    ],
)
def test_a_forecast_is_taken_at_its_valid_time(read, tmp_path, clocks, level):
    assert_has_the_jet(profile := read(forecast(tmp_path / "f.nc", clocks, level)))
    assert profile.age_h == 0


REFUSALS = {
    r"line 16: .*cut off before its %END%": SPC.replace("%END%\n", ""),
    r"line 7: an SPC level has 6 values": SPC.replace("1.90,", ""),
    r"line 26: cut off after 8 of 10": BUFKIT.removesuffix("0.00 28000.00\n"),
    r"line 8: this level does not have its 10": BUFKIT.replace("11.75 ", ""),
    r"line 14: cut off": FSL[:-2],
    r"kt or ms": FSL.replace("kt", "  "),
    r"JSON is cut off": iowa_json()[:-9],
    r"holds no sounding": iowa_json(()),
    r"stations 'KABC, KXYZ'.*only the nearest": iowa_json(("KXYZ", "KABC")),
    r"stations 'KDEF, KXYZ'": iowa_csv() + iowa_csv("KDEF"),
    r"more than 20,000 soundings": "%RAW%\n" * 20_001,
    r"BUFR file.*These are read: NetCDF.*GRIB2.*BUFKIT": b"BUFR\0\x10\x20\x04",
    r"JSON of a layout.*These are read": '{"hourly": {}}',
    r"TEMP message.*These are read": "TTAA 60001 10868 99955 11858\n",
    r"no header of a wind table.*read_as.columns.*These are read": "a,b\n1,2\n",
    r"more cells.*These are read": "a,b\n1,2\n1,2\n1,2,3\n",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSALS[cause])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (FSL[:-50], "9 of its 10 levels"),
        (BUFKIT + SURFACE + BUFKIT, "2 profiles of 2024-03-10 00:00 UTC"),
        (earlier(SPC) + re.sub(r"(?m)\.\d\d,( +[\d.]+)$", ".00, -9999.00", SPC), "lacks winds"),
    ],
    ids=["cut", "ensemble", "no winds"],
)
def test_a_doubtful_sounding_is_warned_of(read, content, warning):
    assert warning in read(content).warnings[0]


WORDS = [*'\0\t\n ,;%#=-.:/"{[', "", "0", "-9999", "nan", "1e999", "9" * 30, "²", "٣", "null", "99"]
TITLED = "# 48.3N 11.4E, valid 12Z 9 Mar 2024\nyear,month,day,hour,alt_m,u_ms,v_ms\n" + "".join(
    f"2024,3,{day},0,{height},{day},1\n" for day in (9, 10) for height in (0, 9000, 20000)
)
DAMAGED = {name: FILES[name][0] for name in list(FILES)[:-2] if "zipped" not in name}


@pytest.mark.parametrize("name", [*DAMAGED, "titled", "merra-2"])
def test_a_damaged_file_is_read_or_refused(read, name, rounds=15):
    content, dice = (
        (DAMAGED | {"titled": TITLED}).get(name, OTHERS / "merra2.nc4"),
        random.Random(name),
    )
    whole = content.read_bytes() if isinstance(content, Path) else content.encode()
    spans = [word.span() for word in re.finditer(rb"[\w.+-]+", whole)]
    for _ in range(rounds):
        (start, end), word = dice.choice(spans), dice.choice(WORDS).encode()
        at, before, after = dice.randrange(len(whole)), whole[:start], whole[end:]
        cuts = [whole[:at], whole[:at] + whole[at + 30 :], whole[:at] + whole[at // 2 :]]
        swaps = [before + word + after, whole.replace(whole[start:end], word)]
        try:
            table = read(dice.choice([*cuts, *swaps, whole[:at] + word + whole[at:]])).table
        except InputError as refusal:
            assert "a file é" in str(refusal)
        else:
            assert np.isfinite(table.to_numpy()).all()
            assert len(table) > 1 and (np.diff(table["altitude_m"]) > 0).all()
