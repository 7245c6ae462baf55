"""The form's tree, checks, the fall line, saving and fetching."""

import time
from pathlib import Path
from typing import Annotated

import pytest
import services
import yaml
from builders import REAL_WORLD, ROOT, exit_status
from hypothesis import given
from hypothesis import strategies as st

from strewn.app import form, sketch
from strewn.scenario.differences import differences
from strewn.scenario.document import Document
from strewn.scenario.editing import edited
from strewn.scenario.fall import Fall
from strewn.scenario.loading import KINDS, load
from strewn.scenario.quantities import Number, Within
from strewn.scenario.section import InputFile

COMMENTED = """# By hand.
body: {mass_kg: 50, density_kg_m3: 3400}  # weighed
breakups:
  - altitude_km: 40  # first flare
    mass_fraction: 0.5
  - altitude_km: 30  # second flare
    dust_fraction: 0.8
"""


class Later(Fall):
    glide_speed_m_s: Annotated[Number, Within(0, 9)] = 2.0
    """How fast it glides."""
    photos: list[InputFile] | None = None


def test_a_new_key_reaches_the_form_and_the_guard_from_the_model_alone(monkeypatch):
    monkeypatch.setitem(KINDS, "fall", Later)
    tree = form.forms()["fall"]
    assert tree["keys"]["glide_speed_m_s"] == {
        **{"type": "number", "label": "Glide speed (m/s)", "help": "How fast it glides."},
        **{"low": 0, "high": 9, "spread": True, "default": 2},
    }
    assert list(form.file_keys(tree, {"photos": ["a.png"]})) == [("photos.0", "a.png")]


def test_the_keys_that_come_first_are_keys():
    for tree in form.forms().values():
        for key in tree["first"]:
            node = tree
            for part in key.split("."):
                node = node.get("item", node)["keys"][part]
            assert node["label"]


@pytest.mark.parametrize("kind", KINDS)
def test_an_example_is_saved_as_strewn_init_writes_it(page, folder, tmp_path, kind):
    example = page.do("open", {"example": kind})
    assert page.do("check", example)["errors"] == []
    page.do("save", example)
    assert exit_status("init", tmp_path / "init.yaml", "--kind", kind) == 0
    assert (folder / f"{kind}.yaml").read_bytes() == (tmp_path / "init.yaml").read_bytes()


@pytest.mark.parametrize(
    ("section", "value", "key"),
    [
        ("body", {"mass_kg": "5 kg", "density_kg_m3": 3400}, "body.mass_kg"),
        ("breakups", [{"altitude_km": 90}], "breakups.0.altitude_km"),
        ("finds", {"file": "empty.csv"}, "finds.file"),
        ("seeed", 1, "seeed"),
    ],
)
def test_a_mistake_is_saved_and_told_as_strewn_check_tells_it(
    page, draft, folder, capsys, section, value, key
):
    (folder / "empty.csv").write_text("name,mass_g,latitude_deg,longitude_deg\n")
    draft["data"][section] = value
    (error,) = page.do("check", draft)["errors"]
    page.do("save", draft)
    assert exit_status("check", folder / "mine.yaml") == 2
    assert capsys.readouterr().err.endswith(error["text"] + "\n")
    assert error["key"] == key


def test_comments_stay_with_their_items(page, folder):
    (folder / "mine.yaml").write_text(COMMENTED)
    draft = page.do("begin")["draft"]
    del draft["data"]["breakups"][0]
    draft["data"]["breakups"][0]["dust_fraction"] = {"min": 0.5, "max": 0.9}
    draft["data"]["body"]["mass_kg"] = 60
    page.do("save", draft)
    text = (folder / "mine.yaml").read_text()
    assert yaml.safe_load(text) == draft["data"]
    for line in ("# By hand.", "3400}  # weighed", "40  # first", "  - altitude_km: 30  # second"):
        assert line in text


VALUES = st.recursive(
    st.integers(0, 3) | st.booleans() | st.sampled_from([1e-7, "", "1", "a: b #", "é"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("ab"), inner),
    max_leaves=8,
)


@given(VALUES, VALUES, st.booleans())
def test_the_differences_of_any_two_turn_the_one_into_the_other(old, new, flow):
    path, raw = Path("a.yaml"), yaml.safe_dump({"x": old}, default_flow_style=flow).encode()
    for key, value in differences({"x": old}, {"x": new}):
        raw = edited(raw, {key: value}, path)
    assert Document(path, raw.decode()).data == {"x": new}


def test_a_change_made_outside_is_kept_and_so_is_the_draft(page, draft, folder):
    theirs = (folder / "mine.yaml").read_text() + "seed: 7\n"
    (folder / "mine.yaml").write_text(theirs)
    draft["data"]["title"] = "Mine"
    for action in ("save", "run", "fetch"):
        assert "changed outside" in page.do(action, draft, 409)["error"]
    copy = page.do("save", draft | {"name": "copy.yaml"})
    assert "already there" in page.do("save", copy | {"name": "mine.yaml"}, 409)["error"]
    assert (folder / "mine.yaml").read_text() == theirs
    assert load(folder / "copy.yaml").title == "Mine"
    assert sorted(path.name for path in folder.iterdir()) == ["copy.yaml", "mine.yaml"]


def test_unsaved_edits_outlive_the_page_and_the_app(page, draft):
    assert page.app.drafts.rescue() is None
    draft["data"]["body"]["mass_kg"] = "heavy"
    draft["data"]["finds"] = {"file": "../elsewhere.csv"}
    page.do("check", draft | {"unsaved": True})
    assert page.do("begin")["draft"]["data"] == draft["data"]
    kept = yaml.safe_load(page.app.drafts.rescue().read_text())
    assert (kept["body"]["mass_kg"], kept["finds"]) == ("heavy", {})


def test_cameras_are_solved_once_for_every_choice_of_breakups(page, folder):
    files = (ROOT / "config/scenarios/invented-cameras").iterdir()
    draft = page.drop({file.name: file.read_bytes() for file in files})["draft"]
    sketch._fireball.cache_clear()

    def names(**more):
        line = page.do("line", draft | {"data": draft["data"] | more})
        return {trace["name"] for trace in line["figure"]["data"]}

    assert names() - names(breakups=[]) == {"Breakup"}
    assert sketch._fireball.cache_info().misses == 1


def test_fetch_edits_the_file_and_keeps_what_was_typed_meanwhile(page, draft, folder, mirror):
    mirror.routes["open-meteo"] = services.open_meteo
    draft = page.do("fetch", draft | {"windsOnly": True})
    assert "under way" in page.do("run", draft, 422)["error"]
    draft["data"]["title"] = "Typed meanwhile"
    while (progress := page.do("progress"))["state"] == "working":
        time.sleep(0.1)
    assert progress["state"] == "done", progress
    assert "CC BY 4.0" in " ".join(progress["lines"])
    merged = page.do("open", {"name": "mine.yaml", "edits": draft})
    assert merged["data"]["title"] == "Typed meanwhile"
    assert merged["data"]["start"] == REAL_WORLD["start"]
    assert (folder / merged["data"]["atmosphere"]["file"]).is_file()


@pytest.mark.parametrize(
    ("breakup", "words"),
    [({}, "missing"), ({"altitude_km": {"mean": 30, "sigma": ""}}, "left blank")],
)
def test_what_is_not_yet_filled_in_is_told_at_the_field_in_view(page, draft, breakup, words):
    draft["data"]["breakups"] = [breakup]
    (error,) = page.do("check", draft)["errors"]
    assert error["key"] == "breakups.0.altitude_km"
    assert words in error["text"]
