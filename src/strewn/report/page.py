"""A self-contained page of figures and tables, for any kind of report."""

import json
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from strewn.report.backdrop import Backdrop, ground_under
from strewn.report.map_script import map_script
from strewn.report.references import references_of
from strewn.report.still_ground import with_ground

_GRAVE = re.compile(r"[A-Z]+( [A-Z]+)+:")
_LETTER = re.compile(r"[^\W\d]")
_LISTED = ("seed", "versions", "inputs")
_FIGURES = re.compile(r'<script type="application/json" id="figures">(.*?)</script>', re.DOTALL)
_GROUND = re.compile(r'<script type="application/json" id="map-ground">(.*?)</script>', re.DOTALL)


@dataclass(frozen=True)
class Block:
    """A figure, a table or just text. All text is escaped; `title` states the finding."""

    name: str  # Its id in the page, and its file name as a picture.
    title: str
    caption: str = ""
    figure: go.Figure | None = None
    table: pd.DataFrame | None = None  # Shown as it is, so format its numbers first.
    wide: bool = False
    links: dict[str, str] = field(default_factory=dict)  # Text and address, after the caption.


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Answer:
    """One of the few figures at the top of the page."""

    question: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Page:
    """A warning that opens with words in capitals and a colon is set above all else.

    The sources of the models in `provenance["scenario"]` are listed without being asked for.
    """

    title: str
    lead: list[str]
    sections: list[Section]
    warnings: list[str] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    answers: list[Answer] = field(default_factory=list)
    references: dict[str, str] = field(default_factory=dict)  # Further sources, by topic.
    backdrop: Backdrop | None = None


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("strewn.report"), autoescape=True, undefined=StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {}  # Unsorted: figures are drawn from the top.
    templates.tests["grave"] = _GRAVE.match
    templates.tests["worded"] = _LETTER.search
    return templates


def render(page: Page) -> str:
    blocks = [block for section in page.sections for block in section.blocks]
    figures = {
        block.name: json.loads(block.figure.to_json()) | {"title": block.title, "wide": block.wide}
        for block in blocks
        if block.figure is not None
    }
    rest = {key: value for key, value in page.provenance.items() if key not in _LISTED}
    record = rest.pop("scenario", {}) | rest
    metas = {name: each["layout"].get("meta", {}) for name, each in figures.items()}
    maps = {name: meta["map"] for name, meta in metas.items() if "map" in meta}
    template = _templates().get_template("page.html")
    return template.render(
        page=page,
        figures=figures,
        maps=maps,
        ground=ground_under(page.backdrop, list(maps.values())) if page.backdrop else {},
        map_script=map_script(),
        references=references_of(page.provenance.get("scenario", {})) | page.references,
        record=record and yaml.safe_dump(record, sort_keys=False, allow_unicode=True),
        plotly=get_plotlyjs(),
    )


def render_run(
    summary: dict[str, Any], lead: list[str], sections: list[Section], **more: Any
) -> str:
    """The page of a run, with its summary's title, warnings and provenance. See `Page`."""
    warnings, provenance = summary["warnings"], summary["provenance"]
    return render(Page(summary["title"], lead, sections, warnings, provenance, **more))


def blocks_in(html: str) -> list[Block]:
    """The figures of a rendered page, with their titles. Raises `ValueError` for any other text."""
    found = _FIGURES.search(html)
    if not found:
        raise ValueError("the page holds no figures")
    figures, held = json.loads(found[1]), _GROUND.search(html)
    ground = json.loads(held[1]) if held else {}
    for each in figures.values():
        each["layout"] = with_ground(each["layout"], ground)
    return [
        Block(Path(name).name, each.pop("title"), wide=each.pop("wide"), figure=go.Figure(each))
        for name, each in figures.items()
    ]
