"""Runs every benchmark, or those named: `python benchmarks/run.py kernel winds`."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

ALL = (
    "kernel",
    "winds",
    "solvers",
    "compiler",
    "waiting",
    "workflow",
    "fragments",
    "readers",
    "cameras",
    "echoes",
)

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    sys.path.append(str(Path(__file__).parents[1] / "tests"))  # For scenarios and sample files.
    from llvmlite.binding import get_host_cpu_name

    print(f"{get_host_cpu_name()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or ALL:
        import_module(name).main()
