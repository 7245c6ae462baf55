"""When each echo was seen: from a date and a time, in one column or several, in any zone."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from strewn.readers.tables.columns import PLAIN, Quantity
from strewn.readers.tables.numbers import is_blank
from strewn.readers.tables.table import Table, cell_readings
from strewn.readers.tables.units import words
from strewn.readers.winds.levels import Place
from strewn.readers.winds.stamps import stamp_readings
from strewn.readers.winds.titles import noted_zone
from strewn.readers.winds.zones import Zone, fixed_zone, states_zone, zone_in
from strewn.scenario.errors import InputError
from strewn.scenario.times import readings

_TIME = Quantity("time_utc", "time", PLAIN)
_ZONE = Quantity("time zone", "time zone,zone,tz", PLAIN)
_NAMED = re.compile(r"time|date|datum|zeit|heure|hora|fecha|^(utc?|gmt|zulu|day|hhmmss)\b")
_OTHER = re.compile(r"event|fireball|bolide|meteor|fall|since|after|delay|elapsed|zone|\b(s|sec)$")
_QUALIFIED = re.compile(r"volume|file|start|end|updat|creat")
_PARTS = ("year|yyyy", "month", "day", "hour|hours|hh|hr", "minutes?|min|mm", "seconds?|sec|ss")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|[-+]\d\d?(:?\d\d)?)?", re.I)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+")
_MIDNIGHT, _DAY = datetime(2000, 1, 2, tzinfo=UTC), timedelta(days=1)
_UTC = Zone("UTC", UTC)
# Elsewhere these letters name other zones.
_NORTH_AMERICAN = {"pst": -8, "mst": -7, "cst": -6, "cdt": -5, "ast": -4, "adt": -3}


def is_time_header(header: str) -> bool:
    return bool(_NAMED.search(words(header))) and not _OTHER.search(words(header))


def _with_parts_joined(table: Table) -> Table:
    """With a date from `year, month, day`, and a time from `hour, minute, second`."""
    names, header, rows = list(map(words, table.header)), list(table.header), table.rows
    for parts, name, joint in ((_PARTS[:3], "date", "-"), (_PARTS[3:], "time", ":")):
        pattern = ",".join(f"({part})( .*)?" for part in parts)
        for at in (
            i for i in range(len(names)) if re.fullmatch(pattern, ",".join(names[i : i + 3]))
        ):
            header[at : at + 3] = ["ignore"] * 3
            header.append(f"{name} ({table.header[at]})")
            padded = ([re.sub(r"^(\d)\b", r"0\1", c) for c in row[at : at + 3]] for row in rows)
            rows = [[*row, joint.join(cells)] for row, cells in zip(rows, padded, strict=True)]
    return replace(table, header=header, rows=rows)


def _split(cell: str) -> tuple[str, Zone | None]:
    """The cell without any name of a zone, and its zone. A bare offset stays, and counts as UTC."""
    if _ISO.fullmatch(cell):
        return cell, None
    if re.fullmatch(r"1\d{9}(\.\d+)?", cell):  # Unix time.
        return datetime.fromtimestamp(float(cell), UTC).isoformat(), _UTC
    if zone := zone_in(cell):
        cell = re.sub(rf"\(?{re.escape(zone.name)}\)?", "", cell).strip()
    return cell, _UTC if states_zone(cell) else zone


def _clock(cell: str) -> timedelta | None:
    """The time since midnight, if the cell holds no date."""
    if re.fullmatch(r"0[.,]\d{4,}", cell):  # A spreadsheet's share of a day.
        return float(cell.replace(",", ".")) * _DAY
    if parts := re.fullmatch(r"(?i)(\d\d?)[.h]? ?(\d\d)[.m]? ?(\d\d(?:[.,]\d+)?)s?( ?z)?", cell):
        cell = ":".join(parts.groups()[:3])
    time = readings(f"{_MIDNIGHT:%Y-%m-%d} {cell}").get("ymd") if _CLOCK.fullmatch(cell) else None
    return time - _MIDNIGHT if time else None


def _dated(cell: str) -> str:
    """Spelled as `Table.times` reads it."""
    if re.fullmatch(r"[2-6]\d{4}", cell):  # A spreadsheet's count of whole days.
        return f"{cell}.0"
    if _ISO.fullmatch(cell) or (not cell.isdigit() and cell_readings(cell)):
        return cell
    times = set(stamp_readings(cell).values())
    return times.pop().isoformat() if len(times) == 1 else cell


def _dates(
    table: Table, column: int, cells: list[str], fall: datetime | None
) -> list[datetime | None]:
    """Where the day and the month could be swapped, the fall's date settles it."""
    spelled, read_as = {cell: _dated(cell) for cell in set(cells)}, table.read_as
    first = cell_readings(spelled[next(filter(None, cells), cells[0])])
    near = [order for order, time in first.items() if fall and abs(time - fall) < 2 * _DAY]
    if near and len(set(first.values())) > 1 and not read_as.date_order:
        read_as = read_as.model_copy(update={"date_order": near[0]})
    rows = [[spelled[cell]] for cell in cells]
    times = replace(table, header=[table.header[column]], rows=rows, read_as=read_as).times(0)
    for row in (row for row, time in enumerate(times) if time and not 1900 < time.year < 2200):
        raise table.refusal(row, column, "is not between 1900 and 2200. Correct its year")
    return times


