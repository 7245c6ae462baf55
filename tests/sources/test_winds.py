"""Each service's reply, followed to the profile that a run reads."""

import json
import random
import re
import struct
from datetime import UTC, datetime, timedelta

import netCDF4
import numpy as np
import pytest
import services
import yaml
from services import TIME, Reply, need_at

from strewn.readers.winds.profile import read_profile
from strewn.sources import gfs, igra, open_meteo, winds
from strewn.sources.client import Client
from strewn.sources.errors import ServiceError
from strewn.sources.record import record_in

NEAR, FAR = ("SZM00006610", 46.8, 6.9, 2030), ("GMM00010739", 48.8, 11.2, 2030)
MIDNIGHT = datetime(2024, 3, 2, tzinfo=UTC)


@pytest.fixture
def fetched(tmp_path):
    def download(choice, need=None, now=None):
        need = need or need_at()
        with Client() as client:
            client.now = now or datetime(2026, 1, 1, tzinfo=UTC)
            found, _ = winds.download(choice, client, need, tmp_path)
        saved = record_in(found.path)
        assert saved.tags() == found.record.tags()
        assert saved.serves(need.box, need)
        assert saved.request.startswith("https://")
        assert b"127.0.0.1" not in found.path.read_bytes()
        return found, read_profile(found.path, need.first, *need.box.middle_deg)

    return download


def altered(change):
    def reply(request):
        change(content := services.forecast(request.query))
        return json.dumps(content).encode()

    return reply


def test_open_meteo_gives_one_column_for_a_steep_fall_without_its_null_levels(mirror, fetched):
    mirror.routes["^/historical-forecast-api.open-meteo.com/v1/forecast$"] = services.open_meteo
    _, profile = fetched("open-meteo")
    assert len(mirror.asked) == 1
    assert mirror.asked[0].query["end_date"] == "2024-03-02"
    assert profile.table["pressure_pa"].tolist() == pytest.approx([100 * p for p in services.AIR])
    assert profile.table["temperature_k"][0] == pytest.approx(287.4)
    assert profile.table["wind_east_m_s"].to_numpy() == pytest.approx(10.25)
    assert profile.warnings == []


@pytest.mark.parametrize("longitude", [8.4, 179.5])
def test_open_meteo_gives_a_grid_for_a_long_fall(mirror, fetched, longitude):
    mirror.routes["^/api.open-meteo.com"] = services.open_meteo
    found, _ = fetched("open-meteo", need_at(longitude=longitude, size_deg=3), now=TIME)
    assert len(mirror.asked) == 16
    assert all(abs(float(each.query["longitude"])) <= 180 for each in mirror.asked)
    for north in (47.2, 50.2):
        table = read_profile(found.path, TIME, north, longitude + 2).table
        assert table["wind_east_m_s"].to_numpy() == pytest.approx(north - 37)


def test_open_meteo_as_recorded_in_knots_and_with_no_temperatures(mirror, fetched, shared):
    recorded = (shared / "data/services/open-meteo_2024-12-21_texas.json").read_bytes()
    mirror.routes["open-meteo"] = recorded
    _, profile = fetched(
        "open-meteo", need_at(30.6, -97.55, datetime(2024, 12, 21, 16, tzinfo=UTC))
    )
    hourly, level = json.loads(recorded)["hourly"], profile.table.iloc[9]
    assert level["pressure_pa"] == pytest.approx(50_000)
    speed_m_s = np.hypot(level["wind_east_m_s"], level["wind_north_m_s"])
    assert speed_m_s == pytest.approx(hourly["wind_speed_500hPa"][1] * 1852 / 3600, 1e-5)
    assert "temperature_k" not in profile.table


def all_null(reply):
    reply["hourly"] |= {key: [None] * 48 for key in reply["hourly"] if key != "time"}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (all_null, "no usable levels"),
        (lambda reply: reply["hourly_units"].update(wind_speed_500hPa="bft"), "'bft'"),
        (lambda reply: reply["hourly_units"].pop("wind_speed_500hPa"), "not known"),
        (lambda reply: reply.update(utc_offset_seconds=-999_000), "no usable levels"),
        (lambda reply: reply.update(latitude=10), "is for 10, 8.45"),
        (lambda reply: reply["hourly"]["wind_speed_500hPa"].pop(), "not a forecast"),
        (lambda reply: reply["hourly"].update(wind_speed_500hPa=[900] * 48), "cannot be"),
        (lambda reply: reply.update(error=True, reason="Too busy"), "Too busy"),
    ],
)
def test_open_meteo_replies_that_cannot_be_used(mirror, fetched, change, said):
    mirror.routes["open-meteo"] = altered(change)
    with pytest.raises(ServiceError, match=said):
        fetched("open-meteo")


