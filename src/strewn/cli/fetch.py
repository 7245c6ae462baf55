"""`strewn fetch`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from strewn.cli.terminal import download_progress, printable

if TYPE_CHECKING:
    from strewn.fetch.work import Outcome


def _lines(title: str, outcome: "Outcome") -> Iterator[str]:
    if outcome.path and outcome.record:
        yield f"{title}: {outcome.record.source}"
        yield f"  {'Saved as' if outcome.downloaded else 'Already in'} {outcome.path}"
        yield f"  Terms: {outcome.record.terms}"
    elif outcome.notes or outcome.warnings:
        yield f"{title}: not fetched"
    yield from (f"  Replaced {old}" for old in outcome.replaced)
    yield from (f"  {note}" for note in outcome.notes)
    yield from (f"  Warning: {warning}" for warning in outcome.warnings)


def command(
    scenario: Annotated[Path, typer.Argument(help="A fall or a trajectory, with a time.")],
    winds: Annotated[
        Literal["auto", "open-meteo", "gfs", "sounding", "none"] | None,
        typer.Option(help="Default: auto, unless the scenario has winds of your own."),
    ] = None,
    terrain: Annotated[
        Literal["copernicus", "none"] | None,
        typer.Option(help="Default: copernicus, unless it has a terrain file of your own."),
    ] = None,
) -> None:
    """Download the day's winds and the terrain, and point the scenario at them."""
    from strewn.fetch.work import fetch

    with download_progress() as progress:
        done = fetch(scenario, winds, terrain, progress)
    last = f"Updated {scenario}." if done.edited else f"{scenario} is unchanged."
    lines = [*_lines("Winds", done.winds), *_lines("Terrain", done.terrain)]
    print(printable("\n".join([*lines, f"{last} Next: strewn run {scenario}"])))
