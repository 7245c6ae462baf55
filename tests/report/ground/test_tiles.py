"""Tiles from a server on loopback, in a real browser. PROJ says which pixel of a tile is marked."""

import base64
import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import rasterio
from affine import Affine
from playwright.sync_api import expect, sync_playwright
from pyproj import Geod, Transformer
from rasterio.io import MemoryFile

from strewn.physics.planet import WGS84
from strewn.products.layers import Layer, Point
from strewn.report.backdrop import Backdrop
from strewn.report.map import east_north_km, frame_of, map_figure
from strewn.report.page import Block, Page, Section, blocks_in, render
from strewn.scenario.report import MapGround

CHROMIUM = shutil.which("chromium")
pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium, which .ci/run installs"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]
# Just over the date line, and 300 km from the middle of the map, where north is turned by 15°.
MARK = 80.0, -179.9995
CREDIT = '<img src="x" onerror="window.ran = 1"></script> & me'
MERCATOR_M = Transformer.from_crs(4326, 3857).transform(*MARK)
WORLD_M = 2 * np.pi * 6_378_137
FIGURE = map_figure(WGS84, [Layer("Ends", [Point("", *MARK), Point("", 79, 150)], "#009e73")])
MARK_KM = east_north_km(frame_of(FIGURE.layout.meta["map"]), np.array([MARK]))[:, 0]
# Zooms out, and gives the opacity at the middle before any tile of that level can have come.
AS_IF_PRINTED = """async () => {
  const wider = ([low, high]) => [1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low];
  const [x, y] = [map.layout.xaxis.range, map.layout.yaxis.range].map(wider);
  await Plotly.relayout(map, {'xaxis.range': x, 'yaxis.range': y});
  const canvas = map.querySelector('canvas');
  const middle = [canvas.width / 2, canvas.height / 2];
  return canvas.getContext('2d').getImageData(...middle, 1, 1).data[3];
}"""


def tile(z, x, y):
    """Blue, with a red disc round the mark."""
    size = 256 * 2**z
    down, across = np.ogrid[:256, :256]
    east = (256 * x + across + 0.5 - size * (0.5 + MERCATOR_M[0] / WORLD_M) + size / 2) % size
    south = 256 * y + down + 0.5 - size * (0.5 - MERCATOR_M[1] / WORLD_M)
    disc = np.hypot(east - size / 2, south) < 16
    with MemoryFile() as file:
        with file.open(
            driver="PNG", width=256, height=256, count=3, dtype="uint8", zlevel=1
        ) as png:
            png.write(np.uint8(255) * np.stack([disc, np.zeros_like(disc), ~disc]))
        return file.read()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body, kind = self.server.page.encode(), "text/html"
        if not self.path.startswith("/?token="):
            self.server.heard.append((self.path, self.headers["Referer"]))
            if not (found := re.fullmatch(r"/(\d+)/(\d+)/(\d+)\.png", self.path)):
                return self.send_error(404)
            with self.server.lock:
                body, kind = tile(*map(int, found.groups())), "image/png"
        self.send_response(200)
        self.send_header("Content-Type", kind)
        self.send_header("Referrer-Policy", "unsafe-url")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def write_spot(path):
    """Green, with a red square on the mark, in polar stereographic."""
    x, y = Transformer.from_crs(4326, 3413).transform(*MARK)
    cells = np.zeros((3, 100, 100), "uint8")
    cells[1], cells[:, 46:54, 46:54] = 200, np.reshape([255, 0, 0], (3, 1, 1))
    placing = {"crs": "EPSG:3413", "transform": Affine(100, 0, x - 5_000, 0, -100, y + 5_000)}
    with rasterio.open(path, "w", "GTiff", 100, 100, 3, dtype="uint8", **placing) as file:
        file.write(cells)
    return path


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.origin = [], f"http://127.0.0.1:{server.server_port}"
        server.lock, server.folder = threading.Lock(), tmp_path_factory.mktemp("ground")
        tiles = {"url": server.origin + "/{z}/{x}/{y}.png", "credit": CREDIT}
        asked = MapGround(tiles=tiles, image=write_spot(server.folder / "spot.tif"))
        sections = [Section("Map", [Block("map", "Map", figure=FIGURE, wide=True)])]
        server.page = render(Page("Tiles", [], sections, backdrop=Backdrop(None, asked)))
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def opened(server):
    """Whatever is not for the test's own server is stopped inside the browser."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        size, may = {"width": 800, "height": 1000}, ["clipboard-read", "clipboard-write"]
        page, stopped, errors = browser.new_page(viewport=size, permissions=may), [], []
        page.route(
            lambda url: not url.startswith((f"{server.origin}/", "file:")),
            lambda route: (stopped.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(f"{server.origin}/?token=secret")
        page.wait_for_selector("body[data-drawn]")
        yield page, stopped, errors


@pytest.fixture
def page(opened, server):
    page, stopped, errors = opened
    yield page
    assert not errors and page.evaluate("window.ran") is None
    server.heard.clear()
    stopped.clear()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def rest(page):
    page.wait_for_selector(".map-layers[aria-busy=false]")


def look_at_the_mark(page, half_km):
    """It is left off the middle."""
    x, y = ([km - 0.7 * half_km, km + 1.3 * half_km] for km in MARK_KM.tolist())
    page.evaluate("([x, y]) => Plotly.relayout(map, {'xaxis.range': x, 'yaxis.range': y})", [x, y])
    rest(page)


def marker(page):
    box = page.locator("#map .point").first.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def drag(page, by):
    start = marker(page) + 40
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + by), steps=2)
    page.mouse.up()
    rest(page)


def assert_red_lies_under_the_marker(page):
    """Returns the share of the map that is blue, and the red spot's radius."""
    box = page.locator("#map .nsewdrag").bounding_box()
    box = {key: round(value) for key, value in box.items()}
    hidden = ".scatterlayer, .hoverlayer, .modebar, .map-pin { visibility: hidden !important }"
    with MemoryFile(page.screenshot(clip=box, style=hidden)) as file, file.open() as shot:
        red, green, blue = shot.read()[:3].astype(int)
    down, across = np.nonzero((red > 160) & (green < 140) & (blue < 160))
    middle = [box["x"] + across.mean() + 0.5, box["y"] + down.mean() + 0.5]
    assert middle == pytest.approx(marker(page), abs=1)
    return ((blue > 240) & (green < 80)).mean(), np.sqrt(len(down) / np.pi)