@pytest.mark.parametrize("longitude", [9.95, -0.05, 179.95, -100.05])
def test_gfs_gives_a_window_round_the_fall(mirror, fetched, longitude):
    mirror.routes["^/noaa-gfs-bdp-pds.s3.amazonaws.com/gfs.20240301/18/atmos/"] = services.gfs
    found, profile = fetched("gfs", need_at(longitude=longitude))
    assert found.record.source == "NOAA GFS 0.25°, run of 2024-03-01 18 UTC"
    assert profile.table["wind_east_m_s"].to_numpy() == pytest.approx(4.725 + 4 + 1 / 6, abs=0.01)
    north_m_s = 10 * np.sin(np.radians(longitude + 0.05))
    assert profile.table["wind_north_m_s"].to_numpy() == pytest.approx(north_m_s, abs=0.01)
    assert profile.table["temperature_k"][0] == pytest.approx(287.4, abs=0.01)
    assert all("Range" in each.headers for each in mirror.asked if not each.path.endswith("idx"))
    with netCDF4.Dataset(found.path) as data:
        assert data["u"].shape == (2, len(services.AIR), 2, 3)


def test_gfs_takes_an_earlier_run_and_the_old_layout(mirror, fetched):
    mirror.routes["gfs.20210228/12/gfs"] = services.gfs
    found, _ = fetched("auto", need_at(time=datetime(2021, 2, 28, 21, 54, tzinfo=UTC)))
    assert re.findall(r"f\d{3}", found.record.request) == ["f009", "f011"]
    assert not mirror.paths("open-meteo")


def test_gfs_far_ahead_has_only_every_third_hour(mirror, fetched):
    mirror.routes["gfs"] = services.gfs
    found, _ = fetched("gfs", now=TIME - timedelta(days=6))
    assert re.findall(r"f\d{3}", found.record.request) == ["f147", "f150"]


def test_gfs_of_another_day_or_out_of_step_with_its_index_is_refused(mirror, fetched):
    content, index = services.gfs_file(datetime(2020, 1, 1), 0)
    mirror.routes |= {"idx": index, "gfs": lambda request: services.ranged(content, request)}
    with pytest.raises(ServiceError, match="is for 2020-01-01"):
        fetched("gfs")
    content = b" " + content
    with pytest.raises(ServiceError, match="does not fit its index"):
        fetched("gfs")


def test_gfs_reads_noaas_own_messages_as_eccodes_does(shared):
    """At 52.5°N 2.5°W and 250 hPa. This file packs u and v into one message."""
    content = (shared / "data/grids/gfs.t12z.pgrbf120.2p5deg.grib2").read_bytes()
    start, messages = 0, []
    while start < len(content):
        length = struct.unpack(">Q", content[start + 8 : start + 16])[0]
        messages.append(content[start : (start := start + length)])
    chosen = [each for each in messages if struct.pack(">BBI", 100, 0, 25_000) in each[:200]]
    found = gfs.windows_in(b"".join(chosen), need_at(52.5, -2.5).box)
    values = {
        each.name: each.values[each.latitudes_deg.index(52.5), each.longitudes_deg.index(-2.5)]
        for each in found
    }
    assert values == pytest.approx({"gh": 10_304.09, "t": 215.8, "u": 45.9, "v": 11.9}, abs=0.01)


def test_an_index_gives_joined_spans_and_shared_messages_once():
    lines = [
        "1:0:HGT:0.4",
        "2:10:HGT:5",
        "3:20:TMP:5",
        "4:30:RH:5",
        "5.1:40:UGRD:5",
        "5.2:40:VGRD:5",
    ]
    index = "".join(re.sub(r":(?=[A-Z])", ":d=2024030118:", line) + " mb:anl:\n" for line in lines)
    assert gfs.spans_in(index.encode()) == [(10, 30), (40, None)]


def test_noaas_index_of_waves_has_no_levels(shared):
    index = (shared / "data/services/gfswave.t18z.atlocn.0p16.f001.grib2.idx").read_bytes()
    with pytest.raises(ServiceError, match="no usable levels"):
        gfs.spans_in(index)


def wyoming(launches):
    def reply(request):
        key = request.query["id"], request.query["datetime"]
        return launches.get(key, Reply(b"Unable to retrieve the data", 404))

    return reply


@pytest.mark.parametrize("place", [(46.8, 6.9), (-99.99, -99.99)])
def test_the_nearest_launch_keeps_its_place_and_time(mirror, fetched, place):
    closed, ship = ("SZM00006670", 47.2, 8.4, 1990), ("ZZV0000DBLK", -98.8888, -998.8888, 2030)
    launch = services.wyoming_csv(MIDNIGHT - timedelta(minutes=50), *place)
    mirror.routes["station-list"] = services.station_list(FAR, closed, NEAR, ship)
    mirror.routes["wsgi"] = wyoming({("06610", "2024-03-02 00:00:00"): launch})
    _, profile = fetched("sounding")
    assert len(mirror.paths("wsgi")) == 1
    assert (profile.distance_km, profile.age_h) == pytest.approx((128, 1), abs=0.5)
    assert profile.warnings == []


