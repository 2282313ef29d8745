"""What may be varied: a file's parameter, the period, or a gain on the controller."""

import math
import re
from collections.abc import Collection
from fractions import Fraction

import zdomain as zd
from zdomain.exact import to_float
from zdomain.expressions import as_number
from zdomain.toolkit import read_number
from zdomain_sweep._fields import tidy
from zdomain_sweep._source import INNER, as_source
from zdomain_sweep._units import (
    Quantity,
    has_frequency_unit,
    has_time_unit,
    is_bare,
    is_in_decibels,
    is_in_hertz,
)

_DECIMAL_AND_WORD = re.compile(r"\s*([-+−]?[\d.]+(?:[eE][-+]?\d+)?)\s*([^\W\d]+)\s*")


class Variable:
    """One thing that is varied. It reads its own values, and remembers any doubtful reading.

    Parameters
    ----------
    typed
        Its name, in any letter case.
    source, loop
        The file, and its loop at the nominal values.
    place
        Where it was named, for errors.
    taken
        The names that have been given there already.

    Attributes
    ----------
    is_frequency, is_time
        Whether the file gives it a unit of that quantity, or a value read so far has one.
    is_percentage
        Whether the file gives it in percent.
    """

    def __init__(
        self, typed: str, source: zd.LoopFile, loop: zd.Loop, *, place: str, taken: Collection[str]
    ) -> None:
        prefix, typed = "", str(typed).strip()
        while typed.lower().startswith(INNER) and loop.inner is not None:
            prefix, typed, loop = prefix + INNER, typed[len(INNER) :], loop.inner
            source = as_source(loop)
        self._source, self._loop, self._place = source, loop, place
        self._parameters = source.parameters()
        nominal = {"gain": Fraction(1), "dt": loop.exact_dt} | self._parameters
        self._own_name = _name_among(nominal, typed, has_inner=loop.inner is not None)
        self.name = prefix + self._own_name
        if self.name in taken:
            raise zd.InputError(f"{self.name} is given twice")
        # Otherwise a controller written in terms of that parameter would keep its old period.
        period = str(source.document.get("dt")).strip()
        if self._own_name == "dt" and period in nominal:
            raise zd.InputError(f"the file sets dt by the parameter {period}; vary that instead")
        self.nominal = nominal[self._own_name]
        self._in_file = source.document.get("parameters", {}).get(self._own_name)
        self.is_frequency = self._is_a_frequency(self._in_file)
        self.is_time = self._own_name == "dt" or self._is_a_time(self._in_file)
        self.is_percentage = str(self._in_file).rstrip().endswith("%")
        self._cautions: dict[str, str] = {}

    @property
    def quantity(self) -> Quantity:
        """What it is shown as."""
        if self.is_frequency:
            return "frequency"
        return "time" if self.is_time else "number"

    def read(self, value: object) -> Fraction:
        """Return one of its values, which may have a unit or an SI prefix."""
        if self._own_name == "dt":
            return read_number(value, self._place, "period", parameters=self._parameters)
        if is_in_decibels(value) and self.has_suffix(str(value)):
            raise zd.InputError(
                f"decibels are not read here; give the values of {self.name} itself, "
                "such as [0.5, 2] for 6 dB either side of 1"
            )
        number = read_number(value, self._place, "parameter", parameters=self._parameters)
        is_frequency = self._is_a_frequency(value)
        self.is_frequency |= is_frequency
        self.is_time |= self._is_a_time(value)
        if is_frequency and is_in_hertz(value):
            self._read_in_hertz(str(value), number)
        elif is_bare(value) and is_in_hertz(self._in_file) and self._is_a_frequency(self._in_file):
            self.caution(
                "bare", f"{self.name} is given in hertz, but its values with no unit are in rad/s."
            )
        elif isinstance(value, str):
            self._caution_if_product(value)
        return number

    def has_suffix(self, text: str) -> bool:
        """Say whether the text is a decimal with a prefix or a unit, and not an expression."""
        try:
            as_number(text, self._parameters)
        except zd.InputError:
            return True
        return False

    def caution(self, kind: str, note: str) -> None:
        """Keep a note on how a value was read, unless there is one of this kind."""
        self._cautions.setdefault(kind, note)

    def _is_a_frequency(self, value: object) -> bool:
        """Say whether it ends in a unit of frequency, and not in a parameter called ``kHz``."""
        return has_frequency_unit(value) and self.has_suffix(str(value))

    def _is_a_time(self, value: object) -> bool:
        return has_time_unit(value) and self.has_suffix(str(value))

    def _read_in_hertz(self, text: str, number: Fraction) -> None:
        if self._own_name in self._parameters and "hertz" not in self._cautions:
            # Points are plain numbers, so the file is asked here whether it can take hertz: it
            # refuses if it multiplies the parameter by 2 pi, or makes a time of it.
            self._source.arguments({self._own_name: f"{to_float(self.nominal) / math.tau!r} Hz"})
        self.caution(
            "hertz", f"For {self.name}, {text.strip()} has the value {to_float(number):g} rad/s."
        )

    def _caution_if_product(self, text: str) -> None:
        match = _DECIMAL_AND_WORD.fullmatch(text)
        if match is None or match[2] not in self._parameters:
            return
        digits, word = match.groups()
        try:
            prefixed = read_number(digits + word, self._place, "parameter")
        except zd.InputError:
            return  # the name is not also a prefix or a unit
        self.caution(
            "product",
            f"For {self.name}, {text.strip()} is {digits} times the parameter {word}. "
            f"If {to_float(prefixed):g} was meant, write that.",
        )

    def notes(self) -> list[str]:
        """Return cautions about its values, and about a variation that may do the unexpected."""
        notes, loop = list(self._cautions.values()), self._loop
        if self._own_name == "dt" and _has_part_in_z(loop):
            notes.append("A model given in z keeps its coefficients as dt varies.")
        if self._own_name in self._parameters and self._is_idle():
            notes.append(f"Changing {self.name} alone does not change the loop.")
        return notes

    def _is_idle(self) -> bool:
        other = {self._own_name: self.nominal * Fraction(9, 8) or 1}
        try:
            return self._source.arguments(other) == self._source.arguments()
        except zd.InputError:
            return False


def _has_part_in_z(loop: zd.Loop) -> bool:
    laws = [loop.law] if loop.has_linear_part else []
    laws += [] if loop.feedforward is None else [loop.feedforward]
    given = [block.given for law in laws for block in zd.as_law(law).blocks()]
    models = [each.to_model() for each in given if each is not None]
    return any(model.exact_dt is not None for model in (loop.plant, *models))


def _name_among(names: Collection[str], typed: str, *, has_inner: bool) -> str:
    alike = [name for name in names if name.lower() == typed.lower()]
    if typed in alike:
        return typed
    if not alike and tidy(typed) in {"computation_delay", "prewarp"}:
        raise zd.InputError(
            f'give {tidy(typed)} as a parameter, as in {tidy(typed)} = "x", and vary that'
        )
    if len(alike) != 1:
        hint = zd.suggest(typed, alike or names)
        if has_inner:
            hint += f" (one of the inner loop's own is {INNER}{typed})"
        raise zd.InputError(f'there is no parameter "{typed}"; {hint}')
    return alike[0]
