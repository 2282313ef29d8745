"""The pieces of an explanation, in no particular output format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from zdomain._results._figures import Figure


@dataclass(frozen=True)
class Text:
    """A paragraph of plain text, never markup. A ``note`` is a caution that writers set off."""

    text: str
    note: bool = False


@dataclass(frozen=True, init=False, eq=False)
class Equation:
    """Sides that are equal, on a line of their own: ``Equation("G(z)", model)``.

    A side is a number, a polynomial in z, a matrix, a transfer function, or text in the notation
    that one types: ``x_1``, ``z^-1``, ``A^T P A``, ``(z - 1)/(T z)``, ``exp(-a T)``, Greek letters.
    """

    sides: tuple[object, ...]

    def __init__(self, *sides: object) -> None:
        object.__setattr__(self, "sides", sides)


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of plain values, which writers format. With no ``header``, a list of named values."""

    rows: Sequence[Sequence[object]]
    header: Sequence[str] = ()
    title: str = ""


@dataclass(frozen=True)
class Code:
    """A listing, shown as it is."""

    text: str
    language: str = ""


@dataclass(frozen=True)
class Section:
    """Blocks under a heading."""

    title: str
    blocks: Sequence[Block]


Block: TypeAlias = Text | Equation | Table | Code | Figure | Section
"""Any piece of an explanation."""
