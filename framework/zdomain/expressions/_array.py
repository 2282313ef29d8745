"""A matrix of exact complex numbers, with the arithmetic that MATLAB gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from zdomain import limits
from zdomain._errors import InputError
from zdomain.exact import Complex, Matrix
from zdomain.expressions._evaluator import LARGEST_BITS


def check_size(height: int, width: int) -> None:
    longest = limits.ORDER + limits.DELAY_SAMPLES + 1
    if max(height, width) > longest or height * width > 4 * limits.ORDER**2:
        raise InputError(f"the list is past the limit of order {limits.ORDER}")


@dataclass(frozen=True)
class Array:
    """``real + j imag``. A 1×1 array is a number, which scales another or adds to each entry."""

    real: Matrix
    imag: Matrix
    # Whether it may be a list of Python's, which + joins and * repeats.
    is_list: bool = False

    def __post_init__(self) -> None:
        check_size(*self.shape)
        if max(self.real.bits, self.imag.bits) > LARGEST_BITS:
            raise InputError("the numbers are too large or too long to work with")

    @classmethod
    def of(cls, rows: Sequence[Sequence[Complex]]) -> Array:
        real = Matrix([[entry.real for entry in row] for row in rows])
        return cls(real, Matrix([[entry.imag for entry in row] for row in rows]))

    @classmethod
    def of_real(cls, matrix: Matrix) -> Array:
        return cls(matrix, Matrix.zeros(*matrix.shape))

    @classmethod
    def of_blocks(cls, blocks: Sequence[Sequence[Array]]) -> Array:
        rows = [kept for row in blocks if (kept := [part for part in row if 0 not in part.shape])]
        if not rows:
            return cls.of_real(Matrix.zeros(0, 0))
        widths = {sum(part.shape[1] for part in row) for row in rows}
        if len(widths) > 1 or any(len({part.shape[0] for part in row}) > 1 for row in rows):
            raise InputError("the parts of the matrix do not fit together")
        check_size(sum(row[0].shape[0] for row in rows), widths.pop())
        real = Matrix.block([[part.real for part in row] for row in rows])
        return cls(real, Matrix.block([[part.imag for part in row] for row in rows]))

    @property
    def shape(self) -> tuple[int, int]:
        return self.real.shape

    @property
    def rows(self) -> list[list[Fraction | Complex]]:
        """The entries, each a fraction if it is real."""
        return [
            [Complex(a, b) if b else a for a, b in zip(*pair, strict=True)]
            for pair in zip(self.real.rows, self.imag.rows, strict=True)
        ]

    @property
    def entries(self) -> object:
        """What the readers of matrices, lists and numbers take."""
        if self.imag:
            return self.rows
        return self.real[0, 0] if self.shape == (1, 1) else self.real

    @property
    def number(self) -> Complex | None:
        return Complex(self.real[0, 0], self.imag[0, 0]) if self.shape == (1, 1) else None

    def vector(self) -> list[Complex]:
        if min(self.shape) > 1:
            raise InputError("a list is needed, not a matrix")
        return [Complex.of(entry) for row in self.rows for entry in row]

    def transposed(self) -> Array:
        return Array(self.real.T, -self.imag.T)

    def _scaled(self, by: Complex) -> Array:
        return Array(
            self.real * by.real - self.imag * by.imag, self.real * by.imag + self.imag * by.real
        )

    def spread(self, shape: tuple[int, int]) -> Array:
        number = self.number
        return self if number is None else Array.of([[number] * shape[1]] * shape[0])

    def __neg__(self) -> Array:
        return Array(-self.real, -self.imag)

    def __add__(self, other: Array) -> Array:
        a, b = self.spread(other.shape), other.spread(self.shape)
        return Array(a.real + b.real, a.imag + b.imag)

    def __mul__(self, other: Array) -> Array:
        if other.number is not None:
            return self._scaled(other.number)
        if self.number is not None:
            return other._scaled(self.number)
        check_size(self.shape[0], other.shape[1])
        return Array(
            self.real @ other.real - self.imag @ other.imag,
            self.real @ other.imag + self.imag @ other.real,
        )

    def __truediv__(self, other: Array) -> Array:
        if not other.number:
            raise InputError("a matrix can be divided only by a number that is not zero")
        return self._scaled(1 / other.number)