def _has_clock(table: Table, column: int) -> bool:
    """Whether it holds times of day, with or without dates."""
    cells = [_split(row[column])[0] for row in table.rows[:20]]
    if re.fullmatch(r"date|day|datum", words(table.header[column])) and ":" not in "".join(cells):
        cells = [cell for cell in cells if not re.fullmatch(r"\d{5,6}|[\d.]{8}|.*\..*\..*", cell)]
    dates = (time for cell in cells for time in cell_readings(_dated(cell)).values())
    return any(_clock(cell) is not None for cell in cells) or any(
        time.hour or time.minute or time.second for time in dates
    )


def _settled(zone: Zone | None, place: Place | None) -> Zone | None:
    hours = _NORTH_AMERICAN.get(zone.name.lower()) if zone else None
    if zone and hours and place and place[0] > 14 and -170 < (place[1] + 180) % 360 - 180 < -50:
        return fixed_zone(zone.name, hours)
    return zone


def _times(
    table: Table, column: int, day_column: int | None, fall: datetime | None, place: Place | None
) -> list[datetime]:
    split = [_split(row[column]) for row in table.rows]
    clocks = [_clock(cell) for cell, _ in split]
    for row, (cell, _) in enumerate(split):
        if is_blank(cell):
            raise table.refusal(row, column, "is no value. Fill it in, or remove the row")
        if clocks[row] is None and re.fullmatch(r"\d\d?:\d\d([.,]\d+)?", cell):
            mend = "In the spreadsheet, format the column as hh:mm:ss.0, and save it again"
            raise table.refusal(row, column, f"has lost its hour. {mend}")
    cells = [cell * (clock is None) for (cell, _), clock in zip(split, clocks, strict=True)]
    whole, days = _dates(table, column, cells, fall), list[datetime | None]([None] * len(cells))
    usual = zone_in(table.header[column])
    if day_column is not None and not all(whole):
        days = _dates(table, day_column, [_split(row[day_column])[0] for row in table.rows], fall)
        usual = usual or zone_in(table.header[day_column])
    usual = usual or (_UTC if words(table.header[column]).endswith(" z") else noted_zone(table))
    times, zone_columns = [], _ZONE.columns(table)[:1] * (not zone_in(table.header[column]))
    for row, (time, day, clock) in enumerate(zip(whole, days, clocks, strict=True)):
        beside = next((zone_in(table.rows[row][each]) for each in zone_columns), None)
        zone = _settled(split[row][1] or beside or usual, place) or _UTC
        if zone.rule is None:
            problem = f"is in the zone {zone.name!r:.40}, which could be several"
            raise table.refusal(row, column, f"{problem}. Write its offset there, as in UTC-6")
        if clock is not None and day:
            time = day.replace(hour=0, minute=0, second=0, microsecond=0) + clock
        elif clock is not None and fall:
            time = fall.replace(hour=0, minute=0, second=0, microsecond=0) + clock
            time += round((fall - zone.to_utc(time)) / _DAY) * _DAY
        if time is None:
            raise table.refusal(row, column, "has no date. Add a column of dates")
        times.append(zone.to_utc(time))
    return times


def echo_times(table: Table, fall: datetime | None, place: Place | None) -> list[datetime]:
    """In UTC. A time of day alone is taken on the day that puts it nearest to the fall."""
    given, table = table, _with_parts_joined(table)
    named = [column for column, header in enumerate(table.header) if is_time_header(header)]
    named = [column for column in named if any(not is_blank(row[column]) for row in table.rows)]
    if not named:
        raise _TIME.missing(given)
    timed = [column for column in named if _has_clock(table, column)]
    days = [column for column in named if column not in timed]
    day = next((i for i in days if re.search("dat|day|fecha", words(table.header[i]))), None)
    if not timed:
        column = next((column for column in named if column != day), named[0])
        if re.search(r"^\d\d?:", table.rows[0][column]):
            _times(table, column, day, fall, place)  # It names what is wrong with such a time.
        raise table.refusal(0, column, "has no time of day. Write it as 2021-02-28 21:54:15")

    def merit(column: int) -> tuple[bool, ...]:
        zone = _settled(zone_in(header := table.header[column]), place)
        plain = not _QUALIFIED.search(words(header))
        return not zone or zone.rule is not None, plain, bool(zone), bool(zone and zone.rule == UTC)

    best, *rivals = (column for column in timed if merit(column) == max(map(merit, timed)))
    times = _times(table, best, day, fall, place)
    for rival in rivals:
        pairs = zip(times, _times(table, rival, day, fall, place), strict=True)
        if any(abs(one - other) > timedelta(seconds=1) for one, other in pairs):
            one, other = (f"{table.header[column]!r:.60}" for column in (best, rival))
            mend = f"Remove one, or set read_as.columns: {{{other}: ignore}}"
            raise InputError(f"{table.path}: {one} and {other} differ. {mend}")
    return times
