"""Reading a model, its period and its dead time from text."""

import re
from collections.abc import Mapping
from fractions import Fraction

from zdomain import limits
from zdomain._errors import InputError, located, quote
from zdomain._models._transfer import TransferFunction
from zdomain.expressions import as_period, as_time
from zdomain.expressions._rational import evaluate

Parameters = Mapping[str, object] | None
_NAMED = re.compile(r"\b([ABCD]|dt|delay) *=")


def optional_period(dt: object, parameters: Parameters = None) -> Fraction | None:
    with located("dt"):
        return None if dt is None else as_period(dt, parameters)


def read_delay(delay: object, parameters: Parameters) -> Fraction:
    with located("delay"):
        return as_time(delay, parameters)


def from_text(
    text: str, dt: Fraction | None, parameters: Parameters, variables: tuple[str, ...] = ("s", "z")
) -> tuple[TransferFunction, str | None]:
    """Return the model that the text describes, and its variable. Text in z takes ``dt``."""
    ratio, variable = evaluate(text, variables, parameters)
    if variable == "z" and dt is None:
        raise InputError(f"{quote(text)} is in z, so it needs a sampling period; give dt")
    if ratio.delay < 0:
        raise InputError(
            f"{quote(text)} has a negative dead time; write exp(-delay*s) in the numerator, or "
            "after a * (a product without * stays under the fraction bar)"
        )
    period = dt if variable == "z" else None
    model = TransferFunction(
        ratio.numerator, ratio.denominator, period, ratio.delay, variable or "s"
    )
    return within_limits(model), variable


def named_matrices(text: str) -> dict[str, str] | None:
    """Return the parts of ``"A = [0 1; -2 -3], B = [0; 1], C = [1 0]"``; None for other text."""
    before, *pieces = _NAMED.split(text)
    if before.strip() or len(pieces) < 4:
        return None
    table = {
        name: part.strip(" \t\r\n,;") for name, part in zip(pieces[::2], pieces[1::2], strict=True)
    }
    if 2 * len(table) < len(pieces) or "A" not in table:
        raise InputError(f"{quote(text)} must give each of the matrices A, B and C once")
    return table


def within_limits(model: TransferFunction) -> TransferFunction:
    most = limits.ORDER + (limits.DELAY_SAMPLES if model.is_discrete else 0)
    if max(p.degree for p in model.polynomials) > most:
        raise InputError(f"the model is past the limit of order {limits.ORDER}")
    return model
