"""Finds quantities among a table's headers, and brings them to SI."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from strewn.readers.tables.numbers import degrees, is_blank, number, tidy
from strewn.readers.tables.table import Table
from strewn.readers.tables.units import ANGLE, Units, words
from strewn.scenario.errors import InputError

# Words of a header that change nothing.
_ASIDES = re.compile(r"\b(in(?! hg)|a?msl|asl|above (mean )?sea level|wgs ?84|gps|true)\b")
_WITH_UNIT = re.compile(r"([-+0-9.,' ]*[0-9]) ?([a-z°][^0-9]*)")


@lru_cache(maxsize=4096)
def _squashed(text: str) -> str:
    return _ASIDES.sub("", words(text)).replace(" ", "")


@dataclass(frozen=True)
class Quantity:
    """What a column may hold. If `units` has the spelling "", a header needs no unit."""

    example: str  # A header that would do, such as `height (m)`.
    names: str  # Those that it goes by, between commas.
    units: Units

    @cached_property
    def _spellings(self) -> dict[str, tuple[float, float] | None]:
        names = [_squashed(name) for name in self.names.split(",")]
        bare: dict[str, tuple[float, float] | None] = dict.fromkeys(names)
        return bare | {n + _squashed(unit): self.units[unit] for n in names for unit in self.units}

    def named_by(self, header: str) -> bool:
        before_brackets = re.split(r"[(\[]", header, maxsplit=1)[0]
        return any(_squashed(text) in self._spellings for text in (header, before_brackets))

    def unit_in(self, header: str) -> tuple[float, float] | None:
        return self._spellings.get(_squashed(header))

    def columns(self, table: Table) -> list[int]:
        """Those that hold it. Where some name their unit, only those."""
        named = [index for index, header in enumerate(table.header) if self.named_by(header)]
        return [index for index in named if self.unit_in(table.header[index])] or named

    def missing(self, table: Table) -> InputError:
        headers = ", ".join(table.header)
        return InputError(
            f"{table.path}: no column such as {self.example!r} among {headers!r:.300}. "
            f"Add it, or rename one with read_as.columns: {{its header: {self.example}}}"
        )

    def no_unit(self, table: Table, column: int) -> InputError:
        header = f"{table.header[column]!r:.60}"
        return InputError(
            f"{table.path}: the header {header} names no unit that is known. Write it there, or "
            f"set read_as.columns: {{{header}: {self.example}}}, with its true unit"
        )

    def agreed(
        self, table: Table, columns: list[np.ndarray], rtol: float = 0, atol: float = 0
    ) -> np.ndarray:
        """The values of a quantity that the table may give more than once."""
        merged, headers = columns[0], [table.header[index] for index in self.columns(table)]
        for header, other in zip(headers[1:], columns[1:], strict=True):
            if (np.abs(merged - other) > atol + rtol * np.abs(other)).any():
                mend = f"Remove one, or set read_as.columns: {{{header!r}: ignore}}"
                raise InputError(f"{table.path}: {headers[0]!r} and {header!r} differ. {mend}")
            merged = np.where(np.isnan(merged), other, merged)
        return merged

    def in_column(self, table: Table, column: int, missing: tuple[float, ...] = ()) -> np.ndarray:
        """In SI. A cell such as `12.5 g` keeps its own unit, whatever the header says."""
        cells, header_unit = [row[column] for row in table.rows], self.unit_in(table.header[column])
        units = np.tile(header_unit or (1.0, 0.0), (len(cells), 1)).astype(float)
        for row, cell in enumerate(cells):
            parts = None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(tidy(cell))
            if parts and words(parts[2]) in self.units and (words(parts[2]) or parts[2] == "°"):
                cells[row], units[row] = parts[1], self.units[words(parts[2])]
            elif header_unit is None and not is_blank(cell):
                raise self.no_unit(table, column)
        values = table.numbers(column, cells).clip(-1e99, 1e99)
        return np.where(np.isin(values, missing), np.nan, values * units[:, 0] + units[:, 1])

    def values(self, table: Table, missing: tuple[float, ...] = (), atol: float = 0) -> np.ndarray:
        """In SI, with NaN for blanks and for the numbers that stand for `missing`."""
        found = [self.in_column(table, column, missing) for column in self.columns(table)]
        if not found:
            raise self.missing(table)
        return self.agreed(table, found, 0.01, atol)


PLAIN: Units = {"": (1, 0)}


def _angle_units(positive: str, negative: str) -> Units:
    sides = {"": 1, positive: 1, positive[0]: 1, negative: -1, negative[0]: -1}
    kinds = [name for name, (scale, _) in ANGLE.items() if scale == 1] + [""]
    return {f"{kind} {side}": (sign, 0) for kind in kinds for side, sign in sides.items()}


LATITUDE = Quantity("latitude (deg)", "latitude,lat", _angle_units("north", "south"))
LONGITUDE = Quantity("longitude (deg)", "longitude,lon,long,lng", _angle_units("east", "west"))


def _holds_letters(table: Table, column: int, sides: str) -> bool:
    """Whether a column holds nothing but these two hemispheres."""
    letters = {*sides, *(side for side in ("north", "south", "east", "west") if side[0] in sides)}
    cells = {tidy(row[column]) for row in table.rows} - {""}
    return bool(cells) and cells <= letters


def _parts(table: Table, quantity: Quantity, column: int, sides: str) -> list[int]:
    """The column, and any that hold its minutes, seconds and hemisphere."""
    names, parts = quantity.names.split(","), [column]
    headers = [_squashed(header) for header in table.header]
    for endings in ("min,minutes,m", "sec,seconds,s", "hemisphere,hem,ref,dir"):
        wanted = {name + ending for name in names for ending in endings.split(",")}
        wanted |= {sides, "or".join(sides)} if "hemisphere" in endings else set()
        found = [i for i, header in enumerate(headers) if header in wanted and i != column]
        # A bare `min` or `sec` belongs to the column before it.
        if not found and "hemisphere" not in endings and (after := parts[-1] + 1) < len(headers):
            found = [after] * (headers[after] in endings.split(",")[:2])
        parts += found
    return parts


def _sexagesimal_cells(table: Table, quantity: Quantity, column: int, sides: str) -> list[str]:
    """Its parts, joined. Refuses a neighbour that looks like one more, but is not named as one."""
    parts = _parts(table, quantity, column, sides)
    cells = [" ".join(row[index] for index in parts).strip() for row in table.rows]
    name, after = quantity.names.split(",")[0], max(parts) + 1
    if any(re.search(f"(?i)[{sides}]", cell) for cell in cells):
        return cells
    if after < len(table.header) and not table.header[after]:
        whole = all(re.fullmatch(r"[-+]?[0-9 ]*°?", tidy(cell)) for cell in cells)
        for row in (i for i, each in enumerate(table.rows) if whole and each[after][:1].isdigit()):
            mend = f"Head minutes and seconds with {name}_min and {name}_sec, or remove the column"
            raise table.refusal(row, column, f"is followed by a number with no header. {mend}")
    for beside in (after, min(parts) - 1):
        if beside not in range(len(table.header)) or not _holds_letters(table, beside, sides):
            continue
        if (header := _squashed(table.header[beside])) in ("", "hemisphere", "hem"):
            return [
                f"{cell} {row[beside]}".strip() if cell else ""
                for cell, row in zip(cells, table.rows, strict=True)
            ]
        for row, cell in enumerate(cells if header != "ignore" else ()):
            if tidy(table.rows[row][beside])[:1] == sides[1] and tidy(cell)[:1] != "-":
                mend = f"{{{table.header[beside]!r:.60}: {'/'.join(sides.upper())}}}, or ignore"
                problem = f"may be the hemisphere of the {name}. Set read_as.columns: {mend}"
                raise table.refusal(row, beside, problem)
    return cells


def coordinates_deg(table: Table, quantity: Quantity) -> np.ndarray:
    """`LATITUDE` or `LONGITUDE`, under any names and in any spelling, with NaN for blanks."""
    sides, most = ("ns", 90) if quantity.units is LATITUDE.units else ("ew", 360)
    found = []
    for column in quantity.columns(table):
        if (unit := quantity.unit_in(table.header[column])) is None:
            raise quantity.no_unit(table, column)
        sign, values = unit[0], np.full(len(table.rows), np.nan)
        for row, cell in enumerate(_sexagesimal_cells(table, quantity, column, sides)):
            if is_blank(cell):
                continue
            value = degrees(cell, sides)
            if value is None or abs(value) > most:
                forms = f"12.345 or 12°20'42\"{sides[0].upper()}"
                mend = f"Write {forms}, and check that the columns are not swapped"
                raise table.refusal(row, column, f"is not a {quantity.names.split(',')[0]}. {mend}")
            lettered = number(cell.replace(",", ".")) is None and re.search(f"(?i)[{sides}]", cell)
            if sign < 0 and value < 0 and not lettered:
                mend = f"Set read_as.columns: {{{table.header[column]!r}: {quantity.example}}}"
                raise table.refusal(row, column, f"has a sign, and so has its header. {mend}")
            values[row] = value if lettered else sign * value
        found.append(values)
    if not found:
        raise quantity.missing(table)
    return quantity.agreed(table, found, atol=1e-3)
