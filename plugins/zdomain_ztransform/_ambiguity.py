"""Refusing text that has two readings, mostly because copying it lost a raised or stacked part."""

import itertools
import re
from collections.abc import Collection
from typing import NoReturn

import zdomain as zd
from zdomain.expressions import Negation, Node, Number, Sum
from zdomain_ztransform._syntax import NUMBER, names_in, quoted, walk

# Atomic, so that the 2 of 25 or of 2e3 is never taken for the whole number.
_WHOLE_NUMBER = rf"(?>{NUMBER})"
_FRACTION = re.compile(rf"/\s*{_WHOLE_NUMBER}(?=\s*(?:[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹]|[(\[|]))")
_SWITCH = re.compile(r"\s*(u|step|δ|delta)\s*[(\[][^()\[\]]*[)\]]\s*")
_CONSTANT = rf"(?<![\w.])(?:{_WHOLE_NUMBER}|\([-−+\d./ j]+\))"
_EXPONENTS = (
    re.compile(rf"({_CONSTANT})\^([-−]?{_WHOLE_NUMBER})([knt])(?!\w)"),
    re.compile(rf"({_CONSTANT}|\b[a-j])\^([-−]?[\w.]+)(\|[^|]+\|)"),
)
_SHIFTED_EXPONENT = re.compile(r"\^([kn])([-−+]\d+)(?=\s*(?:u|step)\s*[(\[])")
_LOWERED_POWER = re.compile(r"z(?: *[-−–]|[-−–] +)(\d+)(?![\d.])")
_DECAY = re.compile(r"(?<![\w.])([\d.]+)e[-−–](\d+) ?([tkn])")


def _refuse(text: str, first: str, second: str) -> NoReturn:
    raise zd.InputError(
        f"{quoted(text)} could mean {quoted(first)} or {quoted(second)}; write the one "
        "that you mean"
    )


def _factors_after(text: str, start: int) -> str:
    """Return the factors from ``start`` on that have no operator between them."""
    depth = 0
    for end in range(start, len(text)):
        character = text[end]
        depth += (character in "([{") - (character in ")]}")
        is_operator = character in "+-−*/=\n" and not text[:end].rstrip().endswith("^")
        if depth < 0 or (not depth and is_operator):
            return text[start:end].rstrip()
    return text[start:].rstrip()


def _refuse_fraction(text: str, bar: re.Match[str], factors: str) -> NoReturn:
    before, after = text[: bar.start()], text[bar.end() + len(factors) :]
    divisor, factors = bar[0].removeprefix("/").strip(), factors.strip()
    _refuse(text, f"{before}/{divisor}*{factors}{after}", f"{before}/({divisor} {factors}){after}")


def check_time_function(
    text: str, parameters: Collection[str], signals: Collection[str] = ()
) -> None:
    """Refuse ``1/2 (0.5)^k``, ``0.5^2k`` and ``0.5^k-1 u(k-1)``."""
    variables = set("knt") - set(parameters)
    for bar in _FRACTION.finditer(text):
        factors = _factors_after(text, bar.end())
        plain = re.sub("|".join(["sqrt", "a?sinh?", "a?tanh?", "ln", *parameters]), "", factors)
        switch = _SWITCH.fullmatch(factors)
        # The 1 of 1/1(k) is the step, and nothing can be divided by a step.
        is_clear = bar[0].strip("/ ") == "1" or (switch and switch[1] not in signals)
        if variables & set(plain) and not is_clear:
            _refuse_fraction(text, bar, factors)
    for pattern in _EXPONENTS:
        if (found := pattern.search(text)) and variables & set(found[3]):
            readings = (r"\1^(\2\3)", r"\1^\2*\3")
            _refuse(text, *(pattern.sub(reading, text, count=1) for reading in readings))
    if _SHIFTED_EXPONENT.search(text):
        readings = (r"^(\1\2)", r"^\1 \2")
        _refuse(text, *(_SHIFTED_EXPONENT.sub(reading, text) for reading in readings))


def doubts(text: str) -> tuple[str, ...]:
    """Return a note for each ``2e-2t``, which is a ramp as it stands and a decay in a book."""
    return tuple(
        f"{quoted(found[0])} is read as a small number times {found[3]}. If it stands for "
        f"{found[1]}exp(-{found[2]}{found[3]}), write that."
        for found in _DECAY.finditer(text)
    )


def check_function_of_z(text: str, tree: Node) -> None:
    """Refuse ``1 - 1/2 z^-1``, and ``1 - 0.5z-1``, whose power has come down to the line."""
    for bar in _FRACTION.finditer(text):
        factors = _factors_after(text, bar.end())
        if re.match(r"\s+z|z(\^[({]?[-−]|⁻)", factors):
            _refuse_fraction(text, bar, factors)
    if _LOWERED_POWER.search(text) and any(map(_has_fallen_power, walk(tree))):
        readings = (r"z^-\1", r"z - \1")
        _refuse(text, *(_LOWERED_POWER.sub(reading, text) for reading in readings))


def _has_fallen_power(node: Node) -> bool:
    """Tell a sum in which a number is taken from a term in z, although a number came before."""
    if not isinstance(node, Sum):
        return False
    has_number = False
    for term, following in itertools.pairwise(node.terms):
        takes_number = isinstance(following, Negation) and isinstance(following.operand, Number)
        if has_number and takes_number and "z" in names_in(term):
            return True
        has_number |= isinstance(term.operand if isinstance(term, Negation) else term, Number)
    return False
