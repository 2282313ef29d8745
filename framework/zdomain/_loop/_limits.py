"""Reading what limits a loop's control, and what keeps its controller from winding up."""

import math
import re
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from zdomain._arguments._numbers import read_limits, read_number
from zdomain._errors import InputError, located, suggest
from zdomain._loop._stage import Stage, paths_of
from zdomain._models._state_space import StateSpace
from zdomain.exact import Matrix, Polynomial, RootCounts, to_float
from zdomain.expressions import as_matrix, as_polynomial
from zdomain.expressions._rows import read_rows
from zdomain.formatting import number_text

Ends: TypeAlias = tuple[Fraction | None, Fraction | None]
AntiWindup: TypeAlias = str | Polynomial | Matrix | None

OPEN: Ends = (None, None)
SCHEMES = ("conditional", "tracking", "none")


def read_ends(value: Any, name: str) -> tuple[Ends, ...]:
    """Return one pair for all the controls, or one pair for each."""
    if isinstance(value, str) and re.search(r";|\]\s*,?\s*\[", value):
        with located(name):
            value = read_rows(value)
    is_nested = isinstance(value, list | tuple) and any(map(_is_row, value))
    rows = value if is_nested or (isinstance(value, np.ndarray) and value.ndim == 2) else [value]
    pairs = tuple(read_limits(row, name) for row in rows)
    return pairs[:1] if len(set(pairs)) == 1 else pairs


def _is_row(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def for_each_control(pairs: tuple[Ends, ...], controls: int, name: str) -> tuple[Ends, ...]:
    if len(pairs) not in {1, controls}:
        raise InputError(
            f"{name}: there are {len(pairs)} pairs for {controls} controls; give one pair "
            "[low, high] for all, or one for each"
        )
    return pairs * controls if len(pairs) == 1 else pairs


def read_rate(value: object) -> tuple[Ends, ...]:
    pairs = read_ends(value, "rate_limit")
    for fall, rise in pairs:
        if (fall is not None and fall >= 0) or (rise is not None and rise <= 0):
            raise InputError(
                "rate_limit: give one size in units a second, or a negative and a positive rate"
            )
    return pairs


def with_own_limits(pairs: tuple[Ends, ...], law: Stage | None) -> tuple[Ends, ...]:
    """Return the narrower of the loop's limits and those that its controller has itself."""
    own: Ends = getattr(law and law.source, "control_limits", OPEN)
    if own == OPEN:
        return pairs
    narrowed = []
    for pair in pairs:
        low = max((end for end in (pair[0], own[0]) if end is not None), default=None)
        high = min((end for end in (pair[1], own[1]) if end is not None), default=None)
        if low is not None and high is not None and low >= high:
            raise InputError("control_limits: they and the controller's own leave no range")
        narrowed.append((low, high))
    return tuple(narrowed)


def as_argument(pairs: tuple[Ends, ...]) -> Any:
    """Return the pairs as they would be given: None, one pair or several."""
    if len(set(pairs)) > 1:
        return pairs
    return None if pairs[0] == OPEN else pairs[0]


def in_doubles(pairs: tuple[Ends, ...]) -> Any:
    """Return what :func:`as_argument` does, in doubles, with an infinity at an open end."""
    if as_argument(pairs) is None:
        return None
    doubles = tuple(
        (-math.inf if low is None else to_float(low), math.inf if high is None else to_float(high))
        for low, high in pairs
    )
    return doubles if len(set(doubles)) > 1 else doubles[0]


def limits_text(pairs: tuple[Ends, ...]) -> str:
    shown = pairs if len(set(pairs)) > 1 else pairs[:1]
    return "; ".join(map(_range_text, shown))


def _range_text(pair: Ends) -> str:
    low, high = pair
    if low is None:
        return "none" if high is None else f"at most {number_text(high)}"
    if high is None:
        return f"at least {number_text(low)}"
    return f"{number_text(low)} to {number_text(high)}"


def read_anti_windup(value: object) -> AntiWindup:
    """Return the name of a scheme, a monic observer polynomial in z, or an observer's gain."""
    if value is None:
        return None
    with located("anti_windup"):
        if isinstance(value, str) and _is_word(value):
            if (word := value.strip().lower()) not in SCHEMES:
                raise InputError(f"there is no scheme {word!r}; {suggest(word, SCHEMES)}")
            return word
        if not (isinstance(value, Polynomial) or (isinstance(value, str) and "z" in value)):
            return as_matrix(value)
        polynomial = as_polynomial(value)
        if not polynomial or RootCounts.of(polynomial.roots()).verdict != "stable":
            raise InputError("the polynomial's roots must lie inside the unit circle")
        return polynomial.monic()


def _is_word(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{2}", text)) and not re.search(r"[\d(\[]", text)


def check_anti_windup(scheme: AntiWindup, law: Stage | None) -> None:
    """Refuse a polynomial or a gain that does not fit the controller."""
    if not isinstance(scheme, Polynomial | Matrix):
        return
    if law is None:
        raise InputError(
            "it cannot reach the state of a controller that has only a step method; leave it out"
        )
    if isinstance(scheme, Matrix):
        _check_gain(scheme, law)
    elif not paths_of(law.model)[0].is_siso:
        raise InputError(
            "a controller with several channels takes a matrix, the gain from the excess of its "
            "controls to its states"
        )
    elif scheme.degree != (poles := _own_poles(law)):
        raise InputError(
            f"the polynomial has degree {scheme.degree}, and the controller has order {poles}; "
            "give one root for each of its poles, if need be at z = 0"
        )


def _check_gain(gain: Matrix, law: Stage) -> None:
    if not isinstance(law.model, StateSpace):
        raise InputError(
            "a matrix is the gain to the states of a state-space controller, and this one is not; "
            'give a polynomial as text, such as "(z - 0.5)^2", or leave it out'
        )
    states, controls = shape = law.model.order, law.model.shape[0]
    if gain.shape != shape and not (1 in shape and gain.T.shape == shape):
        raise InputError(
            f"the matrix is {gain.shape[0]}×{gain.shape[1]}, and must be {states}×{controls}: a "
            "row for each of the controller's states, and a column for each control"
        )


def _own_poles(law: Stage) -> int:
    """Count a law's poles, without those of a predictor's models, which cannot wind up."""
    parts = law.parts[:1] if law.kind == "predictor" else law.parts
    return sum(map(_own_poles, parts)) if parts else paths_of(law.model)[0].order


def read_tracking_time(value: object, scheme: AntiWindup, dt: Fraction) -> Fraction | None:
    if value is None:
        return None
    if scheme is not None and scheme != "tracking":
        raise InputError('tracking_time belongs to anti_windup = "tracking"; leave one of them out')
    return read_number(value, "tracking_time", "time", at_least=dt)
