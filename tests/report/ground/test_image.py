"""The user's image and the relief, as they are read and packed. PROJ says where things are."""

import base64
import json
import warnings
from datetime import UTC, datetime

import numpy as np
import pytest
import rasterio
from affine import Affine
from builders import REAL_WORLD, changed, write_scenario
from pyproj import CRS, Transformer
from rasterio.io import MemoryFile

import strewn
from strewn.physics.orbits import meridian_angle_rad
from strewn.physics.planet import WGS84
from strewn.products.layers import Layer, Point
from strewn.readers.places import images
from strewn.readers.places.images import opened_image
from strewn.report.backdrop import Backdrop, ground_under
from strewn.report.map import east_north_km, frame_of, map_figure
from strewn.report.orbital_breakup import cloud
from strewn.report.page import Block, Page, Section, blocks_in, render
from strewn.scenario.report import Image, MapGround
from strewn.stages import kinds

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
SPOT = 47.24, 8.61  # Where REAL_WORLD falls.


def write(path, cells, place=SPOT, crs="EPSG:32632", step=50.0, colours=None, **more):
    """The place is at the middle of the image, which is turned by 20°."""
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*place[::-1])
    count, height, width = cells.shape
    turned = Affine.translation(x, y) @ Affine.rotation(20) @ Affine.scale(step, -step)
    transform = turned @ Affine.translation(-width / 2, -height / 2)
    driver = {".tif": "GTiff", ".png": "PNG", ".jpg": "JPEG"}[path.suffix]
    placing = {"crs": crs, "transform": transform} if driver == "GTiff" else {}
    size = {"count": count, "height": height, "width": width, "dtype": cells.dtype}
    with rasterio.open(path, "w", driver=driver, **size, **placing, **more) as file:
        file.write(cells)
        if colours:
            file.write_colormap(1, colours)
    if not placing:
        a, b, c, d, e, f = (transform @ Affine.translation(0.5, 0.5))[:6]
        path.with_suffix(".wld").write_text("".join(f"{n!r}\n" for n in (a, d, b, e, c, f)))
        path.with_suffix(".prj").write_text(CRS(crs).to_wkt("WKT1_ESRI"))
    return path


def spotted(bands=3, dtype="uint8", bright=255):
    cells = np.full((bands, 40, 60), 1, dtype)
    cells[:, 17:23, 27:33] = bright
    return cells


def map_round(latitude, longitude):
    corners = [Point("", latitude + d, longitude + 3 * d) for d in (-0.02, 0.03)]
    return map_figure(WGS84, [Layer("Field", corners, "#0072b2")])


def unpacked(ground, layer=0):
    """The finest picture, and its pixels' places in km east and north."""
    picture = ground["layers"][layer]["pictures"][-1]
    with MemoryFile(base64.b64decode(picture["source"].partition(",")[2])) as f, f.open() as raster:
        cells = raster.read().astype(float)
    (west, east), (south, north) = picture["box"]
    down, across = ((np.arange(n) + 0.5) / n for n in cells.shape[1:])
    return cells, np.meshgrid(west + across * (east - west), north - down * (north - south))


