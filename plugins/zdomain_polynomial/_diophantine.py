"""The polynomial equation ``a x + b y = c``."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Polynomial
from zdomain.expressions import as_polynomial
from zdomain.formatting import factored_text
from zdomain.toolkit import echo, echoing

# The rows of a Sylvester matrix that is still worth reading.
_LARGEST_SHOWN = 10
# A bound on the bits in all the coefficients of an exact solution: 30 million digits.
_MOST_BITS = 10**8


def sylvester(a: Polynomial, b: Polynomial, c: Polynomial) -> tuple[Matrix, Matrix]:
    """Return both sides of the linear system for x and then y, in descending powers."""
    size = max(a.degree + b.degree, c.degree + 1)
    columns = [(a, shift) for shift in reversed(range(size - a.degree))]
    columns += [(b, shift) for shift in reversed(range(a.degree))]
    powers = range(size)[::-1]
    return (
        Matrix([p.coefficient(i - shift) for p, shift in columns] for i in powers),
        Matrix([c.coefficient(i)] for i in powers),
    )


@dataclass(frozen=True, eq=False)
class DiophantineSolution(zd.Result):
    """The solution of ``a x + b y = c`` whose ``y`` has the least degree.

    Attributes
    ----------
    x, y
        The coefficients as doubles, in descending powers.
    exact_x, exact_y
        The same as exact polynomials.
    common_factor
        The monic greatest common divisor of ``a`` and ``b``.
    """

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    exact_x: Polynomial = field(repr=False)
    exact_y: Polynomial = field(repr=False)
    common_factor: Polynomial
    _reduced: tuple[Polynomial, Polynomial, Polynomial] = field(repr=False)

    @property
    def title(self) -> str:
        return "Solution of a x + b y = c"

    def summary(self) -> list[zd.Block]:
        return [zd.Equation("x", self.exact_x), zd.Equation("y", self.exact_y)]

    def explain(self) -> list[zd.Block]:
        a, b, c = self._reduced
        blocks: list[zd.Block] = []
        if self.common_factor.degree:
            blocks.append(zd.Text(f"Divide through by {factored_text(self.common_factor)}."))
        blocks += [zd.Equation(name, p) for name, p in zip("abc", self._reduced, strict=True)]
        if b and 0 < max(a.degree + b.degree, c.degree + 1) <= _LARGEST_SHOWN:
            matrix, right = sylvester(a, b, c)
            blocks += [
                zd.Text(
                    "Equating powers of z gives E v = w, where v lists the coefficients of x and "
                    "then y, and w those of c. The columns of the Sylvester matrix E are shifted "
                    "copies of a and b; it is regular because they have no common factor."
                ),
                zd.Equation("E", matrix),
                zd.Equation("w^T", right.T),
                zd.Equation("v^T", matrix.solve(right).T),
            ]
        return [*blocks, zd.Text("Every other solution is x + b t, y - a t for a polynomial t.")]


@echoing
def diophantine(a: object, b: object, c: object) -> DiophantineSolution:
    """Solve ``a x + b y = c`` exactly, with ``y`` of lower degree than ``a``.

    The extended Euclidean algorithm inverts ``b`` modulo ``a``. The working shows the same solution
    by the Sylvester matrix, as a textbook does.

    Parameters
    ----------
    a, b, c
        Polynomials: descending coefficients, or text in z.

    Raises
    ------
    NoSolutionError
        If ``a`` and ``b`` have a common factor that ``c`` lacks.

    Examples
    --------
    >>> from zdomain_polynomial import diophantine
    >>> solution = diophantine("z^2 + z + 0.5", [1, 2], "z^3")
    >>> solution.x.tolist(), solution.y.tolist()
    ([1.0, -1.2], [0.2, 0.3])
    """
    given = []
    for name, value in zip("abc", (a, b, c), strict=True):
        with zd.located(name):
            given.append(as_polynomial(value))
        echo(name, given[-1])
    A, B, C = given
    if not A:
        raise zd.InputError("a is zero, which leaves x undetermined; give a nonzero polynomial")
    degrees = A.degree + B.degree + C.degree
    if degrees * ((B.degree + C.degree) * A.bits + A.degree * B.bits) > _MOST_BITS:
        raise zd.InputError(
            "the exact solution would have tens of millions of digits; lower the degrees or "
            "shorten the coefficients"
        )
    common = A.gcd(B)
    if C % common:
        raise zd.NoSolutionError(
            f"a and b have the common factor {factored_text(common)}, which does not divide c; "
            "there is a solution only if c has that factor too"
        )
    A, B, C = (p // common for p in given)
    y = (B % A).xgcd(A)[1] * (C % A) % A
    x = (C - B * y) // A
    return DiophantineSolution(
        x=x.floats(), y=y.floats(), exact_x=x, exact_y=y, common_factor=common, _reduced=(A, B, C)
    )
