"""Calls that work on bare coefficients or matrices, and the line that does the same to a model."""

import re
from collections.abc import Mapping

from zdomain._errors import InputError, quote
from zdomain.expressions._array import Array
from zdomain.expressions._workspace import arguments_of

_CALL = re.compile(r"\s*(?:\w+\.)*(\w+)\s*\((.*)\)\s*", re.DOTALL)
_FORMS = {2: "tf", 3: "zpk", 4: "ss"}


def check_not_older(targets: list[str], text: str, values: Mapping[str, object]) -> None:
    """Refuse a line such as ``[n, d] = c2dm(num, den, Ts)``, and give the one that is read."""
    call = _CALL.fullmatch(text)
    line = _replacement(call[1], call[2], len(targets), values) if call else None
    if line:
        rest = f", and leave out the lines that use {' or '.join(targets)}" if targets else ""
        raise InputError(
            f"only calls that give a whole model are read; write {quote(line, 200)} in place of "
            f"this line{rest}"
        )


def _replacement(name: str, text: str, results: int, values: Mapping[str, object]) -> str | None:
    arguments, options = arguments_of(text)
    if name == "cont2discrete" and arguments:
        rest = [*arguments[1:], *(f"{key}={value}" for key, value in options.items())]
        return _applied("c2d", [arguments_of(arguments[0][1:-1])[0]], rest)
    if name == "c2dm":
        size = 4 if len(arguments) > 4 and "'" not in arguments[3] else 2
        return _applied("c2d", [arguments[:size]], arguments[size:])
    if name == "c2d" and results == 2 and len(arguments) == 3:
        A = values.get(arguments[0])
        C = f"eye({A.shape[0]})" if "C" not in values and isinstance(A, Array) else "C"
        D = "D" if "D" in values else "0"
        return _applied("c2d", [[*arguments[:2], C, D]], arguments[2:])
    if name == "cloop" and results == 2:
        return _applied("feedback", [arguments[:2]], ["1", *arguments[2:]])
    if name in {"feedback", "parallel", "series"} and results == 2:
        return _applied(name, [arguments[:2], arguments[2:4]], arguments[4:])
    return None


def _applied(function: str, models: list[list[str]], rest: list[str]) -> str | None:
    if any(len(parts) not in _FORMS for parts in models):
        return None
    made = [f"{_FORMS[len(parts)]}({', '.join(parts)})" for parts in models]
    return f"{function}({', '.join([*made, *rest])})"
