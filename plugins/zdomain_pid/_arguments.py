"""Reading what the public functions are given."""

from fractions import Fraction
from typing import Any, get_args

import zdomain as zd
from zdomain.exact import to_float
from zdomain.expressions import as_number, as_time, as_vector

Limits = tuple[Fraction | None, Fraction | None]


def number(name: str, value: object) -> Fraction:
    """Return a number that a double can hold, or say which argument is not one."""
    with zd.located(name):
        if abs(exact := as_number(value)) > 10**200:
            raise zd.InputError("it is too large")
        return exact


def positive(name: str, value: object) -> Fraction:
    """Return a number above 0."""
    if (exact := number(name, value)) <= 0:
        raise zd.InputError(f"{name}: it must be above 0, not {to_float(exact):g}")
    return exact


def duration(name: str, value: object, *, zero: bool = True) -> Fraction:
    """Return a time in seconds, which may be 0 if ``zero`` is set."""
    with zd.located(name):
        time = as_time(value)
    return number(name, time) if zero else positive(name, time)


def check_choice(name: str, value: object, literal: Any) -> None:
    """Refuse a word that is not one of a ``Literal``'s."""
    if not isinstance(value, str) or value not in get_args(literal):
        raise zd.InputError(
            f'{name}: "{value}" is not a choice; {zd.suggest(str(value), get_args(literal))}'
        )


def limits(value: object) -> Limits:
    """Return the lower and the upper limit, from a pair or from one size for both."""
    if value is None:
        return None, None
    with zd.located("control_limits"):
        if isinstance(value, tuple | list) and len(value) == 2:
            low, high = (
                None if x is None or x == open_end else number("control_limits", x)
                for x, open_end in zip(value, (-float("inf"), float("inf")), strict=True)
            )
        else:
            ends = as_vector(value)
            if len(ends) not in {1, 2} or any(end.imag for end in ends):
                raise zd.InputError("give a lower and an upper limit, or one size for both")
            low, high = ends[0].real * (-1 if len(ends) == 1 else 1), ends[-1].real
        if low is not None and high is not None and low >= high:
            raise zd.InputError("the lower limit must be below the upper one")
    return low, high
