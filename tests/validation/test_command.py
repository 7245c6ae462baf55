"""`strewn validate` and its Snakemake target, on studies made up for the purpose."""

import json
import shutil
import subprocess
import sys

import pytest
import yaml
from builders import ROOT

from strewn.cli import main
from strewn.validation import __main__ as rules
from strewn.validation import catalogue

STUDY = """
import pandas as pd
from strewn.report.page import Block
from strewn.report.style import figure
from strewn.validation.study import Measure, Study

def study(data):
    plot = figure("x (m)", "y (m)").add_scatter(x=[0, 1], y=[0, 1]) if {drawn} else None
    blocks = [Block("line", "<b>A line</b>", figure=plot, table=pd.DataFrame({{"a": ["<i>"]}}))]
    measures = [Measure("miss", "Miss (m)", float("{value}"), high=2.0)]
    return Study("Made up", blocks, measures, [] if data else ["Nowhere: needs nowhere.csv"])
"""


@pytest.fixture
def add_study(tmp_path, monkeypatch):
    folder = tmp_path / "modules"
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    for name in reversed(list(catalogue.STUDIES)):  # So that undoing it keeps their order.
        monkeypatch.delitem(catalogue.STUDIES, name)

    def add(name, value=1.0, drawn=False):
        (folder / f"study_{name}.py").write_text(STUDY.format(value=value, drawn=drawn))
        monkeypatch.setitem(catalogue.STUDIES, name, f"study_{name}")

    return add


def validate(out, *arguments):
    with pytest.raises(SystemExit) as ending:
        main(["validate", "--out", str(out), *map(str, arguments)])
    return ending.value.code


def read(out):
    return json.loads((out / "validation.json").read_text()), (out / "validation.html").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_it_writes_a_page_pictures_and_a_table(add_study, tmp_path):
    add_study("one", drawn=True)
    add_study("two")
    assert validate(tmp_path) == 0
    table, page = read(tmp_path)
    assert [(m["study"], m["value"]) for m in table["measures"]] == [("one", 1), ("two", 1)]
    assert (tmp_path / "figures/one/line.png").read_bytes().startswith(b"\x89PNG")
    assert "Nowhere: needs nowhere.csv" in page
    assert "&lt;b&gt;A line" in page
    assert "<script src" not in page


@pytest.mark.parametrize("value", [2.5, "nan"])
def test_a_figure_out_of_tolerance_fails_and_leaves_the_page(add_study, tmp_path, capsys, value):
    add_study("good")
    add_study("bad", value)
    assert validate(tmp_path) == 1
    assert "Fails: bad: Miss (m)" in capsys.readouterr().out
    table, page = read(tmp_path)
    assert not table["holds"]
    assert "FAILS" in page
    assert rules.main("verdict", str(tmp_path)) == 1
    assert validate(tmp_path, "--only", "good", "--data", tmp_path) == 0
    assert read(tmp_path)[0]["left_out"] == {}


def test_without_a_browser_it_says_so(add_study, tmp_path, monkeypatch, capsys):
    add_study("one", drawn=True)
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "no-browser"))
    assert validate(tmp_path) == 0
    assert "No PNG was saved" in capsys.readouterr().out
    assert "No PNG was saved" in read(tmp_path)[1]


def test_bad_options_are_refused(add_study, tmp_path, capsys):
    add_study("orbits")
    (tmp_path / "file").touch()
    assert validate(tmp_path, "--only", "orbit") == 2
    assert "Did you mean orbits?" in capsys.readouterr().err
    assert validate(tmp_path, "--data", tmp_path / "missing") == 2
    assert validate(tmp_path / "file") == 2


def test_it_harms_no_file_that_is_not_its_own(add_study, tmp_path, capsys):
    add_study("one")
    mine = tmp_path / "figures/one/sketch.png"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    (tmp_path / "validation.html").write_text("mine")
    assert validate(tmp_path) == 2
    assert "validation.html: Strewn would replace this" in capsys.readouterr().err
    assert not (tmp_path / "studies").exists()
    (tmp_path / "validation.html").unlink()
    assert validate(tmp_path) == 0
    (tmp_path / "validation.html").write_text("edited")
    assert validate(tmp_path) == 0
    assert "kept as validation.set-aside-1.html" in capsys.readouterr().out
    assert mine.read_text() == "mine"


def test_the_paper_comes_first():
    assert catalogue.study_names()[0] == "paper"


def test_the_snakemake_target_has_a_job_for_each_study(tmp_path):
    command = [sys.executable, "-m", "snakemake", "validate", "--dry-run", "--snakefile"]
    config = ["--config", f"scenarios=['{ROOT}/config/scenarios/tc3.yaml']"]
    planned = subprocess.run(
        [*command, ROOT / "Snakefile", *config], cwd=tmp_path, capture_output=True, text=True
    )
    assert planned.returncode == 0, planned.stderr
    for name in catalogue.study_names():
        assert f"results/validation/studies/{name}.json" in planned.stdout + planned.stderr


def test_the_github_workflow_runs_ci_and_keeps_the_page():
    steps = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text())["jobs"]["check"][
        "steps"
    ]
    assert steps[-3]["run"] == ".ci/run"
    assert "strewn validate --download --out results/validation" in steps[-2]["run"]
    assert catalogue.PAGE in steps[-1]["with"]["path"]
