"""A results folder that a release wrote still opens, and can be run in."""

import json
import shutil

import pandas as pd
import pytest
import yaml
from forks import forked_strewn

import strewn
from strewn.report.page import blocks_in
from strewn.results import pictures_ledger


def test_a_run_in_a_released_folder_gives_what_a_clean_run_does(stored_results, tmp_path):
    scenario, out, clean = stored_results / "fall.yaml", stored_results / "out", tmp_path / "clean"
    released = {file.name for file in out.glob("*.*")}
    result, expected = strewn.run(scenario, out), strewn.run(scenario, clean)
    assert released <= {file.name for file in out.iterdir()}
    assert not list(out.glob("*set-aside*"))
    assert result.summary == expected.summary
    assert result.tables.keys() == expected.tables.keys() >= {"finds", "search", "risk"}
    for name, table in expected.tables.items():
        on_disk = pd.read_parquet(out / f"{name}.parquet")
        pd.testing.assert_frame_equal(on_disk, table, check_exact=True, obj=name)


@pytest.mark.usefixtures("repeated_jobs")
@pytest.mark.parametrize("deleted", ["logs", "stages"])
def test_stale_tables_leave_a_released_folder_and_an_edit_is_kept(stored_results, deleted):
    scenario, out = stored_results / "fall.yaml", stored_results / "out"
    keys = yaml.safe_load(scenario.read_text(encoding="utf-8"))
    del keys["finds"], keys["search"], keys["risk"]
    scenario.write_text(yaml.safe_dump(keys), encoding="utf-8")
    shutil.rmtree(out / deleted)
    (out / "radar.csv").write_text("edited")
    assert forked_strewn("run", scenario, "--out", out).returncode == 0
    assert not any((out / f"{name}.parquet").exists() for name in ("finds", "search", "risk"))
    assert (out / "radar.set-aside-1.csv").read_text() == "edited"
    assert not list(out.glob("*set-aside*.parquet"))


@pytest.mark.usefixtures("repeated_jobs")
def test_a_released_folder_with_no_record_and_a_cut_summary_is_mended(stored_results):
    out = stored_results / "out"
    shutil.rmtree(out / "stages")
    (out / "summary.json").write_text('{"format_')
    (out / "figures").mkdir()
    picture = f"{blocks_in((out / 'report.html').read_text(encoding='utf-8'))[0].name}.png"
    (out / "figures" / picture).write_text("drawn by the release")
    assert strewn.run(stored_results / "fall.yaml", out).summary["kind"] == "fall"
    assert (out / "summary.set-aside-1.json").read_text() == '{"format_'
    assert picture in pictures_ledger(out, out / "figures").record


@pytest.mark.usefixtures("repeated_jobs")
def test_an_edit_through_a_released_hard_link_is_kept(stored_results):
    """As the rows of a sweep are published."""
    out = stored_results / "out"
    staged = out / json.loads((out / "stages/published.json").read_text())["radar.csv"]
    (out / "radar.csv").unlink()
    (out / "radar.csv").hardlink_to(staged)
    (out / "radar.csv").write_text("edited")
    strewn.run(stored_results / "fall.yaml", out)
    assert (out / "radar.set-aside-1.csv").read_text() == "edited"


def test_the_figures_of_a_released_report_can_be_read(stored_results):
    """As `strewn figures` reads them, before it needs a browser."""
    assert blocks_in((stored_results / "out/report.html").read_text(encoding="utf-8"))


def test_the_scenario_in_a_released_summary_still_loads(stored_results):
    summary = json.loads((stored_results / "out/summary.json").read_text(encoding="utf-8"))
    file = stored_results / "with-every-default.yaml"
    file.write_text(json.dumps(summary["provenance"]["scenario"]), encoding="utf-8")
    assert strewn.load(file).title == summary["title"]
