"""Matrices with exact rational entries."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, overload

import numpy as np
from flint import arb_mat, fmpq_mat, fmpz_mat, nmod_mat
from numpy.typing import NDArray

from zdomain._errors import InputError, NoSolutionError
from zdomain.exact._balls import Flint, precision, to_flint, to_fraction
from zdomain.exact._numbers import divide, rational
from zdomain.exact._polynomial import Polynomial, wrap

_Index = int | slice | Sequence[int]
# A prime that fits in a machine word.
_PRIME = 2**61 - 1


class Matrix:
    """An immutable real matrix, given by its rows.

    It has ``+ - @ **``, and ``*`` and ``/`` by a number. ``m[i, j]`` is an entry; with a slice or
    a list of indices on either side it is a matrix. ``numpy.asarray(m)`` gives doubles.
    """

    __slots__ = ("_characteristic", "_flint")
    __array_ufunc__ = None
    _flint: Flint
    _characteristic: Polynomial | None

    def __init__(self, rows: Iterable[Iterable[object]] = ()) -> None:
        table = [[to_flint(rational(entry)) for entry in row] for row in rows]
        if len({len(row) for row in table}) > 1:
            raise InputError(f"the rows differ in length: {[len(row) for row in table][:12]}")
        entries = [entry for row in table for entry in row]
        self._flint = fmpq_mat(len(table), len(table[0]) if table else 0, entries)
        self._characteristic = None

    @classmethod
    def zeros(cls, rows: int, columns: int) -> Matrix:
        """Return a matrix of zeros. Either size may be 0."""
        return wrap_matrix(fmpq_mat(rows, columns))

    @classmethod
    def identity(cls, size: int) -> Matrix:
        """Return the identity matrix."""
        flint = fmpq_mat(size, size)
        for i in range(size):
            flint[i, i] = 1
        return wrap_matrix(flint)

    @classmethod
    def block(cls, blocks: Sequence[Sequence[Matrix]]) -> Matrix:
        """Join rows of matrices into one."""
        widths = {sum(part.shape[1] for part in band) for band in blocks}
        if len(widths) != 1 or any(len({part.shape[0] for part in band}) != 1 for band in blocks):
            raise InputError("the blocks of a matrix do not fit together")
        entries = [
            entry
            for band in blocks
            for pieces in zip(*(part._flint.tolist() for part in band), strict=True)
            for piece in pieces
            for entry in piece
        ]
        height = sum(band[0].shape[0] for band in blocks)
        return wrap_matrix(fmpq_mat(height, widths.pop(), entries))

    @classmethod
    def block_diagonal(cls, *parts: Matrix) -> Matrix:
        """Place matrices along the diagonal."""
        return cls.block(
            [
                [a if i == j else cls.zeros(a.shape[0], b.shape[1]) for j, b in enumerate(parts)]
                for i, a in enumerate(parts)
            ]
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return int(self._flint.nrows()), int(self._flint.ncols())

    @property
    def rows(self) -> tuple[tuple[Fraction, ...], ...]:
        """The entries, row by row."""
        return tuple(tuple(to_fraction(entry) for entry in row) for row in self._flint.tolist())

    @property
    def T(self) -> Matrix:
        """The transpose."""
        return wrap_matrix(self._flint.transpose())

    @property
    def bits(self) -> int:
        """The size in bits of the longest entry: a measure of the cost of exact work."""
        return max((int(entry.height_bits()) for entry in self._flint.entries()), default=0)

    def floats(self) -> NDArray[np.float64]:
        """Return the nearest doubles."""
        entries = [divide(int(entry.p), int(entry.q)) for entry in self._flint.entries()]
        return np.array(entries, dtype=float).reshape(self.shape)

    def rounded(self, bits: int) -> Matrix:
        """Round each entry to ``bits`` significant bits, which may lose exact structure."""
        with precision(bits) as held:
            balls = held.run(arb_mat, self._flint).entries()
        entries = [
            entry if entry.height_bits() <= bits else ball.mid().fmpq()
            for entry, ball in zip(self._flint.entries(), balls, strict=True)
        ]
        return wrap_matrix(fmpq_mat(*self.shape, entries))

    def trace(self) -> Fraction:
        """Return the sum of the diagonal."""
        return sum((self[i, i] for i in range(min(self.shape))), Fraction(0))

    def det(self) -> Fraction:
        """Return the determinant."""
        return to_fraction(self._square().det())

    def rank(self) -> int:
        """Return the exact rank."""
        if 0 in self.shape:
            return 0
        integers = self._flint.numer_denom()[0]
        # Full rank modulo a prime proves full rank, and costs almost nothing.
        if nmod_mat(integers, _PRIME).rank() == min(self.shape):
            return min(self.shape)
        return int(integers.rank())

    def rref(self) -> tuple[Matrix, tuple[int, ...]]:
        """Return the reduced row echelon form and the indices of its pivot columns."""
        if 0 in self.shape:
            return self, ()
        reduced, rank = self._flint.rref()
        rows = reduced.tolist()[:rank]
        return wrap_matrix(reduced), tuple(next(j for j, e in enumerate(r) if e) for r in rows)

    def nullspace(self) -> Matrix:
        """Return a matrix whose columns are a basis of the null space."""
        reduced, pivots = self.rref()
        free = [j for j in range(self.shape[1]) if j not in pivots]
        basis = fmpq_mat(self.shape[1], len(free))
        for column, j in enumerate(free):
            basis[j, column] = 1
            for i, pivot in enumerate(pivots):
                basis[pivot, column] = -reduced._flint[i, j]
        return wrap_matrix(basis)

    def solve(self, right: Matrix, *, bits: int | None = None) -> Matrix:
        """Return ``X`` with ``self @ X == right``, or raise :class:`~zdomain.NoSolutionError`.

        With ``bits`` the elimination is in floating point of that precision, which is much
        faster on long entries and neither exact nor certified.
        """
        self._fits(right, self.shape[0] == right.shape[0], "solve")
        if 0 in right.shape:
            return right
        try:
            if bits is None:
                return wrap_matrix(self._square().solve(right._flint))
            with precision(bits) as held:
                left, known = held.run(arb_mat, self._square()), held.run(arb_mat, right._flint)
                found = held.run(left.solve, known, algorithm="approx")
            return wrap_matrix(fmpq_mat(*right.shape, [x.mid().fmpq() for x in found.entries()]))
        except ZeroDivisionError:
            raise NoSolutionError("the matrix is singular") from None

    def inverse(self) -> Matrix:
        """Return the inverse, or raise :class:`~zdomain.NoSolutionError`."""
        return self.solve(Matrix.identity(self.shape[0]))

    def characteristic(self) -> Polynomial:
        """Return ``det(xI - self)``."""
        if self._characteristic is None:
            self._characteristic = wrap(self._square().charpoly())
        return self._characteristic

    def minimal_polynomial(self) -> Polynomial:
        """Return the monic polynomial of least degree that the matrix satisfies."""
        characteristic = self.characteristic()
        if characteristic.gcd(characteristic.derivative()).degree == 0:
            return characteristic
        return wrap(self._square().minpoly())

    def apply(self, polynomial: Polynomial) -> Matrix:
        """Return the polynomial evaluated at this matrix."""
        size = self.shape[0]
        if not size or not polynomial:
            return Matrix.zeros(size, size)
        # Horner's rule in whole numbers saves a greatest common divisor for each entry and step.
        integers, denominator = self._square().numer_denom()
        total: Flint = fmpz_mat(size, size)
        for step, coefficient in enumerate(reversed(polynomial._flint.numer().coeffs())):
            total, term = total * integers, coefficient * denominator**step
            for i in range(size):
                total[i, i] += term
        return wrap_matrix(
            fmpq_mat(total) / (denominator**polynomial.degree * polynomial._flint.denom())
        )

    def _square(self) -> Flint:
        if self.shape[0] != self.shape[1]:
            raise InputError("a square matrix is needed, not {}×{}".format(*self.shape))
        return self._flint

    def _fits(self, other: Matrix, fits: bool, action: str) -> None:
        if not fits:
            sizes = "{}×{} and {}×{}".format(*self.shape, *other.shape)
            raise InputError(f"cannot {action} with matrices of sizes {sizes}")

    @overload
    def __getitem__(self, index: tuple[int, int]) -> Fraction: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: tuple[_Index, _Index]) -> Matrix: ...
    def __getitem__(self, index: tuple[_Index, _Index]) -> Any:
        rows, columns = (
            range(size)[i] if isinstance(i, slice) else [range(size)[k] for k in np.atleast_1d(i)]
            for i, size in zip(index, self.shape, strict=True)
        )
        if all(isinstance(i, int | np.integer) for i in index):
            return to_fraction(self._flint[rows[0], columns[0]])
        entries = [self._flint[i, j] for i in rows for j in columns]
        return wrap_matrix(fmpq_mat(len(rows), len(columns), entries))

    def __add__(self, other: Matrix) -> Matrix:
        self._fits(other, self.shape == other.shape, "add")
        return wrap_matrix(self._flint + other._flint)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other

    def __neg__(self) -> Matrix:
        return wrap_matrix(-self._flint)

    def __mul__(self, factor: Fraction | float) -> Matrix:
        return wrap_matrix(self._flint * to_flint(rational(factor)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Fraction | float) -> Matrix:
        return self * (1 / rational(divisor))

    def __matmul__(self, other: Matrix) -> Matrix:
        self._fits(other, self.shape[1] == other.shape[0], "multiply")
        return wrap_matrix(self._flint * other._flint)

    def __pow__(self, power: int) -> Matrix:
        if power < 0:
            return self.inverse() ** -power
        if power < 2:
            return self if power else Matrix.identity(self.shape[0])
        half = self ** (power // 2)
        return half @ half @ self if power % 2 else half @ half

    def __bool__(self) -> bool:
        return any(self._flint.entries())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Matrix)
            and self.shape == other.shape
            and bool(self._flint == other._flint)
        )

    def __hash__(self) -> int:
        return hash((self.shape, *self._flint.entries()[:8]))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.floats(), dtype=dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return (Matrix.zeros, self.shape) if 0 in self.shape else (Matrix, (self.rows,))

    def __repr__(self) -> str:
        return f"Matrix({self.floats().tolist()})"


def wrap_matrix(flint: Flint) -> Matrix:
    matrix = Matrix.__new__(Matrix)
    matrix._flint = flint
    matrix._characteristic = None
    return matrix
