"""Gathers the jobs of all rows into batches, one Snakemake job each.

Jobs with the same name are the same work, so each is planned once. Those needed by exactly the same
rows form a batch. No job outside a batch can lie between two within it, since it would be needed by
the same rows too.
"""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from strewn.engine.jobs import Job, Plan, Stage
from strewn.scenario.base import Scenario
from strewn.stages.sweep.rows import Row

BATCH = Stage("batch", "strewn.stages.sweep.batch", (), ())
COMPARE = Stage(
    "compare", "strewn.stages.sweep.compare", (), ("sweep.parquet", "sweep.csv", "report.html")
)


@dataclass(frozen=True)
class SweepPlan:
    rows: list[Row]
    batches: dict[Job, list[Job]]  # Each with its jobs.
    compare: Job

    @property
    def names(self) -> set[str]:
        inner = (job for jobs in self.batches.values() for job in jobs)
        return {job.name for job in (*self.batches, *inner, self.compare)}


def _plain(value: object) -> object:
    """A change as the comparison shows it: a file by its name alone."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.name if isinstance(value, Path) else value


def _track(plan: Plan | None) -> dict[str, object]:
    """Enough of a row's scenario to place it on a map, and the job that finds its start, if any."""
    if plan is None:
        return {"track": {}, "filler": None}
    first = next(iter(plan.jobs.values()))
    return {"track": first.scenario, "filler": first.name if plan.filler else None}


def plan_sweep(base: Scenario, rows: list[Row]) -> SweepPlan:
    jobs: dict[str, Job] = {}
    users: dict[str, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        for name, job in row.plan.jobs.items() if row.plan else ():
            jobs.setdefault(name, job)
            users[name].append(index)
    groups: dict[tuple[int, ...], list[Job]] = defaultdict(list)
    for name, job in jobs.items():
        groups[tuple(users[name])].append(job)

    written = base.as_written()
    batches: dict[Job, list[Job]] = {}
    batch_of: dict[str, Job] = {}
    for _, group in sorted(groups.items(), key=lambda item: -len(item[0])):  # Needs come first.
        needed = (need.name for job in group for needs in job.needs.values() for need in needs)
        before = {batch_of[name].name: [batch_of[name]] for name in needed if name in batch_of}
        options = {"jobs": [[job.name, job.order] for job in group]}
        batch = Job(BATCH, written, {}, options, dict(sorted(before.items())))
        batches[batch] = group
        batch_of |= dict.fromkeys((job.name for job in group), batch)

    listed = [
        {"name": row.name, "folder": row.folder, "problem": row.problem, "notes": row.notes}
        | {"changes": _plain(row.changes), "files": row.plan.published if row.plan else {}}
        | _track(row.plan)
        for row in rows
    ]
    needs = {
        row.folder: list(dict.fromkeys(batch_of[name] for name in row.plan.jobs))
        for row in rows
        if row.plan
    }
    return SweepPlan(rows, batches, Job(COMPARE, written, {}, {"rows": listed}, needs))
