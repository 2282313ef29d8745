"""Blocks as terminal text."""

from __future__ import annotations

import io
import shutil
import textwrap
from collections.abc import Iterable

import numpy as np

from zdomain._models._transfer import TransferFunction
from zdomain._results._blocks import Block, Code, Equation, Section, Table, Text
from zdomain._results._figures import Figure
from zdomain._results._result import Result
from zdomain.exact import Matrix
from zdomain.formatting import value_text

_WIDEST = 110
_INDENT = "  "


def write_text(result: Result, *, explain: bool = False) -> str:
    """Write plain text that fits the terminal."""
    width = max(40, min(_WIDEST, shutil.get_terminal_size((80, 24)).columns))
    title = safe(result.title)
    heading = [*textwrap.wrap(title, width), "=" * min(width, len(title)), ""] if title else []
    lines = heading + _lines(result.blocks(explain=explain), width)
    return "".join(line.rstrip() + "\n" for line in lines)


def safe(text: str) -> str:
    """Replace control characters, so that a user's text cannot command the terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def _lines(blocks: Iterable[Block], width: int) -> list[str]:
    lines: list[str] = []
    tight = False
    for block in blocks:
        own = _block(block, width)
        single = isinstance(block, Equation) and len(own) == 1
        lines += [""] * bool(lines and own and not (tight and single)) + own
        tight = single
    return lines


def _block(block: Block, width: int) -> list[str]:
    match block:
        case Section(title, blocks):
            inner = _lines(blocks, width - len(_INDENT))
            return [*textwrap.wrap(safe(title), width), *(_INDENT + line for line in inner)]
        case Text(text, note):
            return _wrapped("Note: " * note + text, width)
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


def _side(value: object) -> list[str]:
    if isinstance(value, TransferFunction):
        above, below = value.texts()
        size = max(len(above), len(below))
        return [above] if below == "1" else [above.center(size), "-" * size, below.center(size)]
    if isinstance(value, Matrix) or (isinstance(value, np.ndarray) and value.ndim == 2):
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
    # Too wide to stack: run it on, breaking between factors and terms.
    text = " = ".join(value_text(side) for side in equation.sides)
    text = safe(text).replace(" + ", " +\0").replace(" - ", " -\0").replace(")(", ") (")
    wrapped = textwrap.wrap(text, width, subsequent_indent="    ", break_on_hyphens=False)
    return [line.replace("\0", " ").replace(") (", ")(") for line in wrapped]


def _table(table: Table, width: int) -> list[str]:
    header = [safe(name) for name in table.header]
    rows = [[safe(value_text(cell)) for cell in row] for row in table.rows]
    count = max(map(len, [header, *rows]))
    if not count:
        return []
    rows = [row + [""] * (count - len(row)) for row in [header] * bool(header) + rows]
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if header:
        rows.insert(1, ["-" * size for size in sizes])
    if sum(sizes) + 2 * (count - 1) <= width:
        return ["  ".join(map(str.ljust, row, sizes)) for row in rows]
    words = [
        max((len(w) for c in column for w in c.split() if c.strip("-")), default=0)
        for column in zip(*rows, strict=True)
    ]
    if sum(words) + 2 * (count - 1) > width and count > 2:
        return _in_parts(rows, sizes, width)
    return _folded(rows[0] if header else None, rows[2:] if header else rows, words, width)


def _in_parts(rows: list[list[str]], sizes: list[int], width: int) -> list[str]:
    """Cut a wide table into runs of columns, each behind the first, so that no number breaks."""
    runs: list[list[int]] = [[0]]
    for j in range(1, len(sizes)):
        if len(runs[-1]) > 1 and sum(sizes[k] + 2 for k in runs[-1]) + sizes[j] > width:
            runs.append([0])
        runs[-1].append(j)
    parts = [["  ".join(row[j].ljust(sizes[j]) for j in run) for row in rows] for run in runs]
    return [line for part in parts for line in ["", *part]][1:]


def _folded(
    header: list[str] | None, rows: list[list[str]], least: list[int], width: int
) -> list[str]:
    """Let rich wrap the long cells."""
    from rich import box, console, table, text

    rule = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
    grid = table.Table(
        box=rule, show_header=bool(header), show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for name, size in zip(header or [""] * len(least), least, strict=True):
        grid.add_column(text.Text(name), overflow="fold", min_width=min(size, width // 3))
    for row in rows:
        grid.add_row(*map(text.Text, row))
    sink = io.StringIO()
    console.Console(file=sink, width=width, color_system=None, force_jupyter=False).print(grid)
    return sink.getvalue().splitlines()
