"""`strewn fetch` as a user meets it."""

import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import services
import yaml
from builders import REAL_WORLD, ROOT, changed, exit_status, write_scenario
from services import Reply

import strewn
from strewn.engine.stopping import Stopped
from strewn.fetch.field import field_of
from strewn.fetch.work import fetch
from strewn.scenario.loading import from_data
from strewn.sources import copernicus
from strewn.sources.need import Box
from strewn.stages import kinds

OWN_WIND = ROOT / "config/scenarios/invented-wind.csv"


@pytest.fixture(autouse=True)
def all_services(mirror, monkeypatch):
    monkeypatch.setattr(copernicus, "MAX_CELLS", 20_000)
    mirror.routes |= {"open-meteo": services.open_meteo, "gfs": services.gfs}
    mirror.routes["tif$"] = services.copernicus


@pytest.fixture
def path(tmp_path):
    return write_scenario(tmp_path / "fall.yaml", REAL_WORLD)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_init_fetch_and_run_and_then_nothing_more_is_downloaded(tmp_path, mirror, capsys):
    path = tmp_path / "fall.yaml"
    assert exit_status("init", path) == 0
    assert f"strewn fetch {path}" in capsys.readouterr().out
    before = path.read_text().splitlines()
    assert exit_status("fetch", path) == 0
    said = capsys.readouterr()
    assert "column 1 of 1" in said.err
    for words in ("Open-Meteo", "CC BY 4.0", "Airbus", "Replaced ground.altitude_m: 500", "geoid"):
        assert words in said.out
    after, saved, asked = path.read_text().splitlines(), contents(tmp_path), len(mirror.asked)
    assert [line.split()[:2] for line in before if line not in after] == [["altitude_m:", "500"]]
    assert "atmosphere: {model: profile, file: winds-open-meteo-2025-01-15.nc}" in after
    assert len(saved) == 3
    assert exit_status("fetch", path) == 0
    assert "is unchanged" in capsys.readouterr().out
    assert contents(tmp_path) == saved
    data = strewn.load(path).as_written() | {"solver": {"trajectories": 300}}
    summary = strewn.run(data).summary
    assert not [text for text in summary["warnings"] if "WIND" in text or "terrain" in text]
    assert len(mirror.asked) == asked


def test_a_trajectory_is_served_too(tmp_path):
    path = tmp_path / "capsule.yaml"
    assert exit_status("init", path, "--kind", "trajectory") == 0
    assert exit_status("fetch", path) == 0
    scenario = strewn.load(path)
    assert scenario.atmosphere.density_factor.sigma == 0.05
    assert scenario.ground.file.is_file()
    assert not [text for text in kinds.check(scenario) if "wind" in text]


def test_a_long_forecast_is_warned_of_on_every_call(tmp_path):
    time = f"{datetime.now(UTC) + timedelta(days=9):%Y-%m-%dT%H:%M:%S}"
    start = REAL_WORLD["start"] | {"time_utc": time}
    path = write_scenario(tmp_path / "fall.yaml", REAL_WORLD | {"start": start})
    for downloaded in (True, False):
        winds = fetch(path, terrain="none").winds
        assert winds.downloaded == downloaded
        assert "made 9 days before" in winds.warnings[-1]


def test_an_ensemble_is_kept_though_a_member_is_missing(path):
    name = fetch(path, terrain="none").winds.path.name
    path.write_text(path.read_text().replace(name, f"[{name}, later.csv]"))
    assert not fetch(path, terrain="none").edited


def test_a_link_from_another_folder_is_warned_of(path):
    (link := path.parent / "other/fall.yaml").parent.mkdir()
    link.symlink_to(path)
    assert "is a link" in fetch(link, terrain="none").winds.warnings[-1]


def test_an_imported_scenario_loses_its_assumed_ground(tmp_path, capsys, shared):
    event, path = shared / "data/events/cneos_2024.csv", tmp_path / "event.yaml"
    assert exit_status("import", event, "--row", 1, "--out", path) == 0
    assert "strewn fetch" in capsys.readouterr().out
    before = strewn.load(path)
    fetch(path, "none")
    after = strewn.load(path)
    assert set(before.assumed) - set(after.assumed) == {"ground.altitude_m"}
    assert after.ground.geoid_height_m == before.ground.geoid_height_m


def test_the_field_holds_winchcombes_finds_and_a_shallow_one_is_long():
    """The main mass and the lightest, from Russell et al., doi:10.1111/maps.13956."""
    data = yaml.safe_load((ROOT / "src/strewn/validation/fall/winchcombe.yaml").read_text())
    del data["atmosphere"], data["finds"]
    steep = field_of(from_data(data))
    assert steep.ground.holds(Box(51.941, 51.951, -2.089, -1.976))
    assert np.hypot(*steep.air.box.size_km) < 40
    shallow = field_of(from_data(changed(data, start__flight_path_angle_deg=-12)))
    assert shallow.air.box.size_km[1] > 40


