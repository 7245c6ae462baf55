"""Files that give no one fireball are refused, by the camera and the cause."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from filmed_fireballs import fireball, flight_of, head_on, with_first

from strewn import InputError
from strewn.scenario.loading import from_data
from strewn.stages.fall.sightings import roughly
from strewn.validation.fall.invented.filming import filmed
from strewn.validation.fall.invented.fireballs import site_near
from strewn.validation.fall.invented.flight import Meteoroid

COUNTS = pytest.mark.parametrize("count", [2, 3, 5])
SITES = {
    "south": lambda latitude, longitude: (-latitude, longitude),
    "west": lambda latitude, longitude: (latitude, -longitude),
    "swapped": lambda latitude, longitude: (longitude, latitude),
    "0.3° off": lambda latitude, longitude: (latitude - 0.2, longitude + 0.33),
}


@pytest.fixture
def check(tmp_path):
    return lambda invented: roughly(from_data(invented.scenario(tmp_path), tmp_path))[2]


def blames_c0(count):
    """Of two cameras, either may be wrong."""
    return r"C0 \(c0.ecsv\)" if count == 2 else r"^[^(]*C0 \(c0.ecsv\)"


@COUNTS
def test_good_cameras_pass_in_silence(check, count):
    assert check(fireball(count, first={"clock_ahead_s": 20})) == []


def test_one_camera(check):
    with pytest.raises(InputError, match="one camera alone"):
        check(fireball(1))


@COUNTS
def test_cameras_under_the_path(check, count):
    usual, rng = fireball(count), np.random.default_rng(0)
    films = []
    for number, film in enumerate(usual.films):
        latitude, longitude = site_near(usual.flight, 180, 5 + 15 * number)
        station = replace(film.station, latitude_deg=latitude, longitude_deg=longitude)
        films.append(filmed(usual.flight, station, rng))
    with pytest.raises(InputError, match="nearly in line with the path"):
        check(replace(usual, films=films))


def test_a_head_on_camera_is_left_out_unless_it_is_needed(check):
    (warning,) = check(fireball(3, first=head_on()))
    assert warning.startswith("Camera C0") and "left out" in warning
    with pytest.raises(InputError, match=r"C0 .* in line with the path"):
        check(fireball(2, first=head_on()))


@COUNTS
@pytest.mark.parametrize("mistake", SITES)
def test_a_wrong_site(check, count, mistake):
    usual = fireball(count)
    station = usual.films[0].station
    latitude, longitude = SITES[mistake](station.latitude_deg, station.longitude_deg)
    moved = replace(station, latitude_deg=latitude, longitude_deg=longitude)
    with pytest.raises(InputError, match=blames_c0(count) + ".*site is wrong"):
        check(with_first(usual, station=moved))


@COUNTS
def test_a_clock_hours_off(check, count):
    with pytest.raises(InputError, match=blames_c0(count) + r" is 2.0 h ahead.*UTC"):
        check(fireball(count, first={"clock_ahead_s": 7200}))


@COUNTS
@pytest.mark.parametrize("later", [timedelta(minutes=3), timedelta(days=4)])
def test_different_fireballs(check, count, later):
    usual = fireball(count)
    other = flight_of(time=Meteoroid.time + later, heading_deg=130, speed_m_s=19e3)
    table = filmed(other, usual.films[0].station, np.random.default_rng(0)).table
    with pytest.raises(InputError, match=blames_c0(count) + ".*so it saw a different fireball"):
        check(with_first(usual, table=table))
