"""Rule `sweep` for the last job: one table and one page over all rows."""

import json
from typing import Any

import pandas as pd

from strewn.engine.jobs import FACTS
from strewn.engine.task import Task, read_table
from strewn.products.exports.text import csv
from strewn.report.sweep import Outcome, sweep_page
from strewn.scenario.base import Flown, Scenario
from strewn.scenario.loading import completed, from_data

_NOT_RESULTS = ("format_version", "kind", "title", "provenance", "grid", "warnings")


def _flat(value: Any, key: str) -> dict[str, Any]:
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for name, each in items for k, v in _flat(each, f"{key}.{name}").items()}
    return {key: value}


def _facts(job: str, task: Task) -> dict[str, Any]:
    return json.loads((task.store / "stages" / job / FACTS).read_text(encoding="utf-8"))


def _flown(row: dict[str, Any], task: Task) -> Flown:
    given = from_data(row["track"])
    return completed(given, _facts(row["filler"], task)["found"]) if row["filler"] else given


def _outcome(row: dict[str, Any], task: Task) -> Outcome:
    status, message = "refused" if row["problem"] else "ok", row["problem"]
    for batch in task.needs.get(row["folder"], ()):
        facts = _facts(batch, task)
        if facts["status"] != "ok":
            status, message = facts["status"], facts["message"]
    files = {name: task.store / path for name, path in row["files"].items() if status == "ok"}
    summary = json.loads(files["summary.json"].read_text(encoding="utf-8")) if files else {}
    return Outcome(
        row["name"],
        row["folder"],
        status,
        message,
        summary,
        lambda: _flown(row, task),
        lambda: read_table(files["footprint.parquet"]),
    )


def _with_numbers_kept(table: pd.DataFrame) -> pd.DataFrame:
    """One refused row's stray word must not turn a column of numbers into text."""
    ran = table["status"] == "ok"
    for key in (key for key in table.select_dtypes(object, exclude="string") if key[:4] == "set."):
        worded = table[key].map(lambda value: isinstance(value, str))
        if not worded[ran].any() and table[key][ran].notna().any():
            table = table.assign(**{key: table[key].mask(worded).infer_objects()})
    return table


def _table(outcomes: list[Outcome], rows: list[dict[str, Any]]) -> pd.DataFrame:
    """What a row changes goes under `set.`; its summary keeps its own dotted keys."""
    noted = any(row["notes"] for row in rows)
    table = pd.DataFrame(
        {"name": each.name, "folder": each.folder, "status": each.status, "message": each.message}
        | ({"notes": row["notes"]} if noted else {})
        | _flat(row["changes"], "set")
        | {
            key: value
            for name, result in each.summary.items()
            if name not in _NOT_RESULTS
            for key, value in _flat(result, name).items()
        }
        | {"warnings": " ".join(each.summary.get("warnings", ()))}
        for each, row in zip(outcomes, rows, strict=True)
    )
    table = _with_numbers_kept(table)
    table = table.assign(**table.select_dtypes(exclude="number").convert_dtypes())
    first = [*table.columns[: 4 + noted], *(key for key in table if key.startswith("set."))]
    table = table[list(dict.fromkeys([*first, *table.columns.drop("warnings"), "warnings"]))]
    mixed = table.select_dtypes(object, exclude="string").columns
    return table.astype(dict.fromkeys(mixed, "string"))


def run(base: Scenario, task: Task) -> None:
    outcomes = [_outcome(row, task) for row in task.options["rows"]]
    table = _table(outcomes, task.options["rows"])
    task.write("sweep", table)
    task.write_text(
        "sweep.csv", csv(table.fillna(dict.fromkeys(table.select_dtypes("string"), ""))).decode()
    )
    task.write_text("report.html", sweep_page(base.title, outcomes, table))
    task.facts["problems"] = {
        each.folder: f"{each.name}: {each.status}: {each.message}"
        for each in outcomes
        if each.status != "ok"
    }
