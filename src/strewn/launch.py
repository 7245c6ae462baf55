"""Runs the packaged Snakemake workflow on a user's behalf."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

from strewn import format_1
from strewn.cache import is_writable, spare_folder, users_cache
from strewn.engine import publish
from strewn.engine.failure import WorkflowFailed, failure_in, full_disk, read_log
from strewn.engine.files import PRIVATE
from strewn.engine.jobs import Job, Plan, input_files
from strewn.engine.ledger import not_ours
from strewn.engine.lock import only_run_in, only_run_in_each
from strewn.engine.stopping import Stopped, wind_down
from strewn.engine.store import job_log
from strewn.engine.warm import warm_process
from strewn.results import make_ready, refuse_harm
from strewn.scenario.document import Document
from strewn.scenario.errors import InputError
from strewn.scenario.loading import load
from strewn.stages import kinds
from strewn.wiring import names_of

_PACKAGE = Path(__file__).parent
_POLL_S = 0.05
LOG = "logs/snakemake.log"
_LOG_HEAD = "Snakemake, as run by Strewn\n"  # By which the log is known as Strewn's own.


def snakefile() -> Path:
    """In a wheel the workflow is inside the package; in a checkout it is at the top."""
    packaged = _PACKAGE / "workflow" / "Snakefile"
    return packaged if packaged.exists() else _PACKAGE.parent.parent / "workflow" / "Snakefile"


def located(path: Path, message: str) -> InputError:
    """Puts the scenario's file and line before a message that begins with one of its keys."""
    key = message.partition(":")[0]
    is_key = key.partition(".")[0] in type(load(path)).model_fields and "." in key
    return InputError(f"{Document(path).where(key)}: {message}" if is_key else message)


def checked(path: Path, plan: Plan) -> list[str]:
    try:
        return kinds.check(plan.scenario)
    except InputError as error:
        raise located(path, str(error)) from None


@dataclass(frozen=True)
class Run:
    path: Path
    folder: Path
    plan: Plan

    def log(self, job: Job) -> Path:
        return job_log(self.folder, job.name)

    def pending(self) -> list[Job]:
        return self.plan.pending(self.folder)

    def is_published(self) -> bool:
        there = all((self.folder / name).exists() for name in (publish.SEAL, *self.plan.published))
        return there and not self.pending()

    def notes(self) -> list[str] | None:
        """What `publish` had to say, or None if it did not run."""
        log = self.folder / publish.LOG
        return read_log(log).splitlines() if log.exists() else None


def refuse_for_snakemake(out: Path) -> None:
    """A folder where it cannot work, or where its log would replace somebody else's."""
    if set("{}") & set(str(out.resolve())):
        raise InputError(f"--out {out}: Snakemake cannot work under braces. Choose another folder")
    log = out / LOG
    if log.is_file() and not log.is_symlink():
        with log.open(encoding="utf-8", errors="replace") as file:
            if _LOG_HEAD.startswith(file.read(len(_LOG_HEAD))) or format_1.ran_snakemake(out):
                return
    if os.path.lexists(log):
        raise not_ours(log)


def prepare(scenarios: list[Path], out: Path, shards: int | None) -> list[Run]:
    """Refuses all that it can, before anything is written."""
    folders = [out] if len(scenarios) == 1 else [out / name for name in names_of(scenarios)]
    runs = [
        Run(path, folder, kinds.plan(load(path), shards))
        for path, folder in zip(scenarios, folders, strict=True)
    ]
    inputs = [path for r in runs for path in (r.path, *input_files(r.plan.scenario).values())]
    for run in runs:
        refuse_harm(run.folder, run.plan.published, inputs)
        if run.pending():
            checked(run.path, run.plan)
    refuse_for_snakemake(out)
    return runs


def _failure(runs: list[Run]) -> Exception | None:
    for run in runs:
        for log in (*map(run.log, run.pending()), run.folder / publish.LOG):
            if isinstance(error := failure_in(log), InputError):
                return located(run.path, str(error))
            if error:
                return error
    return None


@dataclass(frozen=True)
class Options:
    cores: int | None = None
    shards: int | None = None
    flags: tuple[str, ...] = ()  # For Snakemake.
    verbose: bool = False
    profile: str | None = None  # A Snakemake profile: a folder, or the name of a shipped one.