def test_the_image_lies_under_its_marker_and_nothing_is_asked_for(page, opened, server):
    look_at_the_mark(page, 8)
    drag(page, [30, 20])
    assert_red_lies_under_the_marker(page)
    assert (server.heard, opened[1]) == ([], [])


def test_tiles_land_on_the_marker_at_each_zoom_and_stop_when_turned_off(page, server):
    press(page, "Your tiles")
    for half_km in (400, 0.5):
        rest(page)
        server.heard.clear()
        look_at_the_mark(page, half_km)
        assert 0 < len(server.heard) <= 48
        assert {referer for _, referer in server.heard} == {f"{server.origin}/"}
        before = marker(page)
        drag(page, [130, -70])
        assert marker(page) - before == pytest.approx([130, -70], abs=15)  # Margins shift.
        blue, radius = assert_red_lies_under_the_marker(page)
        assert blue > 0.97 and 16 / 1.5 < radius < 16 * 1.5
    assert page.evaluate(AS_IF_PRINTED) == 255
    page.evaluate("workMap(map)")  # As the app does at each edit.
    assert page.locator(".map-credit").inner_text() == CREDIT
    press(page, "Your tiles")
    server.heard.clear()
    look_at_the_mark(page, 30)
    assert server.heard == [] and CREDIT not in page.inner_text(".map-credit")


def test_a_typed_server_is_checked_and_its_failure_is_told(page, server):
    press(page, "Tile server…")
    page.get_by_label("Tile address").fill("javascript:window.ran=1//{z}/{x}/{y}")
    press(page, "Show tiles")
    expect(page.locator(".map-status")).to_contain_text("http or https")
    page.get_by_label("Tile address").fill(server.origin + "/missing/{z}/{x}/{y}.png")
    page.keyboard.press("Enter")
    expect(page.locator(".map-status")).to_contain_text("No tiles came from 127.0.0.1")
    press(page, "Your tiles")
    expect(page.locator(".map-status")).to_be_empty()


def test_a_click_or_a_key_gives_a_place_to_copy(page):
    def from_the_mark():
        text = page.get_by_label("Latitude and longitude of the marked point").input_value()
        assert re.fullmatch(r"-?\d+\.\d{5}, -?\d+\.\d{5}", text)
        latitude, longitude = map(float, text.split(","))
        return text, Geod(ellps="WGS84").inv(*MARK[::-1], longitude, latitude)[2]

    look_at_the_mark(page, 0.2)
    page.mouse.click(*marker(page))
    text, metres = from_the_mark()
    assert metres < 3
    drag(page, [50, 0])
    press(page, "Copy")
    assert page.evaluate("navigator.clipboard.readText()") == text
    page.locator("#map").press("ArrowUp")
    pixel_m = 400 / page.locator("#map .nsewdrag").bounding_box()["height"]
    assert from_the_mark()[1] == pytest.approx(10 * pixel_m, abs=3)


def test_the_image_of_a_saved_figure_is_paled(page, server):
    (block,) = blocks_in(server.page)
    image, wash = block.figure.layout.images  # The page's own picture, and the wash over it.
    image.update(xref="x", yref="y", x=0, y=1, sizex=1, sizey=1)
    axes = {axis: {"range": [0, 1], "visible": False} for axis in ("xaxis", "yaxis")}
    layout = axes | {"images": [each.to_plotly_json() for each in (image, wash)]}
    save = "layout => Plotly.toImage({data: [], layout}, {width: 400, height: 400})"
    saved = base64.b64decode(page.evaluate(save, layout).partition(",")[2])
    with MemoryFile(saved) as file, file.open() as picture:
        red, green, blue = picture.read()[:3].astype(int)
    assert (green - red).max() > 50 and 130 < blue.min() < 150


def test_openstreetmap_is_asked_only_by_a_page_that_has_an_origin(page, opened, server):
    stopped = opened[1]
    for name, credit in (("Satellite", "EOX IT Services"), ("Streets", "OpenStreetMap contrib")):
        press(page, name)
        rest(page)
        assert credit in page.inner_text(".map-credit")
    assert {url.split("/")[2] for url in stopped} == {"tile.openstreetmap.org", "tiles.maps.eox.at"}
    (server.folder / "report.html").write_text(server.page, encoding="utf-8")
    page.goto((server.folder / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")
    stopped.clear()
    press(page, "Streets")
    rest(page)
    assert "strewn app" in page.inner_text(".map-status") and not stopped
