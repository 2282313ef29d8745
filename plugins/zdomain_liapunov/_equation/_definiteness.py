"""Sylvester's criterion for quadratic and Hermitian forms."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import Any

from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Complex, Matrix
from zdomain.expressions import as_complex_rows
from zdomain.toolkit import matrix_block, read_parameters
from zdomain_liapunov._equation._quadratic_form import form_matrix
from zdomain_liapunov._hermitian import Rows, embedded, is_complex, read_hermitian, unembedded
from zdomain_liapunov._inertia import inertia
from zdomain_liapunov._rounding import singular_notes

# The most leading minors. Each is an exact determinant, and the sign is decided without them.
_MOST_LEADING = 20
# The most rows for which every principal minor is listed: 63 of them.
_MOST_PRINCIPAL = 6


@dataclass(frozen=True, eq=False)
class Definiteness(zd.Result):
    """The sign of the form ``x'Mx``, decided exactly.

    Attributes
    ----------
    kind
        ``positive definite``, ``positive semidefinite``, ``negative definite``, ``negative
        semidefinite``, ``indefinite`` or ``zero``.
    matrix
        ``M``.
    positive, negative
        The numbers of eigenvalues of each sign.
    leading_minors
        The determinants of the top left blocks, up to the twentieth.
    principal_minors
        Pairs of rows, counted from 1, and their minor. They are listed for a singular matrix of
        up to six rows, since there the leading minors do not decide.
    notes
        Cautions.
    """

    kind: str
    matrix: NDArray[Any]
    positive: int
    negative: int
    leading_minors: tuple[Fraction, ...]
    principal_minors: tuple[tuple[tuple[int, ...], Fraction], ...]
    notes: tuple[str, ...] = ()
    _variables: tuple[str, ...] = field(default=(), repr=False)

    def summary(self) -> list[zd.Block]:
        label = "leading minors"
        if len(self.matrix) > _MOST_LEADING:
            label = f"first {_MOST_LEADING} {label}"
        blocks: list[zd.Block] = [zd.Table([(label, self.leading_minors)])]
        if self.principal_minors:
            blocks.append(zd.Table(self.principal_minors, ("rows", "principal minor")))
        return [zd.Text(f"The form is {self.kind}."), *blocks]

    def explain(self) -> list[zd.Block]:
        order = f" in {', '.join(self._variables)}" if self._variables else ""
        return [
            zd.Text(f"The matrix of the form{order} is"),
            matrix_block("M", self.matrix),
            zd.Text(
                "By Sylvester's criterion it is positive definite exactly when every leading minor "
                "is positive, and negative definite when they alternate, starting below zero. It "
                "is positive semidefinite exactly when no principal minor, leading or not, is "
                "negative, and negative semidefinite when that holds for -M."
            ),
            zd.Table(
                [("positive eigenvalues", self.positive), ("negative eigenvalues", self.negative)]
            ),
        ]


def definiteness(form: object, *, parameters: object = None) -> Definiteness:
    """Tell the sign of a quadratic or Hermitian form, with Sylvester's minors.

    Leading minors that are merely not negative prove nothing: those of ``[0 0; 0 -1]`` are zero.

    Parameters
    ----------
    form
        A symmetric or Hermitian matrix, or text such as ``"x1^2 - 2 x1 x2 + 3 x2^2"``, whose
        variables are single letters, numbered or not.
    parameters
        Values of the names in the text that are not variables.

    Examples
    --------
    >>> from zdomain_liapunov import definiteness
    >>> definiteness("x^2 - 2x y + y^2").kind
    'positive semidefinite'
    """
    names: tuple[str, ...] = ()
    # Text is a form if it has a variable: a letter that is not the e, i or j of a number.
    if isinstance(form, str) and "[" not in form and re.search("[a-df-hk-z]", form):
        with zd.located("form"):
            names, form = form_matrix(form, read_parameters(parameters))
    elif parameters:
        form = as_complex_rows(form, read_parameters(parameters))
    return judge_form(read_hermitian(form, "form"), names)


def judge_form(rows: Rows, names: tuple[str, ...] = ()) -> Definiteness:
    n, doubled = len(rows), is_complex(rows)
    M = embedded(rows, doubled=doubled)
    positive, negative = inertia(M)
    if doubled:
        positive, negative = positive // 2, negative // 2
    singular = positive + negative < n

    def minor(picked: tuple[int, ...]) -> Fraction:
        part = [[rows[i][j] for j in picked] for i in picked]
        return _determinant(part) if doubled else M[picked, picked].det()

    sizes = range(1, min(n, _MOST_LEADING) + 1)
    subsets = []
    if singular and n <= _MOST_PRINCIPAL:
        subsets = [picked for k in sizes for picked in combinations(range(n), k)]
    return Definiteness(
        kind=_kind(positive, negative, singular),
        matrix=unembedded(M, n),
        positive=positive,
        negative=negative,
        leading_minors=tuple(minor(tuple(range(k))) for k in sizes),
        principal_minors=tuple((tuple(i + 1 for i in picked), minor(picked)) for picked in subsets),
        notes=() if singular else singular_notes(M, "The matrix"),
        _variables=names,
    )


def _kind(positive: int, negative: int, singular: bool) -> str:
    if positive and negative:
        return "indefinite"
    if not positive and not negative:
        return "zero"
    sign = "positive" if positive else "negative"
    return f"{sign} semidefinite" if singular else f"{sign} definite"


def _determinant(rows: list[list[Complex]]) -> Fraction:
    """Return that of a Hermitian matrix, whose real double has its square for a determinant."""
    M: Matrix = embedded(tuple(map(tuple, rows)), doubled=True)
    square = M.det()
    size = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return -size if inertia(M)[1] % 4 else size
