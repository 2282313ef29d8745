"""The contraction test."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain.toolkit import echoing
from zdomain_liapunov._maps._calculus import enclose, jacobian
from zdomain_liapunov._maps._interval import Interval
from zdomain_liapunov._maps._map import Array, Map, read_map
from zdomain_liapunov._nonlinear._boxes import (
    POINTS,
    Status,
    as_tuple,
    box_rows,
    centres,
    centres_and_corners,
    point_text,
    read_box,
    scatter,
    subdivide,
    within,
)
from zdomain_liapunov._nonlinear._norms import InducedNorm

# The constant that is proved exceeds the largest norm found by this share of its distance from 1.
# Interval bounds need that room.
_ROOM = 0.02


@dataclass(frozen=True, eq=False)
class ContractionTest(zd.Result):
    """Whether ``|f(x) - f(y)| <= constant |x - y|`` on a box, with a constant below 1.

    Attributes
    ----------
    status
        ``proved``; ``refuted``; ``evidence``, if a callable passed at every sampled state; or
        ``undecided``, if there is neither a proof nor a counterexample.
    constant
        If proved, an upper bound on the norm of the Jacobian. Otherwise the largest norm found.
    counterexample
        If refuted, a state where that norm is 1 or more.
    maps_into_box
        The status of the claim that ``f(x)`` stays in the box. With both proved, the box holds
        exactly one equilibrium, and it attracts the whole box.
    escape
        If that is refuted, a state that leaves the box.
    """

    status: Status
    constant: float
    counterexample: tuple[float, ...] | None
    maps_into_box: Status
    escape: tuple[float, ...] | None

    def summary(self) -> list[zd.Block]:
        size = number_text(self.constant)
        first = {
            "proved": f"Proved: f contracts on the box, by a factor of {size} or less.",
            "evidence": f"The Jacobian's norm is at most {size} at {POINTS:,} sampled states. "
            "This is evidence of a contraction, not a proof.",
            "refuted": f"Refuted: the Jacobian's norm is {size} at "
            f"{point_text(self.counterexample or ())}. Another norm, or a smaller box, may do.",
            "undecided": f"Undecided: the largest norm found is {size}, but no bound was proved.",
        }[self.status]
        second = {
            "proved": "It is proved to map the box into itself.",
            "evidence": "No sampled state leaves the box.",
            "refuted": f"The state {point_text(self.escape or ())} leaves the box.",
            "undecided": "Whether it maps the box into itself is undecided.",
        }[self.maps_into_box]
        if self.status == self.maps_into_box == "proved":
            second += " So the box holds one equilibrium, which attracts all of it."
        return [zd.Text(first), zd.Text(second)]

    def explain(self) -> list[zd.Block]:
        text = (
            "A box is convex, so a bound on the norm of the Jacobian bounds |f(x) - f(y)|/|x - y|. "
            "If that is below 1 and the motion stays in the box, Banach's theorem gives one "
            "equilibrium, and the distance from it is a Liapunov function."
        )
        return [zd.Text(text)]


@echoing
def contraction(
    f: object, box: object, *, norm: object = 2, states: object = None, parameters: object = None
) -> ContractionTest:
    """Test whether ``x[k+1] = f(x[k])`` is a contraction on a box.

    The answer depends on the norm: a stable linear map need not contract in the Euclidean one.

    Parameters
    ----------
    f
        An expression for each state, such as ``"x2; -0.5 sin(x1)"``, or a callable on an array.
    box
        A row of limits for each state, one row for all, or a half-width about the origin.
    norm
        1, 2, ``inf``, or a positive definite matrix ``P`` for ``sqrt(x'Px)``.
    states
        The names of the states, in place of ``x1, x2, ...``.
    parameters
        The values of other names in the expressions, which may have SI prefixes, as in ``4.7k``.

    Examples
    --------
    >>> from zdomain_liapunov import contraction
    >>> result = contraction("cos(x)", "[0 1]")
    >>> result.status, round(result.constant, 2), result.maps_into_box  # sin(1) is 0.84
    ('proved', 0.84, 'proved')
    """
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: box_rows(box))
        limits = read_box(box, law.outputs)
        status, bound, counterexample = _bound(law, limits, InducedNorm(norm, law.outputs))
        stays, escape = _stays(law, limits)
    return ContractionTest(
        status=status,
        constant=bound,
        counterexample=counterexample,
        maps_into_box=stays,
        escape=escape,
    )


def _bound(
    law: Map, box: Array, norm: InducedNorm
) -> tuple[Status, float, tuple[float, ...] | None]:
    """Bound the norm of the Jacobian below 1, or find a state at which it is not."""
    largest, counterexample = 0.0, None

    def sample(points: Array) -> None:
        nonlocal largest, counterexample
        slopes = law.slopes(points, np.ptp(box, axis=1))
        sizes = norm.of(slopes)
        k, largest = sizes.argmax(), max(largest, float(sizes.max()))
        if sizes[k] >= 1 and (
            not law.is_symbolic or norm.reaches_one(exact(map(Fraction, points[:, k])), slopes[k])
        ):
            largest, counterexample = float(sizes[k]), as_tuple(points[:, k])
        elif not law.is_symbolic and np.isnan(slopes).any():
            largest = np.inf
            counterexample = as_tuple(points[:, np.isnan(slopes).any(axis=(1, 2)).argmax()])

    def exact(x: Any) -> Any:
        return np.array(jacobian(law, list(x))[1], dtype=object)

    def aim() -> float:
        return min(1.0, largest + _ROOM * (1 - largest))

    def is_open(parts: list[Interval]) -> Any:
        sample(centres_and_corners(parts))
        return False if counterexample else ~norm.is_below(exact(parts), aim())

    sample(scatter(box))
    if counterexample is None and not law.is_symbolic:
        return "evidence", largest, None
    if counterexample is None and not subdivide(box, is_open)[0].lo.size and aim() < 1:
        return "proved", aim(), None
    return "refuted" if counterexample else "undecided", largest, counterexample


def _stays(law: Map, box: Array) -> tuple[Status, tuple[float, ...] | None]:
    # Where much of the box leaves it, halving would spend its whole budget to learn no more.
    status, escape = _escape(law, box, scatter(box))
    if status != "undecided":
        return status, escape
    left = centres(subdivide(box, lambda parts: ~within(enclose(law, parts), box)))
    return _escape(law, box, left) if left.size else ("proved", None)


def _escape(law: Map, box: Array, points: Array) -> tuple[Status, tuple[float, ...] | None]:
    """Judge by the one of these states that goes furthest."""
    following = law.at(points)
    beyond = np.maximum(box[:, :1] - following, following - box[:, 1:]).max(axis=0)
    point = points[:, np.nan_to_num(beyond, nan=0).argmax()]
    if not law.is_symbolic:
        return ("evidence", None) if (beyond <= 0).all() else ("refuted", as_tuple(point))
    image = map(Interval.of, law([Fraction(x) for x in point]))
    if any(y.hi < lo or y.lo > hi for y, (lo, hi) in zip(image, box, strict=True)):
        return "refuted", as_tuple(point)
    return "undecided", None