def test_auto_falls_back_and_says_why(path, mirror):
    mirror.routes["open-meteo"] = Reply(b'{"error": true, "reason": "Daily limit"}', 429)
    done = fetch(path, terrain="none")
    assert done.winds.record.service == "gfs"
    assert "Daily limit" in done.winds.notes[0]
    mirror.asked.clear()
    assert not fetch(path, terrain="none").edited
    assert not mirror.asked


def test_your_own_files_are_kept_unless_you_ask_and_are_never_touched(tmp_path, mirror):
    own = tmp_path / "winds-gfs-2024-03-01.nc"
    shutil.copy(OWN_WIND, own)
    old = {"model": "profile", "file": own.name, "distance_km": 80, "age_h": 3, "f107": 99}
    old |= {"read_as": {"decimal": "point"}, "wind_sigma_m_s": 9}
    data = REAL_WORLD | {"atmosphere": old, "assumed": {"atmosphere.age_h": "A guess."}}
    path = write_scenario(tmp_path / "fall.yaml", data)
    assert "--winds auto" in fetch(path, terrain="none").winds.notes[0]
    assert not mirror.asked
    done = fetch(path, "gfs", "none")
    new = {"model": "profile", "file": "winds-gfs-2024-03-01-2.nc", "f107": 99, "wind_sigma_m_s": 9}
    assert yaml.safe_load(path.read_text()) == REAL_WORLD | {"atmosphere": new}
    assert len(done.winds.replaced) == 4
    assert "wind_sigma_m_s" in done.winds.warnings[-1]
    assert own.read_bytes() == OWN_WIND.read_bytes()


@pytest.mark.parametrize(
    "air",
    [{"model": "profile", "file": "lost.csv"}, {"model": "exponential", "scale_height_km": 7}],
)
def test_missing_files_and_plain_air_are_replaced(tmp_path, air):
    data = REAL_WORLD | {"atmosphere": air, "ground": {"file": ["lost.tif"]}}
    done = fetch(path := write_scenario(tmp_path / "fall.yaml", data))
    assert done.terrain.replaced == ["ground.file: [lost.tif]"]
    assert strewn.load(path).atmosphere.file == done.winds.path


def test_new_data_come_only_when_the_old_do_not_serve(path):
    first = fetch(path, terrain="none").winds.path
    assert fetch(path, "gfs", "none").winds.downloaded
    back = fetch(path, "open-meteo", "none")
    assert (back.edited, back.winds.downloaded, back.winds.path) == (True, False, first)
    for old, new in (("T22:00", "T12:00"), ("latitude_deg: 47", "latitude_deg: 49")):
        path.write_text(path.read_text().replace(old, new))
        latest = fetch(path, terrain="none").winds
        assert latest.downloaded
    latest.path.write_bytes(latest.path.read_bytes()[:2_000])
    assert fetch(path, "auto", "none").winds.downloaded
    assert first.exists()


@pytest.mark.parametrize("broken", ["open-meteo", "tif$"])
def test_a_failure_of_either_part_changes_nothing(path, mirror, capsys, broken):
    mirror.routes[broken], before = Reply(b"Not for you", 403), contents(path.parent)
    assert exit_status("fetch", path, "--winds", "open-meteo") == 1
    assert "Not for you" in capsys.readouterr().err
    assert contents(path.parent) == before


def test_no_tiles_at_all_leave_the_ground_with_a_warning(path, mirror):
    del mirror.routes["tif$"]
    done = fetch(path)
    assert "no tile" in done.terrain.warnings[0]
    assert strewn.load(path).ground.file is None


def test_ctrl_c_while_saving_changes_nothing(path, monkeypatch):
    def stop(*_):
        raise Stopped(2)

    before = contents(path.parent)
    monkeypatch.setattr(shutil, "copymode", stop)
    assert exit_status("fetch", path) == 130
    assert contents(path.parent) == before


def test_an_edit_made_meanwhile_is_kept(path):
    mine = path.read_bytes() + b"seed: 4\n"
    with pytest.raises(strewn.InputError, match="changed during the download"):
        fetch(path, progress=lambda step: path.write_bytes(mine))
    assert contents(path.parent) == {path.name: mine}


def test_a_link_and_a_mode_are_kept(path):
    path.chmod(0o640)
    (link := path.with_name("link.yaml")).symlink_to(path)
    fetch(link, terrain="none")
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o640
    assert strewn.load(path).atmosphere.model == "profile"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"start__time_utc": None}, "start.time_utc: missing"),
        ({"start__altitude_km": 200, "start__flight_path_angle_deg": -1}, "in orbit"),
        ({"planet__model": "custom"}, "only the Earth"),
        ({"kind": "orbital_breakup"}, "nothing to fetch"),
        ({"breakups__0__dust_fraction": 1}, "nothing reaches the ground"),
        ({"solver__method": "paper_reduced"}, "Set it to continuum"),
        ({"atmosphere__fiel": "a.csv"}, "Did you mean file"),
        ({"ground": 500}, "write keys under it"),
    ],
)
def test_what_cannot_be_served_is_refused_before_any_download(path, mirror, capsys, changes, said):
    assert exit_status("fetch", write_scenario(path, changed(REAL_WORLD, **changes))) == 2
    error = capsys.readouterr().err
    assert said in error
    assert f"{path}, line" in error
    assert not mirror.asked
