"""Rewrites the results in docs/validation.md, and its pictures, from a validation report.

python docs/validation_page.py [results/validation]
"""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd

from strewn.validation.catalogue import PICTURES, TABLE
from strewn.validation.records import read_record
from strewn.validation.report import figures_table

DOCS = Path(__file__).parent
MARK = "<!-- Below here is written by docs/validation_page.py. -->"
# Blocks shown beside the studies' own tables of figures.
SHOWN = {
    "paper": ("hellinger", "error-by-flights", "fig-18-footprint"),
    "real_falls": ("skill", "echoes"),
    "cameras": ("ranges", "winchcombe"),
}


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(c.replace('|', '/') for c in row)} |" for row in rows)


def section(out: Path, name: str) -> list[str]:
    record = read_record(out, name)
    parts = [f"## {record['title']}"]
    blocks = {block["name"]: block for block in record["blocks"]}
    for block in (blocks[each] for each in SHOWN.get(name, ())):
        if block["figure"]:
            picture = f"images/{name}-{block['name']}.png"
            shutil.copyfile(out / PICTURES / name / f"{block['name']}.png", DOCS / picture)
            parts.append(f"![{block['title']}]({picture})")
        else:
            parts += [f"{block['title']}:", markdown(pd.DataFrame(**block["table"]))]
        parts.append(block["caption"])
    shown = "".join(parts)
    record["measures"] = [m for m in record["measures"] if f"| {m['value']:.4f} |" not in shown]
    parts.append(markdown(figures_table(record).drop(columns="Verdict")))
    return parts + [f"Left out: {case}" for case in record["left_out"]]


def main(out: Path) -> None:
    table = json.loads((out / TABLE).read_text(encoding="utf-8"))
    if not table["holds"]:
        sys.exit("A figure is out of its tolerance, so the page is left as it is.")
    page = DOCS / "validation.md"
    head = page.read_text(encoding="utf-8").partition(MARK)[0]
    parts = [part for name in table["studies"] for part in section(out, name)]
    page.write_text("\n\n".join([head + MARK, *parts]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "results/validation"))
