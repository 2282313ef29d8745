"""The resolvent ``(zI - A)^-1`` by Leverrier's algorithm."""

from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Matrix, Polynomial
from zdomain.formatting import polynomial_text
from zdomain.toolkit import echo, echoing, matrix_block, read_square
from zdomain_statespace._precision import check_exact_work
from zdomain_statespace._tables import LARGEST_SHOWN


@dataclass(frozen=True, eq=False)
class Resolvent(zd.Result):
    """``(zI - A)^-1 = (H_0 z^(n-1) + ... + H_(n-1))/det(zI - A)``, exactly.

    Attributes
    ----------
    characteristic
        ``det(zI - A)``.
    minimal
        The monic polynomial of least degree that ``A`` satisfies.
    coefficients
        The adjugate's matrices ``H_0 = I`` to ``H_(n-1)``.
    """

    characteristic: Polynomial
    minimal: Polynomial
    coefficients: tuple[Matrix, ...]

    def adjugate(self, row: int, column: int) -> Polynomial:
        """Return one entry of the adjugate of ``zI - A``, counting from 0."""
        n = len(self.coefficients)
        if row not in range(n) or column not in range(n):
            raise zd.InputError(f"rows and columns are numbered 0 to {n - 1}")
        return Polynomial(H[row, column] for H in self.coefficients)

    def summary(self) -> list[zd.Block]:
        n = len(self.coefficients)
        blocks: list[zd.Block] = [
            zd.Equation("det(z I - A)", self.characteristic),
            zd.Table([("minimal polynomial", self.minimal)]),
        ]
        if n <= LARGEST_SHOWN // 2:
            rows = [[polynomial_text(self.adjugate(i, j)) for j in range(n)] for i in range(n)]
            blocks.append(zd.Table(rows, title="The adjugate of zI - A:"))
        return blocks

    def explain(self) -> list[zd.Block]:
        blocks: list[zd.Block] = [
            zd.Text("Leverrier's algorithm starts from H_0 = I and repeats, for k = 1 to n,"),
            zd.Equation("a_k", "-trace(A H_(k-1))/k"),
            zd.Equation("H_k", "A H_(k-1) + a_k I"),
        ]
        n = len(self.coefficients)
        if n <= LARGEST_SHOWN:
            for k in range(1, n + 1):
                blocks.append(zd.Equation(f"a_{k}", self.characteristic.coefficients[k]))
                if k < n:
                    blocks.append(matrix_block(f"H_{k}", self.coefficients[k]))
        return [
            *blocks,
            zd.Text(
                "H_n is zero, as the Cayley-Hamilton theorem says. The a_k are the coefficients of "
                "the characteristic polynomial, and the H_k those of the adjugate."
            ),
        ]


@echoing
def resolvent(A: object) -> Resolvent:
    """Find the resolvent and the characteristic and minimal polynomials, by Leverrier's algorithm.

    The algorithm is unstable in doubles; here it runs in exact fractions.

    Parameters
    ----------
    A
        A square matrix.

    References
    ----------
    S.-H. Hou, "Classroom Note: A Simple Proof of the Leverrier-Faddeev Characteristic Polynomial
    Algorithm", SIAM Review 40(3), 1998, as cited by "Characteristic Polynomial",
    https://rdrr.io/cran/pracma/man/charpoly.html

    Examples
    --------
    >>> from zdomain_statespace import resolvent
    >>> result = resolvent("[0 1; -0.16 -1]")
    >>> result.characteristic.floats().tolist(), result.coefficients[1]
    ([1.0, 1.0, 0.16], Matrix([[1.0, 1.0], [-0.16, 0.0]]))
    """
    a = read_square(A, "A")
    echo("A", a, "discrete, of x(k+1) = A x(k)")
    n = a.shape[0]
    check_exact_work(a, "Leverrier's algorithm", growth=n // 10)
    matrices, coefficients = [Matrix.identity(n)], [Fraction(1)]
    for k in range(1, n + 1):
        product = a @ matrices[-1]
        coefficients.append(-product.trace() / k)
        matrices.append(product + matrices[0] * coefficients[-1])
    return Resolvent(
        characteristic=Polynomial(coefficients),
        minimal=a.minimal_polynomial(),
        coefficients=tuple(matrices[:n]),
    )
