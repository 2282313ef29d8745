"""Times, frequencies, angles, gains and shares, with or without a unit."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Literal, TypeAlias

from zdomain._errors import InputError, quote
from zdomain.exact import PI, elementary, to_float
from zdomain.expressions._rational import as_number, as_parameter, name_in_hertz
from zdomain.expressions._scope import with_scope
from zdomain.expressions._units import DEGREES, RADIANS_PER_SECOND, SECONDS, final_word, split_unit

Quantity: TypeAlias = Literal[
    "number",
    "parameter",
    "time",
    "period",
    "frequency",
    "angle",
    "decibels",
    "gain",
    "percent",
    "share",
]
_Parameters = Mapping[str, object] | None

# For each quantity: the sizes of its units in that of a bare number, and what to call it.
_UNITS: dict[Quantity, tuple[Mapping[str, Fraction], str]] = {
    "time": (SECONDS, 'a time, such as 0.02 or "20 ms"'),
    "frequency": (RADIANS_PER_SECOND, 'a frequency, such as "50 Hz" or "3 rad/s"'),
    "angle": (DEGREES, 'an angle, such as 45 or "45°"'),
    "decibels": ({"dB": Fraction(1)}, 'a number of decibels, such as 6 or "6 dB"'),
    "gain": ({}, 'a gain, such as 2 or "6 dB"'),
    "percent": ({"%": Fraction(1)}, 'a percentage, such as 5 or "5 %"'),
    "share": ({"%": Fraction(1, 100)}, 'a share, such as 0.05 or "5 %"'),
}
# A gain in decibels is irrational. This is finer than any double, and short enough for exact work.
_GAIN_BITS = 128


def as_quantity(value: object, quantity: Quantity, parameters: _Parameters = None) -> Fraction:
    """Return the value in the unit that a bare number of this quantity has."""
    if quantity == "number":
        return as_number(value, parameters)
    if quantity == "parameter":
        return as_parameter(value, parameters)
    if quantity == "period":
        return as_period(value, parameters)
    number, unit = split_quantity(value, parameters, is_time=quantity == "time")
    if not unit:
        return number
    if quantity == "gain" and unit == "dB":
        return _ratio(number)
    sizes, described = _UNITS[quantity]
    if unit not in sizes:
        raise InputError(f"{quote(value)} is not {described}")
    return number * sizes[unit]


def _ratio(decibels: Fraction) -> Fraction:
    decades = decibels / 20
    if decades.denominator == 1 and abs(decades) <= 300:
        return Fraction(10) ** decades.numerator
    return elementary("exp", decades * elementary("log", Fraction(10)), _GAIN_BITS)


def split_quantity(
    value: object, parameters: _Parameters, *, is_time: bool
) -> tuple[Fraction, str]:
    """Return the number and its unit. A parameter called ``s`` or ``h`` is not a unit."""
    if not isinstance(value, str):
        return as_number(value), ""
    text, unit = split_unit(value)
    parameters = with_scope(parameters)
    if value[len(text) :].strip() in parameters:
        text, unit = value, ""
    if unit and "/" in text and not text[-1].isspace():
        raise InputError(
            f"{quote(value)} is ambiguous; if the unit is that of the whole quotient, put a "
            "space before the unit"
        )
    try:
        number = as_number(text, parameters)
    except InputError as error:
        if not unit and (word := final_word(text)):
            raise InputError(
                f"{error}; {word} is no unit here, as ms, kHz or deg would be"
            ) from None
        raise
    if (is_time or unit) and (name := name_in_hertz(text, parameters)):
        raise InputError(
            f"{quote(value)} has {name}, which comes from a value in hertz and so is in rad/s; "
            "give that value without its unit"
        )
    return number, unit


def as_time(value: object, parameters: _Parameters = None) -> Fraction:
    """Return a duration of zero or more in seconds, from a number or text like ``"40 ms"``."""
    number, unit = split_quantity(value, parameters, is_time=True)
    if number.numerator < 0 or (unit and unit not in SECONDS):
        raise InputError(f"{quote(value)} is not a time of zero or more")
    return number * SECONDS[unit] if unit else number


def as_period(value: object, parameters: _Parameters = None) -> Fraction:
    """Return a sampling period in seconds, from a number, ``"200 ms"`` or ``"5 Hz"``."""
    period, unit = split_quantity(value, parameters, is_time=True)
    if period.numerator <= 0:
        raise InputError(f"the sampling period must be positive, not {quote(value)}")
    if unit in SECONDS:
        period *= SECONDS[unit]
    elif unit in RADIANS_PER_SECOND:
        period = 2 * PI / (period * RADIANS_PER_SECOND[unit])
    elif unit:
        raise InputError(f'{quote(value)} is not a period, such as 0.2, "200 ms" or "5 Hz"')
    if not 1e-30 <= to_float(period) <= 1e30:
        raise InputError(f"the sampling period {quote(value)} is outside 1e-30 to 1e30 seconds")
    return period
