"""Grids are read by seeking, so one that is zipped or gzipped is unpacked first."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from strewn.readers.text import Capped, is_gzip, is_zip, open_bytes
from strewn.readers.winds.source import GRID_SUFFIXES, Source

MAX_ZIPPED_BYTES = 2_000_000_000


@contextmanager
def unpacked(source: Source) -> Iterator[Path]:
    path = source.path
    if not (is_zip(path) or is_gzip(path)):
        yield path.resolve()
        return
    with TemporaryDirectory(prefix="strewn-") as folder:
        local = Path(folder, "unpacked")
        with (
            open_bytes(path, MAX_ZIPPED_BYTES, GRID_SUFFIXES, source.read_as.sheet) as packed,
            local.open("wb") as file,
        ):
            shutil.copyfileobj(Capped(packed, path, MAX_ZIPPED_BYTES), file)
        yield local
