"""`strewn import`."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from strewn.cli.scenarios import write_new
from strewn.cli.terminal import printable
from strewn.scenario.errors import InputError

# The table reader's advice names keys of a scenario, and here there is none yet.
_ADVICE = {
    r"read_as\.date_order": "--date-order",
    r"read_as\.decimal": "--decimal",
    r", or (set|rename one with) read_as\..*": "",
    r"Set read_as\.sheet to one of": "Save one of them as a file of its own",
    r"Set read_as\.columns.*": "Rename that column, or remove it",
}


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="The ECSV files of two or more cameras. Or one DFN .cfg file or triangulation, "
            "WMPL report, GMN summary, or file of CNEOS fireballs."
        ),
    ],
    out: Annotated[Path, typer.Option("--out", "-o", help="The file to write.")] = Path(
        "scenario.yaml"
    ),
    time: Annotated[
        str | None, typer.Option(help="The UTC day or time of a fireball in a table.")
    ] = None,
    row: Annotated[
        int | None, typer.Option(help="Or its row, counted from 1 under the header.")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        typer.Option(help="Settles a table's dates such as 01/02/2024."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(help="Settles a table's numbers such as 1,234."),
    ] = None,
) -> None:
    """Write a commented scenario from camera files, or from another tool's event file."""
    from strewn.readers.events.recognise import scenario_text
    from strewn.scenario.read_as import ReadAs

    if row is not None and time is not None:
        raise InputError("--row and --time are both given. Keep one")
    file, *others = files = list({os.path.realpath(each): each for each in files}.values())
    if others:
        from strewn.cli.cameras import imported

        if row is not None or time is not None:
            raise InputError("--row and --time choose within one table. Leave them out")
        text, lines = imported(files, out)
        print(printable("\n".join(lines)))
        write_new(out, text)
        return
    try:
        text = scenario_text(
            file, out.parent, row, time, ReadAs(date_order=date_order, decimal=decimal)
        )
    except InputError as error:
        message = str(error)
        for advice, instead in _ADVICE.items():
            message = re.sub(advice, instead, message)
        raise InputError(message) from None
    write_new(out, text)
