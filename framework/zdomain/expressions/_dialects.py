"""Where MATLAB and Python give the same text different meanings, and which of them a text is in."""

import operator
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from zdomain._errors import InputError, quote
from zdomain.exact import Complex
from zdomain.expressions._array import Array, check_size
from zdomain.expressions._layout import STRING, either, without_remarks
from zdomain.expressions._rows import read_row, split_outside

Dialect: TypeAlias = Literal["MATLAB", "Python", "either"]
Products: TypeAlias = Literal["matrix", "entrywise", "both"]

MODULES = frozenset(
    """cmath cnt co con control ct ctl ctrl math matlab np numpy scipy sig signal sp zd
    zdomain""".split()
)
"""The usual names of the modules that make models and arrays."""
_MODULE = rf"(?<![\w.])(?:(?:{'|'.join(sorted(MODULES))})\.)+"
_PYTHON = re.compile(
    rf"(?m){_MODULE}(?:\w+ *\(|pi\b|e\b|TransferFunction)|^\s*(?:import|from|>>>) |\barray\(| @ "
    r"|^\s*In ?\["
)
_MATLAB = re.compile(r"(?m)\[[^\]]*(?:;|[\w.] +\w)|;[ \t]*$|%|^\s*>> |\^|\.[*/]|\]'|\bcl(c|ear)\b")
_SCALAR = re.compile(rf"(?:{_MODULE}|\b)(?:float|int|complex)\d+(?=\()")
_ELEMENTARY = re.compile(rf"{_MODULE}(?=(?:pi|e|exp|log|sqrt|sinh?|cosh?|tanh?)\b)")
_SYNONYM = re.compile(rf"(?:{_MODULE}|\b)(convolve|polymul|asarray|identity)(?=\s*\()")
# Scaling by a number is the same for both kinds of product.
_SCALING = re.compile(r"\.?(?<!\*)[*/]\s*\d+(?:\.\d+)?|(?:^|(?<=[-+(]))\s*[\d.]+\s*\*(?!\*)")
_SYNONYMS = {"convolve": "conv", "polymul": "conv", "asarray": "array", "identity": "eye"}


def dialect_of(text: str) -> Dialect:
    code = re.sub(r"%.*", "", without_remarks(STRING.sub("", text)))
    # Octave has ** too, but only it has ; within brackets.
    if _PYTHON.search(code) or ("**" in code and not re.search(r"\[[^\]]*;", code)):
        return "Python"
    return "MATLAB" if _MATLAB.search(text) else "either"


def respelt(text: str) -> str:
    """Return the text with NumPy's names for numbers and functions as they are read here."""
    text = _ELEMENTARY.sub("", _SCALAR.sub("", text))
    return _SYNONYM.sub(lambda found: f"np.{_SYNONYMS[found[1]]}", text)


def with_plain_operators(pieces: list[str], dialect: Dialect) -> tuple[list[str], Products]:
    """Return the pieces of an expression with only ``* / ^``, and which products those were."""
    outline = _SCALING.sub("", "x".join(pieces))
    if dialect == "Python":
        has_matrix, has_entrywise = "@" in outline, "*" in outline or "/" in outline
    else:
        has_entrywise = bool(re.search(r"\.[*/^]", outline))
        has_matrix = bool(re.search(r"(?<!\.)[*/^]|@", outline))
    plain = [re.sub(r"\.(?=[*/^])", " ", piece).replace("@", "*") for piece in pieces]
    if has_entrywise:
        return plain, "both" if has_matrix else "entrywise"
    return plain, "matrix"


def code_row(line: str, text: str, dialect: Dialect) -> list[str]:
    """Return the entries of a row. In MATLAB ``a -1`` is two of them, and in Python one."""
    entries = read_row(line, text, has_decimal_points=True)
    if dialect == "MATLAB":
        return entries
    pieces = [piece.strip() for piece in split_outside(line, ",") if piece.strip()]
    if len(entries) == len(pieces):
        return entries
    if any(entry[0] not in "+-" for piece in pieces for entry in read_row(piece, text)[1:]):
        return entries  # Python would not take it
    if len(pieces) == 1 and dialect == "either":
        return entries
    if len(pieces) > 1 and dialect == "Python":
        return pieces
    joined = (re.sub(r"\s([-+])(?=\S)", r" \1 ", piece) for piece in pieces)
    readings = (f"[{', '.join(row)}]" for row in (entries, joined))
    raise InputError(f"MATLAB and Python read {quote(text)} differently; {either(*readings)}")


def of_lists(
    operation: Callable[[Any, Any], Any], first: Array, second: Array, dialect: Dialect
) -> Array | None:
    """Return the result if Python would join or repeat a list here, and otherwise None."""
    if operation is operator.add and first.is_list and second.is_list:
        if dialect == "either":
            raise InputError(
                "MATLAB adds two lists entry by entry, and Python joins them; write out the list"
            )
        rows = [[first, second]] if first.shape[0] <= 1 else [[first], [second]]
        return replace(Array.of_blocks(rows), is_list=True)
    if dialect == "Python" and first.is_list and second.is_list:
        raise InputError(
            "Python does not multiply or divide two lists; write each as np.array(...)"
        )
    if operation is not operator.mul or first.is_list == second.is_list:
        return None
    entries, count = (first, second.number) if first.is_list else (second, first.number)
    if count is None:
        return None
    is_whole = not count.imag and count.real.denominator == 1 and count.real >= 0
    # Python's idiom is [0]*n. Where it is not known to be Python, K*[1, 2] is MATLAB's.
    is_idiom = is_whole and entries.number is not None
    if dialect == "either" and not (is_idiom and first.is_list):
        return None
    if dialect == "either" or not is_idiom:
        raise InputError(
            "a list times a number is scaled in MATLAB, and repeated in Python; write out the "
            "list, or to scale it write np.array([...]) in its place"
        )
    check_size(1, int(count.real))
    return replace(Array.of_blocks([[entries] * int(count.real)]), is_list=True)


def entrywise(operation: Callable[[Any, Any], Any], first: Array, second: Array) -> Array:
    """Return MATLAB's ``.*`` or ``./``, which are NumPy's ``*`` and ``/``."""
    first, second = first.spread(second.shape), second.spread(first.shape)
    if first.shape != second.shape:
        raise InputError("matrices of different sizes are combined entry by entry")
    if operation is operator.truediv and not all(all(row) for row in second.rows):
        raise InputError("an entry is divided by zero")
    return Array.of(
        [
            [operation(Complex.of(a), Complex.of(b)) for a, b in zip(*rows, strict=True)]
            for rows in zip(first.rows, second.rows, strict=True)
        ]
    )
