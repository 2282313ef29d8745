"""The z-transform of a sampled rational function of s: the step that rounds.

Poles are mapped one irreducible factor at a time, each at a precision that depends only on that
factor and the period. So a pole shared by two models is still shared after sampling, a repeated
pole stays repeated, an integrator lands on z = 1 and an undamped pair on the circle.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from zdomain._errors import InputError
from zdomain.exact._balls import Flint, magnitude, on_grid, precision, to_flint, to_fraction
from zdomain.exact._functions import PI
from zdomain.exact._isolation import Isolator
from zdomain.exact._numbers import divide
from zdomain.exact._polynomial import Polynomial, wrap
from zdomain.exact._roots import without_origin
from zdomain.exact._series import principal_part
from zdomain.exact._sizes import log2

BITS = 128
"""The relative accuracy of sampled poles, of their distances from the circle and of the gain."""

# A mode that grows by more than e to this power in one period is beyond any double.
_LARGEST_GROWTH = 700
# A mode that decays by more than this in one period is below any double, and may round to 0.
_SMALLEST_BITS = 1100
_LOG2_E = math.log2(math.e)
_PI_SQUARED: Flint = to_flint(PI**2)
_ONE: Flint = fmpq_poly([1])
_INTEGRATOR: Flint = fmpq_poly([-1, 1])


class Factor:
    """A monic irreducible factor in the variable ``s*dt``, and its image under ``exp``."""

    def __init__(self, polynomial: Flint, multiplicity: int) -> None:
        self.polynomial, self.multiplicity = polynomial, multiplicity
        self.degree: int = polynomial.degree()
        # An irreducible factor with a root on the imaginary axis is s itself, or even.
        self.even = self.degree > 1 and not any(polynomial.coeffs()[1::2])
        self._isolator = None
        if self.degree > 2:
            self._isolator = Isolator(polynomial.numer(), polynomial.numer())
        if self.degree == 1:
            root = -polynomial[0]
            self.rates = [max(divide(int(root.p), int(root.q)), -1e300)]
            self.sizes = nearness = [root.p.bit_length() - root.q.bit_length() + 1] if root else []
        else:
            roots = self._rough_roots()
            self.rates = [max(float(z.real), -1e300) for z in roots]
            self.sizes = [magnitude(z) for z in roots]
            nearness = self.sizes if self.even else [magnitude(z.real) for z in roots]
        if max(self.rates) > _LARGEST_GROWTH:
            raise InputError(
                f"a mode grows by a factor of exp({max(self.rates):.4g}) in one period, which no "
                "double can hold; sample faster"
            )
        self.growth = math.ceil(sum(rate for rate in self.rates if rate > 0) * _LOG2_E)
        self.extra = self.degree + sum(max(0, -e) for e in nearness) + 2 * self.growth

    def _rough_roots(self) -> list[Flint]:
        working = 64
        while True:
            with precision(working):
                roots = self.roots(working)
            if self.even or all(z.real.rel_accuracy_bits() > 8 for z in roots):
                return roots
            working *= 2

    def roots(self, bits: int) -> list[Flint]:
        """Return the roots as balls; call it with the precision held at ``bits``."""
        if self._isolator is not None:
            return self._isolator.balls(bits)
        if self.degree == 1:
            return [acb(-self.polynomial[0])]
        middle = -self.polynomial[1] / 2
        half = acb(middle**2 - self.polynomial[0]).sqrt()
        return [middle + half, middle - half]

    def half_turns(self) -> int:
        """Return k for a pair whose imaginary parts are ±kπ, which maps to one point; else 0."""
        if self.degree != 2:
            return 0
        square = self.polynomial[0] - self.polynomial[1] ** 2 / 4
        ratio = square / _PI_SQUARED if square > 9 else fmpq(0)
        return int(ratio.p.isqrt()) if ratio.q == 1 and ratio.p.is_square() else 0

    def image(self) -> Flint:
        """Return the monic polynomial whose roots are ``exp`` of this factor's, rounded."""
        if not self.polynomial[0]:
            return _INTEGRATOR
        if turns := self.half_turns():
            real = Factor(fmpq_poly([self.polynomial[1] / 2, 1]), 1).image()
            return fmpq_poly([real[0] * (-1) ** turns, 1]) ** 2
        grids, scale = [], 0.0
        for rate in sorted(self.rates, reverse=True):
            scale += rate * _LOG2_E
            grids.append(math.floor(max(scale, -_SMALLEST_BITS)) - BITS - self.extra)
        grids.reverse()
        working = BITS + self.extra + 64 + max(0, *self.sizes)
        while True:
            with precision(working):
                if self.degree == 1:
                    balls = [-arb(-self.polynomial[0]).exp()]
                else:
                    product = acb_poly.from_roots([z.exp() for z in self.roots(working)])
                    balls = [product[k].real for k in range(self.degree)]
                if all(magnitude(b.rad()) < g - 16 for b, g in zip(balls, grids, strict=True)):
                    break
            working *= 2
        coefficients = [*(on_grid(b, g) for b, g in zip(balls, grids, strict=True)), fmpq(1)]
        if self.even:
            half = self.degree // 2
            coefficients[:half] = coefficients[:half:-1]
        return fmpq_poly(coefficients)


