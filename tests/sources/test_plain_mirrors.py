"""Mirrors that hold little, or that give one answer to every request."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest
import services
from services import TIME, need_at

from strewn.readers.places.rasters import sample_heights_m
from strewn.readers.winds.profile import read_profile
from strewn.sources import copernicus, winds
from strewn.sources.client import Client
from strewn.sources.errors import ServiceError
from strewn.sources.need import Box


@pytest.fixture
def fetched(mirror, tmp_path):
    def download(choice, need):
        with Client() as client:
            return winds.download(choice, client, need, tmp_path)[0]

    return download


@pytest.mark.parametrize("size_deg", [0.1, 1.5])
def test_a_column_from_nearby_keeps_its_own_place(mirror, fetched, size_deg):
    def reply(request):
        return json.dumps(services.forecast(request.query) | {"longitude": 7.0}).encode()

    mirror.routes["open-meteo"] = reply
    found = fetched("open-meteo", need_at(size_deg=size_deg))
    assert "its own place" in found.warnings[0]
    assert read_profile(found.path, TIME, 47.2, 8.4).distance_km == pytest.approx(106, abs=4)


@pytest.mark.parametrize("choice", ["open-meteo", "gfs"])
@pytest.mark.parametrize(("field", "site"), [(8.4, 5.1), (-179.5, 177.1)])
def test_a_grid_holds_the_site_of_a_shallow_path(mirror, fetched, choice, field, site):
    mirror.routes |= {"open-meteo": services.open_meteo, "gfs": services.gfs}
    found = fetched(choice, need_at(longitude=field)._replace(site_deg=(47.9, site)))
    for place in [(47.9, site), (47.25, field)]:
        assert not [w for w in read_profile(found.path, TIME, *place).warnings if "outside" in w]


def test_a_mirror_is_asked_for_older_gfs_than_the_bucket_has(mirror, fetched):
    need = need_at(time=TIME.replace(year=2011))
    with pytest.raises(ServiceError, match="begins on 2021-01-01, and none of"):
        fetched("gfs", need)
    mirror.routes["gfs"] = services.gfs
    assert read_profile(fetched("gfs", need).path, need.first, 47.2, 8.4).age_h < 1


def test_wyoming_serves_without_noaa(mirror, fetched):
    rows = [
        {"stationid": "DBLK", "name": "A ship", "lat": 47.2, "lon": 8.4},
        {"stationid": "06611", "name": "No place", "lat": None},
        {"stationid": "06610", "name": "PAYERNE", "lat": 46.8, "lon": 6.9},
    ]
    mirror.routes["sounding$"] = services.wyoming_csv(datetime(2024, 3, 2, tzinfo=UTC))
    mirror.routes["sounding_json"] = b"[1]"
    with pytest.raises(ServiceError, match=r"no list of stations.*Nor from Wyoming"):
        fetched("sounding", need_at())
    mirror.routes["sounding_json"] = json.dumps({"stations": rows}).encode()
    assert "PAYERNE (06610)" in fetched("sounding", need_at()).record.source


def test_a_sounding_from_another_continent_is_refused(mirror, fetched):
    mirror.routes["station-list"] = services.station_list(("SZM00006610", 46.8, 6.9, 2030))
    mirror.routes["wsgi"] = services.wyoming_csv(TIME, 35.18, -97.44)
    with pytest.raises(ServiceError, match=r"for a place [\d,]+ km from the fall"):
        fetched("sounding", need_at())


def test_a_tile_of_few_cells_serves(mirror, tmp_path):
    mirror.routes["tif"] = services.tile(47, 8, 4, 4)
    with Client() as client:
        found = copernicus.download(client, Box(47.1, 47.6, 8.4, 8.9), tmp_path)
    height_m = sample_heights_m(found.path, np.array([47.5]), np.array([8.5]))
    assert height_m == pytest.approx(services.slope_m(47.5, 8.5), abs=0.01)
