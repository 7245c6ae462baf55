"""Which studies there are, and where their files go. Snakemake imports this, so it stays light."""

import hashlib
from pathlib import Path

from strewn import format_1
from strewn.engine.ledger import Ledger

PAGE, TABLE, PICTURES, RECORDS = "validation.html", "validation.json", "figures", "studies"
# Each study by its released name, with the module that holds `study(data) -> Study`.
STUDIES = {
    "paper": "strewn.validation.paper.study",
    "entry": "strewn.validation.trajectory.study",
    "orbits": "strewn.validation.orbital_breakup.study",
    "real_falls": "strewn.validation.fall.study",
    "cameras": "strewn.validation.fall.camera_study",
}


def study_names() -> list[str]:
    return list(STUDIES)


def study_ledger(out: Path, name: str) -> Ledger:
    """Refuses a record that is somebody else's. Pictures are named only once they are drawn."""
    ledger = Ledger(out, f"study-{name}")
    if ledger.is_new:
        ledger.adopt(format_1.study(out, name))
    ledger.refuse([f"{RECORDS}/{name}.json"])
    return ledger


def page_ledger(out: Path) -> Ledger:
    """Refuses a page or a table that is somebody else's."""
    ledger = Ledger(out, "validation")
    if ledger.is_new:
        ledger.adopt(format_1.validation_page(out))
    ledger.refuse([TABLE, PAGE])
    return ledger


def refuse_harm(out: Path, names: list[str]) -> None:
    page_ledger(out)
    for name in names:
        study_ledger(out, name)


def set_aside_damaged(out: Path) -> list[str]:
    """Snakemake trusts any file that is there."""
    owners = ("validation", *(f"study-{name}" for name in STUDIES))
    read = (TABLE, PAGE, *(f"{RECORDS}/{name}.json" for name in STUDIES))
    return [note for owner in owners for note in Ledger(out, owner).set_aside_changed(read)]


def package_digest() -> str:
    """A study may run any part of Strewn, so a change to any of it calls for a rerun."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