PALETTE = {1: (0, 0, 40, 255), 7: (255, 255, 0, 255)}
WAYS = {
    "utm": ("a.tif", spotted(), {}),
    "palette": ("a.tif", spotted(1, bright=7), {"colours": PALETTE, "crs": "EPSG:2056"}),
    "grey-16": ("a.tif", spotted(1, "uint16", 9000), {"crs": "EPSG:3857"}),
    "one-bit": ("a.png", spotted(1) // 255, {"nbits": 1}),
    "four-bits": ("a.tif", spotted(1, bright=15), {"nbits": 4}),
    "zero-is-white": ("a.tif", 255 - spotted(1), {"photometric": "MINISWHITE"}),
    "few-marks": ("a.tif", np.pad(spotted(1, "uint16"), 30, "edge")[:1], {}),
    "png": ("a.png", spotted(), {}),
    "jpeg": ("a.jpg", spotted(1), {"crs": "EPSG:4326", "step": 5e-4}),
    "date-line": ("a.tif", spotted(), {"crs": "EPSG:4326", "step": 5e-4, "place": (67, 179.999)}),
    "polar": ("a.tif", spotted(), {"crs": "EPSG:3031", "place": (-84, 160)}),
}


@pytest.mark.parametrize(("name", "cells", "how"), WAYS.values(), ids=WAYS)
def test_a_spot_of_an_image_lands_within_10_m(name, cells, how, tmp_path):
    place, path = how.get("place", SPOT), write(tmp_path / name, cells, **how)
    meta = map_round(*place).layout.meta["map"]
    found, at_km = unpacked(ground_under(Backdrop(None, MapGround(image=path)), [meta]))
    spot = (found[0] > 128) & (found[3] > 128)
    expected_km = east_north_km(frame_of(meta), np.array([place]))[:, 0]
    assert [km[spot].mean() for km in at_km] == pytest.approx(expected_km, abs=0.01)
    assert spot.mean() < 0.05
    assert found[3].min() == 0  # The corners of a turned image are clear.


def test_a_hill_is_lit_from_the_north_west_and_held_once_for_two_maps(tmp_path):
    down, across = np.mgrid[-60:60, -60:60] + 0.5
    hill = (500 * np.exp(-(down**2 + across**2) / 500))[None].astype("float32")
    backdrop = Backdrop(write(tmp_path / "hill.tif", hill), MapGround())
    plots = [map_round(*SPOT), map_round(47.245, 8.62)]
    meta = plots[0].layout.meta["map"]
    found, (east, north) = unpacked(ground_under(backdrop, [meta]))
    x, y = east_north_km(frame_of(meta), np.array([SPOT]))[:, 0]
    dark = (found[0] < 195) & (found[3] > 128)
    bearing = np.degrees(np.arctan2(east[dark].mean() - x, north[dark].mean() - y))
    assert bearing == pytest.approx(135, abs=3)

    def page(count):
        blocks = [Block(f"map-{n}", "", figure=plot) for n, plot in enumerate(plots[:count])]
        return render(Page("", [], [Section("", blocks)], backdrop=backdrop))

    both = page(2)
    assert both == page(2)
    assert both.count("data:image/webp") == page(1).count("data:image/webp")
    assert all(block.figure.layout.images for block in blocks_in(both))


def test_noise_is_packed_into_its_share_of_the_page(tmp_path, monkeypatch):
    monkeypatch.setattr("strewn.report.backdrop._IMAGE", ((200_000, 15_000),))
    noise = np.random.default_rng(0).integers(0, 256, (3, 400, 400), "uint8")
    asked = MapGround(image=write(tmp_path / "a.tif", noise, step=10.0))
    ground = ground_under(Backdrop(None, asked), [map_round(*SPOT).layout.meta["map"]])
    assert 5_000 < len(json.dumps(ground)) < 21_000


def loaded(folder, kind="fall", **report):
    data = changed(REAL_WORLD, kind=kind, report=report, solver={"trajectories": 8_000})
    if kind == "trajectory":
        data = changed(data, solver__trajectories=16)
        del data["breakups"]
    write_scenario(folder / "scenario.yaml", data)
    return strewn.load(folder / "scenario.yaml")


def about_the_image(found):
    return [text for text in found if text.startswith("report.image")]


@pytest.mark.parametrize("kind", ["fall", "trajectory"])
def test_a_new_image_or_world_file_reruns_only_the_report(kind, tmp_path):
    def jobs(**report):
        return set(kinds.plan(loaded(tmp_path, kind, **report)).jobs)

    write(tmp_path / "a.png", spotted())
    bare, first = jobs(), jobs(image="a.png")
    assert not about_the_image(kinds.check(loaded(tmp_path, kind, image="a.png")))
    (tmp_path / "a.wld").write_text("50\n0\n0\n-50\n300000\n5000000\n")
    for new in (first - bare, jobs(image="a.png") - first):
        assert [name.rpartition("-")[0].removeprefix("entry_") for name in new] == ["report"]
    (warning,) = about_the_image(kinds.check(loaded(tmp_path, kind, image="a.png")))
    assert "a.png misses the ground" in warning


def test_a_run_warns_of_a_far_image_and_of_impossible_heights_beyond_the_field(tmp_path):
    def with_terrain(**more):
        cells = np.full((1, 200, 200), 400, "int16")
        cells[0, 100, 5] = -20_000  # 19 km back along the path.
        write(tmp_path / "dem.tif", cells, step=200.0, **more)
        data = changed(REAL_WORLD, kind="trajectory", ground={"file": "dem.tif"})
        data["report"] = {"image": write(tmp_path / "a.tif", spotted(), place=(46, 8)).name}
        del data["breakups"]
        write_scenario(tmp_path / "s.yaml", changed(data, solver__trajectories=16))
        return strewn.load(tmp_path / "s.yaml")

    scenario = with_terrain()
    ran = strewn.run(scenario, tmp_path / "out").summary["warnings"]
    (warning,) = about_the_image(ran)
    assert "a.tif misses the field" in warning and "46.000, 8.000" in warning
    for found in (kinds.check(scenario), ran):
        (warning,) = (text for text in found if "loses relief" in text)
        assert "dem.tif: no ground is at -20000 m" in warning and str(tmp_path) not in warning
    assert "loses relief" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "loses relief" not in str(kinds.check(with_terrain(nodata=-20_000)))


def test_the_advice_for_an_image_with_no_place_works(tmp_path, monkeypatch):
    write(tmp_path / "a.png", spotted())
    (tmp_path / "a.prj").unlink()
    world = (tmp_path / "a.wld").rename(tmp_path / "elsewhere")
    with pytest.raises(strewn.InputError, match=r"a\.png: has no georeference.* a\.wld"):
        kinds.check(loaded(tmp_path, image="a.png"))
    world.rename(tmp_path / "a.wld")
    with pytest.raises(strewn.InputError, match=r"a\.png: states no projection.*report.image.crs"):
        kinds.check(loaded(tmp_path, image="a.png"))
    with pytest.raises(strewn.InputError, match="off the Earth"):
        kinds.check(loaded(tmp_path, image={"file": "a.png", "crs": 4326}))
    mended = loaded(tmp_path, image={"file": "a.png", "crs": "EPSG:32632"})
    assert not about_the_image(kinds.check(mended))
    monkeypatch.setitem(images.MAX_PIXELS, "PNG", 2_000)
    with pytest.raises(strewn.InputError, match=r"a\.png: over 2,000 pixels"):
        kinds.check(mended)


@pytest.mark.parametrize(
    "url",
    [
        "javascript:{z}/{x}/{y}",
        "file:///{z}/{x}/{y}",
        "http://a/{z}/{x}",
        "http://u:p@a/{z}/{x}/{y}",
    ],
)
def test_a_tile_address_that_cannot_work_is_refused(url, tmp_path):
    with pytest.raises(strewn.InputError, match=r"report\.tiles\.url"):
        loaded(tmp_path, tiles={"url": url, "credit": "Me"})


@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.jpg", "a.wld", "a.prj"])
def test_a_damaged_file_gives_colours_or_a_refusal(name, tmp_path):
    path = write(tmp_path / (name if name[2:] in ("tif", "jpg") else "a.png"), spotted())
    whole, random, refused = (tmp_path / name).read_bytes(), np.random.default_rng(1), 0
    for trial in range(20):
        data = bytearray(whole)
        for at in random.integers(0, min(len(data), 400), 2):
            data[at] = random.integers(256) if trial % 2 else random.choice(list(b"09e-,\n "))
        (tmp_path / name).write_bytes(data if trial % 4 else whole[: random.integers(len(whole))])
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                opened_image(Image(file=path)) as picture,
            ):
                picture.read_to_its_end()
                assert len(picture.colours(*picture.marks_deg().T)) == 4
        except strewn.InputError as error:
            refused += 1
            assert str(tmp_path) in str(error)
    assert refused


