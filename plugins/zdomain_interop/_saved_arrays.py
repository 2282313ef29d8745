"""A model from the named arrays of a MATLAB or NumPy file."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain import limits
from zdomain.formatting import list_text, number_text

_NAMES = ("A", "B", "C", "D", "E", "num", "den", "Ts", "dt", "discrete")
# These are matched without regard to case and underscores.
_DELAY = re.compile(r"(input|output|io|time|transport|internal)?delays?|deadtime")
_MAYBE_PERIOD = re.compile(r"t|h|td|fs|t?sampl(e|ing)(time|period|interval|rate)?|period|timestep")
# MATLAB's period for a discrete model that has none, where Python's tools write True; and
# Octave's for a plain gain.
_UNSPECIFIED, _STATIC = -1, -2
MOST_BYTES = 64 * limits.ORDER**2
"""More than any array of a model within the limits takes."""

Variables = Mapping[str, NDArray[Any] | str]
"""Each variable's numbers, or else why they were not read."""


def _word(name: str) -> str:
    return name.lower().replace("_", "")


def is_wanted(name: str) -> bool:
    is_timing = _DELAY.fullmatch(_word(name)) or _MAYBE_PERIOD.fullmatch(_word(name))
    return bool(is_timing) or name.lower() in map(str.lower, _NAMES)


def too_large(shape: Sequence[int], size: int = 0) -> str | None:
    """Return why an array of this declared shape and size in bytes is not read, if so."""
    if size > MOST_BYTES or math.prod(max(int(n), 1) for n in shape) > limits.ORDER**2:
        return f"is past the limit of order {limits.ORDER}"
    return None


def table_from(variables: Variables, advice: str) -> dict[str, Any]:
    """Return a loop file's table for the model, with notes on what was assumed or left out."""
    saved = _Saved(variables, advice)
    table = _coefficients(saved)
    _refuse_dead_time(saved)
    timing, notes = _timing(saved)
    if unused := [name[:30] for name in variables if name not in saved.used]:
        notes.append(f"These variables of the file are not used: {list_text(unused)}.")
    return table | timing | {"notes": notes}


class _Saved:
    """A file's variables, with the spelling of each of the model's, and those that were read."""

    def __init__(self, variables: Variables, advice: str) -> None:
        self.variables, self.advice = variables, advice
        self.names = _spellings(variables)
        self.used: set[str] = set()

    def numbers(self, key: str) -> NDArray[Any]:
        name = self.names.get(key, key)
        array = self.variables[name]
        if isinstance(array, str):
            raise zd.InputError(f"{name} {array}; {self.advice}")
        if array.ndim > 2 or np.iscomplex(array).any():
            raise zd.InputError(f"{name} must be a real matrix, with at most two axes")
        self.used.add(name)
        return array.astype(int) if array.dtype == bool else array.real


def _spellings(variables: Variables) -> dict[str, str]:
    names = {}
    for key in _NAMES:
        found = [key] if key in variables else [n for n in variables if n.lower() == key.lower()]
        if len(found) > 1:
            raise zd.InputError(f"it holds both {found[0]} and {found[1]}; keep one")
        if found:
            names[key] = found[0]
    # In a saved workspace, e is more likely an error than a descriptor matrix.
    return {key: name for key, name in names.items() if name != "e" or names.get("A") == "a"}


def _coefficients(saved: _Saved) -> dict[str, Any]:
    names = saved.names
    is_ss, is_tf = names.keys() >= set("ABC"), names.keys() >= {"num", "den"}
    if is_ss and is_tf:
        raise zd.InputError("it holds two models; save either A, B, C and D, or num and den")
    if is_ss:
        return _matrices(saved)
    if not is_tf:
        held = list_text([repr(name[:30]) for name in saved.variables])
        raise zd.InputError(
            f"it holds neither A, B and C nor num and den as plain arrays (found {held}); "
            f"{saved.advice}"
        )
    numerator, denominator = saved.numbers("num"), saved.numbers("den")
    if "variable" in map(_word, saved.variables) and numerator.size != denominator.size:
        raise zd.InputError(
            "it names a variable, so num and den may be in powers of z^-1; if they are, add zeros "
            "to the end of the shorter one, and if not, to its start"
        )
    return {"numerator": numerator, "denominator": denominator}


def _matrices(saved: _Saved) -> dict[str, Any]:
    names = saved.names
    table = {key: saved.numbers(key) for key in "ABCDE" if key in names}
    if "D" in names and all(names[key].isupper() != names["D"].isupper() for key in "ABC"):
        raise zd.InputError(f"{names['D']} may not belong to {names['A']}; use one letter case")
    n = math.isqrt(table["A"].size)
    if n > 1 and table["C"].shape == (n, 1):  # a vector, saved as a column
        table["C"] = table["C"].T
    if "E" in table and table["E"].size and np.atleast_2d(table["E"]).shape != (n, n):
        del table["E"]
        saved.used.remove(names["E"])
    return {key: array for key, array in table.items() if array.size or key in "ABC"}


def _refuse_dead_time(saved: _Saved) -> None:
    """Its unit, seconds or samples, is not known, and without it the plant is another one."""
    for name, value in saved.variables.items():
        if _DELAY.fullmatch(_word(name)) and (isinstance(value, str) or saved.numbers(name).any()):
            raise zd.InputError(
                f"{name} seems to be a dead time, which is not read from such a file; save the "
                "model without it, and give it in seconds in a loop file: "
                'plant = { file = "...", delay = ... }'
            )


def _timing(saved: _Saved) -> tuple[dict[str, Any], list[str]]:
    """Return the keys ``dt`` and ``discrete``, and notes on how they were decided."""
    marked = bool(saved.numbers("discrete").any()) if "discrete" in saved.names else None
    if marked is False:
        return {}, []
    periods = _periods(saved)
    names, values = " and ".join(periods), set().union(*periods.values())
    if len(values) > 1:
        raise zd.InputError(f"{names} must be one number, the sampling period; save no other")
    period = values.pop() if values else None
    if period == _UNSPECIFIED or (marked and period is None):
        return {"discrete": True}, []
    if period is None:
        return {}, _on_possible_periods(saved)
    if period in {0, _STATIC}:
        if marked:
            raise zd.InputError(f"{names} and discrete disagree about the sampling; keep one")
        return {}, []
    note = (
        f"The file has a sampling period, {names} = {number_text(period)} s, so its model is taken "
        "as discrete. If that is something else, such as a settling time, save the model without "
        "it, or put discrete = false beside file in a loop file."
    )
    return {"dt": period}, [] if marked else [note]


def _periods(saved: _Saved) -> dict[str, set[float]]:
    periods = {}
    for name in (saved.names[key] for key in ("Ts", "dt") if key in saved.names):
        is_flag = np.asarray(saved.variables[name]).dtype == bool
        values = saved.numbers(name).ravel().tolist()
        periods[name] = {_UNSPECIFIED if is_flag and value else value for value in values}
    return {name: values for name, values in periods.items() if values}


def _on_possible_periods(saved: _Saved) -> list[str]:
    found = {
        name: value.item()
        for name, value in saved.variables.items()
        if _MAYBE_PERIOD.fullmatch(_word(name)) and not isinstance(value, str) and value.size == 1
    }
    if not found:
        return []
    saved.used |= found.keys()
    shown = list_text([f"{name} = {number_text(value)}" for name, value in found.items()])
    return [
        f"The file has {shown} but no Ts, so its model is taken as continuous. If it is discrete, "
        "save its period as Ts, or say so: --discrete with --dt, discrete = true beside file in a "
        "loop file, or load_model(path, dt)."
    ]
