"""The matrix exponential, rounded so that the structure of the matrix survives.

Rounding the entries of ``exp(A*t)`` would move an integrator off z = 1 and make an
uncontrollable mode barely controllable. Here the scalar function ``exp`` is rounded instead, to a
rational polynomial ``r``, and ``r(A*t)`` is evaluated exactly. It commutes with ``A``, so it has
the same invariant subspaces and Jordan chains.

``r`` comes from Taylor's series with scaling and squaring, modulo the minimal polynomial. The
manual of NAG's ``f01ecc`` lists the literature on that method, such as Higham, "Functions of
Matrices", SIAM, 2008.
"""

import math
from collections import defaultdict
from fractions import Fraction

from flint import arb, arb_poly, fmpq, fmpq_poly

from zdomain.exact._balls import Flint, magnitude, on_grid, precision, to_flint
from zdomain.exact._functions import PI
from zdomain.exact._matrix import Matrix
from zdomain.exact._polynomial import wrap
from zdomain.exact._starred import BITS, Factor, factorise, per_period

_X: Flint = fmpq_poly([0, 1])
_PI: Flint = to_flint(PI)


def transition(A: Matrix, time: Fraction, integrals: int = 0) -> tuple[Matrix, ...]:
    """Return ``exp(A*time)`` and its first ``integrals`` repeated integrals from 0.

    With ``Phi, Psi = transition(A, dt, 1)``, the hold equivalent is ``Phi, Psi @ B``, and
    ``Phi == I + A @ Psi`` exactly. Eigenvalues at 0 land on 1, those on the imaginary axis on
    the unit circle, those that a pathological period folds together on one point, and the result
    is exact for a nilpotent ``A``. The entries are long: use :meth:`Matrix.rounded` for work that
    needs no exact structure.
    """
    size = A.shape[0]
    if not time or not size:
        return Matrix.identity(size), *[Matrix.zeros(size, size)] * integrals
    scaled = A * time
    minimal = A.minimal_polynomial()._flint.left_shift(integrals)
    norm = max(sum(abs(entry) for entry in row) for row in scaled.rows)
    approximation = _rounded_exponential(minimal, time, math.ceil(norm).bit_length())
    results = [scaled.apply(wrap(approximation.right_shift(integrals)))]
    for j in reversed(range(integrals)):
        results.append(scaled @ results[-1] + Matrix.identity(size) / math.factorial(j))
    return tuple(result * time**j for j, result in enumerate(reversed(results)))