def per_period(polynomial: Flint, dt: Fraction, degree: int) -> Flint:
    """Return ``dt**degree * p(x/dt)``: the polynomial in ``s*dt``."""
    period = to_flint(dt)
    return polynomial(fmpq_poly([0, 1 / period])) * period**degree


def factorise(polynomial: Flint, dt: Fraction) -> list[Factor]:
    """Return the irreducible factors of a polynomial in s, in the variable ``s*dt``."""
    # Scaling after factoring keeps the coefficients short while they are factored.
    scale = fmpq_poly([0, 1 / to_flint(dt)])
    scaled = [(factor(scale), multiplicity) for factor, multiplicity in polynomial.factor()[1]]
    return [Factor(factor / factor.leading_coefficient(), count) for factor, count in scaled]


def _image(factors: list[Factor]) -> Flint:
    return math.prod((f.image() ** f.multiplicity for f in factors), start=_ONE)


def map_poles(polynomial: Polynomial, dt: Fraction) -> Polynomial:
    """Return the monic polynomial in z whose roots are ``exp(s*dt)`` at the given one's roots."""
    return wrap(_image(factorise(polynomial._flint, dt)))


def starred(
    numerator: Polynomial, denominator: Polynomial, dt: Fraction, offset: Fraction = Fraction(0)
) -> tuple[Polynomial, Polynomial]:
    """Return ``N, D`` such that the samples ``f(k*dt + offset)`` have the transform ``z*N/D``.

    ``f`` is the inverse Laplace transform of the strictly proper ``numerator/denominator``,
    ``f(0)`` is its limit from the right, and ``0 <= offset <= dt``. ``D`` is
    ``map_poles(denominator, dt)``. These hold exactly: a factor common to the input is common to
    ``N`` and ``D``; the highest pole at z = 1 has its true coefficient, which fixes the DC gain
    or error constant of a hold equivalent; ``f(0)``; and all of it when every pole is at s = 0.
    """
    if numerator.degree >= denominator.degree:
        raise InputError("only a strictly proper function of s has samples; this one has impulses")
    if not numerator:
        return numerator, map_poles(denominator, dt)
    common = numerator.gcd(denominator)
    divisor = common._flint * denominator._flint.leading_coefficient()
    top, bottom = numerator._flint // divisor, denominator._flint // divisor
    factors, order = factorise(bottom, dt), bottom.degree()
    sampler = _Sampler(
        top=per_period(top, dt, order - 1),
        bottom=per_period(bottom, dt, order),
        factors=factors,
        image=_image(factors),
        offset=to_flint(offset) / to_flint(dt),
    )
    result = wrap(sampler.numerator()), wrap(sampler.image)
    if common.degree == 0:
        return result
    hidden = map_poles(common, dt)
    return result[0] * hidden, result[1] * hidden


