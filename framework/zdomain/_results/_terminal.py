"""Blocks as terminal text."""

from __future__ import annotations

import re
import shutil
import textwrap
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from itertools import zip_longest
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from zdomain._models._transfer import TransferFunction
from zdomain._results._blocks import Block, Code, Equation, Section, Table, Text
from zdomain._results._console import Printable, can_encode, console_encoding, with_stand_ins
from zdomain._results._figures import Figure
from zdomain._results._result import Result
from zdomain.exact import Matrix
from zdomain.formatting import value_text

# Columns: longer lines are hard to read, however wide the terminal is.
_WIDEST = 110
_INDENT = "  "
_WORD = re.compile(r"\S+(?: [-+±] \S*\dj\S*)?")
# The encoding that is being written for, if it lacks some of the symbols.
_NARROW: ContextVar[str | None] = ContextVar("zdomain_narrow_encoding", default=None)
# The command line sets this, to give a note's advice in its own spelling.
NOTE_WORDING: ContextVar[Callable[[str], str]] = ContextVar("zdomain_note_wording", default=str)


def write_text(result: Result, *, explain: bool = False) -> str:
    """Write plain text that fits the terminal."""
    blocks, encoding = result.blocks(explain=explain), console_encoding()
    text = _page(result.title, blocks)
    if can_encode(text, encoding):
        return text
    # Stand-ins are longer than their symbols, so tables are laid out again.
    token = _NARROW.set(encoding)
    try:
        return Printable(text, with_stand_ins(_page(result.title, blocks), encoding))
    finally:
        _NARROW.reset(token)


def _page(title: str, blocks: Iterable[Block]) -> str:
    width = max(40, min(_WIDEST, shutil.get_terminal_size((80, 24)).columns))
    title = safe(title)
    heading = [*textwrap.wrap(title, width), "=" * min(width, len(title)), ""] if title else []
    lines = heading + _lines(blocks, width)
    return "".join(line.rstrip() + "\n" for line in lines)


def safe(text: str) -> str:
    """Replace control characters, so that a user's text cannot command the terminal."""
    text = "".join(c if c.isprintable() else _stand_in(c) for c in text)
    encoding = _NARROW.get()
    return with_stand_ins(text, encoding) if encoding else text


def _stand_in(character: str) -> str:
    return " " if character.isspace() else "\ufffd"


def _lines(blocks: Iterable[Block], width: int) -> list[str]:
    lines: list[str] = []
    tight = False
    for block in blocks:
        own = _block(block, width)
        single = isinstance(block, Equation) and len(own) == 1
        if lines and own and not (tight and single):
            lines.append("")
        lines += own
        tight = single
    return lines


def _block(block: Block, width: int) -> list[str]:
    match block:
        case Section(title, blocks):
            inner = _lines(blocks, width - len(_INDENT))
            return [*textwrap.wrap(safe(title), width), *(_INDENT + line for line in inner)]
        case Text(text, note):
            return _wrapped(f"Note: {NOTE_WORDING.get()(text)}" if note else text, width)
        case Equation():
            return _equation(block, width)
        case Table():
            return _wrapped(block.title, width) + _table(block, width)
        case Code(text):
            return [safe(line) for line in text.expandtabs(4).splitlines()]
        case Figure(title):
            return _wrapped(f"[Figure: {title}]", width)
    return _wrapped(str(block), width)


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(safe(text), width, subsequent_indent=indent, break_on_hyphens=False)


def _is_matrix(value: object) -> TypeGuard[Matrix | NDArray[Any]]:
    return isinstance(value, Matrix) or (isinstance(value, np.ndarray) and value.ndim == 2)


def _side(value: object) -> list[str]:
    if isinstance(value, TransferFunction):
        numerator, denominator = value.texts()
        size = max(len(numerator), len(denominator))
        return (
            [numerator]
            if denominator == "1"
            else [numerator.center(size), "-" * size, denominator.center(size)]
        )
    if _is_matrix(value):
        rows = value.rows if isinstance(value, Matrix) else value.tolist()
        cells = [[value_text(entry) for entry in row] for row in rows]
        sizes = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return [f"[ {'  '.join(map(str.rjust, row, sizes))} ]" for row in cells] or ["[ ]"]
    return [safe(value_text(value))]


