"""The region of attraction that a Liapunov function proves."""

import math
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, matrix_block
from zdomain_liapunov._maps._calculus import enclose
from zdomain_liapunov._maps._interval import Interval
from zdomain_liapunov._maps._map import Array, read_map
from zdomain_liapunov._nonlinear._boxes import (
    POINTS,
    Status,
    as_tuple,
    box_rows,
    centres,
    point_text,
    scatter,
    subdivide,
    within,
)
from zdomain_liapunov._nonlinear._direct_method import DECREASE, NEAR, SAMPLED, Problem, method_text
from zdomain_liapunov._nonlinear._region_figure import region_figure

# The level is put at this share of V at the worst failure found. Interval bounds need that room.
_BELOW_FAILURE = 0.995
# The most searches. After each that outruns its budget, the level is divided by _RETREAT.
_SEARCHES = 5
_RETREAT = 4


@dataclass(frozen=True, eq=False)
class RegionOfAttraction(zd.Result):
    """States from which the motion tends to an equilibrium: those of the box with ``V < level``.

    Attributes
    ----------
    status
        ``proved`` for expressions, and ``evidence`` for a callable.
    level
        Measured from the value of ``V`` at the equilibrium. Infinite if the whole box is attracted.
    P
        If ``V`` is quadratic, its matrix, in the deviation from the equilibrium.
    equilibrium
        The state that attracts.
    box
        A row of limits for each state.
    counterexample
        The state of least ``V`` that was found where ``V`` does not fall or the motion leaves the
        box. No level above its own could be proved.
    """

    status: Status
    level: float
    P: Array | None
    equilibrium: tuple[float, ...]
    box: Array
    counterexample: tuple[float, ...] | None
    _problem: Problem = field(repr=False)

    @property
    def title(self) -> str:
        return "Region of attraction"

    def summary(self) -> list[zd.Block]:
        where = ""
        if self.level < math.inf:
            where = f" with {self._problem.V_text} < {number_text(self.level)}"
        claim = f"every state of the box{where} tends to {point_text(self.equilibrium)}."
        text = f"Proved: {claim}" if self.status == "proved" else f"It seems that {claim} {SAMPLED}"
        if self.P is None:
            return [zd.Text(text)]
        form = "(x - x_e)^T P (x - x_e)" if any(self.equilibrium) else "x^T P x"
        return [zd.Text(text), zd.Equation("V", form), matrix_block("P", self.P)]

    def explain(self) -> list[zd.Block]:
        text = "Below the level those hold and f(x) is in the box, so the motion stays there."
        if self.counterexample:
            text += f" One of them fails at {point_text(self.counterexample)}."
        blocks: list[zd.Block] = [
            DECREASE,
            zd.Text(f"{method_text(self.status == 'proved')} {text}"),
        ]
        if len(self.box) == 2:
            blocks.append(region_figure(self._problem, self.level, self.counterexample))
        return blocks


@echoing
def region_of_attraction(
    f: object,
    box: object,
    *,
    V: object = None,
    equilibrium: object = None,
    states: object = None,
    parameters: object = None,
) -> RegionOfAttraction:
    """Find a level of ``V`` below which ``x[k+1] = f(x[k])`` tends to an equilibrium.

    The level is within 1 % of the best for this ``V`` and box, unless the budget of boxes runs out
    first. The true region is usually larger.

    Parameters
    ----------
    f
        An expression for each state, such as ``"x2; -0.5 sin(x1)"``, or a callable on an array.
    box
        A row of limits for each state, one row for all, or a half-width about the origin.
    V
        An expression or a callable, less its value at the equilibrium; or the matrix of a
        quadratic form. The default solves ``A'PA - P = -I`` for the linearisation.
    equilibrium
        The state, to three digits or more. The default is the origin.
    states
        The names of the states, in place of ``x1, x2, ...``.
    parameters
        The values of other names in the expressions, which may have SI prefixes, as in ``4.7k``.

    Raises
    ------
    NoSolutionError
        If ``V`` fails, or cannot be proved, arbitrarily near the equilibrium.

    Examples
    --------
    >>> from zdomain_liapunov import region_of_attraction
    >>> region = region_of_attraction("x^2", box=3, V="x^2")
    >>> region.status, round(region.level, 1)  # the true region is |x| < 1
    ('proved', 1.0)
    """
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: box_rows(box))
        problem = Problem(law, V, box, equilibrium)
        search = _LevelSearch(problem)
        level = search.proved_level() if problem.is_symbolic else search.sampled_level()
    worst = search.worst
    if not level > 0:
        where = f"the nearest failure found is at {point_text(worst)}" if worst else NEAR
        raise zd.NoSolutionError(
            f"no region about {point_text(problem.point)} can be shown with this V and box; {where}"
        )
    return RegionOfAttraction(
        status="proved" if problem.is_symbolic else "evidence",
        level=float(Context(4, ROUND_FLOOR, traps=[]).create_decimal_from_float(float(level))),
        P=None if problem.P is None else problem.P.floats(),
        equilibrium=problem.point,
        box=problem.box,
        counterexample=worst,
        _problem=problem,
    )


class _LevelSearch:
    """A level of ``V``, which is lowered whenever a state below it is found to fail."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.core = problem.core() if problem.is_symbolic else None
        self.level = math.inf
        self.worst: tuple[float, ...] | None = None
        self.points = scatter(problem.box, towards=problem.fixed.point)
        self._lower(self.points)

    def sampled_level(self) -> float:
        # A failure among the very nearest states leaves no evidence of any region.
        below = self.problem.sample(self.points).value < self.level
        return self.level if below.sum() > POINTS // 20 else 0

    def proved_level(self) -> float:
        if self.core is None:
            return 0
        for _ in range(_SEARCHES):
            left = subdivide(self.problem.box, self._is_open)
            if not left[0].lo.size:
                return self.level
            # The budget ran out: settle for what is proved, or aim lower and try again.
            value = enclose(self.problem, left)[0]
            aim = min(self.level, np.nan_to_num(value.hi, nan=0).max())
            proved = min(aim, np.nan_to_num(value.lo, nan=0).min())
            if proved > aim / _RETREAT:
                break
            self.level = aim / _RETREAT
        return float(proved)

    def _lower(self, points: Array) -> None:
        value, margin, following = self.problem.sample(points)
        good = margin > 0
        if self.core is not None:
            good |= within(list(map(Interval.of, points)), self.core)
        good &= within(list(map(Interval.of, following)), self.problem.box)
        limits = np.where(good | np.isnan(value), np.inf, _BELOW_FAILURE * value)
        if limits.min() < self.level:
            self.level, self.worst = limits.min(), as_tuple(points[:, limits.argmin()])

    def _is_open(self, parts: list[Interval]) -> Any:
        self._lower(centres(parts))
        signs, (value, _, *following) = self.problem.holds(parts, self.core)
        return ~(value.lo >= self.level) & ~(signs & within(following, self.problem.box))
