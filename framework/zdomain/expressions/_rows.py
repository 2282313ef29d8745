"""Cutting a list or a matrix that was typed or pasted into the texts of its entries."""

import re

from zdomain._errors import InputError, quote
from zdomain.expressions._layout import STRING

_NESTED = re.compile(r"\]\s*,?\s*\[")
_SCALE = re.compile(r"\s*(\d\.\d+e[-+]\d+) +\*[ \t]*\n")
_COLUMNS = re.compile(r"^[ \t]*Columns? \d+(?: (?:through|and) \d+)?:?[ \t]*$", re.MULTILINE)
# A space between the parts of a complex number, as in 1. +2.j
_PADDED = re.compile(r"([\d.]) +([-+][\d.]+(?:e[-+]?\d+)?[ij]\b)")
_SPECIAL = re.compile(rf"[(\[{{]|[)\]}}]|{STRING.pattern}|[,;\n]")


def split_outside(text: str, separators: str) -> list[str]:
    """Split at those of ``,``, ``;`` and line breaks that are outside brackets and quotes."""
    pieces, depth, start = [], 0, 0
    for match in _SPECIAL.finditer(text):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if not depth and match[0] in separators:
            pieces.append(text[start : match.start()])
            start = match.end()
    return [*pieces, text[start:]]


def read_rows(text: str) -> list[list[str]]:
    """Return the rows of text in which no entry is itself a list."""
    body = text.strip().removesuffix(";").strip()
    if body.count("[") != body.count("]"):
        raise InputError(f"{quote(text)} has an unclosed bracket")
    # MATLAB prints a common factor above a matrix, and a wide one in runs of columns.
    if scale := _SCALE.match(body):
        rows = read_rows(body[scale.end() :])
        return [[f"{scale[1]}*({entry})" for entry in row] for row in rows]
    if _COLUMNS.search(body):
        return side_by_side([read_rows(run) for run in _COLUMNS.split(body) if run.strip()], text)
    if body.startswith("[[") or _NESTED.search(body):
        # Each row has its own brackets, so a line break within them only wraps it.
        body = _NESTED.sub(";", body if ";" in body else body.replace("\n", " "))
    lines = re.split(r"[;\n]", body.strip("[] \t\r\n"))
    return [read_row(line, text) for line in lines if line.strip()]


def side_by_side(runs: list[list[list[str]]], text: str) -> list[list[str]]:
    if len(set(map(len, runs))) > 1:
        raise InputError(f"{quote(text)} has runs of columns that differ in height")
    return [[entry for part in parts for entry in part] for parts in zip(*runs, strict=True)]


def read_row(line: str, text: str, *, has_decimal_points: bool = False) -> list[str]:
    """Split at commas or, as MATLAB does, at spaces: ``1 -2`` is two entries, ``1 - 2`` one."""
    if any(match[2].startswith("+") for match in _PADDED.finditer(line)):
        closed_up = _PADDED.sub(r"\1\2", line)
        if "," not in line:
            raise InputError(
                f"{quote(text)} could mean {quote(', '.join(closed_up.split()))}, as NumPy prints "
                f"it, or {quote(', '.join(line.split()))}; put commas between the entries"
            )
        line = closed_up
    pieces = split_outside(line.strip().removesuffix(","), ",")
    entries: list[str] = []
    for piece in pieces:
        words, depth = piece.split(), 0
        if not words:
            raise InputError(f"{quote(text)} has an empty entry")
        for i, word in enumerate(words):
            joined = depth or word in {"+", "-"} or word[0] in "*/^±"
            if i and (joined or entries[-1][-1] in "+-*/^±"):
                entries[-1] += " " + word
            else:
                entries.append(word)
            depth += word.count("(") + word.count("[") - word.count(")") - word.count("]")
    if not has_decimal_points and may_have_decimal_commas(line, entries):
        raise InputError(f"{quote(text)} seems to have decimal commas; write decimals with a point")
    return entries


def may_have_decimal_commas(line: str, entries: list[str]) -> bool:
    """Tell a row such as ``1,5 2``, which has both separators and a comma between digits."""
    pieces = split_outside(line.strip().removesuffix(","), ",")
    outside = re.sub(r"\(.*\)|\[.*\]", "", line)
    return len(entries) > len(pieces) > 1 and bool(re.search(r"\d,\d", outside))
