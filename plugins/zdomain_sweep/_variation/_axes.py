"""The axes of a grid, from ``--vary``: lists of values, and ranges such as ``1..10:19``."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_number, as_whole_number
from zdomain_sweep._units import is_bare, refuse_shared_unit
from zdomain_sweep._variation._points import MOST_POINTS
from zdomain_sweep._variation._variable import Variable

Axes: TypeAlias = Mapping[str, Iterable[Real] | str]

_RANGE = re.compile(
    r"(?P<first>[^:]*[^.:])\.\.(?!\.)(?P<last>[^:]+?)(?::\s*(?P<count>\d{1,9}))?(?P<log>\s+log)?\s*",
    re.IGNORECASE,
)
_USUAL_COUNT = 21  # twenty steps
_DECIMAL = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?", re.IGNORECASE)
_LARGE_PREFIX = re.compile(r"[\d.\s][kMG]\s*$")


def read_axes(vary: Axes, source: zd.LoopFile, loop: zd.Loop) -> dict[Variable, list[Fraction]]:
    """Return the values that each variable takes on the grid."""
    if not isinstance(vary, Mapping):
        raise zd.InputError('vary must give each name its values, such as {"k": [1, 2, 5]}')
    axes: dict[Variable, list[Fraction]] = {}
    for typed, values in vary.items():
        place = f"vary {typed}"
        with zd.located(place):
            variable = Variable(typed, source, loop, place=place, taken=[v.name for v in axes])
            axes[variable] = _values(variable, values)
            if not axes[variable]:
                raise zd.InputError("give a list of one or more values")
    return axes


def _values(variable: Variable, given: Iterable[Real] | str) -> list[Fraction]:
    if not isinstance(given, str):
        # An iterator may be endless, and one value too many is enough to be refused.
        listed = itertools.islice(given, MOST_POINTS + 1) if np.iterable(given) else ()
        return [_read(variable, value) for value in listed]
    match = _RANGE.fullmatch(given)
    if match is None:
        return _read_together(variable, _entries(given))
    first, last = _read_together(variable, [match["first"], match["last"]])
    steps = as_whole_number(match["count"] or _USUAL_COUNT, "the count", 2, MOST_POINTS) - 1
    if match["log"]:
        return _in_equal_ratios(first, last, steps)
    return [first + (last - first) * i / steps for i in range(steps + 1)]


def _entries(text: str) -> list[str]:
    """Split ``1, 2, 5``, ``[1 2 5]``, or ``[1 2 5] kHz``, whose unit goes with each entry."""
    if ":" in text or ".." in text:
        raise zd.InputError("write FIRST..LAST:COUNT, such as 1..10:19, or a list: 1,2,5")
    listed, bracket, unit = text.rpartition("]")
    if bracket and unit.strip():
        return [entry + unit for entry in listed.replace(",", " ").strip("[ ").split()]
    spaced = text.strip("[] ").split()
    if bracket and spaced and all(map(_DECIMAL.fullmatch, spaced)):
        return spaced
    return text.strip("[] ").split(",")


def _read_together(variable: Variable, texts: Sequence[str]) -> list[Fraction]:
    """Read the values in one text. ``45..55 Hz`` and ``100..300u`` are refused; ``1..10k`` is not.

    A period's values are each taken as they stand, with a note.
    """
    values = [_read(variable, text) for text in texts]
    if values and variable.has_suffix(texts[-1]) and not _LARGE_PREFIX.search(texts[-1]):
        if variable.name != "dt":
            refuse_shared_unit(texts[:-1])
        for text in filter(is_bare, texts[:-1]):
            variable.caution("seconds", f"For dt, {text.strip()} has no unit, and is in seconds.")
    return values


def _read(variable: Variable, value: object) -> Fraction:
    if isinstance(value, str) and "%" in value and not variable.is_percentage:
        raise zd.InputError(
            f"{value.strip()} might be a share of the nominal value; write the value itself"
        )
    return variable.read(value)


def _in_equal_ratios(first: Fraction, last: Fraction, steps: int) -> list[Fraction]:
    if first * last <= 0:
        raise zd.InputError("a logarithmic grid cannot reach or cross 0")
    ratio = to_float(last / first)
    # Twelve digits drop the rounding of the power, so that a decade is exactly 10.
    between = (as_number(f"{ratio ** (i / steps):.12g}") for i in range(1, steps))
    return [first, *(first * factor for factor in between), last]
