"""The part of `summary.json` that every kind of scenario shares."""

from pathlib import Path
from typing import Any

from strewn.engine.jobs import FORMAT_VERSION, input_files, versions
from strewn.engine.task import Task
from strewn.scenario.base import Scenario, replaced


def summary_of(scenario: Scenario, task: Task, results: dict[str, Any]) -> dict[str, Any]:
    """Files appear by name and checksum, so the same inputs give the same summary anywhere."""
    names = {key: Path(path.name) for key, path in input_files(scenario).items()}
    inputs = {
        key: {"file": str(name), "sha256": task.checksums[key]} for key, name in names.items()
    }
    written = replaced(task.given or scenario, names).as_written()
    if "atmosphere" in written:  # Format 1 always has these keys. Null means that Strewn chose.
        for key in ("wind_sigma_m_s", "wind_correlation_km"):
            written["atmosphere"].setdefault(key, None)
    return {
        "format_version": FORMAT_VERSION,
        "kind": scenario.kind,
        "title": scenario.title,
        "warnings": task.earlier_warnings() + task.warnings + scenario.assumptions(),
        **results,
        "provenance": {
            "seed": scenario.seed,
            "versions": versions(),
            "inputs": inputs,
            "scenario": written,
        },
    }
