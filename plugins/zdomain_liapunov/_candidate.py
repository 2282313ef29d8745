"""Liapunov's direct method for a nonlinear map: a candidate V, and the region that it proves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix
from zdomain.formatting import number_text
from zdomain_liapunov._calculus import constant, enclose, hessians, in_doubles, jacobian
from zdomain_liapunov._equation import solve
from zdomain_liapunov._equilibria import linearized, locate
from zdomain_liapunov._interval import Interval, is_positive_definite
from zdomain_liapunov._maps import Array, Map, box_rows, read_box, read_map
from zdomain_liapunov._matrices import read_hermitian, real, shown
from zdomain_liapunov._search import (
    POINTS,
    Status,
    centres,
    plain,
    point_text,
    scatter,
    subdivide,
    within,
)

_SAMPLED = f"This is evidence from {POINTS:,} sampled states, not a proof."
_NEAR = (
    "a proof needs f and V to be defined on the box, V and -ΔV to have positive definite quadratic "
    "terms, and V to be a matrix if the equilibrium is irrational"
)
_DECREASE = zd.Equation("ΔV(x)", "V(f(x)) - V(x)")


class _Problem:
    """A map, a box, an equilibrium in it and a candidate, measured from its value there."""

    def __init__(self, law: Map, V: object, box: object, equilibrium: object) -> None:
        self.law, self.box = law, read_box(box, law.outputs)
        self.fixed, scales = locate(law, equilibrium, self.box)
        if not within(list(map(Interval.of, self.fixed.point)), self.box):
            raise zd.InputError(f"box: it must hold the equilibrium {point_text(self.point)}")
        self.P: Matrix | None = None
        self.given: Map | None = None
        if V is None:
            if (linear := linearized(law, self.fixed, scales)).verdict != "stable":
                raise zd.NoSolutionError(
                    f"the linearisation at {point_text(self.point)} is {linear.verdict}, so it "
                    "gives no Liapunov function"
                )
            V = solve(linear.A, 1).P
        if callable(V) or (isinstance(V, str) and any(name in V for name in law.names)):
            with zd.located("V"):
                self.given = law.scalar(V)
        else:
            self.P = real(read_hermitian(V, "V", law.outputs), "V")
        self.is_symbolic = law.is_symbolic and (self.given is None or self.given.is_symbolic)
        self.centre = self.fixed.proved or [Fraction(x) for x in self.point]

    @property
    def point(self) -> tuple[float, ...]:
        return plain(self.fixed.point)

    def V(self, x: Sequence[Any], doubles: bool) -> Any:
        centre = list(self.fixed.point[:, None]) if doubles else self.centre
        if self.given:
            return self.given(x)[0] - self.given(centre)[0]
        d = [a - b for a, b in zip(x, centre, strict=True)]
        return sum(
            a * sum(b * constant(p, doubles=doubles) for b, p in zip(d, row, strict=True))
            for a, row in zip(d, self.P.rows if self.P is not None else (), strict=True)
        )

    def __call__(self, x: Sequence[Any]) -> list[Any]:
        """Return ``V`` and its fall, which must be positive, and then the next state."""
        doubles = in_doubles(x[0])
        following = list(self.law.at(np.array(x))) if doubles else self.law(x)
        value = self.V(x, doubles)
        return [value, value - self.V(following, doubles), *following]

    def core(self) -> Array | None:
        """Return a box about the equilibrium in which ``V`` and its fall are proved positive.

        No interval can show that, since both vanish at the equilibrium. But their gradients vanish
        there too, so it is enough that they are strictly convex.
        """
        if self.fixed.proved is None:
            return None
        if self.given and any(slope != 0 for slope in jacobian(self.given, self.centre)[1][0]):
            return None
        x = self.fixed.point[:, None]
        radii = np.outer(np.ptp(self.box, axis=1), 0.5 ** np.arange(32))
        boxes = list(map(Interval, x - radii, x + radii))
        value, fall = map(is_positive_definite, hessians(lambda x: self(x)[:2], boxes))
        for k in np.flatnonzero(value & fall):
            core = np.array([(b.lo[k], b.hi[k]) for b in boxes])
            if within(list(map(Interval.of, self.centre)), core):
                return core
        return None

    def holds(self, parts: list[Interval], core: Array | None) -> tuple[Any, list[Interval]]:
        """Tell in which boxes both signs are proved, and give the bounds."""
        bounds = enclose(self, parts)
        signs = (bounds[0].lo > 0) & (bounds[1].lo > 0)
        return signs if core is None else signs | within(parts, core), bounds

    def margins(self, points: Array) -> tuple[Array, Array, Array]:
        """Return in doubles ``V``, the less of it and its fall, and the next states."""
        value, fall, *following = np.broadcast_arrays(*self(list(points)))
        at_rest = (points == self.fixed.point[:, None]).all(axis=0)
        return value, np.where(at_rest, np.inf, np.minimum(value, fall)), np.array(following)

    def refute(self, points: Array) -> "CandidateTest | None":
        """Try the worst points exactly, or in doubles where there is no other way."""
        margin = np.nan_to_num(self.margins(points)[1], nan=0)
        for k in np.argsort(margin)[: min(3, (margin <= 0).sum())]:
            x = [Fraction(v) for v in points[:, k]] if self.is_symbolic else list(points[:, [k]])
            value, fall = map(Interval.of, self(x)[:2])
            if not self.is_symbolic or value.hi <= 0 or fall.hi <= 0:
                V, change = plain(np.ravel([value.mid, -fall.mid]))
                return CandidateTest("refuted", self.point, plain(points[:, k]), V, change)
        return None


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
        If refuted: a state, ``V`` there, and ``V(f(x)) - V(x)``.
    unproved
        If undecided: the limits of a box, outside which both conditions are proved.
    """

    status: Status
    equilibrium: tuple[float, ...]
    counterexample: tuple[float, ...] | None = None
    value: float | None = None
    change: float | None = None
    unproved: Array | None = None

    @property
    def title(self) -> str:
        return "Candidate Liapunov function"

    def summary(self) -> list[zd.Block]:
        at = point_text(self.equilibrium)
        text = {
            "proved": f"Proved: V is positive and falls throughout the box, so {at} is "
            "asymptotically stable.",
            "evidence": f"V is positive and falls wherever it was tried. {_SAMPLED}",
            "undecided": "Undecided: no counterexample was found, but nothing is proved within "
            f"the limits below; {_NEAR}.",
            "refuted": f"Refuted: at {point_text(self.counterexample or ())}, V = "
            f"{number_text(self.value)} and ΔV = {number_text(self.change)}. Another V, or a "
            "smaller box, may do.",
        }[self.status]
        return [zd.Text(text), *([] if self.unproved is None else [shown("limits", self.unproved)])]

    def explain(self) -> list[zd.Block]:
        return [_DECREASE, zd.Text(_method(self.status != "evidence"))]


