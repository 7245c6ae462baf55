import numpy as np
import pytest
import shapely

from strewn.physics.planet import WGS84
from strewn.report.coastlines import coastlines, shores
from strewn.report.locator import locator_block


def paths(trace):
    points = np.column_stack([trace.x, trace.y])
    pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    return [piece[~np.isnan(piece[:, 0])] for piece in pieces[:-1]]


def land_of(plot):
    return shapely.union_all([shapely.Polygon(ring).buffer(1) for ring in paths(plot.data[0])])


def labels(plot):
    return {each.text: (each.x, each.y) for each in plot.layout.annotations}


def test_the_locator_shows_the_coasts_round_winchcombe():
    plot = locator_block(WGS84, 51.95, -1.97, 10).figure
    london, channel = (128, -48), (0, -215)  # In km east and north.
    assert shapely.contains_xy(land_of(plot), [london, channel]).tolist() == [True, False]
    assert labels(plot)["0°"][0] == pytest.approx(147, abs=5)  # 1.97° of longitude at 48°N.


def test_an_inland_place_gets_a_wider_view():
    block = locator_block(WGS84, 20.74, 32.41, 10)
    assert block.caption.startswith("3,600 km across")
    assert {"20°N", "30°E"} <= {*labels(block.figure)}


@pytest.mark.parametrize("place", [(67, 180), (67, -180), (-90, 0)])
def test_land_has_no_seam_at_the_date_line_or_the_pole(place):
    plot = locator_block(WGS84, *place, 10).figure
    middle = shapely.Point(0, 0).buffer(30)
    assert land_of(plot).contains(middle)
    assert not shapely.MultiLineString(paths(plot.data[-3])).intersects(middle)


def test_the_coastlines_hold_the_earths_land():
    world = coastlines()
    equal_area = shapely.transform(
        world.land, lambda at: np.column_stack([at[:, 0] / 360, np.sin(np.radians(at[:, 1])) / 2])
    )
    assert equal_area.area == pytest.approx(0.29, abs=0.005)
    caspian, victoria = (51, 42), (33, -1)
    assert not shapely.contains_xy(world.land, *caspian)
    assert shapely.contains_xy(world.lakes, *victoria)


def test_a_band_of_latitude_has_the_worlds_shores_there_and_no_edge_of_its_own():
    band = shapely.MultiLineString(shores(0.01, 50, 55))
    world = shapely.MultiLineString(shores(0.01)).intersection(shapely.box(50, -181, 55, 181))
    assert band.bounds[::2] == (50, 55)
    assert band.length == pytest.approx(world.length, rel=0.02)
