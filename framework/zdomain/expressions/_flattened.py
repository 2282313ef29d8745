"""Text that copying has changed: a power that came down to the line, or an equation's number.

Where nobody would type the text for what it now says, it is refused with both readings. Where
somebody might, it is read as it stands and gets a note.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NoReturn

from zdomain._errors import InputError, quote
from zdomain.expressions._layout import PASTED, either, one_line
from zdomain.expressions._tokens import LABEL, Token

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# A space on one side of a minus sign is the copy's; only one on both sides shows a subtraction.
_POWER_OF_Z = re.compile(r"([zZ])(?: *-|- +)(\d+)(?![\d.^]|[eE][-+]?\d|\s*\*?\s*[zZ])")
_POWER_OF_TEN = re.compile(r"(?<=×)( ?10)(?: *[-−–]|[-−–] +)(\d+)(?![\d.])")
_EXPONENT = re.compile(r"(?: ?[\w.]|\*|/(?=\d)|\([^()]*\))+")
_INNERMOST = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_TERM = re.compile(rf"[-+]?(?:{_NUMBER}|[*/^]\s*[-+]|[^-+])+")
_EQUATION_NUMBER = re.compile(r"(?<=[^\s(+*/^=-])(\s+)[(\[]\d+(?:[.-]\d+)*[a-d]?[)\]]\s*$")
_SQUARE = re.compile(r"([sz][^()]*\))([2-9])(?![\d.])")
_DEAD_TIME = re.compile(r"(?:^|(?<=[(*]))\s*([\d.]+)e-(\d+ ?s)(?=\s*(?:[/)]|$))")
_EULER = re.compile(rf"(?<![\w.])e(?: *-|- +)({_NUMBER})")
# No number has a point in its power of ten.
_POINT_IN_POWER = re.compile(r"(?<=[\d.])e([-+]?)(\d+\.\d+(?:[ *]?(?:[tk]|s(?!in|qrt)))?)")


def _refuse(text: str, what: str, first: str, second: str) -> NoReturn:
    raise InputError(f"{quote(text)} {what}; {either(first, second)}")


def check_copied(text: str, tokens: list[Token], *, has_euler: bool) -> None:
    """Refuse ``e-2s``, ``2×10-3``, and a number in brackets that stands far to the right."""
    plain = text.translate(PASTED)
    if (number := _EQUATION_NUMBER.search(plain)) and number[1] != " ":
        before = plain[: number.start()]
        factor = f"{before}{number[0].strip()}"
        _refuse(text, "seems to end with the number of an equation", before, factor)
    if _POWER_OF_TEN.search(text):
        readings = (_POWER_OF_TEN.sub(way, text) for way in (r"\1^-\2", r"\1 - \2"))
        _refuse(text, "may have lost a raised power", *readings)
    if has_euler and _POINT_IN_POWER.search(plain):
        raised = _POINT_IN_POWER.sub(r" exp(\1\2)", plain)
        raise InputError(
            f"{quote(text)} seems to have lost a raised power; write {quote(raised, 200)}"
        )
    if has_euler and (spans := list(_exponents(plain, tokens))):
        raised = level = plain
        for start, end in reversed(spans):
            exponent = plain[start:end].strip().removeprefix("-").lstrip()
            raised = f"{raised[:start]}^(-{exponent}){raised[end:]}"
            level = f"{level[:start]} - {exponent}{level[end:]}"
        _refuse(text, "may have lost a raised power", raised, level)


def _exponents(text: str, tokens: list[Token]) -> Iterator[tuple[int, int]]:
    """Yield the place of each ``-2s`` that follows Euler's number as its exponent would."""
    for euler, sign, first in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if (euler.text, sign.text) != ("e", "-") or (sign.spaced and first.spaced):
            continue
        # The exponent ends at a space, or where a function's name starts.
        start = first.column - 1
        rest = re.split(r"\s|sin|cos|u[(\[]|(?<=[stk])(?:[*(]|/(?!\d))", text[start:], maxsplit=1)[
            0
        ]
        if re.fullmatch(_NUMBER, rest) and (
            unit := re.match(r" [stk]\b", text[start + len(rest) :])
        ):
            rest += unit[0]
        exponent = _EXPONENT.match(rest)
        if exponent and re.search(r"[^\W\d]", re.sub(_NUMBER, "", exponent[0])):
            yield len(text[: sign.column - 1].rstrip()), start + len(exponent[0].rstrip("*"))


def _sums(text: str) -> Iterator[list[str]]:
    """Yield the terms within each pair of brackets, in which inner brackets are one letter."""

    def letter(bracket: re.Match[str]) -> str:
        return " z_" if "z" in bracket[1].lower() else " c_"

    text = f"({text})"
    while inner := _INNERMOST.findall(text):
        yield from map(_TERM.findall, inner)
        text = _INNERMOST.sub(letter, text)


def _beside_fallen_powers(text: str) -> Iterator[tuple[list[str], list[str]]]:
    """For each ``z-1`` that ends a term, yield the terms without z that precede and follow it."""
    for terms in _sums(text):
        for i in range(1, len(terms)):
            if re.search(r"[zZ](?: *-|- +)\d+\s*$", terms[i - 1] + terms[i]):
                before, after = (
                    [term.strip("+- ") for term in part if term.strip() and "z" not in term.lower()]
                    for part in (terms[:i], terms[i + 1 :])
                )
                yield before, after


def _plain(text: str) -> str:
    plain = one_line(text).translate(PASTED)
    label = LABEL.match(plain)
    return plain[label.end() if label else 0 :].strip()


@lru_cache(maxsize=64)
def check_powers_of_z(text: str) -> None:
    """Refuse ``1 - 0.5z-1``: a sum that has its constant already does not take 1 from it."""
    plain = _plain(text)
    for before, _ in _beside_fallen_powers(plain):
        if any(re.fullmatch(_NUMBER, term) for term in before):
            readings = (_POWER_OF_Z.sub(way, plain) for way in (r"\1^-\2", r"\1 - \2"))
            _refuse(text, "may have lost a raised power", *readings)


@lru_cache(maxsize=64)
def doubts(text: str, *, is_improper: bool) -> tuple[str, ...]:
    """Return a note for each part of a model's text that copying may have changed."""
    plain = _plain(text)
    notes = []

    def note(part: str, read: str, other: str) -> None:
        notes.append(f"{quote(part)} is read as {read}. If it stands for {other}, write that.")

    if power := _POWER_OF_Z.search(plain):
        outermost = "".join(list(_sums(plain))[-1])
        is_doubtful = any(before or after for before, after in _beside_fallen_powers(plain))
        if is_doubtful or (is_improper and _POWER_OF_Z.search(outermost)):
            note(power[0], f"z minus {power[2]}", f"z^-{power[2]}")
    if square := _SQUARE.search(plain):
        note(f"){square[2]}", f"a factor {square[2]}", f")^{square[2]}")
    if delay := _DEAD_TIME.search(plain):
        note(delay[0].strip(), "a small number times s", f"{delay[1]}exp(-{delay[2]})")
    if euler := _EULER.search(plain):
        note(euler[0], f"e minus {euler[1]}", f"e^-{euler[1]}")
    if number := _EQUATION_NUMBER.search(plain):
        notes.append(
            f"The final {number[0].strip()} is read as a factor. If it is the number of an "
            "equation, leave it out."
        )
    if "/" not in plain and re.search(r"\S\s*\n\s*-\s.*[sz]", text.translate(PASTED)):
        notes.append(
            "The line that starts with a minus sign is read as more terms of the line above. If "
            "it is a denominator, write the fraction with /."
        )
    return tuple(notes)
