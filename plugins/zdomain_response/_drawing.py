"""Series and tables that stay small however long the response is."""

from collections.abc import Mapping

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain_response._arrays import Floats, distinct

TIME = "time (s)"
FEW = 120
"""The most samples that are drawn as separate points."""

_BUCKETS = 800
_FIRST_ROWS = 12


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


def listing(columns: Mapping[str, Floats]) -> zd.Table:
    """Return the first rows and the last of some signals."""
    count = len(next(iter(columns.values())))
    shown = range(count) if count <= 2 * _FIRST_ROWS else [*range(_FIRST_ROWS), count - 1]
    # Rounding far below a signal's size would otherwise be printed as if it meant something.
    floors = [1e-13 * np.abs(values[shown]).max() for values in columns.values()]
    rows: list[list[object]] = [
        [
            float(x[k]) if abs(x[k]) > floor else 0.0
            for x, floor in zip(columns.values(), floors, strict=True)
        ]
        for k in shown
    ]
    if len(rows) < count:
        rows.insert(-1, ["..."] * len(columns))
    return zd.Table(rows, tuple(columns))


def seconds(time: float | None) -> str:
    return "none" if time is None else f"{number_text(time, 6)} s"


def percent(share: float | None) -> str:
    return "none" if share is None else f"{number_text(share, 4)} %"
