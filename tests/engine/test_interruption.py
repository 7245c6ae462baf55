"""The command under signals, damage, a full disk and no home."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version

import psutil
import pytest
from builders import L_CHONDRITE, changed, strewn, write_scenario
from forks import forked_strewn

from strewn.cache import cache_root, spare_folder

SMALL = changed(L_CHONDRITE, solver__trajectories=100)


def outputs(out):
    return {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}


@pytest.mark.parametrize("flags", [[], ["--", "--quiet"]], ids=["warm jobs", "own processes"])
def test_sigterm_stops_the_run_and_all_its_jobs(tmp_path, flags):
    endless = changed(SMALL, solver={"method": "monte_carlo", "trajectories": 500_000_000})
    path, out = write_scenario(tmp_path / "fall.yaml", endless), tmp_path / "out"
    command = ["strewn", "run", path, "--out", out, "--shards", "8", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(
            each.stat().st_size > 1e6 for each in out.glob("stages/*/.*.landings.parquet")
        ):
            time.sleep(0.05)
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGTERM)
        said = process.communicate(timeout=120)[1]
    assert (process.returncode, len(family) > 1) == (143, True)
    assert said.endswith("Stopped. The same command goes on from here.\n")
    _, alive = psutil.wait_procs(family, timeout=2)
    assert not [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]
    if not flags:
        assert forked_strewn("run", write_scenario(path, SMALL), "--out", out).returncode == 0
        assert not list(out.glob("stages/*/.partial*"))


def test_damage_is_mended_and_a_full_disk_loses_nothing_even_with_no_home(tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"HOME": str(tmp_path / "file/home"), "TMPDIR": str(tmp_path)}
    environment |= {"STREWN_CACHE": str(cache_root())}
    environment.pop("XDG_CACHE_HOME", None)
    path, out = write_scenario(tmp_path / "fall.yaml", SMALL), tmp_path / "out"

    def run(most_bytes=None):
        def before():
            os.environ.clear()
            os.environ.update(environment)
            tempfile.tempdir = None
            spare_folder.cache_clear()
            if most_bytes:
                resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

        return forked_strewn("run", path, "--out", out, before=before)

    assert strewn("run", path, "--out", out, env=environment).returncode == 0
    good = outputs(out)
    for damaged in (out / "footprint.parquet", *out.glob("stages/zones-*/zones.parquet")):
        os.truncate(damaged, 100)
    done = run()
    assert "kept as footprint.set-aside-1.parquet" in done.stdout
    assert "zones" in done.stderr
    good["footprint.set-aside-1.parquet"] = good["footprint.parquet"][:100]
    assert outputs(out) == good

    write_scenario(path, SMALL | {"title": "Another"})
    done = run(most_bytes=2_000_000)
    assert (done.returncode, "error: the disk is full" in done.stderr) == (1, True)
    assert "Traceback" not in done.stderr
    assert outputs(out) == good


def test_with_no_home_compiled_code_goes_to_a_private_folder(tmp_path):
    (tmp_path / "file").touch()
    environment = {"HOME": str(tmp_path / "file/home"), "TMPDIR": str(tmp_path)}
    code = "from strewn.cache import cache_root; print(cache_root())"

    def root():
        command = ["python", "-c", code]
        names = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
        return subprocess.check_output(command, env=environment | names, text=True).strip()

    assert root() == root() == str(tmp_path / f"strewn-{os.getuid()}")
    (tmp_path / f"strewn-{os.getuid()}").chmod(0o777)
    assert root() != str(tmp_path / f"strewn-{os.getuid()}")


def test_snakemake_ends_without_waiting_for_its_timers():
    program = (
        "import threading, strewn.scheduler as scheduler; "
        "threading.Timer(60, print, ['waited']).start(); scheduler.main()"
    )
    printed = subprocess.check_output([sys.executable, "-c", program, "--version"], text=True)
    assert printed.split() == [version("snakemake")]
