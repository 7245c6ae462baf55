"""A running job's view of the files: what it may read, and where it writes."""

import json
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from strewn.engine.jobs import FACTS, FORMAT_VERSION
from strewn.engine.store import job_folder, job_output

_METADATA = {"format_version": str(FORMAT_VERSION)}


def read_table(path: Path) -> pd.DataFrame:
    """`ParquetFile` spares the import of Arrow's dataset layer, and threads cost more than they
    save."""
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False).to_pandas(use_threads=False)


def _column(column: pd.Series) -> pa.Array:
    """NaN is stored as null. NumPy is ten times quicker than Arrow to find that there is none."""
    is_plain = column.dtype in (np.float32, np.float64) and not np.isnan(column.to_numpy()).any()
    return pa.array(column.to_numpy()) if is_plain else pa.Array.from_pandas(column)


def _arrow(table: pd.DataFrame) -> pa.Table:
    """`Table.from_pandas` takes milliseconds over metadata that is not kept."""
    columns = {name: _column(column) for name, column in table.items()}
    return pa.table(columns, metadata=_METADATA)


@dataclass
class Task:
    store: Path
    name: str
    needs: dict[str, list[str]]
    options: dict[str, Any]
    checksums: dict[str, str]
    facts: dict[str, Any] = field(default_factory=dict)  # Small results, for later jobs.
    warnings: list[str] = field(default_factory=list)  # Reach the summary and the report.
    given: Any = None  # The scenario, before any earlier job filled in what it left open.

    def _inputs(self, need: str, file: str) -> list[Path]:
        return [job_folder(self.store, name) / file for name in self.needs[need]]

    def read(self, need: str, table: str) -> pd.DataFrame:
        """A table of an earlier job, with its shards joined in order."""
        shards = [read_table(path) for path in self._inputs(need, f"{table}.parquet")]
        return pd.concat([shard for shard in shards if len(shard)] or shards[:1], ignore_index=True)

    def stream(
        self, need: str, table: str, columns: list[str] | None = None
    ) -> Iterator[pd.DataFrame]:
        """The same, in the batches in which it was written."""
        for path in self._inputs(need, f"{table}.parquet"):
            with pq.ParquetFile(path) as file:
                for group in range(file.num_row_groups):
                    batch = file.read_row_group(group, columns, use_threads=False)
                    yield batch.to_pandas(use_threads=False, split_blocks=True)

    def facts_of(self, need: str) -> dict[str, Any]:
        return json.loads(self._inputs(need, FACTS)[0].read_text(encoding="utf-8"))

    def earlier_warnings(self) -> list[str]:
        found = (warning for need in self.needs for warning in self.facts_of(need)["warnings"])
        return list(dict.fromkeys(found))

    def output(self, file: str) -> AbstractContextManager[Path]:
        """A path to write to. The file takes its name only once it is whole."""
        return job_output(self.store, self.name, file)

    def write(self, name: str, table: pd.DataFrame) -> None:
        with self.output(f"{name}.parquet") as path:
            pq.write_table(_arrow(table), path)

    def write_stream(self, name: str, batches: Iterable[pd.DataFrame]) -> None:
        """One row group per batch. Random numbers do not compress, so no time is spent trying."""
        tables = map(_arrow, batches)
        first = next(tables, None)
        if first is None:
            return self.write(name, pd.DataFrame())
        plain = {"compression": "none", "use_dictionary": False, "write_statistics": False}
        with (
            self.output(f"{name}.parquet") as path,
            pq.ParquetWriter(path, first.schema, **plain) as writer,
        ):
            writer.write_table(first, row_group_size=max(len(first), 1))
            for table in tables:
                writer.write_table(table, row_group_size=max(len(table), 1))

    def write_text(self, file: str, text: str) -> None:
        with self.output(file) as path:
            path.write_text(text, encoding="utf-8")

    def write_json(self, file: str, data: dict[str, Any]) -> None:
        self.write_text(
            file, json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
        )

    def finish(self) -> None:
        self.write_json(FACTS, self.facts | {"warnings": self.warnings})
