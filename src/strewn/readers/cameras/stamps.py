"""The times of a camera's rows."""

from datetime import datetime, timedelta

import numpy as np

from strewn.readers.tables.table import Table
from strewn.scenario.errors import InputError

MAX_SPAN_S = 120.0
MAX_GAP_S = 10.0

_YEARS = 1900, 2200
_COARSE_SHARE = 0.2  # Of rows that repeat the stamp before them.
_DAY_S = 86_400.0


def stamps_of(table: Table, column: int) -> tuple[datetime, np.ndarray, list[str]]:
    """A time in UTC, each row's seconds after it, and warnings. Every row has a stamp."""
    try:
        times = [time for time in table.times(column) if time]
    except InputError as error:  # Cameras have no `read_as`.
        mend = "Write it as 2021-02-28T21:54:15.760"
        raise InputError(f"{str(error).rpartition('. ')[0]}. {mend}") from None
    for row, time in enumerate(times):
        if not _YEARS[0] <= time.year <= _YEARS[1]:
            raise table.refusal(row, column, "is outside {} to {}. Mend it".format(*_YEARS))
    first = min(times)
    time_s = np.array([(time - first).total_seconds() for time in times])
    early, late = time_s < MAX_SPAN_S, time_s > _DAY_S - MAX_SPAN_S
    if first.date() == max(times).date() and late.any() and (early | late).all() and late[0]:
        said = "its times pass midnight and its date does not, so the later rows get the next day."
        return first + timedelta(days=1), time_s - _DAY_S * late, [said]
    return first, time_s, []


def spread(table: Table, column: int, time_s: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Stamps that are coarser than the frames become the times of a steady frame rate."""
    stamps_s = np.unique(time_s)
    if len(stamps_s) >= (1 - _COARSE_SHARE) * len(time_s):
        return time_s, []
    ticks = np.flatnonzero(np.diff(time_s)) + 1  # The rows at which the stamp moves on.
    if len(ticks) >= 2 and (np.diff(time_s) >= 0).all():
        law = np.polyfit(ticks, time_s[ticks], 1)
        steady_s = np.polyval(law, np.arange(len(time_s)))
        past_s, frame_s = steady_s - time_s, law[0]
        if past_s.min() > -frame_s and past_s.max() < np.diff(stamps_s).min() + frame_s:
            return steady_s, [
                f"its rows share time stamps, so they are taken as {1 / frame_s:.1f} even frames a "
                "second. Its speed is no better than that. Give each row its own time if you can."
            ]
    row = int(
        np.flatnonzero(time_s == stamps_s[np.unique(time_s, return_counts=True)[1] > 1][0])[0]
    )
    problem = "is the time of several rows, as are others, and no steady frame rate fits them"
    mend = "Give each row its own time, to the millisecond, or leave that file out"
    raise table.refusal(row, column, f"{problem}. {mend}")


def refuse_several_meteors(table: Table, column: int, rows: np.ndarray, time_s: np.ndarray) -> None:
    """`time_s` rises, and is of those `rows` of the table."""
    gaps_s = np.diff(time_s)
    mend = (
        "The file may hold several meteors, or a wrong time. Keep the rows of this fireball alone"
    )
    if gaps_s.max() > MAX_GAP_S:
        before, after = rows[gaps_s.argmax() :][:2]
        problem = (
            f"is {gaps_s.max():,.0f} s after the sighting before, on line {table.lines[before]}"
        )
        raise table.refusal(after, column, f"{problem}. {mend}")
    if np.ptp(time_s) > MAX_SPAN_S:
        problem = f"the sightings span {np.ptp(time_s):,.0f} s, and the limit is {MAX_SPAN_S:g} s"
        raise InputError(f"{table.path}: {problem}. {mend}")
