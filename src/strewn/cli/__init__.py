"""The `strewn` command."""

import os
import sys
from typing import Annotated

import typer

import strewn
from strewn.cli import events, fetch, figures, run, scenarios, sweep, validate
from strewn.cli.app import command as app_command
from strewn.cli.terminal import printable
from strewn.engine.collector import spare_collector
from strewn.engine.failure import WorkflowFailed, explained
from strewn.engine.stopping import Stopped, stoppable
from strewn.scenario.errors import InputError
from strewn.sources.errors import ServiceError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(scenarios.init)
app.command("import")(events.command)
app.command("fetch")(fetch.command)
app.command()(scenarios.check)
app.command()(run.run)
app.command("app")(app_command)
app.command()(sweep.sweep)
app.command("figures")(figures.command)
app.command("validate")(validate.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"strewn {strewn.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Something broke up in the sky: where are the pieces?"""


def main(arguments: list[str] | None = None) -> None:
    """What follows `--` is kept for Snakemake. Bad input exits with status 2."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # Jobs are the unit of parallelism, and sums must not depend on a library's thread count.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    spare_collector()
    split = arguments.index("--") if "--" in arguments else len(arguments)
    try:
        with stoppable():
            app(arguments[:split], prog_name="strewn", obj=tuple(arguments[split + 1 :]))
    except Stopped as stop:
        resumes = " The same command goes on from here." * (arguments[:1] != ["app"])
        print(f"Stopped.{resumes}", file=sys.stderr)
        sys.exit(stop.status)
    except (InputError, ServiceError, WorkflowFailed, OSError) as error:
        message = explained(error) if isinstance(error, OSError) else error
        print(printable(f"error: {message}"), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
