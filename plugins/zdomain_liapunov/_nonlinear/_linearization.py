"""Liapunov's indirect method: the stability of an equilibrium from the Jacobian there."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.expressions import as_vector
from zdomain.toolkit import echoing, matrix_block
from zdomain_liapunov._certificate._certify import certify
from zdomain_liapunov._equation._verdict import Conclusion
from zdomain_liapunov._maps._calculus import jacobian, slopes_about
from zdomain_liapunov._maps._interval import Interval, is_positive_definite
from zdomain_liapunov._maps._map import Array, Map, read_map
from zdomain_liapunov._nonlinear._boxes import as_tuple, point_text
from zdomain_liapunov._nonlinear._fixed_points import Fixed, locate

INDIRECT_METHOD = zd.Text(
    "Near a state with f(x) = x, a small deviation d moves to A d, where A is the Jacobian of f. "
    "The equilibrium is asymptotically stable if every eigenvalue of A is inside the unit circle, "
    "and unstable if one is outside. Otherwise the higher terms decide: try a candidate V."
)
# Without a proof, a spectral radius must be this far from 1. A callable's slopes are differences.
_CLEAR = 1e-6
# Bounds on a slope that are wider than this share of it span a corner, and not mere rounding.
_CORNER = 1e-6
# The half-width of a box that is just wide enough to show whether f is defined on both sides.
_NEARBY = 1e-150


@dataclass(frozen=True, eq=False)
class Linearization(zd.Result):
    """A map near one equilibrium.

    Attributes
    ----------
    equilibrium
        The state with ``f(x) = x``.
    A
        The Jacobian there. An entry is NaN where ``f`` has no derivative, as at a corner.
    eigenvalues
        Those of ``A``, the largest first; none if it has such an entry.
    verdict
        ``stable`` (asymptotically, near the equilibrium), ``unstable``, or ``inconclusive`` where
        the linear terms do not decide.
    proved
        Whether the equilibrium and the verdict are proved. If not, they are only evidence.
    """

    equilibrium: tuple[float, ...]
    A: Array
    eigenvalues: tuple[complex, ...]
    verdict: Conclusion
    proved: bool

    @property
    def title(self) -> str:
        return "Linearisation"

    def summary(self) -> list[zd.Block]:
        return [verdict_table([self]), *jacobian_blocks(self)]

    def explain(self) -> list[zd.Block]:
        return [INDIRECT_METHOD]


def verdict_table(points: Sequence[Linearization]) -> zd.Table:
    rows = []
    for p in points:
        verdict: str = p.verdict
        if p.verdict != "inconclusive":
            verdict += " (proved)" if p.proved else " (evidence)"
        rows.append(
            (point_text(p.equilibrium), max(map(abs, p.eigenvalues), default=None), verdict)
        )
    return zd.Table(rows, ("equilibrium", "spectral radius", "verdict"))


def jacobian_blocks(point: Linearization) -> list[zd.Block]:
    if not point.eigenvalues:
        return [zd.Text("Here f has no derivative, so there is no linearisation.")]
    return [matrix_block("A", point.A), zd.Table([("eigenvalues", point.eigenvalues)])]


@echoing
def linearize(
    f: object, equilibrium: object, *, states: object = None, parameters: object = None
) -> Linearization:
    """Linearise ``x[k+1] = f(x[k])`` at an equilibrium, and judge it by the eigenvalues.

    For a continuous plant with inputs, see :func:`zdomain_response.linearize`.

    Parameters
    ----------
    f
        An expression for each state, such as ``"x2; -0.5 sin(x1)"``, or a callable on an array.
    equilibrium
        The state, to three digits or more.
    states
        The names of the states, in place of ``x1, x2, ...``.
    parameters
        The values of other names in the expressions, which may have SI prefixes, as in ``4.7k``.

    Examples
    --------
    >>> from zdomain_liapunov import linearize
    >>> result = linearize("r x (1 - x)", 0.6, parameters={"r": 2.5})
    >>> result.A.tolist(), result.verdict, result.proved
    ([[-0.5]], 'stable', True)
    """
    if isinstance(f, zd.Plant | zd.Loop):
        raise zd.InputError(
            "f is a map without inputs; for a plant, use zdomain_response.linearize"
        )
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: _point_size(equilibrium))
        return linearized(law, *locate(law, equilibrium, None))


def _point_size(point: object) -> int:
    with zd.located("equilibrium"):
        return len(as_vector(point))


def mean_slopes(law: Map, fixed: Fixed, scales: Array) -> Array:
    """Return the Jacobian in doubles, with a slope between the two sides at a corner."""
    A: Array = law.slopes(fixed.point[:, None], scales)[0].astype(float)
    if np.isfinite(A).all() or fixed.proved is None:
        return A
    bounds = [map(Interval.of, row) for row in _slope_bounds(law, fixed.proved)]
    return np.array([[0 if s.lo <= 0 <= s.hi else s.mid for s in row] for row in bounds], float)


def _slope_bounds(law: Map, point: list[Any]) -> list[list[Any]]:
    """Enclose the Jacobian. Where the chain rule fails, as for ``x^2 sign(x)``, slopes may not."""
    rows = jacobian(law, point)[1]
    if all(np.isfinite(Interval.of(slope).lo) for row in rows for slope in row):
        return rows
    around = [x + Interval(-_NEARBY, _NEARBY) for x in point]
    return slopes_about(law, point, around)


def linearized(law: Map, fixed: Fixed, scales: Array) -> Linearization:
    A = mean_slopes(law, fixed, scales)
    values: list[complex] = []
    verdict: Conclusion = "inconclusive"
    if np.isfinite(A).all():
        values = sorted(map(complex, np.linalg.eigvals(A)), key=lambda z: (-abs(z), -z.imag))
        if fixed.proved is None:
            verdict = _likely_verdict(abs(values[0]))
        else:
            verdict = _proved_verdict(law, fixed.proved, A)
        corners = _corners(law, fixed, A)
        if corners.any():
            A, values = np.where(corners, np.nan, A), []
    return Linearization(
        equilibrium=as_tuple(fixed.point),
        A=A,
        eigenvalues=tuple(values),
        verdict=verdict,
        proved=fixed.proved is not None and verdict != "inconclusive",
    )


def _likely_verdict(radius: float) -> Conclusion:
    if abs(radius - 1) > _CLEAR:
        return "stable" if radius < 1 else "unstable"
    return "inconclusive"


def _corners(law: Map, fixed: Fixed, A: Array) -> NDArray[np.bool_]:
    """Mark the entries whose enclosure spans two slopes. Their mean in ``A`` is no derivative."""
    if fixed.proved is None or not all(isinstance(x, Fraction) for x in fixed.proved):
        return np.zeros(A.shape, dtype=bool)
    slopes = [list(map(Interval.of, row)) for row in _slope_bounds(law, fixed.proved)]
    widths = np.array([[float(d.hi - d.lo) for d in row] for row in slopes])
    return np.asarray(widths > _CORNER * (1 + np.abs(A)))


def _proved_verdict(law: Map, point: list[Any], A: Array) -> Conclusion:
    """Return the verdict on ``A`` in doubles, if its certificate holds for the true Jacobian."""
    found = certify(A)
    P, T, r = found.exact_P, found.exact_T, found.exact_rate
    if P is None or T is None or r is None or r == 1:
        return "inconclusive"
    factors = (T.rows, _slope_bounds(law, point), T.inverse().rows)
    J = reduce(np.matmul, (np.array(rows, dtype=object) for rows in factors))
    form = np.array(P.rows, dtype=object)
    if not is_positive_definite(form * r**2 - J.T @ form @ J):
        return "inconclusive"
    return "stable" if found.verdict == "stable" else "unstable"