def _method(symbolic: bool) -> str:
    how = "A callable can only be tried at states: random ones, half of them near the equilibrium."
    if symbolic:
        how = (
            "For expressions, the box is halved until interval bounds show both signs in each "
            "part. At the equilibrium V, ΔV and their gradients vanish, so near it the bounds are "
            "on the second derivatives, which must be definite."
        )
    return f"V must be positive, and ΔV negative, at every state but the equilibrium. {how}"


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
        The values of other names in the expressions.
    """
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: box_rows(box))
        problem = _Problem(law, V, box, equilibrium)
        found = problem.refute(scatter(problem.box, towards=problem.fixed.point))
        if found or not problem.is_symbolic:
            return found or CandidateTest("evidence", problem.point)
        core = problem.core()

        def is_open(parts: list[Interval]) -> Any:
            nonlocal found
            found = problem.refute(np.hstack([centres(parts), [x.lo for x in parts]]))
            return False if found else ~problem.holds(parts, core)[0]

        left = subdivide(problem.box, is_open)
        if found or not left[0].lo.size:
            return found or CandidateTest("proved", problem.point)
        limits = np.array([(x.lo.min(), x.hi.max()) for x in left])
        return CandidateTest("undecided", problem.point, unproved=limits)


@dataclass(frozen=True, eq=False)
class RegionOfAttraction(zd.Result):
    """States from which the motion tends to an equilibrium: those of the box with ``V < level``.

    Attributes
    ----------
    status
        ``proved`` for expressions, and ``evidence`` for a callable.
    level
        Infinite if the whole box is attracted.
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
    _problem: _Problem = field(repr=False)

    @property
    def title(self) -> str:
        return "Region of attraction"

    def summary(self) -> list[zd.Block]:
        where = f" with V < {number_text(self.level)}" * (self.level < math.inf)
        claim = f"every state of the box{where} tends to {point_text(self.equilibrium)}."
        text = (
            f"Proved: {claim}" if self.status == "proved" else f"It seems that {claim} {_SAMPLED}"
        )
        if self.P is None:
            return [zd.Text(text)]
        form = "(x - x_e)^T P (x - x_e)" if any(self.equilibrium) else "x^T P x"
        return [zd.Text(text), zd.Equation("V", form), shown("P", self.P)]

    def explain(self) -> list[zd.Block]:
        text = "Below the level those hold and f(x) is in the box, so the motion stays there."
        if self.counterexample:
            text += f" One of them fails at {point_text(self.counterexample)}."
        figures = [self._figure()] if len(self.box) == 2 else []
        return [_DECREASE, zd.Text(f"{_method(self.status == 'proved')} {text}"), *figures]

    def _figure(self) -> zd.Figure:
        law, centre = self._problem.law, np.array(self.equilibrium)
        x, y = (np.linspace(lo, hi, 201 if law.is_symbolic else 61) for lo, hi in self.box)
        points = np.array(np.meshgrid(x, y)).reshape(2, -1)
        with np.errstate(all="ignore"):
            inside = self._problem.margins(points)[0] < self.level
            reached, moving = inside.copy(), np.flatnonzero(~inside)
            points = points[:, moving]
            for _ in range(200):
                if not moving.size:
                    break
                points = law.at(points)
                entered = within(list(map(Interval.of, points)), self.box)
                entered &= self._problem.V(list(points), True) < self.level
                reached[moving[entered]] = True
                going = ~entered & np.isfinite(points).all(axis=0)
                points, moving = points[:, going], moving[going]
        own = "proved region" if self.status == "proved" else "sampled region (evidence)"
        labels = (own, "not reached in 200 samples", "reached in simulation (evidence)")
        series = [
            zd.Grid(x, y, np.where(inside, 0, 1 + reached).reshape(len(y), -1), labels),
            zd.Series(centre[:1], centre[1:], "equilibrium", "mark"),
        ]
        if point := self.counterexample:
            series.append(zd.Series(point[:1], point[1:], "limit of this V", "mark"))
        return zd.Figure("Region of attraction", (zd.Panel(tuple(series), *law.names),))  # type: ignore[arg-type]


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
        An expression, a callable or the matrix of a quadratic form. The default solves
        ``A'PA - P = -I`` for the linearisation.
    equilibrium
        The state, to three digits or more. The default is the origin.
    states
        The names of the states, in place of ``x1, x2, ...``.
    parameters
        The values of other names in the expressions.

    Raises
    ------
    NoSolutionError
        If ``V`` fails, or cannot be proved, arbitrarily near the equilibrium.
    """
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: box_rows(box))
        problem = _Problem(law, V, box, equilibrium)
        core = problem.core() if problem.is_symbolic else None
        level, worst = math.inf, None

        def lower(points: Array) -> None:
            nonlocal level, worst
            value, margin, following = problem.margins(points)
            good = margin > 0
            if core is not None:
                good |= within(list(map(Interval.of, points)), core)
            good &= within(list(map(Interval.of, following)), problem.box)
            limits = np.where(good | np.isnan(value), np.inf, 0.995 * value)
            if limits.min() < level:
                level, worst = limits.min(), plain(points[:, limits.argmin()])

        def is_open(parts: list[Interval]) -> Any:
            lower(centres(parts))
            signs, (value, _, *following) = problem.holds(parts, core)
            return ~(value.lo >= level) & ~(signs & within(following, problem.box))

        points = scatter(problem.box, towards=problem.fixed.point)
        lower(points)
        if not problem.is_symbolic:
            # A failure among the very nearest states leaves no evidence of any region.
            level *= (problem.margins(points)[0] < level).sum() > POINTS // 20
        elif core is None:
            level = 0
        elif (left := subdivide(problem.box, is_open))[0].lo.size:
            level = min(level, np.nan_to_num(enclose(problem, left)[0].lo, nan=0).min())
    if not level > 0:
        where = f"it fails at {point_text(worst)}" if worst else _NEAR
        raise zd.NoSolutionError(
            f"no region about {point_text(problem.point)} can be shown with this V and box; {where}"
        )
    return RegionOfAttraction(
        status="proved" if problem.is_symbolic else "evidence",
        level=float(Context(4, ROUND_FLOOR).create_decimal_from_float(float(level))),
        P=None if problem.P is None else problem.P.floats(),
        equilibrium=problem.point,
        box=problem.box,
        counterexample=worst,
        _problem=problem,
    )
