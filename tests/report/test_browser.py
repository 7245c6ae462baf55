"""The page in a real browser, opened from its file."""

import os
import re
import shutil

import numpy as np
import pytest
from builders import exit_status
from kaleido import Kaleido
from playwright.sync_api import sync_playwright
from pyproj import Geod

from strewn.report import pictures
from strewn.report.page import blocks_in
from strewn.report.pictures import save_pictures

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium, which .ci/run installs")
GEOD = Geod(ellps="WGS84")
FIND = "#map .scatterlayer .trace:last-child .point"


@pytest.fixture(scope="module")
def opened(result, folder):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        heard = []
        page.on("request", lambda request: heard.append(request.url))
        page.on("console", lambda message: heard.append(message.text))
        page.on("pageerror", lambda error: heard.append(str(error)))
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        yield page, heard


@pytest.fixture
def page(opened, folder):
    """Whatever a test does, the page must fetch nothing, log nothing and run no one's text."""
    page, heard = opened
    page.set_viewport_size({"width": 1200, "height": 1100})
    page.get_by_label("All stones").click()
    settle(page)
    yield page
    assert [e for e in heard if not e.startswith("data:")] == [(folder / "report.html").as_uri()]
    assert page.evaluate("window.ran") is None


def settle(page):
    page.wait_for_function(
        """[...document.querySelectorAll(".figure")].every(
            (f) => Math.abs(f.querySelector(".main-svg").clientWidth - f.clientWidth) < 2)"""
    )
    page.evaluate("scrollTo(0, 0)")


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_every_figure_is_drawn_in_a_page_under_8_mb(page, folder):
    figures = page.locator(".figure").all()
    assert {"map", "locator", "mass-range", "causes", "wind", "trajectory", "speed", "descent"} <= {
        figure.get_attribute("id") for figure in figures
    }
    assert all(figure.locator(".trace path").count() for figure in figures)
    assert page.locator("#map .js-fill").count() >= 3
    assert (folder / "report.html").stat().st_size < 8e6


def test_the_selector_shows_the_regions_of_one_mass(page):
    def drawn():
        regions = "map.data.filter((t) => t.fill && t.visible).map((t) => t.meta.view)"
        return page.evaluate(regions), page.locator(".view-note").inner_text()

    before = drawn()
    page.get_by_label("100 g–1 kg").click()
    views, note = drawn()
    assert (before[0], views) == ([0] * 3, [2] * 3)
    assert page.locator("tr", has_text="100 g–1 kg").locator("td").last.inner_text() in note
    assert note != before[1]


def test_labels_that_had_no_room_come_back_on_a_zoom(page):
    labels = '[...map.querySelectorAll(".textpoint")].filter((t) => t.textContent.trim()).length'
    before = page.evaluate(labels)
    page.evaluate('Plotly.relayout(map, {"xaxis.range": [-900, 900], "yaxis.range": [-900, 900]})')
    page.wait_for_function(f"{labels} === 1", timeout=3000)
    page.get_by_label("All stones").click()
    page.wait_for_function(f"{labels} === {before}", timeout=3000)
    assert before > 1


def test_the_map_is_north_up_at_the_scale_of_its_bar(page, result):
    page.locator("#map [data-title='Zoom out']").click()
    finds = result.finds.iloc[[0, 2]]
    bearing, _, metres = GEOD.inv(*finds[["longitude_deg", "latitude_deg"]].to_numpy().ravel())
    east, south = middle(page.locator(FIND).nth(2)) - middle(page.locator(FIND).nth(0))
    assert np.degrees(np.arctan2(east, -south)) == pytest.approx(bearing, abs=0.5)
    bar_px = page.locator("#map .shapelayer path").first.evaluate("(bar) => bar.getBBox().width")
    bar_km = float(page.locator("#map .annotation-text").first.text_content().removesuffix(" km"))
    assert np.hypot(east, south) / bar_px * bar_km == pytest.approx(metres / 1e3, rel=0.01)


def test_pointing_at_a_find_gives_its_place_and_its_name_as_text(page, result, title):
    assert page.locator("h1").inner_text() == title
    for number, find in result.finds.iterrows():
        page.mouse.move(*middle(page.locator(FIND).nth(number)))
        north, east, side = re.match(r"(.+)°N (.+)°(.)", page.inner_text(".readout")).groups()
        place = float(east) * (1 if side == "E" else -1), float(north)
        assert GEOD.inv(*place, find["longitude_deg"], find["latitude_deg"])[2] < 40
        page.locator("#map .hovertext", has_text=find["name"]).wait_for(timeout=3000)
        assert (
            page.get_by_role("cell", name=find["name"], exact=True).count() == 2
        )  # In each table.


def test_a_phone_shows_the_answers_first_and_never_scrolls_sideways(page):
    page.set_viewport_size({"width": 390, "height": 844})
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.eval_on_selector_all(
        ".table", "all => all.every(t => t.scrollWidth <= t.clientWidth)"
    )
    assert page.locator("header").bounding_box()["height"] < 844


def test_printing_fits_the_figures_to_the_paper_and_opens_the_scenario(page):
    page.evaluate(
        """addEventListener("beforeprint", () => { window.printed = [
            map.querySelector(".main-svg").clientWidth,
            document.querySelector("details").open] })"""
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printed") == [680, True]
    assert not page.evaluate("document.querySelector('details').open")


def test_strewn_figures_saves_each_figure(result, folder, tmp_path):
    assert exit_status("figures", folder, "--format", "svg", "--out", tmp_path) == 0
    assert len(list(tmp_path.glob("*.svg"))) == result.report_html.count('<div class="figure')
    assert "90% of the stones land within" in (tmp_path / "map.svg").read_text()


def assert_is_the_map(path, format, mark):
    assert path.name == f"map.{format}"
    assert path.read_bytes().startswith(mark)
    assert path.stat().st_size > 10_000


def test_a_figure_is_saved_in_the_format_asked_for(result, tmp_path):
    (path,) = save_pictures(blocks_in(result.report_html)[:1], tmp_path, "pdf")
    assert_is_the_map(path, "pdf", b"%PDF")


def test_a_browser_whose_last_answer_is_garbled_saves_its_png_and_closes_quietly(
    result, tmp_path, monkeypatch, caplog
):
    send, read, closing, garbled = Kaleido.send_command, os.read, [], []

    async def watched(browser, command, *arguments, **options):
        if command == "Browser.close":
            closing.append(True)
        return await send(browser, command, *arguments, **options)

    def with_the_farewell(descriptor, size):
        message = read(descriptor, size)
        if closing and not garbled and b"}" in message:
            garbled.append(message)
            return message.removesuffix(b"{bye}\n") + b"{bye}\n"
        return message

    monkeypatch.setattr(Kaleido, "send_command", watched)
    monkeypatch.setattr(os, "read", with_the_farewell)
    monkeypatch.setattr(pictures, "_CLOSING_S", 3.0)
    (path,) = save_pictures(blocks_in(result.report_html)[:1], tmp_path, "png")
    assert_is_the_map(path, "png", b"\x89PNG")
    assert garbled
    assert "JSONError" not in caplog.text
