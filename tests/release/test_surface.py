"""All that was released is still there. Additions are fine, unless they are required."""

import json

import pytest
from forks import forked_strewn
from release import surface
from release.surface import RELEASES, broken

import strewn
from strewn.cli.scenarios import check


def recorded(release):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


def assert_kept(released, today, where):
    lost = "\n".join(broken(released, today, where))
    assert not lost, lost


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_names_flags_keys_and_rules_are_kept(release):
    released = recorded(release)
    del released["outputs"]
    assert_kept(released, surface.interface(release), release.name)


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(release, name, id=f"{release.name}/{name}")
        for release in RELEASES
        for name in recorded(release)["outputs"]
    ],
)
def test_files_columns_and_summary_keys_are_kept(release, name, tmp_path, monkeypatch):
    monkeypatch.setattr(surface, "command", lambda *words: forked_strewn(*words).check_returncode())
    today = surface.outputs(release / "scenarios/small" / name, tmp_path / "out")
    assert_kept(recorded(release)["outputs"][name], today, f"{release.name} > {name}")


@pytest.mark.parametrize(
    "file",
    [file for release in RELEASES for file in sorted(release.glob("scenarios/*/*.yaml"))],
    ids=lambda file: "/".join(file.parts[-4:]),
)
def test_released_scenarios_load_and_pass_the_check(file, capsys):
    strewn.load(file)
    check([file])
    assert capsys.readouterr().out.startswith(f"{file}: ok")


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        ({"keys": ["a", "b", "c"], "required": [], "more": {"required": ["d"]}}, []),
        ({"keys": ["a"]}, ["v1 > keys: b is gone"]),
        ({"columns": {}}, ["v1 > columns: x is gone"]),
        ({"columns": {"x": "string"}}, ["v1 > columns > x: was double, and is now string"]),
        ({"required": ["a", "b"]}, ["v1: b is now required"]),
    ],
)
def test_a_break_is_named_and_an_addition_is_not(change, lines):
    released = {"keys": ["a", "b"], "columns": {"x": "double"}, "required": ["a"]}
    assert list(broken(released, released | change, "v1")) == lines
