"""Do the readers' time and memory grow in step with their input?

Each format is read at a usual size and at 10 and 100 times that. In step means ratios of about
10 or less. Memory is the peak of Python's and NumPy's allocations.
"""

import tempfile
import tracemalloc
from datetime import timedelta
from pathlib import Path

import numpy as np
import sample_files as samples
import sample_grids as grids
from timing import apart, heading, seconds, show

import strewn
from strewn.readers.events.recognise import scenario_text
from strewn.readers.places.finds import read_finds
from strewn.readers.winds.profile import read_profile


def winds(path):
    return read_profile(path, samples.NOON, *samples.SITE)


def era5(hours):
    with tempfile.TemporaryDirectory() as folder:
        return samples.write_era5(Path(folder, "era5"), "new", hours=range(hours)).read_bytes()


def grib(hours, step_deg=10):
    """The whole globe, on four levels."""
    axes = np.arange(90, -90.1, -step_deg), np.arange(0, 360, step_deg)
    grid, north = grids.graticule(*axes), np.add.outer(*axes) / 20
    return b"".join(grids.grib2(grid, 5, north, step_h=hour) for hour in range(hours))


def scenario(masses):
    text = (Path(strewn.__file__).parent / "cli/examples/fall.yaml").read_text()
    return f"{text}fall_line: {{landed_masses_kg: {list(range(1, masses + 1))}}}\n"


# The reader, what makes a file of a given size, and the usual size.
CASES = {
    "wind table, levels": (winds, samples.wind_table, 150),
    "Wyoming CSV, levels": (winds, lambda n: samples.wyoming_csv(levels=n), 150),
    "Wyoming page, levels": (winds, lambda n: samples.wyoming_page(levels=n), 150),
    "IGRA2, launches": (winds, lambda n: samples.igra(n, 50), 700),
    "ERA5, hours": (winds, era5, 24),
    "GRIB2, hours": (winds, grib, 24),
    "finds CSV, stones": (read_finds, samples.finds_table, 50),
    "finds xlsx, stones": (read_finds, samples.finds_workbook, 50),
    "finds KML, stones": (read_finds, samples.finds_kml, 50),
    "finds GPX, stones": (read_finds, samples.finds_gpx, 50),
    "CNEOS, rows": (lambda path: scenario_text(path, row=1), samples.cneos, 1000),
    "scenario, test stones": (strewn.load, scenario, 10),
}


def cost(read, content):
    """CPU seconds and peak bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        time = seconds(lambda: read(path), repeats=1)
        tracemalloc.start()
        read(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return time, peak


_READ_GLOBE = """
import sys
from datetime import datetime
from pathlib import Path
from strewn.readers.winds.profile import read_profile
if sys.argv[1:]:
    read_profile(Path(sys.argv[1]), datetime.fromisoformat(sys.argv[2]), 45.1, -0.1)
"""


def globe():
    """In a process of its own, since Python does not see GDAL's memory."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "globe")
        megabytes = path.write_bytes(grib(15, 0.25)) / 1e6
        peak, time = apart(_READ_GLOBE, path, (samples.NOON + timedelta(hours=1.5)).isoformat())
    start = apart(_READ_GLOBE)[1]
    show(f"GRIB2 at 0.25°: {megabytes:.0f} MB", f"{time - start:.1f} s   {peak / 1e6:.0f} MB")


def main():
    heading("Growth from the usual size to 10 times it, and from there to 100 times")
    for name, (read, make, size) in CASES.items():
        costs = [cost(read, make(size * factor)) for factor in (1, 10, 100)]
        time, memory = (f"{b / a:4.1f}× {c / b:4.1f}×" for a, b, c in zip(*costs, strict=True))
        show(f"{name}: {size}", f"time {time}   memory {memory}   ({costs[0][0] * 1e3:.0f} ms)")
    heading("A global grid: CPU time, and the peak memory of the process")
    globe()