def _equation(equation: Equation, width: int) -> list[str]:
    boxes = [box for side in equation.sides for box in ([" = "], _side(side))][1:]
    height = max(map(len, boxes), default=0)
    lines = [""] * height
    for box in boxes:
        top = (height - 1) // 2 - (len(box) - 1) // 2
        for i in range(height):
            lines[i] += (box[i - top] if 0 <= i - top < len(box) else "").ljust(len(box[0]))
    if all(len(line) <= width for line in lines):
        return lines
    # A line break in a matrix would start a row.
    texts = [safe(value_text(side)) for side in equation.sides]
    texts = [
        text.replace(", ", ",\0") if _is_matrix(side) else text
        for side, text in zip(equation.sides, texts, strict=True)
    ]
    return _run_on(" = ".join(texts), width)


def _run_on(text: str, width: int) -> list[str]:
    """Break an equation that is too wide to stack, in such a way that it can be read back."""
    text = text.replace(" + ", " +\0").replace(" - ", " -\0").replace(")(", ") (")
    wrapped = textwrap.wrap(
        text, width - 2, subsequent_indent="    ", break_on_hyphens=False, break_long_words=False
    )
    lines = [line.replace("\0", " ").replace(") (", ")(") for line in wrapped]
    for i, line in enumerate(lines[:-1]):
        so_far = "".join(lines[: i + 1])
        is_outside = so_far.count("(") == so_far.count(")")
        if (
            is_outside
            and re.search(r"[\d)]$", line)
            and re.match(r"\s*(\(|exp|[szw]\b)", lines[i + 1])
        ):
            lines[i] += " *"
    return lines


def _table(table: Table, width: int) -> list[str]:
    header = [safe(name) for name in table.header]
    rows = [[safe(value_text(cell)) for cell in row] for row in table.rows]
    count = max(map(len, [header, *rows]))
    if not count:
        return []
    if header:
        rows.insert(0, header)
    rows = [row + [""] * (count - len(row)) for row in rows]
    columns = list(zip(*rows, strict=True))
    sizes = [max(map(len, column)) for column in columns]
    # A cell may fold between words, but a number, real or complex, stays whole.
    least = [
        max(len(word) for cell in column for word in _words(cell) or [""]) for column in columns
    ]
    room = width - 2 * (count - 1)
    while sum(sizes) > room >= sum(least):
        widest = max((j for j in range(count) if sizes[j] > least[j]), key=sizes.__getitem__)
        sizes[widest] = max(least[widest], min(sizes[widest] - 1, room))
    if sum(sizes) > room and count <= 2:
        sizes = [min(size, max(least[j], width // 2)) for j, size in enumerate(sizes)]
    if header:
        rows.insert(1, ["-" * size for size in sizes])
    folded = [
        list(line) for row in rows for line in zip_longest(*map(_fold, row, sizes), fillvalue="")
    ]
    return _in_parts(folded, sizes, width)


def _words(cell: str) -> list[str]:
    return _WORD.findall(cell)


def _fold(cell: str, size: int) -> list[str]:
    if len(cell) <= size:
        return [cell]
    lines = [""]
    for word in _words(cell):
        if lines[-1] and len(lines[-1]) + 1 + len(word) > size:
            lines.append("")
        lines[-1] += f" {word}" if lines[-1] else word
    return lines


def _in_parts(rows: list[list[str]], sizes: list[int], width: int) -> list[str]:
    """Cut a wide table into runs of columns, each behind the first, so that no number breaks."""
    runs: list[list[int]] = [[0]]
    for j in range(1, len(sizes)):
        if len(runs[-1]) > 1 and sum(sizes[k] + 2 for k in runs[-1]) + sizes[j] > width:
            runs.append([0])
        runs[-1].append(j)
    parts = [["  ".join(row[j].ljust(sizes[j]) for j in run) for row in rows] for run in runs]
    return [line for part in parts for line in ["", *part]][1:]
