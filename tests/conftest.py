import os
import socket
import sys
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_network():
    """Every download goes to a port that the tests hold, and on which nothing listens."""
    with socket.socket() as held, pytest.MonkeyPatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        patch.setenv("STREWN_MIRROR", f"http://127.0.0.1:{held.getsockname()[1]}")
        yield


@pytest.fixture
def repeated_jobs(tmp_path_factory, monkeypatch):
    """Each job is computed once for all the tests that ask for this, here or in a fork of this
    process. It is not for a test that two runs agree."""
    from repeats import CALLERS, run_or_repeat

    own = tmp_path_factory.getbasetemp()
    kept = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "finished-jobs"
    kept.mkdir(exist_ok=True)
    for module in CALLERS:
        monkeypatch.setattr(module, "run_job", partial(run_or_repeat, kept))


@pytest.fixture(scope="session")
def shared():
    """Other people's data and reference answers, which are not ours to ship."""
    folder = Path(os.environ.get("STREWN_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "acceptance").is_dir():
        pytest.skip("needs the reference folder: ../shared, or the one named by STREWN_SHARED")
    return folder.resolve()


@pytest.fixture
def mirror(monkeypatch):
    """A server on loopback that stands for every service. Waits are noted, and not made."""
    from services import serving

    with serving(monkeypatch) as server:
        yield server
