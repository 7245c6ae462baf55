"""What a GRIB file holds, from its headers alone: no values are unpacked here.

Code tables and octets are those of WMO's Manual on Codes (WMO-No. 306, FM 92).
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import IO, NamedTuple

from strewn.readers.winds.grids.grib_layouts import TO_EDITION_2, Layout, layout_1, layout_2
from strewn.readers.winds.grids.octets import number, signed
from strewn.scenario.errors import InputError

MAX_FIELDS = 500_000
MAX_MESSAGE_BYTES = 200_000_000

OPENING = re.compile(rb"(?s)GRIB...[\x01\x02]")
PRESSURE_LEVELS, MODEL_LEVELS = "pressure levels", "model levels"

_MOST_BETWEEN = 4_000  # Bytes between messages, such as padding or a bulletin's heading.
_HEAD = 128  # Bytes of a section, which hold all that is read from it.
_QUANTITIES_2 = {(0, 0): "t", (2, 2): "u", (2, 3): "v", (3, 0): "p", (3, 4): "z", (3, 5): "gh"}
_QUANTITIES_1 = {1: "p", 6: "z", 7: "gh", 11: "t", 33: "u", 34: "v"}
_QUANTITIES_ECMWF = {54: "p", 129: "z", 130: "t", 131: "u", 132: "v", 156: "gh"}
_NCEP, _JMA, _ECMWF = 7, 34, 98
_CCSDS = 42
_UNIT_S = {0: 60, 1: 3_600, 2: 86_400, 10: 10_800, 11: 21_600, 12: 43_200}
_UNIT_S_1, _UNIT_S_2 = _UNIT_S | {13: 900, 14: 1_800, 254: 1}, _UNIT_S | {13: 1}

Span = tuple[int, int]  # Offset and length in the file.


class Product(NamedTuple):
    quantity: str  # By ECMWF's short name.
    levels: str  # `PRESSURE_LEVELS` or `MODEL_LEVELS`.
    level: float  # In Pa, or its number.
    run: datetime
    time: datetime | None  # None for a mean or a spread.
    member: bytes  # Of an ensemble.


class Field(NamedTuple):
    product: Product
    layout: Layout
    edition: int
    spans: tuple[Span, ...]  # GRIB1's whole message, or the sections of one field of GRIB2.


def _product_1(section: bytes) -> Product | None:
    table, centre, kind = number(section, 4), number(section, 5), number(section, 10)
    is_ecmwf = _ECMWF in (centre, number(section, 26))
    names = _QUANTITIES_ECMWF if is_ecmwf and table == 128 else {}
    if table < 128 or (centre, table) == (_JMA, 200):
        names = _QUANTITIES_1
    pascals = {100: 100, 109: 1} | ({210: 1} if is_ecmwf else {})
    if (quantity := names.get(number(section, 9))) is None or kind not in pascals:
        return None
    year, month, day, hour, minute, unit, short, _, meaning = section[12:21]
    run = datetime(100 * (number(section, 25) - 1) + year, month, day, hour, minute, tzinfo=UTC)
    steps = {0: short, 1: 0, 10: number(section, 19, 20)}.get(meaning)
    is_spread = is_ecmwf and section[42:43] == b"\x12"
    time = None
    if steps is not None and not is_spread:
        time = run + timedelta(seconds=steps and steps * _UNIT_S_1[unit])
    member = section[49:50].strip(b"\0") if is_ecmwf else section[41:43] * (centre == _NCEP)
    levels = MODEL_LEVELS if kind == 109 else PRESSURE_LEVELS
    return Product(quantity, levels, number(section, 11, 12) * pascals[kind], run, time, member)


def _product_2(origin: bytes, section: bytes) -> Product | None:
    template = number(section, 8, 9)
    quantity = _QUANTITIES_2.get((number(section, 10), number(section, 11)))
    if template > 15 or quantity is None:  # Later templates lay their octets out otherwise.
        return None
    levels = {100: PRESSURE_LEVELS, 105: MODEL_LEVELS, 150: MODEL_LEVELS}.get(
        kind := number(section, 23)
    )
    if levels is None or (kind != 150 and number(section, 29) == kind):  # That is a layer.
        return None
    month, day, hour, minute, second = origin[14:19]
    run = datetime(number(origin, 13, 14), month, day, hour, minute, second, tzinfo=UTC)
    # One forecast, one member, or the mean of the members; and not an estimate of its error.
    is_state = template in (0, 1) or (template == 2 and number(section, 35) in (0, 1))
    time = None
    if is_state and number(section, 12) not in (6, 7):
        steps = signed(section, 19, 22)
        time = run + timedelta(seconds=steps and steps * _UNIT_S_2[number(section, 18)])
    level = float(f"{number(section, 25, 28)}e{-signed(section, 24, 24)}")
    return Product(quantity, levels, level, run, time, section[34:36] * (template == 1))


def _read(file: IO[bytes], offset: int, length: int) -> bytes:
    file.seek(offset)
    return file.read(length)


def _fields_1(file: IO[bytes], start: int, length: int) -> Iterator[Field]:
    section = _read(file, start + 8, _HEAD)
    size = number(section, 1, 3)
    if product := _product_1(section[:size]):
        grid = _read(file, start + 8 + size, _HEAD) if number(section, 8) & 0x80 else b""
        grid = grid and grid[: number(grid, 1, 3)]
        yield Field(product, layout_1(grid), 1, ((start, length),))


def _fields_2(file: IO[bytes], start: int, length: int) -> Iterator[Field | None]:
    """A message may hold several fields, such as u and v, which repeat only its last sections."""
    heads: dict[int, bytes] = {}
    spans: dict[int, Span] = {}
    is_weather = _read(file, start + 6, 1) == b"\0"
    offset, end, before, bitmap = start + 16, start + length - 4, 0, None
    while offset < end:
        head = _read(file, offset, _HEAD)
        size, part = number(head, 1, 4), number(head, 5)
        if not (5 <= size <= end - offset and part <= 7 and (before < part or before == 7)):
            raise ValueError("sections out of order")
        heads[part], spans[part] = head[:size], (offset, size)
        offset, before = offset + size, part
        if part == 6 and number(head, 6) == 0:
            bitmap = spans[6]
        elif part == 6 and number(head, 6) == 254 and bitmap:  # The same as before.
            spans[6] = bitmap
        elif part == 7:
            product = _product_2(heads[1], heads[4]) if is_weather else None
            own = tuple(spans[each] for each in (1, 3, 4, 5, 6, 7))
            yield product and Field(product, layout_2(heads[3]), 2, own)
    if before != 7:
        raise ValueError("no values")


def _message(file: IO[bytes], start: int, path: Path) -> tuple[int, int]:
    """Its edition and length."""
    head = _read(file, start, 16)
    edition = number(head, 8)
    length = number(head, 5, 7) if edition == 1 else number(head, 9, 16)
    if not 16 < length < 2**48 or _read(file, start + length - 4, 4) != b"7777":
        # ECMWF counts the length of a long message in 120s.
        near = _read(file, start + max(120 * (length % 2**23) - 120, 0), 128)
        if edition == 1 and length >= 2**23 and b"7777" in near:
            problem = "GRIB1 with ECMWF's long messages, which is not read"
            raise InputError(f"{path}: {problem}. {TO_EDITION_2}")
        raise ValueError("no end")
    if length > MAX_MESSAGE_BYTES:
        problem = f"a GRIB message of over {MAX_MESSAGE_BYTES:,} bytes"
        raise InputError(f"{path}: {problem}. Download a smaller area")
    return edition, length


def fields_in(file: IO[bytes], path: Path) -> list[Field]:
    """Heights, temperatures, pressures and winds, on pressure levels or model levels."""
    fields, offset, count, messages = [], 0, 0, 0
    try:
        while ahead := _read(file, offset, _MOST_BETWEEN):
            messages += 1
            if not (opening := OPENING.search(ahead)):
                if messages == 1 or len(ahead) == _MOST_BETWEEN or b"GRIB" in ahead:
                    raise ValueError("no opening")
                break
            if b"7777" in ahead[: opening.start()][-4:]:
                raise ValueError("the end of a message that has lost its opening")
            edition, length = _message(file, start := offset + opening.start(), path)
            for field in (_fields_1 if edition == 1 else _fields_2)(file, start, length):
                fields += [field] if field else []
                if (count := count + 1) > MAX_FIELDS:
                    break
            if max(count, messages) > MAX_FIELDS:
                problem = f"holds over {MAX_FIELDS:,} GRIB fields"
                raise InputError(f"{path}: {problem}. Download only the day of the fall")
            offset = start + length
    except InputError:
        raise
    except (ValueError, KeyError, OverflowError, OSError):
        problem = f"the GRIB file is cut off or damaged at message {messages:,}"
        raise InputError(f"{path}: {problem}. Download it again") from None
    return fields


def is_safely_packed(message: bytes) -> bool:
    """GDAL objects by itself to most packings that it cannot read. These are the others.

    It gives wrong values for all but GRIB1's simple packing, and crashes on CCSDS blocks of size 0.
    """
    if number(message, 8) == 2:
        offset = 16
        while number(message, offset + 5) != 5:
            offset += number(message, offset + 1, offset + 4)
        packing = message[offset : offset + _HEAD]
        if number(packing, 10, 11) != _CCSDS:
            return True
        return number(packing, 23) in (8, 16, 32, 64) and 0 < number(packing, 24, 25) <= 4_096
    offset = 8
    for present in (True, number(message, 16) & 0x80, number(message, 16) & 0x40):
        offset += number(message, offset + 1, offset + 3) if present else 0
    return not number(message, offset + 4) & 0xD0


def message_of(file: IO[bytes], field: Field) -> bytes:
    """A whole message that holds this field alone."""
    body = b"".join(_read(file, *span) for span in field.spans)
    if field.edition == 1:
        return body
    return b"GRIB\0\0\0\2" + (len(body) + 20).to_bytes(8) + body + b"7777"
