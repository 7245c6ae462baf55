"""Jobs named by their content, which is how reruns are decided.

A job's key is a digest of all that it can see: its slice of the scenario, the files named there,
its source code and libraries, and the keys of the jobs that it reads. It writes into
`stages/<stage>-<key>/`, so it runs exactly when one of those has changed. Snakemake imports this
module, so it must stay light.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from strewn.digests import source_digest
from strewn.engine.files import checksum
from strewn.engine.store import is_whole
from strewn.scenario.base import Scenario, leaves

FORMAT_VERSION = 1
FACTS = "facts.json"  # Every job writes it last.
LIBRARIES = ("strewn", "numpy", "scipy", "scikit-learn", "numba", "pymsis", "plotly")


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


def input_files(scenario: Scenario) -> dict[str, Path]:
    """By their dotted keys."""
    return {key: path for key, path in leaves(scenario) if isinstance(path, Path)}


@dataclass(frozen=True)
class Stage:
    """A Snakemake rule. The rule files and the rule graph are written from these."""

    name: str
    module: str  # Holds `run(scenario, task)`.
    reads: tuple[str, ...]  # Rules. One that a plan has not run by then is left out.
    files: tuple[str, ...]  # What it writes, beside `FACTS`.


def stage_in(package: str, name: str, reads: str, writes: str, prefix: str = "") -> Stage:
    """Its module is named for the rule, less the prefix. A file with no ending is Parquet."""
    files = tuple(file if "." in file else f"{file}.parquet" for file in writes.split())
    return Stage(name, f"{package}.{name.removeprefix(prefix)}", tuple(reads.split()), files)


@dataclass(frozen=True, eq=False)
class Job:
    stage: Stage
    scenario: dict[str, Any]
    checksums: dict[str, Any]
    options: dict[str, Any]
    needs: dict[str, list["Job"]]
    filler: str | None = None  # The rule whose fact `found` fills in what the scenario left open.

    @cached_property
    def order(self) -> dict[str, Any]:
        """All that the process running this job is told."""
        return {
            "module": self.stage.module,
            "scenario": self.scenario,
            "checksums": self.checksums,
            "options": self.options,
            "filler": self.filler,
            "needs": {name: [job.name for job in jobs] for name, jobs in self.needs.items()},
        }

    @cached_property
    def key(self) -> str:
        content = [self.order, source_digest(self.stage.module), versions()]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]

    @property
    def name(self) -> str:
        return f"{self.stage.name}-{self.key}"

    @property
    def file_names(self) -> tuple[str, ...]:
        return *self.stage.files, FACTS

    @property
    def files(self) -> list[str]:
        return [f"stages/{self.name}/{file}" for file in self.file_names]

    def is_done_in(self, store: Path) -> bool:
        return is_whole(store, self.name, self.file_names)


@dataclass
class Plan:
    """The jobs of one scenario, each after those that it needs, and the files that users get."""

    scenario: Scenario
    jobs: dict[str, Job] = field(default_factory=dict)
    published: dict[str, str] = field(default_factory=dict)  # File name, and where it is staged.
    filler: str | None = None  # Of each job that is added from now on.
    _latest: dict[str, list[Job]] = field(default_factory=dict)  # By rule.

    @cached_property
    def _written(self) -> tuple[dict[str, Any], dict[str, str | None]]:
        files = input_files(self.scenario)
        return self.scenario.as_written(), {key: checksum(path) for key, path in files.items()}

    def add(self, stage: Stage, keys: Iterable[str], shards: int | None = None) -> None:
        """A job, or one for each shard, that sees these sections or `section.key`s, and defaults
        for the rest. Of each rule that it reads, it gets the jobs that were added last."""
        written, files = self._written
        seen = {"kind", *keys}
        visible = {key: value for key, value in written.items() if key in seen}
        for section, key in (each.split(".") for each in seen if "." in each):
            if section not in seen and key in written.get(section, ()):
                visible.setdefault(section, {})[key] = written[section][key]
        checksums = {
            key: sha
            for key, sha in files.items()
            if any(f"{key}.".startswith(f"{each}.") for each in seen)
        }
        needs = {rule: self._latest[rule] for rule in stage.reads if rule in self._latest}
        options = [{"shard": n, "shards": shards} for n in range(shards)] if shards else [{}]
        jobs = (Job(stage, visible, checksums, each, needs, self.filler) for each in options)
        self._latest[stage.name] = [self.jobs.setdefault(job.name, job) for job in jobs]

    def publish(self, stage: Stage, *files: str) -> None:
        """Files of the rule's last job. With no names, all of them."""
        (job,) = self._latest[stage.name]
        self.published |= {file: f"stages/{job.name}/{file}" for file in files or stage.files}

    def pending(self, store: Path) -> list[Job]:
        return [job for job in self.jobs.values() if not job.is_done_in(store)]
