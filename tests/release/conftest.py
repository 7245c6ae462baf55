import shutil

import pytest
from release.stored_results import unpack
from release.surface import RELEASES


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def stored_results(request, tmp_path_factory):
    """A fresh copy of what each release left: `fall.yaml`, its inputs, and results in `out/`.

    It is always in one place, since a job's name follows the paths of its inputs.
    """
    folder = tmp_path_factory.getbasetemp() / "stored"
    shutil.rmtree(folder, ignore_errors=True)
    return unpack(request.param, folder)
