"""The conditions of Liapunov's direct method, for one map and one candidate V."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix
from zdomain_liapunov._equation._solve import solve
from zdomain_liapunov._hermitian import read_hermitian, real_matrix
from zdomain_liapunov._maps._calculus import (
    constant,
    enclose,
    hessians,
    in_doubles,
    jacobian,
    slopes_about,
)
from zdomain_liapunov._maps._interval import Interval, is_positive_definite
from zdomain_liapunov._maps._map import Array, Map
from zdomain_liapunov._maps._notation import plain_digits
from zdomain_liapunov._nonlinear._boxes import POINTS, as_tuple, point_text, read_box, within
from zdomain_liapunov._nonlinear._fixed_points import locate
from zdomain_liapunov._nonlinear._linearization import linearized, mean_slopes

SAMPLED = f"This is evidence from {POINTS:,} sampled states, not a proof."
NEAR = (
    "a proof needs f and V to be defined on the box, V and -ΔV to have positive definite quadratic "
    "terms, and V to be a matrix if the equilibrium is irrational"
)
DECREASE = zd.Equation("ΔV(x)", "V(f(x)) - V(x)")


class Sampled(NamedTuple):
    """At some states, in doubles: ``V``, the less of it and its fall, and the next state."""

    value: Array
    margin: Array
    following: Array


class Problem:
    """A map, a box, an equilibrium in it and a candidate, measured from its value there."""

    def __init__(self, law: Map, V: object, box: object, equilibrium: object) -> None:
        self.law, self.box = law, read_box(box, law.outputs)
        self.fixed, scales = locate(law, equilibrium, self.box)
        if not within(list(map(Interval.of, self.fixed.point)), self.box):
            raise zd.InputError(f"box: it must hold the equilibrium {point_text(self.point)}")
        self.P: Matrix | None = None
        self.given: Map | None = None
        if V is None:
            V = self._default_matrix(scales)
        if isinstance(V, str):
            V = plain_digits(V)
        if callable(V) or (isinstance(V, str) and any(name in V for name in law.names)):
            with zd.located("V"):
                self.given = law.scalar(V)
        else:
            self.P = real_matrix(read_hermitian(V, "V", law.outputs), "V")
        self.is_symbolic = law.is_symbolic and (self.given is None or self.given.is_symbolic)
        self.centre = self.fixed.proved or [Fraction(x) for x in self.point]

    def _default_matrix(self, scales: Array) -> Any:
        """Solve ``A'PA - P = -I`` for the Jacobian or, at a corner, for a slope within it."""
        linear = linearized(self.law, self.fixed, scales)
        A = mean_slopes(self.law, self.fixed, scales)
        at_corner = np.isfinite(A).all() and not linear.eigenvalues
        if linear.verdict == "stable" or (at_corner and np.abs(np.linalg.eigvals(A)).max() < 1):
            return solve(A, 1).P
        way = "check_candidate (zdomain liapunov candidate) tests a V of your own as far as it can"
        if linear.verdict == "unstable":
            way = "no region is attracted, so choose another equilibrium"
        raise zd.NoSolutionError(
            f"the linearisation at {point_text(self.point)} is {linear.verdict}, so it gives no "
            f"Liapunov function; {way}"
        )

    @property
    def point(self) -> tuple[float, ...]:
        return as_tuple(self.fixed.point)

    @property
    def V_text(self) -> str:
        """What to call the function that is tested, which is zero at the equilibrium."""
        with np.errstate(all="ignore"):
            shifted = self.given and self.given.at(self.fixed.point[:, None]).any()
        return "V(x) - V(x_e)" if shifted else "V"

    def V(self, x: Sequence[Any], doubles: bool) -> Any:
        centre = list(self.fixed.point[:, None]) if doubles else self.centre
        if self.given:
            return self.given(x)[0] - self.given(centre)[0]
        assert self.P is not None
        d = [a - b for a, b in zip(x, centre, strict=True)]
        return sum(
            a * sum(b * constant(p, doubles=doubles) for b, p in zip(d, row, strict=True))
            for a, row in zip(d, self.P.rows, strict=True)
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
        there too, so it is enough that they are strictly convex. Where second derivatives do not
        show that, slopes may.
        """
        if self.fixed.proved is None:
            return None
        if self.given and any(slope != 0 for slope in jacobian(self.given, self.centre)[1][0]):
            return None
        x = self.fixed.point[:, None]
        radii = np.outer(np.ptp(self.box, axis=1), 0.5 ** np.arange(32))
        boxes = list(map(Interval, x - radii, x + radii))
        value, fall = map(is_positive_definite, hessians(lambda x: self(x)[:2], boxes))
        proved = value & fall
        if not proved.any():
            proved = self._falls_by_slopes(boxes)
        for k in np.flatnonzero(proved):
            core = np.array([(b.lo[k], b.hi[k]) for b in boxes])
            if within(list(map(Interval.of, self.centre)), core):
                return core
        return None

    def _falls_by_slopes(self, boxes: list[Interval]) -> Any:
        """Tell in which boxes about the equilibrium both signs follow from slopes.

        With ``d = x - x_e``, the next deviation is ``J d`` and ``V`` is ``d'Hd/2``, for some ``J``
        among the slopes of ``f`` and some ``H`` among those of the gradient of ``V``.
        """
        J = np.array(slopes_about(self.law, self.centre, boxes), dtype=object)
        H, H_next = self._curvature(boxes), self._curvature(self.law(boxes))
        return is_positive_definite(H) & is_positive_definite(H - J.T @ H_next @ J)

    def _curvature(self, boxes: list[Any]) -> Any:
        """Bound the symmetric ``H`` with ``V = d'Hd/2`` over boxes that hold the equilibrium."""
        if self.P is not None:
            return np.array((2 * self.P).rows, dtype=object)
        given = self.given
        assert given is not None
        rows = slopes_about(lambda x: jacobian(given, x)[1][0], self.centre, boxes)
        H = np.array(rows, dtype=object)
        return (H + H.T) * Fraction(1, 2)

    def holds(self, parts: list[Interval], core: Array | None) -> tuple[Any, list[Interval]]:
        """Tell in which boxes both signs are proved, and give the bounds."""
        bounds = enclose(self, parts)
        signs = (bounds[0].lo > 0) & (bounds[1].lo > 0)
        return signs if core is None else signs | within(parts, core), bounds

    def sample(self, points: Array) -> Sampled:
        value, fall, *following = np.broadcast_arrays(*self(list(points)))
        at_rest = (points == self.fixed.point[:, None]).all(axis=0)
        margin = np.where(at_rest, np.inf, np.minimum(value, fall))
        return Sampled(value=value, margin=margin, following=np.array(following))


def method_text(symbolic: bool) -> str:
    how = "A callable can only be tried at states: random ones, half of them near the equilibrium."
    if symbolic:
        how = (
            "For expressions, the box is halved until interval bounds show both signs in each "
            "part. At the equilibrium V, ΔV and their gradients vanish, so near it the bounds are "
            "on the second derivatives, which must be definite. Where there are none, f(x) - x_e "
            "is bounded as J (x - x_e), and V must fall for every such J."
        )
    return f"V must be positive, and ΔV negative, at every state but the equilibrium. {how}"
