import os
import re

import pandas as pd
import pytest
from builders import L_CHONDRITE, changed, planned_sweep, write_scenario
from forks import forked_strewn

import strewn as package
from strewn import sweep
from strewn.report.page import blocks_in
from strewn.report.sweep import Outcome, sweep_page
from strewn.scenario.loading import from_data
from strewn.stages.sweep import batch

BASE = changed(L_CHONDRITE, solver__trajectories=100)
ROWS = """Densities and grids
name;body.density_kg_m3;breakups.0.strength_pa;grid.downrange_km
base;;;
=heavy <b>;3400,5;;
../other grid;;;{min: 70, max: 110, cells: 10}
in g/cm3;3,4;;
too strong;;5e9;
"""


def planned(tmp_path, rows):
    return planned_sweep(tmp_path, rows, BASE)


def test_a_sweep_shares_stages_and_one_bad_row_loses_no_other(tmp_path):
    planned(tmp_path, ROWS)
    out = tmp_path / "out"
    command = "sweep", tmp_path / "base.yaml", tmp_path / "rows.csv", "--out", out
    done = forked_strewn(*command)
    assert done.returncode == 0, done.stderr
    assert "3 of 5 rows ran" in done.stdout
    table = pd.read_parquet(out / "sweep.parquet").set_index("name")
    assert table["status"].tolist() == ["ok", "ok", "ok", "refused", "refused"]
    assert re.search(
        r"rows\.csv, line 6: body\.density_kg_m3: .* g/cm³", table["message"]["in g/cm3"]
    )
    assert "peaks at" in table["message"]["too strong"]
    assert table["set.body.density_kg_m3"]["=heavy <b>"] == 3400.5
    assert table.columns[3] == "set.body.density_kg_m3"

    alone = package.run(changed(BASE, body__density_kg_m3=3400.5))
    assert table["landed.mass_kg"]["=heavy <b>"] == alone.summary["landed"]["mass_kg"]
    assert pd.read_parquet(out / "heavy_b/footprint.parquet").equals(alone.footprint)
    assert len(list(out.glob("stages/fit-*"))) == 2
    assert len(list(out.glob("stages/footprint-*"))) == 3
    assert (out / "other_grid/report.html").exists()
    assert "\n'=heavy <b>," in (out / "sweep.csv").read_text()
    assert "=heavy <b>" not in (out / "report.html").read_text()

    assert forked_strewn(*command).returncode == 0
    assert "Nothing to be done" in (out / "logs/snakemake.log").read_text()

    (out / "heavy_b/notes.txt").write_text("mine")
    (tmp_path / "rows.csv").write_text("name,seed\nbase,\nbase,\n")
    assert forked_strewn(*command).returncode == 0
    assert not (out / "other_grid").exists()
    assert [path.name for path in (out / "heavy_b").iterdir()] == ["notes.txt"]
    page = (out / "report.html").read_text()
    assert all(f'href="{folder}/report.html"' in page for folder in ("base", "base_2"))


def test_a_row_whose_process_is_killed_loses_no_other_and_is_tried_again(tmp_path, monkeypatch):
    def run_job(store, name, order, usual=batch.run_job):
        if order["scenario"].get("seed") == 13:
            os.kill(os.getpid(), 9)
        usual(store, name, order)

    monkeypatch.setattr(batch, "run_job", run_job)  # Local jobs fork from here, and inherit it.
    plan, out = planned(tmp_path, "name,seed\nlucky,7\nunlucky,13\n"), tmp_path / "out"
    words = "sweep", tmp_path / "base.yaml", tmp_path / "rows.csv", "--out", out
    done = forked_strewn(*words)
    assert done.returncode == 0, done.stderr
    table = pd.read_parquet(out / "sweep.parquet")
    assert table["status"].tolist() == ["ok", "failed"]
    assert "process died" in table["message"][1]
    assert (out / "lucky/report.html").exists()
    again, _ = sweep.pending(plan, out)
    assert {job.scenario.get("seed") for job in plan.batches[again]} - {None} == {13}


@pytest.mark.parametrize(
    "cells", [("02/03/2024 18:00", "21/03/2024 18:00"), ("45353.75", "45372.75")]
)
def test_dates_are_read_as_a_spreadsheet_saves_them(tmp_path, cells):
    rows = planned(tmp_path, "name,start.time_utc\na,{}\nb,{}\n".format(*cells)).rows
    times = [f"{row.plan.scenario.start.time_utc:%m-%d %H}" for row in rows]
    assert times == ["03-02 18", "03-21 18"]


def test_batches_hold_each_job_once_and_after_all_that_it_needs(tmp_path):
    rows = "".join(f"{2000 + n % 5},{n % 3},{n % 4 + 1}\n" for n in range(60))
    plan = planned(tmp_path, "body.density_kg_m3,seed,title\n" + rows)
    jobs = [job for jobs in plan.batches.values() for job in jobs]
    assert sorted(job.name for job in jobs) == sorted(
        {n for row in plan.rows for n in row.plan.jobs}
    )
    assert sum(job.stage.name == "trajectory" for job in jobs) == 5
    assert sum(job.stage.name == "fit" for job in jobs) == 15
    for each, own in plan.batches.items():
        done = {job.name for (need,) in each.needs.values() for job in plan.batches[need]}
        for job in own:
            assert {name for names in job.order["needs"].values() for name in names} <= done
            done.add(job.name)


def test_rows_on_both_sides_of_the_date_line_share_a_map():
    ends = {"a": 179.9, "b": -179.9}
    summaries = {
        name: {"end": {"latitude_deg": 47, "longitude_deg": east}, "warnings": []}
        for name, east in ends.items()
    }
    rows = [Outcome(n, n, "ok", "", s, lambda: from_data(BASE), None) for n, s in summaries.items()]
    table = pd.DataFrame({"name": list(ends), "folder": list(ends), "status": "ok"})
    east_km = blocks_in(sweep_page("", rows, table))[0].figure.data[0].x
    assert east_km[1] - east_km[0] == pytest.approx(15.2, abs=0.1)


def test_rows_share_one_banner_whatever_their_own_figures():
    text = "NO WIND: the wind may move a stone of 10 g by up to {} km. Before searching, set it."
    rows = [
        Outcome(n, n, "ok", "", {"warnings": [text.format(f"{n}.5")]}, None, None) for n in "12"
    ]
    page = sweep_page("", rows, pd.DataFrame({"name": [*"12"], "folder": [*"12"], "status": "ok"}))
    assert page.count("NO WIND") == page.count("set it. (2 of 2 rows)") == 1


def test_a_table_with_no_usable_row_is_refused(tmp_path):
    with pytest.raises(package.InputError, match="Did you mean body"):
        planned(tmp_path, "name,bodi.mass_kg\na,1\n")
    with pytest.raises(package.InputError, match=r"line 2: body\.mas_kg: unknown key"):
        planned(tmp_path, "name,body.mas_kg\na,1\n")
    with pytest.raises(package.InputError, match="no thousands mark"):
        planned(tmp_path, 'name,body.density_kg_m3\na,"3,400"\n')


def test_every_row_of_a_cneos_catalogue_is_planned_or_says_why_not(tmp_path, shared):
    base = write_scenario(tmp_path / "base.yaml", BASE)
    rows = sweep.prepare(base, shared / "data/events/cneos_2025.csv").rows
    starts = {row.plan.scenario.start.time_utc for row in rows if row.plan}
    assert len(starts) > 250
    assert all(re.search("has no|upward", row.problem) for row in rows if not row.plan)
