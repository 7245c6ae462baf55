"""Padding, headers that mean something else, and the spellings of NetCDF."""

import gzip
from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest

from strewn import InputError
from strewn.readers.winds.grids import packing

HEIGHTS = [500, 1500, 3000, 5500, 9000, 12000, 16000, 20000, 24000, 28000]
HPA = [953.5, 844.5, 700.2, 504.4, 307.0, 193.0, 102.7, 54.7, 29.1, 15.5]
CELSIUS = [11.8, 5.2, -4.5, -20.8, -43.5, *[-56.5] * 5]
SPEEDS = [5, 10, 15, 25, 38, 30, 18, 10, 8, 12]
HEADER = "height (m),pressure (hPa),temperature (C),wind direction (deg),wind speed (m/s)"
UV = HEADER.replace("wind direction (deg),wind speed", "v (m/s),u")


def table(header=HEADER, top="", row="{z},{p},{t},270,{s}"):
    """`top` is the form of the rows above 9 km."""
    levels = zip(HEIGHTS, HPA, CELSIUS, SPEEDS, strict=True)
    rows = [((z > 9000 and top) or row).format(z=z, p=p, t=t, s=s) for z, p, t, s in levels]
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    "text",
    [
        *(table(UV, f"{{z}},{{p}},{{t}},{x},{x}", "{z},{p},{t},1,{s}") for x in (-99, -99.9, 99.9)),
        table(top="{z},-99.9,-99.9,-99.9,-99.9"),
        table(top="{z},{p},{t},///,/////"),
        table(top="{z},{p},{t},0,1e-10"),
        table(top="{z},0,0,0,0"),
        table(top="0,0,0,0,0"),
    ],
)
def test_padding_is_not_flown(read, text):
    profile = read(text)
    assert profile.table["wind_east_m_s"].tolist() == pytest.approx(SPEEDS[:5])
    assert "stop at 9.0 km" in profile.warnings[-1]


def test_one_component_of_minus_99_is_a_wind(read):
    profile = read("height (m),u (km/h),v (km/h)\n0,-90,1\n9000,-99,1\n")
    assert profile.table["wind_east_m_s"].tolist() == pytest.approx([-25, -27.5])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (table().replace("270,12", "270,199"), "jumps by 191 m/s from line 10"),
        (table(top="{z},{p},{t},270,1{s:02}"), "jumps by 92 m/s from line 6"),
        (table(top="{z},{p},{t},270,38"), "exactly the same from line 6"),
        (table(top="{z},{p},{t},0,{s}"), "direction is exactly 0 from line 7"),
    ],
)
def test_a_doubtful_top_is_named(read, text, said):
    (warning,) = read(text).warnings
    assert said in warning


@pytest.mark.parametrize("wind", ["270,20", "0,20", "0,{s}"])
def test_a_typed_table_of_steady_wind_is_not_doubted(read, wind):
    assert not read(table(row="{z},{p},{t}," + wind)).warnings


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("wind direction (to)", "blows to.*180"),
        ("direction (deg towards)", "blows to.*180"),
        ("wind_to_direction", "blows to.*180"),
        ("wind to (deg)", "blows to.*180"),
        ("direction (deg magnetic)", "magnetic north.*declination"),
        ("Dir (°M)", "magnetic north.*declination"),
        ("direction (0 to 360)", "names no unit"),
    ],
)
def test_another_kind_of_direction_is_refused_by_name(read, name, said):
    with pytest.raises(InputError, match=said):
        read(table(HEADER.replace("wind direction (deg)", name)))


def test_the_advice_for_a_wind_to_the_east_gives_a_wind_to_the_east(read):
    assert read(table(row=f"{{z}},{{p}},{{t}},{90 + 180},{{s}}")).table["wind_east_m_s"][0] == 5


@pytest.mark.parametrize(
    "name", ["height (m a.g.l.)", "HeightAGL (m)", "alt (mAGL)", "z (m above the surface)"]
)
def test_heights_above_ground_are_refused_beside_an_elevation(read, name):
    with pytest.raises(InputError, match="not above sea level"):
        read(
            table(HEADER.replace("height (m)", name) + ",elevation (m)", row="{z},{p},{t},9,9,490")
        )


