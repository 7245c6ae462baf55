import numpy as np
import pytest
import services
from services import Reply

from strewn.readers.places.rasters import sample_heights_m, unit_warnings
from strewn.sources import copernicus
from strewn.sources.client import Client
from strewn.sources.errors import ServiceError
from strewn.sources.need import Box
from strewn.sources.record import record_in

CORNER = Box(46.9, 47.1, 7.9, 8.1)


@pytest.fixture
def fetched(tmp_path):
    def download(box=CORNER):
        with Client() as client:
            return copernicus.download(client, box, tmp_path)

    return download


def height_m(found, latitude, longitude):
    return sample_heights_m(found.path, np.array([latitude]), np.array([longitude]))[0]


@pytest.mark.parametrize(("north", "east"), [(47, 8), (-33, -1), (52, 0), (-71, 180)])
def test_four_tiles_make_one_surface(mirror, fetched, north, east):
    mirror.routes["^/copernicus-dem-90m.s3.amazonaws.com/(.*)/\\1.tif$"] = services.copernicus
    found = fetched(box := Box(north - 0.1, north + 0.1, east - 0.1, east + 0.1))
    assert len(mirror.asked) == 4
    for place in [(north + up, east + right) for up in (-0.07, 0, 0.07) for right in (-0.07, 0.07)]:
        assert height_m(found, *place) == pytest.approx(services.slope_m(*place), abs=0.01)
    assert unit_warnings(found.path) == []
    assert record_in(found.path).serves(box)
    assert "Airbus" in record_in(found.path).terms


def test_a_wide_field_gets_coarser_cells_up_to_a_limit(mirror, fetched, monkeypatch):
    monkeypatch.setattr(copernicus, "MAX_CELLS", 10_000)
    mirror.routes["tif"] = services.copernicus
    found = fetched(Box(46.5, 47.5, 7.5, 8.5))
    assert height_m(found, 47.4, 7.6) == pytest.approx(services.slope_m(47.4, 7.6), abs=0.01)
    with pytest.raises(ServiceError, match="limit is 100"):
        fetched(Box(40, 52, 0, 12))


def test_a_missing_tile_is_sea_unless_the_list_has_it(mirror, fetched):
    mirror.routes["N47.*tif"] = services.copernicus
    found = fetched()
    assert (height_m(found, 46.95, 8), height_m(found, 47.05, 8)) == pytest.approx((0, 1265))
    assert "N46E007, N46E008" in found.warnings[0]
    mirror.routes["tileList"] = b"Copernicus_DSM_COG_30_N47_00_E008_00_DEM\r\n"
    assert fetched().warnings == ()
    mirror.routes["tileList"] = b"Copernicus_DSM_COG_30_N46_00_E008_00_DEM\r\n"
    with pytest.raises(ServiceError, match="on its list"):
        fetched()


def test_no_tile_at_all_is_an_ocean_only_by_the_list(mirror, fetched):
    assert fetched() is None
    mirror.routes["tileList"] = b"Copernicus_DSM_COG_30_N00_00_E010_00_DEM\n"
    assert height_m(fetched(), 47, 8) == 0


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (lambda request: services.copernicus(request)[:5_000], "cut off"),
        (b"<html>Log in first</html>", "not a tile"),
        (lambda request: services.tile(10, 10), "other place"),
        (Reply(b"<Message>Access Denied</Message>", 403), "Access Denied"),
    ],
)
def test_a_bad_tile_is_refused(mirror, fetched, reply, said):
    mirror.routes["tif"] = reply
    with pytest.raises(ServiceError, match=said):
        fetched()
