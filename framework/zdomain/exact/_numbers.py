"""Exact scalars: reading them, rounding them and writing them without loss."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from flint import fmpz

from zdomain import limits
from zdomain._errors import InputError, quote

Real: TypeAlias = int | float | Fraction | Decimal | str
"""Anything that :func:`rational` reads."""

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)/(\d+)", re.ASCII)


def rational(value: object) -> Fraction:
    """Return a real number exactly.

    A float means the shortest decimal that prints it, so ``0.1`` is one tenth. Text is a
    decimal or a ratio of whole numbers. An mpmath number keeps all its bits.

    Raises
    ------
    InputError
        For NaN, an infinity, a truth value or anything that is not a real number.
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, bool | np.bool_):
        raise InputError(f"{value} is not a number")
    if isinstance(value, int | np.integer):
        return Fraction(int(value))
    if isinstance(value, float | np.floating):
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number")
        return Fraction(Decimal(_shortest(value)))
    if isinstance(value, str | Decimal):
        return _read(str(value).strip().replace("\N{MINUS SIGN}", "-"))
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa and exponent:
            raise InputError(f"{value} is not a finite number")
        return dyadic(-int(mantissa) if sign else int(mantissa), int(exponent))
    if isinstance(value, complex | np.complexfloating) and value.imag == 0:
        return rational(value.real)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return rational(value[()])
    raise InputError(
        "a number is missing" if value is None else f"{quote(value)} is not a real number"
    )


def _shortest(value: float | np.floating) -> str:
    # NumPy's str of a scalar follows the caller's print options, which may cut it to 12 digits.
    if isinstance(value, float):
        return float.__repr__(value)
    return np.format_float_scientific(value, unique=True)


def _read(text: str) -> Fraction:
    if len(text) > 2 * limits.DIGITS:
        raise InputError(f"{quote(text)} has more than {limits.DIGITS} digits")
    # fmpz reads digits because int() refuses more than 4,300 of them.
    if ratio := _RATIO.fullmatch(text):
        denominator = int(fmpz(ratio[2]))
        if not denominator:
            raise InputError(f"{quote(text)} divides by zero")
        return Fraction(int(fmpz(ratio[1].lstrip("+"))), denominator)
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise InputError(f"{quote(text)} is not a finite number")
    sign, whole, decimals, power = match.groups("")
    if len(power) > 8 or abs(int(power or 0)) > limits.EXPONENT:
        raise InputError(f"{quote(text)} has a power of ten past the limit of {limits.EXPONENT}")
    digits = int(fmpz(whole + decimals)) * (-1 if sign == "-" else 1)
    shift = int(power or 0) - len(decimals)
    return Fraction(digits * 10**shift) if shift >= 0 else Fraction(digits, 10**-shift)


def dyadic(mantissa: int, exponent: int) -> Fraction:
    """Return ``mantissa * 2**exponent``."""
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def nearest_whole(value: Fraction) -> int | None:
    """Return the whole number that a value is to 12 digits, as ``3 * 0.1 / 0.1`` is; else None."""
    numerator, denominator = value.as_integer_ratio()
    distance = min(numerator % denominator, -numerator % denominator)
    return round(value) if distance * 10**12 <= abs(numerator) else None


def rounded(value: Fraction, bits: int) -> Fraction:
    """Round to ``bits`` significant bits. A number that is already that short is kept."""
    top_bits, bottom_bits = value.numerator.bit_length(), value.denominator.bit_length()
    if top_bits + bottom_bits <= bits or not value:
        return value
    exponent = top_bits - bottom_bits - bits
    return dyadic(round(value * dyadic(1, -exponent)), exponent)


def divide(numerator: int, denominator: int) -> float:
    """Return the double nearest ``numerator/denominator``, for positive ``denominator``."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def to_float(value: Fraction) -> float:
    """Return the nearest double, or an infinity where ``float`` would raise."""
    return divide(value.numerator, value.denominator)


def exact_text(value: Fraction) -> str:
    """Write a number so that :func:`rational` reads it back: a decimal, or else a ratio."""
    if value.denominator == 1:
        return str(fmpz(value.numerator))
    places = value.denominator.bit_length()
    scaled, remainder = divmod(abs(value.numerator) * 10**places, value.denominator)
    if not remainder and places < 200:
        digits = str(fmpz(scaled)).rjust(places + 1, "0")
        sign = "-" if value < 0 else ""
        return f"{sign}{digits[:-places]}.{digits[-places:].rstrip('0')}"
    return f"{fmpz(value.numerator)}/{fmpz(value.denominator)}"