def _rounded_exponential(minimal: Flint, time: Fraction, norm_bits: int) -> Flint:
    """Return ``r`` close to ``exp`` modulo the minimal polynomial, in the variable ``s*time``."""
    factors = factorise(minimal, time)
    modulus = per_period(minimal, time, minimal.degree())
    decay = min(1100, math.ceil(-1.45 * min(0, *(rate for f in factors for rate in f.rates))))
    bits = BITS + 32 + max(f.extra // f.degree for f in factors) * 2 + decay

    def exponential(modulo: Flint, scale: Flint, extra: int = 0) -> Flint:
        return _exponential_modulo(modulo, scale, bits + extra, norm_bits)

    result = exponential(modulus, fmpq(1))
    # Each exact part is imposed by a correction that leaves the earlier parts alone.
    settled: Flint = fmpq_poly([1])
    for factor in sorted(factors, key=lambda f: f.even):
        power = factor.polynomial**factor.multiplicity
        if factor.even and _has_imaginary_roots(factor.polynomial):
            # u(x)/u(-x) has modulus 1 on the imaginary axis however u is rounded.
            separation = (settled % power).numer().height_bits() if settled.degree() else 0
            half = exponential(power, fmpq(1, 2), min(separation, 256))
            wanted = half * _inverse(half(fmpq_poly([0, -1])), power) % power
        elif not factor.polynomial[0]:
            wanted = fmpq_poly([fmpq(1, math.factorial(j)) for j in range(factor.multiplicity)])
        else:
            continue
        result += settled * ((wanted - result) * _inverse(settled, power) % power)
        settled *= power
    for factor, image in _folded_images(factors, result):
        power = factor.polynomial**factor.multiplicity
        others = modulus // power
        wanted = image * _nilpotent_exponential(factor) % power
        result += others * ((wanted - result) * _inverse(others, power) % power)
    return result


def _folded_images(factors: list[Factor], exponential: Flint) -> list[tuple[Factor, Flint]]:
    """Return the factors with a root that shares its image, each with ``exp`` of its roots.

    The roots ``σ ± jω`` have the images ``a ± jb``, which is ``a + b (x - σ)/ω`` at both. Factors
    whose ``ω`` differ by whole turns take one ``a`` and one ``b``, and ``b`` is 0 at a half turn.
    """
    groups: dict[tuple[Flint, Flint], list[tuple[Factor, Flint]]] = defaultdict(list)
    for factor in factors:
        if (root := _rational_root(factor)) is not None:
            rate, frequency = root
            half_turns = frequency / _PI
            angle = half_turns - 2 * ((half_turns + 1) / 2).floor()
            groups[rate, abs(angle)].append((factor, -frequency if angle < 0 else frequency))
    images = []
    for (rate, angle), members in groups.items():
        first, frequency = members[0]
        if angle in {0, 1} and any(frequency for _, frequency in members):
            modulus = -Factor(_X - rate, 1).image()[0]
            real, imaginary = -modulus if angle else modulus, fmpq(0)
        elif len(members) > 1:
            line = exponential % first.polynomial
            real, imaginary = line(rate), line[1] * frequency
        else:
            continue
        for factor, frequency in members:
            slope = imaginary / frequency if imaginary else 0
            images.append((factor, real + slope * (_semisimple(factor) - rate)))
    return images


def _rational_root(factor: Factor) -> tuple[Flint, Flint] | None:
    """Return ``σ, ω`` if the factor's roots are ``σ ± jω`` with both rational, as ``PI`` is."""
    if factor.degree > 2:
        return None
    if factor.degree == 1:
        return -factor.polynomial[0], fmpq(0)
    rate = -factor.polynomial[1] / 2
    square = factor.polynomial[0] - rate**2
    if square > 0 and square.p.is_square() and square.q.is_square():
        return rate, fmpq(square.p.isqrt(), square.q.isqrt())
    return None


def _semisimple(factor: Factor) -> Flint:
    """Return the part of ``x`` that has no Jordan chains, modulo the factor's power.

    This is the Jordan-Chevalley decomposition, by Newton's iteration for a root of the factor.
    """
    power, root = factor.polynomial**factor.multiplicity, _X
    while residual := factor.polynomial(root) % power:
        root = (root - residual * _inverse(factor.polynomial.derivative()(root), power)) % power
    return root


def _nilpotent_exponential(factor: Factor) -> Flint:
    """Return ``exp`` of the rest of ``x``, whose series ends."""
    nilpotent = _X - _semisimple(factor)
    return sum(nilpotent**j / math.factorial(j) for j in range(factor.multiplicity))


def _has_imaginary_roots(even: Flint) -> bool:
    return any(square < 0 for square in wrap(fmpq_poly(even.coeffs()[::2])).real_roots())


def _inverse(polynomial: Flint, modulus: Flint) -> Flint:
    return polynomial.xgcd(modulus)[1]


def _exponential_modulo(modulus: Flint, scale: Flint, bits: int, norm_bits: int) -> Flint:
    """Return ``exp(scale*x)`` modulo a monic polynomial whose roots are below ``2**norm_bits``."""
    degree = modulus.degree()
    grids = [-bits - j * norm_bits - 8 for j in range(degree)]
    working = bits + degree * (norm_bits + 2) + 64
    while True:
        halvings = norm_bits + math.isqrt(working)
        with precision(working + 2 * halvings):
            divisor, step = arb_poly(modulus), arb(scale) / 2**halvings
            # The terms left out are below the working precision by a wide margin.
            terms = [arb(1)]
            for j in range(1, degree + 2 * math.isqrt(working) + 8):
                terms.append(terms[-1] * step / j)
            power = arb_poly(terms) % divisor
            for _ in range(halvings):
                power = power * power % divisor
            if all(magnitude(power[j].rad()) < grids[j] - 8 for j in range(degree)):
                return fmpq_poly([on_grid(power[j], grids[j]) for j in range(degree)])
        working *= 2
