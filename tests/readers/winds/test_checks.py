"""What a profile's checks say, and what is flown where a profile lacks winds or air."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import REAL_WORLD, changed

from strewn import InputError
from strewn.flight.atmosphere import air_column
from strewn.flight.weather import weather_of
from strewn.report.wind import profile_block
from strewn.scenario.loading import from_data
from strewn.stages.ingest import measured_air
from strewn.stages.kinds import check
from strewn.stages.profiles import NO_WIND, wind_facts

INPUTS = Path(__file__).with_name("inputs")
RISES = INPUTS / "pressure-rises/wind.csv"
LINES = RISES.read_text().splitlines(keepends=True)
SOUND = "".join(LINES[:11]).replace("279.0", "216.7")
WIND_COLUMNS = ["wind_east_m_s", "wind_east_sigma_m_s", "wind_fine_sigma_m_s"]


def fall(path=None, **keys):
    atmosphere = {"model": "profile", "file": path, **keys} if path else {}
    start = {"time_utc": "2024-03-10T00:30:00", "latitude_deg": 48.3, "longitude_deg": 11.4}
    return from_data(changed(REAL_WORLD, start=REAL_WORLD["start"] | start, atmosphere=atmosphere))


def column_of(scenario):
    return air_column(scenario, *measured_air(scenario)[0]).set_index("altitude_m")


def test_zeros_up_to_the_top_are_read_as_if_deleted(read):
    text = (INPUTS / "zero-wind-padding/wind.csv").read_text()
    padded, deleted = read(text), read("".join(text.splitlines(keepends=True)[:6]))
    assert padded.table.equals(deleted.table)
    assert "exactly 0 from line 7 (12.0 km)" in padded.warnings[0]
    assert padded.warnings[1:] == deleted.warnings


@pytest.mark.parametrize(
    "text", [SOUND.replace(",5,240", ",0,0"), SOUND.replace(",16,", ",2,").replace(",24,", ",0,")]
)
def test_a_calm_at_the_ground_or_after_a_light_wind_is_kept(read, text):
    assert (len((profile := read(text)).table), profile.warnings) == (10, [])


def test_a_file_of_zeros_has_the_wind_and_the_warning_of_no_profile():
    zeros, none = fall(INPUTS / "zero-wind-padding/all-zero.csv"), fall()
    assert check(zeros)[0] == NO_WIND
    column, profiles = column_of(zeros), measured_air(zeros)[0]
    assert column[WIND_COLUMNS].equals(column_of(none)[WIND_COLUMNS])
    assert column.loc[9_000, "temperature_k"] == 229.7
    facts = wind_facts(zeros, profiles, weather_of(zeros, profiles))
    assert facts == wind_facts(none, [], weather_of(none))
    assert profile_block(profiles[0].table, facts).title == "The profile has no wind"


def test_impossible_levels_are_named_and_deleting_them_ends_the_warnings(read):
    pressure, temperature = read(RISES).warnings
    assert "rises, from 1,590 Pa at line 11 (28.0 km) to 1,950 Pa at line 12" in pressure
    assert "line 8 (16.0 km) has 279.0 K, between 216.7 and 216.7 K" in temperature
    assert read("".join(LINES[:7] + LINES[8:11] + LINES[12:])).warnings == []


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("10290", "6290", 8),
        ("16000,216.7", "16000,180.0", 8),
        ("224.7", "294.7", 11),
        (",15,260", ",99,260", 4),
        (",38,270", ",0,0", 6),
    ],
)
def test_a_slip_in_one_level_is_named(read, old, new, line):
    (warning,) = read(SOUND.replace(old, new)).warnings
    assert f"line {line} (" in warning


def test_no_published_profile_has_odd_levels(shared, read):
    paths = [*(shared / "data/winds").iterdir(), *shared.glob("data/falls/*/wind.csv")]
    for path in paths:
        warnings = read(path, datetime(2010, 6, 1, tzinfo=UTC)).warnings
        assert not [text for text in warnings if "as it stands" in text or "twice" in text]


def test_a_year_old_profile_is_warned_of():
    assert "366 days from the fall" in check(fall(INPUTS / "compact-time-column/old.csv"))[0]


def test_an_unknown_place_is_warned_of_until_the_distance_is_given():
    path = INPUTS / "wyoming-no-place/wind.csv"
    assert "distance from the fall is not checked" in check(fall(path))[0]
    assert not [text for text in check(fall(path, distance_km=50)) if "wind.csv" in text]


def without(*names):
    table = pd.DataFrame([line.split(",") for line in SOUND.split()])
    return table.loc[:, ~table.iloc[0].isin(names)].to_csv(header=False, index=False)


def test_wind_alone_is_flown_in_the_air_of_nrlmsise00(saved):
    alone = fall(saved(without("temperature_k", "pressure_pa")))
    assert "the air is taken from NRLMSISE-00" in check(alone)[0]
    column, air = column_of(alone), ["density_kg_m3", "temperature_k"]
    assert column[air].equals(column_of(fall())[air])
    assert column.loc[9_000, "wind_east_m_s"] == pytest.approx(38)


@pytest.mark.parametrize("name", ["pressure_pa", "temperature_k"])
def test_half_of_the_air_gives_the_density_of_the_standard_atmosphere_1976(saved, name):
    half, whole = (column_of(fall(saved(text))) for text in (without(name), SOUND))
    ratio = (half["density_kg_m3"] / whole["density_kg_m3"]).loc[0:28_000]
    assert np.abs(ratio - 1).max() < 0.04


def test_pressures_without_temperatures_still_catch_feet(read):
    with pytest.raises(InputError, match="in feet"):
        read("altitude_m,pressure_pa,u_m_s,v_m_s\n0,101300,1,1\n30000,30100,9,1\n")


def test_naming_an_unknown_column_brings_its_air_back(read):
    text = SOUND.replace("temperature_k", "Temperatur")
    assert "read_as.columns" in read(text).warnings[0]
    assert read(text, columns={"Temperatur": "temperature (K)"}).warnings == []
