"""Finished jobs, kept for tests that are about a results folder and not about its numbers."""

import hashlib
import json
import os
import pickle
from contextlib import suppress

from strewn import notebook
from strewn.engine import runner
from strewn.engine.files import checksum
from strewn.engine.runner import run_job
from strewn.engine.store import job_folder, job_output, listed
from strewn.stages.sweep import batch

CALLERS = notebook, runner, batch  # Of `run_job`.


def run_or_repeat(kept, store, name, order):
    """As `run_job`. A job that has run on the same bytes writes again what it wrote then, file by
    file. A job that is handed a damaged file therefore really runs."""
    needs = (job_folder(store, job) for jobs in order["needs"].values() for job in jobs)
    inputs = [checksum(path) for need in needs for path in sorted(need.glob("[!.]*"))]
    record = kept / hashlib.sha256(json.dumps([name, inputs]).encode()).hexdigest()
    if record.exists():
        for file, content in pickle.loads(record.read_bytes()).items():
            with job_output(store, name, file) as path:
                path.write_bytes(content)
        return
    run_job(store, name, order)
    folder = job_folder(store, name)
    draft = record.with_suffix(f".{os.getpid()}")
    draft.write_bytes(pickle.dumps({file: (folder / file).read_bytes() for file in listed(folder)}))
    with suppress(FileExistsError):
        record.hardlink_to(draft)  # Not a change of name, since some tests count those.
