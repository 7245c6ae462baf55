"""What the app refuses: strangers, too much, and anything outside its folder."""

import os
import re

import pytest
import sample_files
from builders import REAL_WORLD, write_scenario

from strewn.app import guards


@pytest.fixture
def outside(folder):
    (path := folder.parent / "private.csv").write_text(sample_files.finds_table())
    return path


def test_every_address_needs_the_token(page):
    files = re.findall(r'"(/static/[^"]+)"', page.ask("/").text)
    assert len(files) == 6
    assert {page.ask(path, token=None).status_code for path in files} == {200}
    others = ["/", "/do/begin", "/upload", "/results/wrong/mine/report.html", "/nothing"]
    for path in [*(each.replace(page.token, "wrong") for each in files), *others]:
        for token in (None, "", "wrong", "é", page.token[:-1]):
            for method in ("GET", "POST"):
                assert page.ask(path, method, token).status_code == 403


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "elsewhere.invalid:8123"},
        {"Host": "127.0.0.1:8124"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:8124"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(page, header):
    assert page.ask("/do/begin", "POST", data="{}", headers=header).status_code == 403
    ours = {"Origin": page.address}
    assert page.ask("/do/begin", "POST", data="{}", headers=ours).status_code == 200


def test_a_body_over_the_limit_is_refused_by_its_stated_length(page, folder, monkeypatch):
    stated = {"CONTENT_LENGTH": str(guards.MAX_BODY_BYTES + 1)}
    assert page.ask("/do/check", "POST", data="{}", environ_overrides=stated).status_code == 413
    monkeypatch.setattr(guards, "MAX_UPLOAD_BYTES", 1000)
    assert "Copy it to the folder" in page.drop({"large.csv": "0" * 1001}, copyOnly=True)["error"]
    assert not (folder / "large.csv").exists()


@pytest.mark.parametrize("body", ["", "[]", '{"a": NaN}', '{"a": 1e999}', '"\\ud800"', "[" * 9999])
def test_what_the_page_never_sends_is_refused(page, body):
    assert page.ask("/do/check", "POST", data=body).status_code == 400


def test_a_path_to_elsewhere_is_refused_before_it_is_looked_at(
    page, draft, folder, outside, monkeypatch
):
    looked_at = []
    for name in ("stat", "lstat"):
        real = getattr(os, name)
        monkeypatch.setattr(os, name, lambda p, *a, f=real, **k: looked_at.append(p) or f(p, **k))
    said = set()
    for typed in (outside, "../private.csv", "..\\private.csv", "~/private.csv", "../private.no"):
        draft["data"]["finds"] = {"file": str(typed)}
        (error,) = page.do("check", draft)["errors"]
        said.add((error["key"], error["text"]))
        for action in ("line", "save", "run", "fetch"):
            assert "outside the scenario's folder" in page.do(action, draft, 422)["error"]
    assert [key for key, _ in said] == ["finds.file"]
    assert looked_at
    assert not [path for path in looked_at if "/private" in str(path)]
    assert "private" not in (folder / "mine.yaml").read_text()


def test_a_link_out_of_the_folder_is_not_followed(page, draft, folder, outside):
    (folder / "link.csv").symlink_to(outside)
    (folder / "link.yaml").symlink_to(write_scenario(folder.parent / "other.yaml", REAL_WORLD))
    (folder / "results").symlink_to(folder.parent / "elsewhere")
    assert page.do("listing") == {"scenarios": ["mine.yaml"], "files": []}
    assert "another folder" in page.do("open", {"name": "link.yaml"}, 422)["error"]
    assert "another folder" in page.do("save", draft | {"name": "link.yaml"}, 422)["error"]
    assert "another folder" in page.do("run", draft, 422)["error"]
    assert page.drop({"link.csv": "new"}, copyOnly=True) == {"names": ["link-2.csv"]}
    assert outside.read_text() == sample_files.finds_table()
    draft["data"]["atmosphere"] = {"model": "profile", "file": ["link-2.csv", "link.csv"]}
    assert [each["key"] for each in page.do("check", draft)["errors"]] == ["atmosphere.file.1"]


def test_an_image_and_its_side_files_are_held_to_the_folder_too(page, draft, folder, outside):
    (folder / "map.png").touch()
    (folder / "map.pgw").symlink_to(outside)
    for image in (str(outside), "map.png"):
        draft["data"]["report"] = {"image": image}
        assert "outside the scenario's folder" in page.do("check", draft)["errors"][0]["text"]


def test_a_file_that_the_opened_scenario_names_is_read_wherever_it_lies(page, folder, outside):
    write_scenario(folder / "mine.yaml", REAL_WORLD | {"finds": {"file": "../private.csv"}})
    assert page.do("check", page.do("begin")["draft"])["errors"] == []


@pytest.mark.parametrize(
    "name", ["../out.yaml", "a/b.yaml", ".bashrc", "notes.txt", "", "a\0.yaml"]
)
def test_a_scenario_is_a_yaml_file_in_the_folder(page, draft, name):
    assert "no name for a scenario" in page.do("save", draft | {"name": name}, 422)["error"]
    assert "no name for a scenario" in page.do("open", {"name": name}, 422)["error"]


def test_an_upload_lands_in_the_folder_and_is_never_a_scenario(page, folder):
    assert page.drop({"../../up.csv": "1"}, copyOnly=True) == {"names": ["up.csv"]}
    for name in ("trusted.yaml", ".hidden", ".."):
        assert "error" in page.drop({name: "finds: {file: ../private.csv}"}, copyOnly=True)
    assert sorted(path.name for path in folder.parent.rglob("*")) == ["mine", "mine.yaml", "up.csv"]


def test_only_the_results_of_its_own_runs_are_served(page, folder):
    (folder / "results/mine").mkdir(parents=True)
    (folder / "results/mine/report.html").write_text("<script>somebody's</script>")
    for path in ("mine/report.html", "mine/../../mine.yaml", "../mine.yaml"):
        assert page.ask(f"/results/{page.token}/{path}").status_code == 404
    assert page.ask(f"/static/{page.token}/..%2Froutes.py").status_code == 404
