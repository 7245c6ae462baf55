"""`strewn import`, `check`, `fetch`, `run` and `sweep`, from camera files."""

import pandas as pd
import pytest
import sample_files
import services
from builders import ROOT, exit_status
from camera_files import ecsv, sightings, write_cameras
from forks import forked_strewn

import strewn
from strewn.readers.variations import read_variations
from strewn.sources import copernicus

SMALL = "solver: {trajectories: 300}\nbreakups: []\n"


def test_import_fetch_and_run(tmp_path, mirror, monkeypatch, capsys):
    monkeypatch.setattr(copernicus, "MAX_CELLS", 20_000)
    mirror.routes |= {"open-meteo": services.open_meteo, "tif$": services.copernicus}
    path = tmp_path / "case/fall.yaml"
    assert exit_status("import", *write_cameras(tmp_path / "cameras"), "--out", path) == 0
    said = capsys.readouterr().out
    assert "from 70 km over 47.00°N 8.00°E down to 25 km" in said and "strewn fetch" in said
    assert '    - "../cameras/a.ecsv"\n' in path.read_text()
    assert strewn.load(path).title == "Fireball of 2024-03-01 22:10:00 UTC"
    assert exit_status("fetch", path) == 0
    assert "geoid" not in capsys.readouterr().out
    path.write_text(path.read_text() + SMALL)
    summary = (result := strewn.run(path)).summary
    assert "3,400 kg/m³, assumed" in result.report_html
    assert summary["fireball"]["end"]["altitude_km"] == pytest.approx(25, abs=0.3)
    assumed = [text for text in summary["warnings"] if "Assumed for" in text]
    assert len(assumed) == 1 and "body.density_kg_m3" in assumed[0]
    assert not [text for text in summary["warnings"] if "WIND" in text or "terrain" in text]


def test_odd_names_are_kept_and_a_readers_warning_reaches_check(tmp_path, capsys):
    files = write_cameras(tmp_path, ["~a: #1.ecsv", '"b" [é]\n\\.ecsv', "007"])
    files[2].write_text(ecsv(sightings("C").eval("azimuth = azimuth - 180"), "C"))
    path = tmp_path / "fall.yaml"
    assert exit_status("import", *files, files[0], "--out", path) == 0
    assert strewn.load(path).cameras.files == [file.resolve() for file in files]
    assert exit_status("check", path) == 0
    assert capsys.readouterr().out.count("Warning: 007: its two pairs of angles agree only") == 2


TRIANGULATION = (ROOT / "tests/readers/events/files/dfn-triangulation.ecsv").read_text()
SECOND = {
    "one camera alone gives no distance": None,
    "second: repeats the sightings of a.ecsv": ecsv(sightings()),
    "second: this is a DFN .cfg file, and only camera files": sample_files.DFN,
    "second: this is a DFN triangulation in ECSV, and only": TRIANGULATION,
    "second: this is no camera's ECSV": "some notes",
    "error: the site of": ecsv(sightings("B").drop(columns="ra"), "B", obs_latitude=-46.6),
}


@pytest.mark.parametrize("cause", SECOND)
def test_an_unfit_set_is_refused_by_name(tmp_path, capsys, cause):
    files = write_cameras(tmp_path, ["a.ecsv"])
    if SECOND[cause]:
        files.append(tmp_path / "second")
        files[1].write_text(SECOND[cause])
    assert exit_status("import", *files, "--out", tmp_path / "fall.yaml") == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "fall.yaml").exists()


def test_a_sweep_of_the_wind_error_solves_once_and_maps_its_rows(tmp_path):
    base, table, out = tmp_path / "fall.yaml", tmp_path / "rows.csv", tmp_path / "out"
    assert exit_status("import", *write_cameras(tmp_path, ["a", "b"]), "--out", base) == 0
    base.write_text(base.read_text() + SMALL)
    table.write_text("atmosphere.wind_sigma_m_s,start.altitude_km\n1,\n9,\n9,30\n")
    done = forked_strewn("sweep", base, table, "--out", out, "--cores", 1)
    assert done.returncode == 0, done.stderr
    rows = pd.read_csv(out / "sweep.csv")
    assert rows["field.area_km2.90"][1] > 2 * rows["field.area_km2.90"][0]
    assert "start: cameras is given too" in rows["message"][2]
    assert len(list((out / "stages").glob("cameras*"))) == 1
    assert "90% of each row" in (out / "report.html").read_text()


def test_a_sweeps_camera_files_are_relative_to_its_table(tmp_path):
    (table := tmp_path / "rows.csv").write_text('cameras.files,cameras.files.0\n"[a, b]",007\n')
    assert read_variations(table)[0].changes == {
        "cameras.files": [tmp_path / "a", tmp_path / "b"],
        "cameras.files.0": tmp_path / "007",
    }
