"""Saves the figures of a page as picture files, drawn by a headless Chromium."""

import asyncio
import html
import logging
import textwrap
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from strewn.report.page import Block

_WIDE, _NARROW = (1100, 480), (640, 400)  # In pixels, below the title.
_LINE_PX, _LETTER_PX = 22, 8.6
_CLOSING_S = 15.0


class NoBrowser(RuntimeError):
    """Pictures cannot be drawn on this machine. The message says how to mend that."""


def _titled(block: Block) -> go.Figure:
    """A picture travels without its page, so it carries its own title."""
    width, height = _WIDE if block.wide else _NARROW
    lines = textwrap.wrap(block.title, int(width / _LETTER_PX))
    title = {
        "text": "<br>".join(html.escape(line, quote=False) for line in lines),
        "font_size": 16,
        "x": 0.01,
        "y": 1 - 22 / height,
        "yref": "container",
        "yanchor": "top",
    }
    plot = go.Figure(block.figure)
    top = _LINE_PX * len(lines) + 24 + max(plot.layout.margin.t or 0, 44)
    return plot.update_layout(title=title, width=width, height=height + top, margin_t=top)


def _is_not_the_farewell(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    return not (error and "{bye}" in getattr(error.__cause__, "doc", ""))


async def _draw(orders: list[dict[str, Any]]) -> None:
    """Draws and closes the browser, within a time limit.

    Kaleido's wrapper of Chromium prints "{bye}" on exit. If that arrives together with
    Chromium's last answer, Kaleido waits for ever, and logs a harmless error once stopped.
    """
    from kaleido import Kaleido

    logging.getLogger("choreographer.channels.pipe").addFilter(_is_not_the_farewell)
    browser = Kaleido(mathjax=False)
    await browser.open()
    try:
        await browser.write_fig_from_object(orders, cancel_on_error=True)
    finally:
        with suppress(TimeoutError):
            await asyncio.wait_for(browser.close(), _CLOSING_S)


def save_pictures(blocks: Iterable[Block], folder: Path, format: str = "png") -> list[Path]:
    """Writes `folder/<name>.<format>` for each block with a figure: png, svg, pdf, jpeg or webp."""
    from kaleido.errors import BrowserFailedError, ChromeNotFoundError

    plots = {folder / f"{b.name}.{format}": _titled(b) for b in blocks if b.figure is not None}
    if not plots:
        return []
    folder.mkdir(parents=True, exist_ok=True)
    orders = [
        {"fig": plot, "path": path, "opts": {"format": format}} for path, plot in plots.items()
    ]
    try:
        with ThreadPoolExecutor(1) as thread:  # The caller's may have an event loop of its own.
            thread.submit(asyncio.run, _draw(orders)).result()
    except (ChromeNotFoundError, BrowserFailedError):
        raise NoBrowser(
            "pictures need Chromium or Chrome, and none that starts was found. "
            "Install one, or name it in BROWSER_PATH"
        ) from None
    return list(plots)
