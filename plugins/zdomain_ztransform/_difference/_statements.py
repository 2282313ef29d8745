"""Cutting what was typed into equations and initial conditions, and naming their sequences."""

import re
from collections.abc import Mapping
from fractions import Fraction

import zdomain as zd
from zdomain_ztransform._syntax import ELEMENTARY, IMPULSES, NUMBER, quoted, unfenced

INDEXES = frozenset("knt")
SAMPLE = re.compile(r"\s*(\w+)\s*[(\[]\s*([-+−]?\s*\d{1,6})\s*[)\]]\s*")
_SEPARATOR = re.compile(r"[,;\n]|\b(?:with|and|where|for)\b")
_CALLED = re.compile(rf"{NUMBER}|(\w+)(\s*[(\[])?")
_SUBSCRIPT = re.compile(r"([^\W\d_]\d*)_(?:\{([^{}]*)\}|([kn]|\d+)\b)(\s*[(\[])?")
_LOWERED_SHIFT = re.compile(r"([^\W\d_]\d*)_([kn])([-+−]\d+)(?![\w.(])")
_FROM_ZERO = re.compile(
    r"(?:\ball\s+)?\b[kn]\s*(?:(?:>=|≥)\s*0(?![\d.])|=\s*0(?:,\s*\d+)+,?\s*(?:\.\.\.|…))"
)
# A line break after an operator, or before one on a line that is no equation of its own.
_CONTINUED = re.compile(r"(?<=[-+−*/=])[ \t]*\n|\n(?=[ \t]*[-+−*/][^=\n]*(?:\n|$))")


def without_subscripts(text: str, parameters: Mapping[str, Fraction]) -> str:
    """Write ``y_{k+1}``, ``y_k`` and ``y_0`` with brackets, unless they name a parameter.

    The subscript of ``x_1(k)`` is a part of the sequence's name.
    """
    # Where one subscript has braces, the others would have them too.
    if "_{" not in text and (found := _LOWERED_SHIFT.search(text)):
        name, index, shift = found.groups()
        if f"{name}_{index}" not in parameters:
            raise zd.InputError(
                f'{quoted(found[0])} could mean "{name}({index}{shift})" or "{name}({index}) '
                f'{shift[0]} {shift[1:]}"; write the one that you mean'
            )

    def bracketed(found: re.Match[str]) -> str:
        name, index, bracket = found[1], found[2] or found[3], found[4] or ""
        if f"{name}_{index}" in parameters or (bracket and index.isdecimal()):
            return f"{name}_{index}{bracket}"
        return f"{name}({index}){bracket}"

    return _SUBSCRIPT.sub(bracketed, text)


def statements(text: str, parameters: Mapping[str, Fraction]) -> list[str]:
    """Return the equations and conditions, which commas, semicolons or line breaks separate."""
    text = _CONTINUED.sub(" ", unfenced(text))
    # An equation holds from k = 0 on unless it says otherwise.
    text = _FROM_ZERO.sub("", text)
    if found := re.search(r"(?<![\w.])(\d+),(\d+)", text):
        raise zd.InputError(
            f'{quoted(found[0])} could be the number "{found[1]}.{found[2]}", or the end of one '
            "equation and the start of another; write decimals with a point, and a space after "
            "a comma that separates"
        )
    pieces = [piece.strip() for piece in _SEPARATOR.split(without_subscripts(text, parameters))]
    pieces = list(filter(None, pieces))
    for piece in pieces:
        if re.search(r"[<>≤≥]", piece) or (len(pieces) > 1 and re.match(r"[kn]\s*=", piece)):
            raise zd.InputError(
                f"{quoted(piece)} is a range, which is not taken: an equation holds for every "
                "sample after its initial conditions. Leave it out, or multiply a term by "
                "step(k - 2) to start it at k = 2"
            )
    return pieces


def is_condition(statement: str) -> bool:
    """Tell ``x(0) = 1`` from an equation."""
    return "=" in statement and bool(SAMPLE.fullmatch(statement.partition("=")[0]))


def signal_names(text: str, parameters: Mapping[str, Fraction]) -> list[str]:
    """Return the names before a bracket that are no function, as y in ``ay(k - 1)``."""
    functions = {*ELEMENTARY, *IMPULSES, "step", "abs"}
    factors = {*parameters, *INDEXES, "T", "pi"}
    names = []
    for word in (name for name, bracket in _CALLED.findall(text) if bracket):
        while word not in functions | factors:
            prefix = max((name for name in factors if word.startswith(name)), key=len, default="")
            rest = word[len(prefix) :]
            is_name = rest in functions | factors or re.fullmatch(r"[^\W\d_](_?\d+)?", rest)
            if not (prefix and is_name):
                names.append(word)
                break
            word = rest
    return list(dict.fromkeys(names))
