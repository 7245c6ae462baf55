"""A run harms no file that is not its own, and mends those that are."""

import json
import os
import random
import shutil
from itertools import count

import pandas as pd
import pytest
from builders import L_CHONDRITE, changed, exit_status, write_scenario
from forks import forked_strewn

import strewn
from strewn.engine.ledger import Ledger
from strewn.validation.catalogue import TABLE, page_ledger, set_aside_damaged

pytestmark = pytest.mark.usefixtures("repeated_jobs")
SMALL = changed(
    L_CHONDRITE,
    solver__trajectories=30,
    grid={axis: {"min": -99, "max": 99, "cells": 9} for axis in ("downrange_km", "crossrange_km")},
)
FINDS = "name,latitude_deg,longitude_deg,mass_kg\nA,0,0.75,2\n"
AREA = {"type": "Polygon", "coordinates": [[[0.7, 0], [0.8, 0], [0.8, 0.1], [0.7, 0]]]}
FOREIGN = {
    "notes.txt": "mine",
    "logs/gps-202501152130.log": "mine",
    "logs/report-202501152130.log": "mine",
    "logs/config.json": '{"mine": 1}',
    "logs/.lock": "mine",
    "stages/day-202501160800/photo.jpg": "mine",
    "stages/fit-202501160800/facts.json": '{"mine": 1}',
    "stages/published.json": '{"notes.txt": "stages/day"}',
    "footprint.set-aside-1.parquet": "mine",
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def plant(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def are_planted(folder, files):
    return all((folder / name).read_text() == text for name, text in files.items())


@pytest.mark.parametrize(
    "name", ["report.html", "radar.csv", "footprint.parquet/inside", "logs/snakemake.log", "stages"]
)
def test_somebody_elses_file_stops_the_run_before_anything_is_written(tmp_path, capsys, name):
    plant(tmp_path, {name: "mine"})
    path = write_scenario(tmp_path / "fall.yaml", SMALL)
    before, entries = contents(tmp_path), set(tmp_path.iterdir())
    assert exit_status("run", path, "--out", tmp_path) == 2
    assert str(tmp_path / name.removesuffix("/inside")) in capsys.readouterr().err
    assert (contents(tmp_path), set(tmp_path.iterdir())) == (before, entries)


def test_a_link_with_an_outputs_name_is_not_followed(tmp_path):
    (tmp_path / "radar.csv").symlink_to(tmp_path / "nowhere")
    with pytest.raises(strewn.InputError, match=r"radar\.csv: Strewn would replace"):
        strewn.run(SMALL, tmp_path)


@pytest.mark.parametrize("by_strewn", [False, True])
def test_an_input_with_an_outputs_name_is_refused_whoever_wrote_it(tmp_path, capsys, by_strewn):
    if by_strewn:
        strewn.run(SMALL, tmp_path)
    else:
        plant(tmp_path, {"strewn_field.geojson": json.dumps(AREA)})
    searched = {"file": "strewn_field.geojson", "detection_probability": 0.5, "sweep_width_m": 5}
    path = write_scenario(tmp_path / "fall.yaml", SMALL | {"search": {"searched": [searched]}})
    before = contents(tmp_path)
    assert exit_status("run", path, "--out", tmp_path) == 2
    assert "strewn_field.geojson: this input has the name of an output" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_a_sweep_refuses_to_replace_its_table_or_a_file_in_a_rows_folder(tmp_path, capsys):
    base = write_scenario(tmp_path / "base.yaml", SMALL)
    plant(tmp_path, dict.fromkeys(["sweep.csv", "rows.csv", "out/a/radar.csv"], "name,seed\na,1\n"))
    assert exit_status("sweep", base, tmp_path / "sweep.csv", "--out", tmp_path) == 2
    assert "sweep.csv: this input" in capsys.readouterr().err
    assert exit_status("sweep", base, tmp_path / "rows.csv", "--out", tmp_path / "out") == 2
    assert "a/radar.csv: Strewn would replace" in capsys.readouterr().err


def test_figures_replace_no_picture_of_the_users(tmp_path, capsys):
    strewn.run(SMALL, tmp_path)
    plant(tmp_path, {"figures/map.png": "mine"})
    assert exit_status("figures", tmp_path) == 2
    assert "map.png: Strewn would replace" in capsys.readouterr().err


@pytest.mark.parametrize("deleted", [["stages"], [".strewn"], ["stages", "logs", ".strewn"]])
def test_stale_tables_go_whichever_of_the_records_was_deleted(tmp_path, deleted):
    plant(tmp_path, {"finds.csv": FINDS})
    strewn.run(SMALL | {"finds": {"file": tmp_path / "finds.csv"}}, tmp_path / "out")
    for name in deleted:
        shutil.rmtree(tmp_path / "out" / name, ignore_errors=True)
    strewn.run(SMALL, tmp_path / "out")
    assert not (tmp_path / "out/finds.parquet").exists()
    assert bool(list(tmp_path.glob("out/*set-aside*"))) == (len(deleted) == 3)


def test_a_sweeps_stale_rows_go_without_its_record(tmp_path):
    plant(tmp_path, {"two.csv": "seed\n1\n2\n", "one.csv": "seed\n1\n"})
    path, out = write_scenario(tmp_path / "fall.yaml", SMALL), tmp_path / "out"
    assert forked_strewn("sweep", path, tmp_path / "two.csv", "--out", out).returncode == 0
    assert (out / "row_2/footprint.parquet").exists()
    shutil.rmtree(out / ".strewn")
    assert forked_strewn("sweep", path, tmp_path / "one.csv", "--out", out).returncode == 0
    assert not (out / "row_2").exists()


def test_a_damaged_validation_table_is_set_aside_for_snakemake(tmp_path):
    plant(tmp_path, {"good": "{}"})
    page_ledger(tmp_path).publish({TABLE: tmp_path / "good"})
    assert not set_aside_damaged(tmp_path)
    (tmp_path / TABLE).write_text("{")
    assert "kept as validation.set-aside-1.json" in set_aside_damaged(tmp_path)[0]
    assert not (tmp_path / TABLE).exists()


def test_a_changed_output_is_set_aside_and_made_again(tmp_path, capsys):
    strewn.run(SMALL, tmp_path)
    good = (tmp_path / "radar.csv").read_text()
    for number in (1, 2):
        (tmp_path / "radar.csv").write_text(f"edit {number}")
        strewn.run(SMALL, tmp_path)
        assert f"kept as radar.set-aside-{number}.csv" in capsys.readouterr().err
        assert (tmp_path / f"radar.set-aside-{number}.csv").read_text() == f"edit {number}"
    assert (tmp_path / "radar.csv").read_text() == good


def test_a_record_that_points_outside_its_folder_is_not_obeyed(tmp_path):
    plant(tmp_path, {"thesis.txt": "mine", "out/.strewn/x.json": '{"../thesis.txt": []}'})
    assert Ledger(tmp_path / "out", "x").publish({}) == []
    assert (tmp_path / "thesis.txt").read_text() == "mine"


def test_a_copy_that_fails_replaces_nothing(tmp_path, monkeypatch):
    sources = {name: tmp_path / name for name in "ab"}
    plant(tmp_path, dict.fromkeys(sources, "old"))
    Ledger(tmp_path / "out", "x").publish(sources)
    before, copy = contents(tmp_path / "out"), shutil.copyfile
    plant(tmp_path, dict.fromkeys(sources, "new"))
    monkeypatch.setattr(
        shutil, "copyfile", lambda a, b: copy(a, b if a.name == "a" else "/dev/full")
    )
    with pytest.raises(OSError, match="No space"):
        Ledger(tmp_path / "out", "x").publish(sources)
    assert contents(tmp_path / "out") == before


def killed_run(data, out, moves):
    """A run that dies, as by SIGKILL, at its nth change of a file's name."""
    if child := os.fork():
        return os.waitpid(child, 0)
    made = count()

    def dying(usual):
        return lambda *words: os._exit(9) if next(made) == moves else usual(*words)

    try:
        os.replace, os.rename = dying(os.replace), dying(os.rename)
        strewn.run(data, out)
    finally:
        os._exit(0)


@pytest.fixture(scope="module")
def variants(tmp_path_factory):
    """Scenarios with different sets of outputs, and the tables of a clean run of each."""
    folder = tmp_path_factory.mktemp("inputs")
    plant(folder, {"finds.csv": FINDS})
    whole = {key: value for key, value in SMALL.items() if key not in ("breakups", "grid")}
    scenarios = [
        SMALL,
        SMALL | {"title": "Another", "finds": {"file": folder / "finds.csv"}, "search": {}},
        changed(SMALL, grid__downrange_km__cells=7),
        whole | {"kind": "trajectory"},
    ]
    return [(data, strewn.run(data).tables) for data in scenarios]


@pytest.mark.filterwarnings("ignore:This process .* fork")
@pytest.mark.parametrize("seed", range(4))
def test_after_any_history_one_more_run_gives_a_clean_runs_tables(tmp_path, variants, seed):
    rng, edits = random.Random(seed), set()
    plant(tmp_path, FOREIGN)
    data, tables = rng.choice(variants)
    strewn.run(data, tmp_path)
    for step in range(14):
        ours = sorted(set(contents(tmp_path)) - {tmp_path / name for name in FOREIGN})
        ours = [path for path in ours if "set-aside" not in path.name]
        outputs = [path for path in ours if path.parent == tmp_path]
        staged = [path for path in ours if "stages" in path.parts[len(tmp_path.parts) :]]
        action = rng.choice(["edit", "run", "kill", "kill late", "delete", "cut", "annotate"])
        if action in ("edit", "kill late"):
            data, tables = rng.choice(variants)
        if action == "run":
            strewn.run(data, tmp_path)
        elif action.startswith("kill"):
            late = len(tables) + 3
            if action == "kill late":  # All jobs are done, so the next one dies in publishing.
                with pytest.MonkeyPatch.context() as patch:
                    patch.setattr("strewn.notebook.publish", lambda *_: os._exit(9))
                    killed_run(data, tmp_path, -1)
            killed_run(data, tmp_path, rng.randrange(late))
        elif action == "annotate" and outputs:
            path = rng.choice(outputs)
            if path.read_bytes() not in edits:
                edits.add(note := b"My note %d" % step)
                path.write_bytes(note)
        for path in rng.sample(staged + outputs, 3) if action in ("delete", "cut") else ():
            if path.read_bytes() not in edits:
                path.unlink() if action == "delete" else os.truncate(path, path.stat().st_size // 2)
    strewn.run(data, tmp_path)

    found = {path.stem for path in tmp_path.glob("*.parquet") if "set-aside" not in path.name}
    assert found == set(tables)
    for name, table in tables.items():
        pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / f"{name}.parquet"), table)
    assert are_planted(tmp_path, FOREIGN)
    assert edits <= {path.read_bytes() for path in tmp_path.glob("*set-aside*")}
