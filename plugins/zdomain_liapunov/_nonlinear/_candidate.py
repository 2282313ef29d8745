"""The test of a candidate Liapunov function over a box."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, matrix_block
from zdomain_liapunov._maps._interval import Interval
from zdomain_liapunov._maps._map import Array, read_map
from zdomain_liapunov._nonlinear._boxes import (
    Status,
    as_tuple,
    box_rows,
    centres_and_corners,
    point_text,
    scatter,
    subdivide,
)
from zdomain_liapunov._nonlinear._direct_method import DECREASE, NEAR, SAMPLED, Problem, method_text

# The worst of the sampled states that are checked rigorously, which is slow, in each batch.
_TRIED = 3


@dataclass(frozen=True, eq=False)
class CandidateTest(zd.Result):
    """Whether ``V`` is positive and falls at every state of a box but the equilibrium.

    Attributes
    ----------
    status
        ``proved``; ``refuted``; ``evidence``, if a callable passed at every sampled state; or
        ``undecided``, if there is neither a proof nor a counterexample.
    equilibrium
        The state from which ``V`` is measured.
    counterexample, value, change
        If refuted: a state, ``V`` there less its value at the equilibrium, and ``V(f(x)) - V(x)``.
    unproved
        If undecided: the limits of a box, outside which both conditions are proved.
    """

    status: Status
    equilibrium: tuple[float, ...]
    counterexample: tuple[float, ...] | None = None
    value: float | None = None
    change: float | None = None
    unproved: Array | None = None
    _V_text: str = field(default="V", repr=False)

    @property
    def title(self) -> str:
        return "Candidate Liapunov function"

    def summary(self) -> list[zd.Block]:
        at = point_text(self.equilibrium)
        text = {
            "proved": f"Proved: V is positive and falls throughout the box, so {at} is "
            "asymptotically stable.",
            "evidence": f"V is positive and falls wherever it was tried. {SAMPLED}",
            "undecided": "Undecided: no counterexample was found, but nothing is proved within "
            f"the limits below; {NEAR}.",
            "refuted": f"Refuted: at {point_text(self.counterexample or ())}, {self._V_text} = "
            f"{number_text(self.value)} and ΔV = {number_text(self.change)}. Another V, or a "
            "smaller box, may do.",
        }[self.status]
        if self.unproved is None:
            return [zd.Text(text)]
        return [zd.Text(text), matrix_block("limits", self.unproved)]

    def explain(self) -> list[zd.Block]:
        return [DECREASE, zd.Text(method_text(self.status != "evidence"))]


@echoing
def check_candidate(
    f: object,
    V: object,
    box: object,
    *,
    equilibrium: object = None,
    states: object = None,
    parameters: object = None,
) -> CandidateTest:
    """Test whether ``V`` is a strict Liapunov function of ``x[k+1] = f(x[k])`` on a box.

    Success makes the equilibrium asymptotically stable. It does not put the whole box in its
    region of attraction, since the motion may leave the box: see :func:`region_of_attraction`.

    Parameters
    ----------
    f
        An expression for each state, such as ``"x2; -0.5 sin(x1)"``, or a callable on an array.
    V
        An expression or a callable, less its value at the equilibrium; or the matrix of a
        quadratic form in the deviation from the equilibrium.
    box
        A row of limits for each state, one row for all, or a half-width about the origin.
    equilibrium
        The state, to three digits or more. The default is the origin.
    states
        The names of the states, in place of ``x1, x2, ...``.
    parameters
        The values of other names in the expressions, which may have SI prefixes, as in ``4.7k``.

    Examples
    --------
    >>> from zdomain_liapunov import check_candidate
    >>> [check_candidate("x^2", V="x^2", box=box).status for box in (0.9, 1.1)]
    ['proved', 'refuted']
    """
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: box_rows(box))
        problem = Problem(law, V, box, equilibrium)
        found = _refute(problem, scatter(problem.box, towards=problem.fixed.point))
        if found or not problem.is_symbolic:
            return found or CandidateTest(status="evidence", equilibrium=problem.point)
        core = problem.core()

        def is_open(parts: list[Interval]) -> Any:
            nonlocal found
            found = _refute(problem, centres_and_corners(parts))
            return False if found else ~problem.holds(parts, core)[0]

        left = subdivide(problem.box, is_open)
        if found or not left[0].lo.size:
            return found or CandidateTest(status="proved", equilibrium=problem.point)
        limits = np.array([(x.lo.min(), x.hi.max()) for x in left])
        return CandidateTest(status="undecided", equilibrium=problem.point, unproved=limits)


def _refute(problem: Problem, points: Array) -> CandidateTest | None:
    """Try the worst points exactly, or in doubles where there is no other way."""
    margin = np.nan_to_num(problem.sample(points).margin, nan=0)
    for k in np.argsort(margin)[: min(_TRIED, (margin <= 0).sum())]:
        x = [Fraction(v) for v in points[:, k]] if problem.is_symbolic else list(points[:, [k]])
        value, fall = map(Interval.of, problem(x)[:2])
        if not problem.is_symbolic or value.hi <= 0 or fall.hi <= 0:
            V, change = as_tuple(np.ravel([value.mid, -fall.mid]))
            return CandidateTest(
                status="refuted",
                equilibrium=problem.point,
                counterexample=as_tuple(points[:, k]),
                value=V,
                change=change,
                _V_text=problem.V_text,
            )
    return None