def _profile_flags(profile: str | None) -> list[str]:
    if profile is None:
        return []
    folder = Path(profile) if Path(profile).is_dir() else snakefile().parent / "profiles" / profile
    if not folder.is_dir():
        raise InputError(f"--profile {profile}: there is no such folder. Give one, or `slurm`")
    if profile == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--profile slurm: its plugin is missing. Install Strewn with `.[slurm]`")
    return ["--profile", str(folder.absolute())]


def _load_kernel() -> None:
    """Once a job's module has imported it."""
    if flights := sys.modules.get("strewn.flight.propagate"):
        flights.load_kernel()


def _writable_cache() -> dict[str, str]:
    """Snakemake will not start without a cache folder of its own."""
    if (usual := users_cache()) and is_writable(usual / "snakemake"):
        return {}
    return {"XDG_CACHE_HOME": str(spare_folder())}


@dataclass(frozen=True)
class Workflow:
    """One call of Snakemake, in a results folder whose lock is held."""

    snakefile: Path
    config: dict[str, Any]
    modules: list[str]  # Of the jobs that will run, in the order that they are needed.
    resumes: bool = False  # Its log goes on from that of the call before.

    def run(self, out: Path, lock: IO[str], options: Options, tick: Callable[[], None]) -> bool:
        """Calls `tick` while it runs, and says whether it succeeded."""
        if not self.resumes:
            (out / LOG).parent.mkdir(exist_ok=True)
            (out / LOG).write_text(_LOG_HEAD, encoding="utf-8")
        config = out / PRIVATE / "config.json"
        config.write_text(json.dumps(self.config), encoding="utf-8")
        flags = [*_profile_flags(options.profile), *options.flags]
        command = [
            *(sys.executable, "-P", "-m", "strewn.scheduler", "--snakefile", str(self.snakefile)),
            *("--directory", str(out.absolute()), "--configfile", str(config.absolute())),
            *("--cores", str(options.cores or "all"), "--scheduler", "greedy"),
            *("--nolock", "--rerun-incomplete", "--keep-going", *flags),
        ]
        # Flags or a profile may send jobs to other machines, where they must do their own work.
        local = not flags and "SNAKEMAKE_PROFILE" not in os.environ
        with (
            warm_process(self.modules if local else [], _load_kernel) as environment,
            (out / LOG).open("a", encoding="utf-8") as log,
            subprocess.Popen(
                command,
                stdout=None if options.verbose else log,
                stderr=None if options.verbose else log,
                env=os.environ | _writable_cache() | environment,
                pass_fds=[lock.fileno()],
            ) as process,
        ):
            try:
                while process.returncode is None:
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(_POLL_S)
                    tick()
            except Stopped:
                wind_down(process)
                raise
        return process.returncode == 0


def stopped(out: Path, options: Options) -> WorkflowFailed:
    where = "its output above" if options.verbose else out / LOG
    return full_disk(out) or WorkflowFailed(f"Snakemake stopped. The details are in {where}")


def execute(runs: list[Run], out: Path, options: Options, tick: Callable[[], None]) -> None:
    scenarios = [str(run.path.absolute()) for run in runs]
    config = {"results": ".", "subfolders": len(runs) > 1, "shards": options.shards}
    config["folders_are_ready"] = True
    with only_run_in(out) as lock, only_run_in_each({run.folder for run in runs} - {out}):
        for run in runs:
            make_ready(run.folder, run.plan)
            (run.folder / publish.LOG).unlink(missing_ok=True)
        pending = [(run, job) for run in runs for job in run.pending()]
        for run, job in pending:
            run.log(job).unlink(missing_ok=True)
        modules = list(dict.fromkeys(job.stage.module for _, job in pending))
        workflow = Workflow(snakefile(), {"scenarios": scenarios} | config, modules)
        if not workflow.run(out, lock, options, tick):
            raise _failure(runs) or stopped(out, options)
    for run in runs if not options.flags else ():
        if run.pending():
            raise WorkflowFailed(
                f"{run.path} or one of its files changed during the run. Run it again"
            )