def test_the_globe_of_a_breakup_turns_with_sidereal_time():
    """At J2000 Greenwich lay 280.46° east of the x axis (Meeus, Astronomical Algorithms, 12.4)."""
    angle = meridian_angle_rad(WGS84, datetime(2000, 1, 1, 12, tzinfo=UTC))
    coasts = cloud._coasts(1.0, angle)
    north, east = np.radians([-34.83, 20.0 + 280.46])  # Cape Agulhas.
    cape = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    apart = np.linalg.norm(np.column_stack([coasts.x, coasts.y, coasts.z]) - cape, axis=1)
    assert np.nanmin(apart) * 6371 < 40


def test_a_wide_map_has_the_coast_at_dover_and_a_narrow_or_martian_one_has_none():
    ends = [Point("", 50, 0), Point("", 52, 3)]
    plot = map_figure(WGS84, [Layer("Track", ends, "#0072b2")])
    x, y = east_north_km(frame_of(plot.layout.meta["map"]), np.array([[51.13, 1.35]]))
    assert np.nanmin(np.hypot(plot.data[0].x - x, plot.data[0].y - y)) < 8
    mars = map_figure(WGS84._replace(radius_m=3.39e6), [Layer("Track", ends, "#0072b2")])
    assert "Coasts" not in [trace.name for trace in (*mars.data, *map_round(51.1, 1.3).data)]
