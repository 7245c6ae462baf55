"""`strewn validate`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from strewn.cli.terminal import download_progress, printable
from strewn.engine.stopping import die_on_signals
from strewn.scenario.errors import InputError


def _chosen(only: list[str]) -> list[str]:
    from strewn.scenario.section import nearest
    from strewn.validation.catalogue import study_names

    names = study_names()
    for name in only:
        if name not in names:
            raise InputError(f"--only {name}: there is no such study. {nearest(name, names)}")
    return [name for name in names if name in only or not only]


def _run_studies(out: Path, names: list[str], data: Path | None, cores: int) -> list[str]:
    from concurrent.futures import ProcessPoolExecutor, as_completed

    from strewn.flight.propagate import load_kernel
    from strewn.validation.records import run_study

    notes = []
    with ProcessPoolExecutor(max(min(cores, len(names)), 1), None, die_on_signals) as pool:
        # Compiled once, and in a worker: LLVM would swallow the exception that stops a command.
        pool.submit(load_kernel).result()
        jobs = {pool.submit(run_study, out, name, data): name for name in names}
        for number, job in enumerate(as_completed(jobs), 1):
            notes += job.result()
            print(f"[{number}/{len(names)}] {jobs[job]}", file=sys.stderr)
    return notes


def _download(folder: Path) -> None:
    from strewn.validation.published import download

    with download_progress() as progress:
        new = download(folder, progress)
    print(printable(f"The published files are in {folder}: {len(new)} new."))


def command(
    out: Annotated[Path, typer.Option(help="Folder for the page, pictures and table.")] = Path(
        "results/validation"
    ),
    data: Annotated[
        Path | None, typer.Option(help="Folder of outside data. Cases that lack it are left out.")
    ] = None,
    download: Annotated[
        bool,
        typer.Option(
            "--download", help="First get the published files, into --data or else OUT/data."
        ),
    ] = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="STUDY", help="Run this study alone. May repeat.")
    ] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="Default: all.")] = None,
) -> None:
    """Regenerate the validation report. Exits with 1 if a figure leaves its tolerance."""
    names = _chosen(only or [])
    if data is not None and not data.is_dir() and (data.exists() or not download):
        raise InputError(f"--data {data}: there is no such folder. Mend it, or leave --data out")
    from strewn.engine.lock import only_run_in
    from strewn.validation.catalogue import refuse_harm
    from strewn.validation.report import assemble, verdict

    refuse_harm(out, names)
    with only_run_in(out):
        if download:
            _download(data := data or out / "data")
        notes = _run_studies(out, names, data, cores or os.cpu_count() or 1) + assemble(out, names)
    holds, lines = verdict(out)
    print(printable("\n".join(notes + lines)))
    if not holds:
        raise typer.Exit(1)
