"""`strewn validate --download`."""

import hashlib
import re
from urllib.parse import urlsplit

import pytest
from builders import exit_status
from services import zipped

from strewn.cli import validate
from strewn.readers.places.finds import read_finds
from strewn.scenario.errors import InputError
from strewn.sources.errors import ServiceError
from strewn.validation import published
from strewn.validation.fall.cases import lacking

SHA = hashlib.sha256(b"published").hexdigest()


@pytest.fixture
def invented(mirror, monkeypatch):
    files = [
        published.Published("a/b", "1" * 40, "wind.csv", {"falls/x/wind.csv": SHA}),
        published.Published("a/b", "1" * 40, "All cameras.zip", {"cameras/x/one.ecsv": SHA}),
    ]
    monkeypatch.setattr(published, "PUBLISHED", files)
    archive = zipped({"../folder/one.ecsv": "published", "other.txt": "unwanted"})
    mirror.routes |= {"wind.csv": b"published", "All%20cameras.zip": archive}


def test_murrili_and_winchcombe_need_nothing_else(mirror, shared, tmp_path):
    for each in published.PUBLISHED:
        files = {place: (shared / "data" / place).read_bytes() for place in each.files}
        reply = zipped(files) if each.path.endswith(".zip") else files.popitem()[1]
        mirror.routes[re.escape(f"/raw.githubusercontent.com{urlsplit(each.url).path}")] = reply
    assert len(published.download(tmp_path)) == 9
    for fall in ("murrili", "winchcombe"):
        assert lacking(fall, tmp_path) == []
        ours, theirs = (
            read_finds(f / f"falls/{fall}/finds.csv") for f in (tmp_path, shared / "data")
        )
        assert ours.equals(theirs)
    assert "Park Forest" in lacking("park_forest", tmp_path)[0]


@pytest.mark.parametrize("folder", [None, "new/data"])
def test_the_studies_get_the_folder_and_a_second_call_downloads_nothing(
    invented, mirror, tmp_path, monkeypatch, folder
):
    def studies(out, names, data, cores):
        assert data == tmp_path / (folder or "out/data")
        assert (data / "cameras/x/one.ecsv").read_text() == "published"
        raise SystemExit(7)

    monkeypatch.setattr(validate, "_run_studies", studies)
    options = ["--data", tmp_path / folder] if folder else []
    for _ in range(2):
        assert exit_status("validate", "--download", "--out", tmp_path / "out", *options) == 7
        assert len(mirror.asked) == 2
    assert not list(tmp_path.rglob("other.txt"))


@pytest.mark.parametrize(
    ("reply", "said"),
    [(zipped({"one.ecsv": "altered"}), "checksum"), (zipped({"one.ecsv": "x"})[:-9], "cut off")],
    ids=["altered", "cut"],
)
def test_other_bytes_are_refused_and_nothing_is_saved(invented, mirror, tmp_path, reply, said):
    mirror.routes["All%20cameras.zip"] = reply
    with pytest.raises(ServiceError, match=said):
        published.download(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_file_of_your_own_is_not_replaced(invented, tmp_path):
    (mine := tmp_path / "falls/x/wind.csv").parent.mkdir(parents=True)
    mine.write_text("mine")
    with pytest.raises(InputError, match="Move it away"):
        published.download(tmp_path)
    assert mine.rename(tmp_path / "mine.csv").read_text() == "mine"
    assert "falls/x/wind.csv" in published.download(tmp_path)
