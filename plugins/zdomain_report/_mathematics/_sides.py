"""The sides of an equation as layout."""

from collections.abc import Sequence

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix
from zdomain.formatting import value_text
from zdomain_report._mathematics._notation import read
from zdomain_report._mathematics._tree import Array, Atom, Row, Stacked

_LARGEST = 20


def lay_out(equation: zd.Equation) -> Row:
    """Return the sides, joined by equals signs."""
    joined = [(Atom("operator", "="), *_side(side)) for side in equation.sides]
    return tuple(node for side in joined for node in side)[1:]


def _side(value: object) -> Row:
    if isinstance(value, zd.TransferFunction):
        above, below = value.texts()
        return read(above) if below == "1" else (Stacked(read(above), read(below)),)
    if isinstance(value, Matrix):
        return _matrix(value.rows)
    if isinstance(value, np.ndarray) and value.ndim in {1, 2}:
        return _matrix(np.atleast_2d(value).tolist())
    return read(value_text(value))


def _matrix(rows: Sequence[Sequence[object]]) -> Row:
    if not rows or not rows[0]:
        return read("[]")
    if max(len(rows), len(rows[0])) <= _LARGEST:
        return (Array(tuple(tuple(map(_entry, row)) for row in rows)),)
    shown = [
        tuple(
            read("⋯" if i is not None else "⋱" if j is None else "⋮")
            if i is None or j is None
            else _entry(rows[i][j])
            for j in _ends(len(rows[0]))
        )
        for i in _ends(len(rows))
    ]
    return Array(tuple(shown)), Atom("space", " "), *read(f"({len(rows)} × {len(rows[0])})")


def _ends(count: int) -> list[int | None]:
    """Return the rows or columns to show, with None for those left out."""
    return [*range(count)] if count <= 8 else [*range(6), None, count - 1]


def _entry(value: object) -> Row:
    return read(value_text(value))
