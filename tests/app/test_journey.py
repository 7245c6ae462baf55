"""The command and its page in a real browser, as a new user meets them."""

import http.client
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest
from builders import ROOT
from playwright.sync_api import expect, sync_playwright

import strewn
from strewn import launch
from strewn.app.form import forms

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium, which .ci/run installs")
TITLE = "<img src=x onerror='top.ran=1'> fall"
PATIENCE_MS = 300_000


@pytest.fixture
def app(tmp_path):
    command = [sys.executable, "-m", "strewn.cli", "app", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        yield psutil.Process(process.pid), process.stdout.readline().strip()
        process.terminate()


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        yield page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def field(page, key):
    return page.locator(f'[name="{key}"]')


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def listens_on_loopback_and_refuses_at_once(process, address):
    url = urlsplit(address)
    assert [each.laddr for each in process.net_connections()] == [("127.0.0.1", url.port)]
    huge = {"Content-Length": str(10**10)}  # Of which nothing is sent.
    for path, headers, status in (("/", {}, 403), (f"/upload?{url.query}", huge, 413)):
        connection = http.client.HTTPConnection(url.hostname, url.port, timeout=60)
        connection.request("POST", path, headers=headers)
        assert connection.getresponse().status == status
        connection.close()


def keys_in(section, prefix=""):
    """Those of the model that belong to no variant and to no list."""
    for key, node in section["keys"].items():
        if node["type"] == "section" and "variants" not in node:
            yield from keys_in(node, f"{prefix}{key}.")
        elif node["type"] not in ("list", "pairs") and "variants" not in node:
            yield prefix + key


def finds_every_key_in_the_form(page):
    names = page.locator("#form [name]").evaluate_all("all => all.map((each) => each.name)")
    missing = set(keys_in(forms()["fall"])) - {*names, *(n.removesuffix(".min") for n in names)}
    assert missing == {"kind"}


def makes_a_mistake_and_mends_it(page):
    line = page.locator("#line:not(.stale) .xtitle")
    before = line.text_content()
    density = page.get_by_label("Density (kg/m³)", exact=True)
    density.fill("3.4")
    expect(density).to_have_accessible_description(re.compile("Multiply a value in g/cm³ by 1000"))
    expect(density).to_have_attribute("aria-invalid", "true")
    press(page, "Run")
    expect(density).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("3300")
    page.get_by_label("Distribution of Heading (°)").select_option("Normal")
    field(page, "start.heading_deg.mean").fill("200")
    field(page, "start.heading_deg.sigma").fill("0.5")
    expect(line).not_to_have_text(before)
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def saves_during_a_slow_check_and_reloads(page):
    """The check holds the draft from before the save, so the new page must not go on from it."""
    held = []
    page.route("**/do/check?*", lambda route: held.append(route))
    field(page, "body.density_kg_m3").fill("3200")
    while not held:
        page.wait_for_timeout(50)
    press(page, "Save")
    page.wait_for_timeout(500)  # Room for the save to overtake it.
    with page.expect_response("**/do/check?*"):
        held[0].continue_()
    expect(page.locator("#saved")).to_have_text("Saved")
    page.reload()
    page.unroute("**/do/check?*")
    page.locator("#saved").get_by_text("saved").wait_for()
    assert page.locator("#saved").text_content() == "Saved"


def runs_cancels_and_runs_again(page, process):
    page.get_by_text("Solver", exact=True).click()
    field(page, "solver.trajectories").fill("400")
    # Until the edit is checked, an old warning may still stand above, and take up room.
    expect(page.locator("#yaml-text")).to_contain_text("trajectories: 400")
    scrolled = page.evaluate("scrollY")
    page.locator("#run").press("Enter")
    page.locator("#rules .done").first.wait_for()
    assert page.evaluate("scrollY") == scrolled
    family = process.children(recursive=True)
    press(page, "Cancel")
    expect(page.locator("#work-title")).to_contain_text("Cancelled")
    assert len(family) > 2
    assert not list(filter(is_alive, family))
    press(page, "Run")
    expect(page.locator("#work-title")).to_contain_text("Running")
    saves_during_a_slow_check_and_reloads(page)
    expect(page.frame_locator("iframe").locator("h1")).to_have_text(TITLE)
    expect(page.get_by_text("The form has changed since this report")).to_be_visible()
    field(page, "body.density_kg_m3").fill("3300")
    expect(page.get_by_text("The form has changed since this report")).to_be_hidden()


def changes_files_in_another_program(page, folder):
    page.reload()
    expect(page.get_by_role("link", name="strewn_field.gpx", include_hidden=True)).to_have_count(1)
    for name in ("invented-wind.csv", "fall.yaml"):
        (folder / name).write_text((folder / name).read_text() + "# Seen to.\n")
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#outdated")).to_contain_text("invented-wind.csv has changed")
    expect(page.locator("#yaml-text")).to_contain_text("# Seen to.")


def test_a_new_user_goes_from_an_example_to_a_report(app, page, tmp_path, mirror):
    process, address = app
    origin = address.partition("?")[0]
    listens_on_loopback_and_refuses_at_once(process, address)
    asked, logged = [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda message: logged.append(message.text))
    page.on("pageerror", lambda error: logged.append(str(error)))
    page.goto(address)
    page.get_by_role("button", name="A meteorite fall").click()
    makes_a_mistake_and_mends_it(page)
    finds_every_key_in_the_form(page)
    page.get_by_label("Title").fill(TITLE)
    page.get_by_label("Drop files here").set_input_files(
        ROOT / "config/scenarios/invented-wind.csv"
    )
    expect(page.locator("#read")).to_contain_text("Winds: 20 levels")
    expect(field(page, "atmosphere.file")).to_have_value("invented-wind.csv")
    runs_cancels_and_runs_again(page, process)

    with page.expect_download() as download:
        page.get_by_role("link", name="strewn_field.gpx").click()
    out = tmp_path / "results/fall"
    assert download.value.path().read_bytes() == (out / "strewn_field.gpx").read_bytes()
    assert [url for url in asked if not url.startswith((origin, "data:", "blob:"))] == []
    assert (logged, page.evaluate("window.ran")) == ([], None)

    # A map's tiles may come from anywhere, and their server learns the origin alone.
    tile = "url => new Promise((end) => Object.assign(new Image(), { src: url, onerror: end }))"
    for number, frame in enumerate(page.frames):
        frame.evaluate(tile, f"{mirror.address}/tile/{number}.png")
    assert [request.headers["Referer"] for request in mirror.asked] == [origin] * 2
    assert not [request for request in mirror.asked if request.headers.get("Cookie")]

    press(page, "Save")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert "# an ordinary chondrite" in (tmp_path / "fall.yaml").read_text()
    assert strewn.load(tmp_path / "fall.yaml").start.heading_deg.sigma == 0.5
    assert launch.prepare([tmp_path / "fall.yaml"], out, None)[0].is_published()
    assert {path.name for path in tmp_path.iterdir()} == {
        "fall.yaml",
        "invented-wind.csv",
        "results",
    }

    changes_files_in_another_program(page, tmp_path)

    page.set_viewport_size({"width": 360, "height": 700})
    for choice, key in (("A breakup in orbit", "parent.mass_kg"), ("fall.yaml", "atmosphere.file")):
        press(page, "Open")
        page.get_by_role("dialog").get_by_role("button", name=choice).click()
        expect(field(page, key)).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.evaluate(
            "[...document.querySelectorAll('#form input')].every((i) => i.labels.length)"
        )
    expect(page.get_by_label("Title")).to_have_value(TITLE)
    expect(field(page, "start.heading_deg.mean")).to_have_value("200")
