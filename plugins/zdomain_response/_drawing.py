"""Series and tables that stay small however long the response is."""

from collections.abc import Mapping

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain.toolkit import short_table
from zdomain_response._arrays import Floats, distinct

TIME = "time (s)"
FEW = 120
"""The most samples that are drawn as separate points."""

# The stretches to which a long line is thinned: about one for each pixel of a figure's width.
_BUCKETS = 800
# The rows that start a long listing. One of up to twice as many is shown whole.
_FIRST_ROWS = 12
LISTED = 2 * _FIRST_ROWS
# A value below this share of its column's largest is rounding, and is not printed as if it meant
# something.
_ROUNDING = 1e-13


def curve(time: Floats, values: Floats, label: str, *, held: bool = False) -> zd.Series:
    """Return a line, thinned to the least and greatest value of each short stretch."""
    if len(time) > 4 * _BUCKETS:
        size = len(time) // _BUCKETS
        starts = np.arange(0, len(time) - size + 1, size)
        table = values[: len(starts) * size].reshape(-1, size)
        extremes = (starts + table.argmin(axis=1), starts + table.argmax(axis=1))
        kept = distinct(np.concatenate([[0, len(time) - 1], *extremes]))
        time, values, held = time[kept], values[kept], False
    return zd.Series(time, values, label, "stairs" if held else "line")


def sequence(time: Floats, values: Floats, label: str) -> zd.Series:
    """Return samples as points, or as a line if they are too many to tell apart."""
    if len(time) <= FEW:
        return zd.Series(time, values, label, "points")
    return curve(time, values, label)


def named(name: str, values: Floats) -> dict[str, Floats]:
    """Return each channel of a signal by its name."""
    if values.ndim == 1:
        return {name: values}
    return {f"{name} {i}": column for i, column in enumerate(values.T)}


def listing(columns: Mapping[str, Floats]) -> zd.Table:
    """Return the first rows and the last of some signals."""
    count = len(next(iter(columns.values())))
    shown = range(count) if count <= LISTED else [*range(_FIRST_ROWS), count - 1]
    table = np.column_stack([values[shown] for values in columns.values()])
    table[np.abs(table) <= _ROUNDING * np.abs(table).max(axis=0)] = 0
    return short_table(table.tolist(), tuple(columns), most=len(table), last=1, total=count)


def seconds(time: float | None) -> str:
    return "none" if time is None else f"{number_text(time, 6)} s"


def at_time(text: str, time: float | None) -> str:
    """Return the text and when it happens, if it does."""
    return text if time is None else f"{text} at {seconds(time)}"


def percent(share: float | None) -> str:
    return "none" if share is None else f"{number_text(share, 4)} %"
