"""`strewn app`."""

from pathlib import Path
from typing import Annotated

import typer

from strewn.cli.terminal import printable


def command(
    scenario: Annotated[
        Path, typer.Argument(help="A scenario to open or to make, or a folder to work in.")
    ] = Path(),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Edit and run scenarios in a page on this machine. Ctrl-C stops it."""
    from strewn.app.serving import serve

    serve(scenario, port, browser, lambda line: print(printable(line), flush=True))
