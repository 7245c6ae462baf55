"""Dropped files, whose names say nothing of what they hold."""

import random
import re

import camera_files
import pytest
import sample_files as samples
import services

ECHOES = "time_utc,latitude_deg,longitude_deg,altitude_m\n2024-03-01T22:02:00,47.2,8.5,9000\n"
LOGGED_FINDS = ECHOES.replace("_m\n", "_m,mass_g\n").replace("9000", "420,35")
CAMERA = camera_files.ecsv(camera_files.sightings())


@pytest.mark.parametrize(
    ("content", "section", "words"),
    [
        (samples.wind_table(), "atmosphere", "Winds: 25 levels"),
        (samples.finds_table(), "finds", "Finds: 3 stones"),
        (samples.finds_kml(), "finds", "Finds: 3 stones"),
        (samples.finds_workbook(), "finds", "Finds: 3 stones"),
        (LOGGED_FINDS, "finds", "Finds: 1 stone of 35 g"),
        (ECHOES, "radar", "Radar echoes: 1, from 9.0"),
        (services.tile(47, 8), "ground", "Terrain"),
        (CAMERA, "cameras", "Camera A"),
    ],
    ids=range(8),
)
def test_a_file_is_known_by_its_content(page, draft, folder, content, section, words):
    answer = page.drop({"download.dat": content}, draft=draft)
    assert words in answer["read"][0]["text"]
    assert "download.dat" in str(answer["draft"]["data"][section])
    assert ("start" in answer["draft"]["data"]) == (section != "cameras")
    assert (folder / "download.dat").is_file()


def test_the_fall_line_ends_at_the_height_of_the_terrain(page, draft):
    draft = page.drop({"tile.tif": services.tile(47, 8)}, draft=draft)["draft"]
    level_m = re.search(r"level, at ([\d,]+) m", page.do("line", draft)["note"])[1]
    assert int(level_m.replace(",", "")) == pytest.approx(services.slope_m(47.25, 8.65), abs=40)


def test_no_file_is_overwritten_and_winds_that_come_together_are_an_ensemble(page, draft, folder):
    (folder / "a.csv").write_text("somebody's")
    files = {"a.csv": samples.wind_table(), "b.csv": samples.wind_table(20)}
    data = page.drop(files, draft=draft)["draft"]["data"]
    assert data["atmosphere"] == {"model": "profile", "file": ["a-2.csv", "b.csv"]}
    assert (folder / "a.csv").read_text() == "somebody's"


def test_a_damaged_sounding_is_not_taken_for_echoes_nor_a_letter_kept(page, draft, folder):
    damaged = ECHOES.replace("_m\n", "_m,wind speed\n").replace("9000", "9000,12")
    files = {"sounding.csv": damaged, "letter.txt": "Dear Sir"}
    answer = page.drop(files, draft=draft)
    assert [each["look"] for each in answer["read"]] == ["doubt", "error"]
    assert "not recognised" in answer["read"][1]["text"]
    assert [each["key"] for each in page.do("check", answer["draft"])["errors"]] == [
        "atmosphere.file"
    ]
    assert not (folder / "letter.txt").exists()


def test_an_event_makes_a_scenario_and_its_winds_are_sought_only_here(page, folder):
    (outside := folder.parent / "wind.csv").write_text(samples.wind_table())
    event = samples.DFN.replace("./wind.csv", str(outside))
    data = page.drop({"event.cfg": event})["draft"]["data"]
    assert "wind.csv was not found" in data["assumed"]["atmosphere"]
    assert (folder / "event.cfg").read_text() == event
    draft = page.drop({"wind.csv": samples.wind_table(), "event.cfg": event})["draft"]
    assert draft["data"]["atmosphere"]["file"] == "wind.csv"
    assert page.do("check", draft)["errors"] == []


def test_a_table_of_fireballs_asks_which(page):
    table = {"all.csv": samples.cneos(more=3)}
    assert "--row" in page.drop(table)["read"][0]["text"]
    for choice in ("1", "2020-03-14"):
        assert "2020-03-14" in page.drop(table, choice=choice)["draft"]["data"]["title"]


def test_a_damaged_file_is_read_or_refused(page, draft):
    draws = random.Random(0)
    for text in (samples.wind_table(), samples.finds_kml(), ECHOES, CAMERA, samples.DFN) * 4:
        raw = bytearray(text.encode()[: draws.randrange(len(text) // 2, len(text) * 2)])
        raw[draws.randrange(len(raw))] = draws.randrange(256)
        assert page.drop({"file.txt": bytes(raw)}, draft=draft)["read"][0]["text"]


def test_finds_say_what_they_replace_and_a_track_is_told_where_it_goes(page, draft):
    files = {"monday.csv": samples.finds_table(), "tuesday.csv": LOGGED_FINDS}
    files["walk.gpx"] = '<gpx><trk><trkseg><trkpt lat="47" lon="8"/></trkseg></trk></gpx>'
    first, second, track = (each["text"] for each in page.drop(files, draft=draft)["read"])
    assert "replaces" not in first
    assert "It replaces monday.csv" in second
    assert "Add searched" in track