@dataclass
class _Sampler:
    """The ratio ``top/bottom`` in lowest terms, with time measured in periods."""

    top: Flint
    bottom: Flint
    factors: list[Factor]
    image: Flint
    offset: Flint

    def numerator(self) -> Flint:
        order = self.bottom.degree()
        if without_origin(self.bottom)[0] == order:
            terms = [self.top[order - 1 - j] for j in range(order)]
            samples = [_polynomial_in_time(terms, k + self.offset) for k in range(order)]
            return (self.image * fmpq_poly(samples[::-1])).right_shift(order)
        sizes = [c.p.bit_length() - c.q.bit_length() for c in self.top.coeffs() if c]
        grid, largest = self._grid(min(sizes)), max(sizes)
        working = largest - grid + 48 + sum(f.extra * f.multiplicity for f in self.factors)
        while True:
            with precision(working):
                total = self._balls(working)
                balls = [total[k].real for k in range(order)]
                if all(magnitude(ball.rad()) < grid - 16 for ball in balls):
                    break
            working *= 2
        rounded: Flint = fmpq_poly([on_grid(ball, grid) for ball in balls])
        if not self.offset:
            rounded[order - 1] = self.top[order - 1]
        return self._restore_structure(rounded)

    def _grid(self, smallest: int) -> int:
        """Return the exponent of a step far below any value of the numerator that matters."""
        order: int = self.bottom.degree()
        bits = smallest - BITS - order - math.lgamma(order + 1) * _LOG2_E
        decay = 0.0
        for factor in self.factors:
            bits -= factor.multiplicity * (factor.growth + sum(max(0, e) for e in factor.sizes))
            decay += factor.multiplicity * sum(rate for rate in factor.rates if rate < 0)
        if 0 < self.offset < 1:
            shortest = min(self.offset, 1 - self.offset)
            bits += (order - self.top.degree()) * log2(to_fraction(shortest))
        return math.floor(bits + max(decay * _LOG2_E, -_SMALLEST_BITS))

    def _balls(self, bits: int) -> Flint:
        """Add up the transforms of the partial fractions over their common denominator."""
        top, bottom = acb_poly(self.top), acb_poly(self.bottom)
        slope, offset = bottom.derivative(), arb(self.offset)
        total, common = acb_poly([]), acb_poly([1])
        for factor in self.factors:
            count = factor.multiplicity
            for pole in factor.roots(bits):
                image = pole.exp()
                own = acb_poly([-image, 1])
                if count == 1:
                    part = top(pole) / slope(pole)
                else:
                    terms = principal_part(top, bottom, pole, count)
                    samples = [
                        _polynomial_in_time(terms, k + offset) * image**k for k in range(count)
                    ]
                    own = own**count
                    part = acb_poly((own * acb_poly(samples[::-1])).coeffs()[count:])
                if self.offset:
                    part *= (pole * offset).exp()
                total, common = total * own + common * part, common * own
        return total

    def _restore_structure(self, rounded: Flint) -> Flint:
        """Make exact what rounding blurred: hidden modes, and the value at z = 1."""
        hidden = _ONE
        folding = [factor for factor in self.factors if factor.even or factor.half_turns()]
        if folding:
            # Pathological sampling maps distinct poles to one point, and hides some of them.
            repeated = self.image.gcd(self.image.derivative()).gcd(_image(folding))
            for factor, _ in repeated.factor()[1]:
                monic = factor / factor.leading_coefficient()
                # Even the last of them is hidden if the samples fall on the mode's nodes.
                while not self.image % (hidden * monic):
                    quotient, remainder = divmod(rounded, monic)
                    if _size(remainder) * 2 ** (BITS - 24) > _size(rounded):
                        break
                    rounded, hidden = quotient, hidden * monic
        integrators, rest = without_origin(self.bottom)
        if not integrators or not hidden(1):
            return rounded * hidden
        wanted = self.top[0] / rest[0] * (self.image // _INTEGRATOR**integrators)(1)
        error = wanted / hidden(1) - rounded(1)
        sizes = [abs(c) for c in rounded.coeffs()]
        if not self.offset and (rounded * hidden).degree() == self.bottom.degree() - 1:
            sizes.pop()
        # Sharing the correction among equal coefficients keeps a symmetric numerator symmetric,
        # and so its zeros on the circle.
        top = max(sizes, default=0)
        largest = [k for k, size in enumerate(sizes) if size == top]
        for k in largest:
            rounded[k] += error / len(largest)
        return rounded * hidden


def _size(polynomial: Flint) -> Flint:
    return max((abs(c) for c in polynomial.coeffs()), default=0)


def _polynomial_in_time(terms: list[Flint], time: Flint) -> Flint:
    """Return the sum of ``terms[j] * time**j / j!``."""
    total = terms[-1]
    for j in range(len(terms) - 1, 0, -1):
        total = total * time / j + terms[j - 1]
    return total
