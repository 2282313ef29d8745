"""Reading a number or a list of them, with units and within bounds."""

import math
import operator
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zdomain._arguments._choices import read_choice
from zdomain._errors import InputError, located, quote
from zdomain.exact import rational, to_float
from zdomain.expressions._lists import as_complex, both_signs, entries_of
from zdomain.expressions._quantities import Quantity, as_quantity
from zdomain.expressions._units import UNIT
from zdomain.formatting import frequency_unit, in_frequency_unit

_Bound = float | Fraction | None
# Just within the range of doubles, so that converting a unit cannot overflow.
_LARGEST = 10**300
_IMAGINARY_UNIT = re.compile(r"(?<![A-Za-z_])[ij](?![A-Za-z_])")
_TESTS = {
    "above": operator.gt,
    "at least": operator.ge,
    "below": operator.lt,
    "at most": operator.le,
}
_UNIT_NAMES = {
    "time": " s",
    "period": " s",
    "angle": "°",
    "decibels": " dB",
    "percent": " %",
}


def read_number(
    value: object,
    name: str,
    quantity: Quantity = "number",
    *,
    above: _Bound = None,
    at_least: _Bound = None,
    below: _Bound = None,
    at_most: _Bound = None,
    parameters: Mapping[str, object] | None = None,
) -> Fraction:
    """Return a number exactly, in the unit that a bare one has. A double can hold it.

    Parameters
    ----------
    value
        A number, or text: an expression such as ``"pi/4"``, and perhaps a unit.
    name
        What an error calls it.
    quantity
        What it measures, and so which units it may have:

        ============= ================ =================================================
        quantity      a bare number is also
        ============= ================ =================================================
        ``number``    itself
        ``parameter`` itself           ``10u``, ``4.7k``, ``220 µF``, ``20 ms``
        ``time``      seconds          ``20 ms``, ``5 us``, ``2 min``
        ``period``    seconds          a time or a rate, ``50 Hz``; it must be positive
        ``frequency`` rad/s            ``50 Hz``, ``15 kHz``, ``3 rad/s``
        ``angle``     degrees          ``45°``, ``45 deg``, ``0.5 rad``
        ``decibels``  decibels         ``6 dB``
        ``gain``      a ratio          ``6 dB``
        ``percent``   percent          ``10 %``
        ``share``     a part of 1      ``10 %``
        ============= ================ =================================================
    above, at_least, below, at_most
        Bounds, in the unit of a bare number.
    parameters
        Values of the names in the text.

    Examples
    --------
    >>> from zdomain.toolkit import read_number
    >>> float(read_number("50 Hz", "crossover", "frequency", above=0))
    314.1592653589793
    >>> read_number("-20 ms", "lag", "time", at_least=0)
    Traceback (most recent call last):
    zdomain.InputError: lag must be at least 0 s, not -0.02 s
    """
    read_choice(quantity, "quantity", Quantity)
    with located(name):
        number = as_quantity(value, quantity, parameters)
        if abs(number) > _LARGEST or (number and not to_float(number)):
            raise InputError(f"it is too {'large' if abs(number) > 1 else 'small'} for a double")
    bounds = dict(zip(_TESTS, (above, at_least, below, at_most), strict=True))
    given = {word: rational(bound) for word, bound in bounds.items() if _is_finite(bound)}
    if not all(_TESTS[word](number, bound) for word, bound in given.items()):
        wanted = " and ".join(f"{word} {_shown(x, quantity):g}" for word, x in given.items())
        unit = f" {frequency_unit()}" if quantity == "frequency" else _UNIT_NAMES.get(quantity, "")
        raise InputError(f"{name} must be {wanted}{unit}, not {_shown(number, quantity):g}{unit}")
    return number


def _shown(number: Fraction, quantity: Quantity) -> float:
    return in_frequency_unit(to_float(number)) if quantity == "frequency" else to_float(number)


def _is_finite(bound: _Bound) -> bool:
    return bound is not None and bound not in {math.inf, -math.inf}


def read_numbers(values: object, name: str, quantity: Quantity = "number") -> tuple[Fraction, ...]:
    """Return one or more real numbers exactly, from a number, a sequence or text.

    Each is read as by :func:`read_number`. In text, a unit follows every entry or the closing
    bracket: ``"50 Hz, 2 kHz"`` or ``"[1 2 5] kHz"``.

    Examples
    --------
    >>> from zdomain.toolkit import read_numbers
    >>> read_numbers("[10 25] ms", "times", "time")
    (Fraction(1, 100), Fraction(1, 40))
    """
    with located(name):
        entries = [
            _real(each) for entry in _entries(values, quantity) for each in both_signs(entry)
        ]
        if not entries:
            raise InputError("the list is empty; give one or more finite real numbers")
    return tuple(read_number(entry, name, quantity) for entry in entries)


