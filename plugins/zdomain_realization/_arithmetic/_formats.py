"""Number formats, and exact rounding to them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain.exact import binary_exponent
from zdomain.formatting import number_text
from zdomain.toolkit import read_number

TWO = Fraction(2)
# The longest word, whose products fit in a 64-bit accumulator.
MOST_BITS = 32


class _Float(NamedTuple):
    """An IEEE 754 format: significant bits, and the exponents of the least step and overflow."""

    bits: int
    least: int
    top: int


_FLOATS = {"double": _Float(53, -1074, 1024), "float": _Float(24, -149, 128)}
_SYNONYMS = {
    **dict.fromkeys(("float64", "f64"), "double"),
    **dict.fromkeys(("float32", "f32", "single"), "float"),
    "short": "int16",
}
# The lengths of a processor's words.
_WORDS = (8, 16, 32)


def read_range(value: object, name: str) -> Fraction:
    """Return the size of a signal's range. It is positive, and a double can hold its square."""
    return read_number(value, name, above=1e-100, below=1e100)


def nearest_count(steps: ArrayLike) -> Any:
    """Round signals to whole steps, a tie away from zero, as exported code rounds its sums."""
    part, whole = np.modf(steps)
    # Adding 0.0 turns -0.0 into 0.0.
    return whole + np.trunc(2 * part) + 0.0


def exponent(value: Fraction) -> int:
    """Return the least ``n`` with ``|value| <= 2**n``, for a value other than zero."""
    n = binary_exponent(value)
    return n + 1 if abs(value) > TWO**n else n


@dataclass(frozen=True)
class Format:
    """A ``dtype``.

    Attributes
    ----------
    name
        A spelling that reads back as this format.
    bits
        In fixed point, with the sign.
    fraction_bits
        The binary point that all coefficients share, if they do.
    shifts
        Whether that point gives way to a coefficient that would not fit.
    notes
        How a name that has several usual meanings was read.
    """

    name: str
    bits: int
    fraction_bits: int | None = None
    shifts: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def named(cls, dtype: object) -> "Format":
        """Read ``double``, ``float``, ``int12``, ``q1.14``, ``q15`` or another usual spelling."""
        is_numpy = isinstance(dtype, np.dtype | type)
        given = np.dtype(dtype).name if is_numpy else str(dtype).strip()  # type: ignore[call-overload]
        name = given.lower().removesuffix("_t")
        name = _SYNONYMS.get(name, name)
        form = None
        if name in _FLOATS:
            return cls(name, _FLOATS[name].bits)
        if match := re.fullmatch(r"(?:int|i)(\d\d?)", name, re.ASCII):
            form = cls(f"int{match[1]}", int(match[1]))
        elif match := re.fullmatch(r"q\.?(\d\d?)", name, re.ASCII):
            form = cls._with_fraction(int(match[1]))
        elif match := re.fullmatch(r"q(\d\d?)\.(\d\d?)", name, re.ASCII):
            form = cls._with_both(int(match[1]), int(match[2]), capital=given.startswith("Q"))
        if form is None or not 2 <= form.bits <= MOST_BITS:
            raise zd.InputError(
                f"dtype: {given!r:.40} is not known; use double, float, or signed fixed point of 2 "
                "to 32 bits such as int16, int32, q15 or q1.14"
            )
        return form

    @classmethod
    def _with_fraction(cls, fraction_bits: int) -> "Format":
        """Read ``q15`` or ``q12``, which leave the word's length to custom."""
        name = f"q{fraction_bits}"
        if fraction_bits + 1 in _WORDS:
            return cls(name, fraction_bits + 1, fraction_bits, shifts=True)
        bits = 16 if fraction_bits < 16 else max(MOST_BITS, fraction_bits + 1)
        note = f"{name} was read as {fraction_bits} fraction bits in a word of {bits}."
        return cls(name, bits, fraction_bits, shifts=True, notes=(note,))

    @classmethod
    def _with_both(cls, whole_bits: int, fraction_bits: int, *, capital: bool) -> "Format":
        """Read ``q1.14``, whose sign is a further bit, or ``Q1.15``, where it is the first."""
        name, total = f"{whole_bits}.{fraction_bits}", whole_bits + fraction_bits
        if not whole_bits or total not in _WORDS:
            return cls(f"q{name}", total + 1, fraction_bits)
        if capital or total == MOST_BITS:
            note = f"Q{name} was read as a word of {total} bits, the first of which is the sign."
            return cls(f"Q{name}", total, fraction_bits, shifts=True, notes=(note,))
        note = (
            f"q{name} was read as a word of {total + 1} bits, with the sign as a further bit. For "
            f"a word of {total}, write Q{name}."
        )
        return cls(f"q{name}", total + 1, fraction_bits, notes=(note,))

    def holding(self, coefficients: Iterable[Fraction]) -> "Format":
        """Return the format with its binary point moved, if it may be, until these all fit."""
        if not self.shifts or self.fraction_bits is None:
            return self
        values, top = list(coefficients), 2 ** (self.bits - 1)
        fraction_bits = self.fraction_bits
        while fraction_bits and any(not -top <= round(c * 2**fraction_bits) < top for c in values):
            fraction_bits -= 1
        if fraction_bits == self.fraction_bits:
            return self
        note = (
            f"The coefficient {number_text(max(values, key=abs))} does not fit in {self.name}, so "
            f"all are scaled by 1/{2 ** (self.fraction_bits - fraction_bits)}: they keep "
            f"{fraction_bits} fraction bits of their {self.bits}."
        )
        return replace(self, fraction_bits=fraction_bits, notes=(*self.notes, note))

    @property
    def is_fixed(self) -> bool:
        """Whether the arithmetic is in whole numbers."""
        return self.name not in _FLOATS

    def round(self, value: Fraction) -> Fraction:
        """Return the nearest number of the format, a tie going to the even one."""
        if not value:
            return value
        if self.fraction_bits is not None:
            step, top = -self.fraction_bits, self.bits - 1 - self.fraction_bits
        elif self.is_fixed:
            step, top = exponent(value) - self.bits + 1, _FLOATS["double"].top
        else:
            _, least, top = _FLOATS[self.name]
            step = max(exponent(value) - self.bits, least)
        result = round(value / TWO**step) * TWO**step
        # Two's complement reaches one step further down than up.
        is_lowest = bool(self.fraction_bits) and result == -(TWO**top)
        if abs(result) >= TWO**top and not is_lowest:
            if self.fraction_bits is not None:
                way = f"use int{self.bits}, which gives each coefficient its own binary point"
            else:
                way = "use double, or rescale the controller"
            raise zd.NoSolutionError(
                f"the coefficient {number_text(value)} does not fit in {self.name}; {way}"
            )
        return result