def test_a_further_station_serves_when_the_nearest_has_no_data(mirror, fetched):
    mirror.routes["station-list"] = services.station_list(NEAR, FAR)
    mirror.routes["wsgi"] = wyoming(
        {
            ("06610", "2024-03-02 00:00:00"): services.wyoming_csv(MIDNIGHT)[:-20],
            ("06610", "2024-03-01 18:00:00"): services.wyoming_csv(MIDNIGHT - timedelta(days=9)),
            ("10739", "2024-03-02 00:00:00"): services.wyoming_csv(MIDNIGHT, *FAR[1:3]),
        }
    )
    found, profile = fetched("sounding")
    assert FAR[0] in found.record.source
    assert "km from the fall" in profile.warnings[0]


def test_igra_serves_when_wyoming_is_down(mirror, fetched):
    record = "".join(services.igra_launch(NEAR[0], MIDNIGHT + timedelta(d)) for d in range(-9, 9))
    mirror.routes |= {
        "ncei.*station-list": services.station_list(NEAR, FAR),
        "wsgi": Reply(b"Too busy", 503),
        f"ncei.*data-por/{NEAR[0]}-data.txt.zip": services.zipped({"a-data.txt": record}),
    }
    found, profile = fetched("sounding")
    assert len(mirror.paths("wsgi")) == 4
    assert "Too busy" in found.warnings[0]
    assert (profile.time, round(profile.distance_km)) == (MIDNIGHT, 128)
    assert found.path.read_text().count(f"#{NEAR[0]}") == 3


def recorded(shared, name):
    cassette = yaml.safe_load((shared / f"data/services/{name}.vcr.yaml").read_text())
    reply = cassette["interactions"][-1]["response"]
    return Reply(reply["body"]["string"].encode(), reply["status"]["code"])


def test_soundings_as_recorded(mirror, fetched, shared):
    norman, barrow = ("USM00072357", 35.18, -97.44, 2026), ("USM00070026", 71.29, -156.78, 2026)
    mirror.routes |= {
        "station-list": services.station_list(norman, barrow),
        "wsgi": recorded(shared, "wyoming_sounding"),
        barrow[0]: (shared / "data/winds/USM00070026-data.txt.zip").read_bytes(),
        "data-por": recorded(shared, "igra2_nodata"),
    }
    old = need_at(35.5, -97.5, datetime(1999, 5, 4, 1, tzinfo=UTC))
    found, profile = fetched("auto", old)
    original = read_profile(shared / "data/winds/OUN_1999050400.csv", old.first, 35.55, -97.45)
    assert profile.table.equals(original.table)
    assert "1999-05-04%2000%3A00%3A00&id=72357" in found.record.request
    mirror.routes["wsgi"] = recorded(shared, "wyoming_no_data")
    _, profile = fetched("auto", need_at(71, -156, datetime(2010, 6, 1, 1, tzinfo=UTC)))
    assert profile.time == datetime(2010, 5, 31, 23, 3, tzinfo=UTC)
    with pytest.raises(ServiceError, match=r"Unable to retrieve the data.*IGRA2: .*not found"):
        fetched("auto", old)


def test_dates_and_places_that_nothing_covers(mirror, fetched):
    with pytest.raises(ServiceError, match=r"begins on 2021-03-23.\nCheck start.time_utc"):
        fetched("open-meteo", need_at(time=TIME.replace(year=2003)))
    with pytest.raises(ServiceError, match="nothing yet"):
        fetched("auto", need_at(time=TIME.replace(year=2040)))
    assert not mirror.asked
    mirror.routes["station-list"] = services.station_list(NEAR)
    with pytest.raises(ServiceError, match="no station within 1,000 km"):
        fetched("sounding", need_at(-50, -120))


def test_a_damaged_reply_gives_a_result_or_a_service_error(tmp_path):
    need, rng = need_at(), random.Random(0)
    query = {"latitude": 47, "longitude": 8} | dict.fromkeys(
        ("start_date", "end_date"), "2024-03-01"
    )
    query["hourly"] = "wind_speed_500hPa,wind_direction_500hPa,geopotential_height_500hPa"
    content, index = services.gfs_file(datetime(2024, 3, 1), 0)

    def launches(body):
        (tmp_path / "record.zip").write_bytes(body)
        return igra.launches_in(tmp_path / "record.zip", TIME)

    parsers = {
        json.dumps(services.forecast(query)).encode(): lambda b: open_meteo.column_in(
            b, need.hours
        ),
        index: gfs.spans_in,
        content[: len(content) // 40]: lambda body: gfs.windows_in(body, need.box),
        services.station_list(NEAR, FAR): igra.stations_in,
        services.zipped({"a.txt": services.igra_launch(NEAR[0], TIME)}): launches,
    }
    for sample, parse in parsers.items():
        refused = 0
        for _ in range(60):
            body = bytearray(sample[: rng.choice([None, None, rng.randrange(len(sample) // 4)])])
            for _ in range(3 if body else 0):
                body[rng.randrange(min(len(body), 180))] = rng.choice(b'0199:",[{ \n\0\xff')
            try:
                parse(bytes(body))
            except ServiceError:
                refused += 1
        assert parse(sample)
        assert refused or parse is gfs.spans_in
