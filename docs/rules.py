"""Writes the Snakemake rules and the rule graph from the stages that each kind's plan declares.

`make docs` runs it, and a test fails if what it writes is not what is committed.
"""

import ast
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from strewn.engine.jobs import FACTS, Stage
from strewn.scenario.loading import KINDS
from strewn.stages.ingest_plan import INGEST

ROOT = Path(__file__).parents[1]
MARK = "<!-- Below here is written by docs/rules.py. -->"
HEAD = "# Written by `make docs` from src/strewn/stages/{}. Change a rule there.\n"
HOW = """\
    group:
        wiring.group
    threads: 1
    resources:
        mem_mb=wiring.memory_mb,
        runtime=wiring.minutes,
    params:
        order=wiring.order,
    shell:
        RUN_JOB
"""


def stages_of(kind: str) -> tuple[Stage, ...]:
    return import_module(f"strewn.stages.{kind}.plan").STAGES


def purpose(stage: Stage) -> str:
    """What its module's docstring says after the rule's name."""
    source = Path(find_spec(stage.module).origin).read_text(encoding="utf-8")
    text = ast.get_docstring(ast.parse(source)).splitlines()[0].partition(": ")[2]
    return text[0].upper() + text[1:]


def rule(stage: Stage) -> str:
    lines = [f"# {purpose(stage)}", f"rule {stage.name}:", *["    input:"] * bool(stage.reads)]
    lines += [f'        {name}=wiring.files_of("{name}"),' for name in stage.reads]
    lines.append("    output:")
    for file in (*stage.files, FACTS):
        path = f"{{folder}}stages/{stage.name}-{{key}}/{file}"
        lines.append(f'        {file.replace(".", "_")}="{path}",')
    lines += ["    log:", f'        "{{folder}}logs/{stage.name}-{{key}}.log",', HOW]
    return "\n".join(lines)


def reads_of(stage: Stage, stages: tuple[Stage, ...]) -> list[str]:
    """`ingest` serves several kinds, and not all have the rules that it may read."""
    return [name for name in stage.reads if name in {each.name for each in stages}]


def graph(stages: tuple[Stage, ...]) -> str:
    """An arrow is left out where a longer path already implies it."""
    upstream: dict[str, set[str]] = {}
    arrows = []
    for stage in stages:
        reads = reads_of(stage, stages)
        implied = set().union(*(upstream[name] for name in reads))
        upstream[stage.name] = implied | set(reads)
        arrows += [f"  {name} --> {stage.name}" for name in reads if name not in implied]
    read = {name for stage in stages for name in stage.reads}
    arrows += [f"  {stage.name} --> publish" for stage in stages if stage.name not in read]
    return "\n".join(["```mermaid", "flowchart LR", *arrows, "```"])


def table(stages: tuple[Stage, ...]) -> str:
    cells = ((each.name, purpose(each)[:-1], ", ".join(reads_of(each, stages))) for each in stages)
    rows = ["| `{}` | {} | {} |".format(*row) for row in cells]
    return "\n".join(["| Rule | Does or makes | Reads |", "|---|---|---|", *rows])


def files() -> dict[Path, str]:
    found = {
        ROOT / "workflow/rules/ingest.smk": f"{HEAD.format('ingest_plan.py')}\n\n{rule(INGEST)}"
    }
    page = ROOT / "docs/workflow.md"
    parts = [page.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    for kind in KINDS:
        stages = stages_of(kind)
        rules = [rule(stage) for stage in stages if stage != INGEST]
        text = "\n\n".join([HEAD.format(f"{kind}/plan.py"), *rules])
        found[ROOT / f"workflow/rules/{kind}.smk"] = text
        parts += [f"### `{kind}`", graph(stages), table(stages)]
    return found | {page: "\n\n".join(parts) + "\n"}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
