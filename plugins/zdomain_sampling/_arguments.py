"""Reading the arguments that several functions share."""

import math
import re
from collections.abc import Collection
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import PI, to_float
from zdomain.expressions import as_number, as_period, as_vector

_UNIT = re.compile(r"(hz|rad/s)\s*$", re.IGNORECASE)


def period(dt: object) -> Fraction:
    """Return the sampling period."""
    with zd.located("dt"):
        return as_period(dt)


def in_radians(name: str, value: object) -> object:
    """Turn text such as ``"50 Hz"`` or ``"50 Hz, 60 Hz"`` into rad/s, and pass on anything else."""
    if not isinstance(value, str) or not _UNIT.search(value):
        return value
    parts = value.split(",")
    with zd.located(name):
        if not all(map(_UNIT.search, parts)):
            raise zd.InputError("give a unit after every frequency, or after none")
        found = [2 * PI / as_period(part) for part in parts]
    return found if len(found) > 1 else found[0]


def number(
    name: str, value: object, low: float = 0, high: float = math.inf, *, closed: bool = False
) -> float:
    """Return a number between the limits, which it may equal only if ``closed``."""
    with zd.located(name):
        x = to_float(as_number(value))
    if not (low < x < high or (closed and x in (low, high) and math.isfinite(x))):
        above = f"at least {low:g}" if closed else f"above {low:g}"
        below = f" and {'at most' if closed else 'below'} {high:g}" * math.isfinite(high)
        raise zd.InputError(f"{name} must be {above}{below}, not {x:g}")
    return x


def real_array(name: str, values: object) -> NDArray[np.float64]:
    """Return one or more finite real numbers, from a number, a sequence or text."""
    with zd.located(name):
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and values.ndim == 1:
            array = values.astype(complex)
        else:
            array = np.array([complex(x) for x in as_vector(values)])
        if not array.size or array.imag.any() or not np.isfinite(array).all():
            raise zd.InputError("one or more finite real numbers are needed")
    return np.array(array.real, dtype=float)


def choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a word that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise zd.InputError(f"{name} cannot be {value!r}; {zd.suggest(str(value), choices)}")


def continuous(name: str, value: object) -> zd.TransferFunction:
    """Return a continuous transfer function."""
    with zd.located(name):
        model = zd.as_model(value, 1)
        if model.is_discrete:
            raise zd.InputError("a function of s is needed, not one of z")
    return model.to_tf()
