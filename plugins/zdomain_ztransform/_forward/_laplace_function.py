"""The z-transform of a function of s, from its partial fractions."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import zdomain as zd
from zdomain import exact, limits
from zdomain.exact import Polynomial
from zdomain.expressions import Call, Node
from zdomain_ztransform._forward._assembly import assemble
from zdomain_ztransform._forward._time_function import noting_near_misses
from zdomain_ztransform._sequences._algebra import Algebra, Shape, Terms
from zdomain_ztransform._sequences._numbers import Numbers
from zdomain_ztransform._syntax import distribute, names_in, written

if TYPE_CHECKING:
    from mpmath import mpf

# A typed constant such as exp(-1) is held to 640 bits; what cancels to this many is gone.
_CONSTANT_BITS = 600
# Two poles that are a whole turn apart to within this many radians a sample may be aliases.
_NEAR_ALIAS = 1e-6


@dataclass(frozen=True)
class LaplaceFunction:
    """A sum of ratios in s with their dead times, taken at ``t = (k + offset)*dt``."""

    pieces: tuple[zd.TransferFunction, ...]
    dt: Fraction
    offset: Fraction = Fraction(0)

    def __post_init__(self) -> None:
        for piece in self.pieces:
            if piece.variable != "s":
                raise zd.InputError(f"a model in {piece.variable} has no samples; give one in s")
            if piece.polynomials[0] and piece.relative_degree < 1:
                raise zd.InputError(
                    f'"{piece}" is not strictly proper, so it holds impulses, which have no '
                    "samples; for its hold equivalent use .discretize(dt) (zdomain sampling "
                    "discretize)"
                )
            if piece.exact_delay > limits.DELAY_SAMPLES * self.dt:
                raise zd.InputError(
                    f"the dead time is past the limit of {limits.DELAY_SAMPLES} samples"
                )

    def timing(self, piece: zd.TransferFunction) -> tuple[int, Fraction]:
        """Return the first sample after the dead time, and how many periods after it that is."""
        late = piece.exact_delay / self.dt - self.offset
        start = max(0, math.ceil(late))
        return start, start - late

    def terms(self, numbers: Numbers) -> Terms[mpf]:
        algebra, period = Algebra(numbers), numbers.number(self.dt)
        parts = []
        for piece in self.pieces:
            start, fraction = self.timing(piece)
            shift = numbers.number(fraction - start)
            for pole, coefficients in _fractions(piece, numbers):
                rate = pole * period
                radius = numbers.call("exp", rate.real)
                for n, c in enumerate(coefficients):
                    size = (2 if rate.imag else 1) * c * period**n / math.factorial(n)
                    weights = [
                        numbers.settled(x, numbers.size(size)) for x in (size.real, -size.imag)
                    ]
                    like = Shape(algebra.level.mode, n, start=start)
                    parts += algebra.moved(like, radius, rate.imag, weights, shift)
        return algebra.total(_cancelling(algebra.total(parts), numbers))

    def transform(self) -> zd.TransferFunction:
        edges = [piece.exact_delay / self.dt - self.offset for piece in self.pieces]
        return noting_near_misses(self._ratio(), edges)

    def _ratio(self) -> zd.TransferFunction:
        # Only the sum of terms sees modes that cancel, as in a pulse of finite length.
        if len(self.pieces) != 1 or self._may_alias(self.pieces[0]):
            return assemble(self.terms, self.dt)
        start, fraction = self.timing(self.pieces[0])
        numerator, denominator = exact.starred(
            *self.pieces[0].polynomials, self.dt, fraction * self.dt
        )
        ratio = numerator * Polynomial.power(1), denominator * Polynomial.power(start)
        return zd.TransferFunction(*ratio, self.dt).minimal()

    def _may_alias(self, piece: zd.TransferFunction) -> bool:
        """Tell whether two poles might land on one. This picks a method, and decides nothing."""
        factors = piece.characteristic.factors()
        roots = [root for factor, _ in factors for root in factor.roots(boundary="axis")]
        poles = [complex(root.point * self.dt) for root in roots]
        gaps = (a - b for a, b in itertools.combinations(poles, 2) if cmath.isfinite(a - b))
        for gap in gaps:
            turns = round(gap.imag / math.tau)
            if turns and abs(gap - math.tau * 1j * turns) < _NEAR_ALIAS:
                return True
        return False


def _cancelling(terms: Terms[mpf], numbers: Numbers) -> list[tuple[Shape[mpf], mpf]]:
    """Make a mode end exactly where it does so to the bits that a typed ``exp(-1)`` holds."""
    sums: dict[Shape[mpf], mpf] = {}
    mended = []
    for shape, c in terms.items():
        lasting = replace(shape, start=0)
        before = sums.get(lasting, 0)
        ends = numbers.size(before + c) < numbers.size(c) - _CONSTANT_BITS
        coefficient = -before if ends else c
        mended.append((shape, coefficient))
        sums[lasting] = before + coefficient
    return mended


def _fractions(piece: zd.TransferFunction, numbers: Numbers) -> list[tuple[mpf, list[mpf]]]:
    """Return the real and upper poles, each with its coefficients of 1/(s - p), 1/(s - p)², ..."""
    context = numbers.context
    return [
        (exact.to_mp(root.point, context), [exact.to_mp(c, context) for c in coefficients])
        for root, coefficients in exact.partial_fractions(*piece.polynomials, context.prec, "axis")
        if root.point.imag >= 0
    ]


def laplace_pieces(
    text: str, tree: Node, parameters: Mapping[str, Fraction]
) -> tuple[zd.TransferFunction, ...]:
    """Return one ratio for each dead time in a function of s, such as ``(1 - exp(-s))/s``."""
    products = distribute(tree, is_dead_time)
    by_delay: dict[Fraction, zd.TransferFunction] = {}
    parts = [written(product) for product in products] if len(products) > 1 else [text]
    for part in parts:
        piece = zd.tf(part, parameters=parameters)
        delay = piece.exact_delay
        by_delay[delay] = (by_delay[delay] + piece if delay in by_delay else piece).minimal()
        if by_delay[delay].order > limits.ORDER:
            raise zd.InputError(f"the function is past the limit of order {limits.ORDER}")
    return tuple(by_delay[delay] for delay in sorted(by_delay))


def is_dead_time(node: Node) -> bool:
    return isinstance(node, Call) and node.function == "exp" and "s" in names_in(node)