@pytest.mark.parametrize("station", ["elevation (m)", "altitude (m)"])
def test_a_stations_height_is_not_taken_for_the_levels(read, station):
    profile = read(table(f"{station},geopotential {HEADER}", row="490,{z},{p},{t},270,{s}"))
    assert profile.table["altitude_m"].max() == pytest.approx(28_117, abs=1)


@pytest.mark.parametrize(
    ("header", "row", "top_m"),
    [
        ("elevation (m),drct,sknt", "27000,270,19.44", 27_000),
        ("HeightMSL (m),drct,smps", "27000,270,10", 27_000),
        ("gh (gpm),v_component_of_wind (m/s),u_component_of_wind (m/s)", "28000,0,10", 28_117),
        ("z (m**2 s**-2),v (m/s),u (m/s)", "274586,0,10", 28_117),
    ],
)
def test_headers(read, header, row, top_m):
    top = read(f"{header}\n0,1,1\n{row}\n").table.iloc[-1]
    assert (top["altitude_m"], top["wind_east_m_s"]) == pytest.approx((top_m, 10), rel=2e-4)


def grid(path, unit="hours since 2024-03-09", ticks=(18, 30), level=("lev", "hPa", 1)):
    """Calm at 18:00 on 9 March, and twice `SPEEDS` 12 hours later. `z` is the ground's."""
    axes = {
        "time": (ticks, unit),
        level[0]: (np.multiply(HPA, level[2]), level[1]),
        "lat": ([48, 49], ""),
        "lon": ([11, 12], ""),
    }
    with netCDF4.Dataset(path, "w") as data:
        for name, (values, units) in axes.items():
            data.createDimension(name, len(values))
            data.createVariable(name, "f8", name)[:], data[name].units = values, units
        winds = np.outer([0, 2], SPEEDS)
        for name, values in {"gh": np.array([HEIGHTS] * 2), "u": winds, "v": winds}.items():
            variable = data.createVariable(name, "f8", tuple(axes))
            variable[:] = np.broadcast_to(values[..., None, None], variable.shape)
            variable.units = "gpm" if name == "gh" else "m/s"
        data.createVariable("z", "f8", ("lat", "lon"))[:] = 5000
    return path


@pytest.mark.parametrize(
    "spelling",
    [
        {"unit": "day as %Y%m%d.%f", "ticks": (20240309.75, 20240310.25)},
        {"unit": "nanoseconds since 2024-03-09 18:00:00.000000000", "ticks": (0, 43_200e9)},
        {"level": ("isobaricInPa", "Pa", 100)},
    ],
)
def test_netcdf_spellings_plain_and_gzipped(read, tmp_path, spelling):
    path = grid(tmp_path / "a.nc", **spelling)
    for content in (path, gzip.compress(path.read_bytes())):
        profile = read(content, datetime(2024, 3, 10, tzinfo=UTC))
        assert profile.table["wind_east_m_s"].tolist() == pytest.approx(SPEEDS)
        assert profile.age_h == pytest.approx(6)


@pytest.mark.parametrize("unit", ["month as %Y%m.%f", "day as %Y%m%d.%f", ""])
def test_times_that_are_not_read_are_not_called_damage(read, tmp_path, unit):
    with pytest.raises(InputError, match="time cannot be read as times"):
        read(grid(tmp_path / "a.nc", unit))


def test_a_gzipped_grid_that_is_cut_or_too_large(read, tmp_path, monkeypatch):
    packed = gzip.compress(grid(tmp_path / "a.nc").read_bytes())
    with pytest.raises(InputError, match="cut off"):
        read(packed[:-20])
    monkeypatch.setattr(packing, "MAX_ZIPPED_BYTES", len(packed) + 1)
    with pytest.raises(InputError, match="holds more than"):
        read(packed)
