"""Reading a model, its period and its dead time from text."""

from collections.abc import Mapping
from fractions import Fraction

from zdomain import limits
from zdomain._errors import InputError, located, quote
from zdomain._models._transfer import TransferFunction
from zdomain.expressions import as_period, as_time
from zdomain.expressions._evaluator import Ratio
from zdomain.expressions._flattened import doubts
from zdomain.expressions._rational import evaluate

Parameters = Mapping[str, object] | None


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
    model = from_ratio(ratio, variable, dt, text)
    notes = doubts(text, is_improper=not model.is_proper)
    return model.with_notes(*notes) if notes else model, variable


def from_ratio(
    ratio: Ratio, variable: str | None, dt: Fraction | None, text: str
) -> TransferFunction:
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
    return within_limits(model)


def within_limits(model: TransferFunction) -> TransferFunction:
    most = limits.ORDER + (limits.DELAY_SAMPLES if model.is_discrete else 0)
    if max(p.degree for p in model.polynomials) > most:
        raise InputError(f"the model is past the limit of order {limits.ORDER}")
    return model
