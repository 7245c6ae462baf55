"""`strewn init` and `strewn check`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from strewn.cli.terminal import printable
from strewn.scenario.errors import InputError


def write_new(path: Path, text: str) -> None:
    """Never overwrites."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another name") from None
    try:
        with file:
            file.write(text)
    except OSError:
        path.unlink()  # Half a scenario might still load.
        raise
    print(f"Wrote {path}. Edit it, and then: strewn run {path}")
    if "strewn fetch" in text:
        print(f"To download the day's winds and the terrain first: strewn fetch {path}")


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("scenario.yaml"),
    kind: Annotated[str, typer.Option(help="The kind of scenario.")] = "fall",
) -> None:
    """Write a commented scenario to start from."""
    examples = {
        file.name.removesuffix(".yaml"): file
        for file in files("strewn.cli").joinpath("examples").iterdir()
    }
    if kind not in examples:
        raise InputError(f"--kind {kind}: not known. Use one of: {', '.join(sorted(examples))}")
    write_new(path, examples[kind].read_text(encoding="utf-8"))


def check(scenarios: Annotated[list[Path], typer.Argument(help="Scenario files.")]) -> None:
    """Check scenarios and the files that they name, without running them."""
    from strewn.launch import checked
    from strewn.scenario.loading import load
    from strewn.stages import kinds

    for path in scenarios:
        warnings = checked(path, kinds.plan(load(path)))
        print(printable("\n  Warning: ".join([f"{path}: ok", *warnings])))
