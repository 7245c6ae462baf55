"""What commands show while they work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


@contextmanager
def progress(jobs: dict[Path, str], shown: bool) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and a line per finished job elsewhere.

    `jobs` maps the last file that each job writes to its name.
    """
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    console, waiting = Console(stderr=True), dict(jobs)
    columns = "{task.description:<12}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    hidden = not (shown and jobs and console.is_terminal)
    # No refresh thread, because the process forks while the bar is up.
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, disable=hidden
    ) as bars:
        bar = bars.add_task("starting", total=len(jobs))

        def tick() -> None:
            for file in [file for file in waiting if file.exists()]:
                name = waiting.pop(file)
                if shown and hidden:
                    print(f"[{len(jobs) - len(waiting)}/{len(jobs)}] {name}", file=sys.stderr)
            doing = next(iter(waiting.values()), "publish")
            bars.update(bar, completed=len(jobs) - len(waiting), description=doing, refresh=True)

        yield tick


@contextmanager
def download_progress() -> Iterator[Callable[[tuple[str, int, int | None]], None]]:
    """A bar on a terminal, and a line per step elsewhere. It takes a `sources.client.Step`."""
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

    console, shown = Console(stderr=True), ""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bars:

        def show(step: tuple[str, int, int | None]) -> None:
            nonlocal shown
            text, done_bytes, total_bytes = step
            if text != shown:
                shown = text
                for old in bars.task_ids:
                    bars.remove_task(old)
                bars.add_task(printable(text), total=None)
                if not console.is_terminal:
                    print(printable(text), file=sys.stderr)
            bars.update(bars.task_ids[0], completed=done_bytes, total=total_bytes)

        yield show