def _real(entry: object) -> object:
    """Refuse complex text as that, and not for an unknown name ``j``."""
    if not (isinstance(entry, str) and _IMAGINARY_UNIT.search(entry)):
        return entry
    number = as_complex(entry)
    if number.imag:
        raise InputError(f"{quote(entry)} is complex; give real numbers")
    return number.real


def _entries(values: object, quantity: Quantity) -> list[object]:
    if isinstance(values, str) and quantity != "number" and UNIT.search(values):
        return list(_entries_with_units(values, quantity))
    if isinstance(values, np.ndarray) and values.ndim == 1:
        return list(values)
    if isinstance(values, list | tuple | range) and not any(map(np.ndim, values)):
        return list(values)
    return entries_of(values)


def _entries_with_units(text: str, quantity: Quantity) -> Iterable[str]:
    listed, bracket, unit = text.rpartition("]")
    if bracket and unit.strip():
        return [f"{entry} {unit.strip()}" for entry in entries_of(listed + bracket)]
    parted = UNIT.sub(r"\1,", text.strip().strip("[]"))
    entries = [entry for entry in re.split("[,;\n]", parted) if entry.strip()]
    # "1, 2 Hz" might mean hertz for both. Periods have always been read one by one.
    if quantity != "period" and not all(map(UNIT.search, entries)):
        raise InputError(f"give a unit after every {quantity}, or after none")
    return entries


def read_array(values: object, name: str, quantity: Quantity = "number") -> NDArray[np.float64]:
    """Return what :func:`read_numbers` does, as doubles, and quickly however many there are."""
    is_sequence = isinstance(values, list | tuple | range)
    if is_sequence and all(type(value) in {int, float, np.float64} for value in values):  # type: ignore[attr-defined]
        values = np.array(values)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and quantity != "period":
        if not (values.size and np.isfinite(values).all()):
            raise InputError(f"{name}: give one or more finite real numbers")
        if values.size != max(values.shape, default=1):
            raise InputError(f"{name}: a list is needed, not a matrix")
        return np.array(values, dtype=float).ravel()
    return np.array([to_float(number) for number in read_numbers(values, name, quantity)])


def read_frequencies(values: ArrayLike) -> NDArray[np.float64]:
    """Return frequencies in rad/s in the shape that they were given. Text may have units."""
    try:
        return np.asarray_chkfinite(values, dtype=float)
    except (TypeError, ValueError):
        entries = np.array(values, dtype=object)
    if not any(isinstance(entry, str) for entry in entries.flat):
        raise InputError("frequencies must be finite real numbers")
    if isinstance(values, str):
        omega = read_array(values, "frequencies", "frequency")
        return omega.reshape(()) if omega.size == 1 else omega
    return read_array(list(entries.flat), "frequencies", "frequency").reshape(entries.shape)


def read_limits(value: object, name: str) -> tuple[Fraction | None, Fraction | None]:
    """Return a lower and an upper limit, from a pair or from one size for both.

    None or an infinity leaves an end open, and is returned as None.

    Examples
    --------
    >>> from zdomain.toolkit import read_limits
    >>> read_limits(3, "limits"), read_limits("0, inf", "limits")
    ((Fraction(-3, 1), Fraction(3, 1)), (Fraction(0, 1), None))
    """
    if value is None:
        return None, None
    with located(name):
        ends = entries_of(value)
        if len(ends) not in {1, 2}:
            raise InputError("give a lower and an upper limit, or one size for both")
        if isinstance(value, str) and len(ends) == 2:
            _check_not_a_product(value, name)
        high = _end(ends[-1], name, "inf")
        opposite = None if high is None else -high
        low = _end(ends[0], name, "-inf") if len(ends) == 2 else opposite
        if low is not None and high is not None and low >= high:
            raise InputError(
                "the lower limit must be below the upper one, and one size for both positive"
            )
    return low, high


def _check_not_a_product(text: str, name: str) -> None:
    """Refuse ``0.9 Vmax``, where the space may separate two limits or may multiply."""
    found = re.fullmatch(r"([^\s,;\[\]]+)\s+((?:[^\W\d]|\()[^,;\[\]]*)", text.strip())
    if found is None or found[2].lower() in {"inf", "infinity", "none"}:
        return
    low = _end(found[1], name, "-inf")
    if low is not None and low > 0:
        raise InputError(
            f'{quote(text)} could be one size for both signs, "{found[1]}*{found[2]}", or a lower '
            f'and an upper limit, "{found[1]}, {found[2]}"; write the one that is meant, and '
            "leave out any unit"
        )


def _end(value: object, name: str, infinity: str) -> Fraction | None:
    word = "" if isinstance(value, Fraction) else str(value).lower().strip(" +")
    is_open = word in {infinity, f"{infinity}inity", "none"}
    return None if is_open else read_number(value, name)
