import json
import subprocess

import pandas as pd
import services
from builders import exit_status
from forks import forked_strewn
from guide import commands

from strewn.sources import copernicus


def test_the_guides_commands_lead_from_camera_files_to_the_next_days_map(
    tmp_path, mirror, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(copernicus, "MAX_CELLS", 20_000)
    mirror.routes |= {"open-meteo": services.open_meteo, "tif$": services.copernicus}
    runs = []
    for words in commands(tmp_path):
        if words[0] == "app":
            with subprocess.Popen(
                ["strewn", *words, "--no-browser"], stdout=subprocess.PIPE
            ) as app:
                said = app.stdout.readline()
                app.terminate()
            assert b"http://127.0.0.1:" in said
        elif words[0] == "run":
            if not runs:
                with (tmp_path / "fall.yaml").open("a") as file:
                    file.write("solver: {trajectories: 1500}\n")
            runs.append(forked_strewn(*words))
            assert runs[-1].returncode == 0, runs[-1].stderr
        else:
            assert exit_status(*words) == 0
    first, second = (run.stdout + run.stderr for run in runs)
    assert "] cameras" in first and "] cameras" not in second and "] propagate" not in second
    assert "NO WIND" not in first
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert summary["search"]["finds_used"] == summary["finds"]["count"] == 4
    assert len(pd.read_parquet(tmp_path / "results/search_next.parquet")) == 20
    for name in ("strewn_field.kmz", "strewn_field.gpx", "report.html"):
        assert (tmp_path / "results" / name).stat().st_size
