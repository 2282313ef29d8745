"""The first samples of a sequence, from Cauchy's integral by the trapezoidal rule."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import zdomain as zd
from zdomain import exact
from zdomain.exact import Polynomial, Real
from zdomain.expressions import as_whole_number
from zdomain_ztransform._arguments import given_transform
from zdomain_ztransform._inverse._first_samples import Contour, FirstSamples
from zdomain_ztransform._syntax import Parameters

if TYPE_CHECKING:
    from mpmath import mpc, mpf

# The samples that may be asked for: both the points and their precision grow with them.
_MOST_SAMPLES = 200
# The bits of the first sample that is not zero to which every value is right: 38 digits.
_BITS = 128
# The bits by which the aliases, and then the rounding of the sum, are kept smaller still.
_ALIAS_GUARD, _ROUNDING_GUARD = 16, 32
# The points beyond one for each sample. With more of them a smaller circle will do.
_SPARE_POINTS = 32
# A limit on the time: the multiplications times their bits.
_MOST_WORK = 2**28


def inversion_integral(
    model: str | zd.Model,
    dt: Real | None = None,
    *,
    samples: int = 10,
    parameters: Parameters = None,
) -> FirstSamples:
    """Find the first samples by integrating X(z) z^(k-1) round a circle.

    On a circle of radius R, the trapezoidal rule with M points gives x(k) plus the aliases
    x(k + M)/R^M and so on. R is far enough outside the poles that these are below 38 digits
    of the first sample that is not zero.

    Parameters
    ----------
    model
        A proper function of z.
    dt
        The sampling period of text, in seconds or like "20 ms"; 1 unless given.
    samples
        How many values to find, up to 200.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    References
    ----------
    "Numerical Inverse Transformation Methods for Z-Transform", Mathematics 8(4), 556, 2020,
    https://doi.org/10.3390/math8040556, compares this kind of method with others.

    Examples
    --------
    >>> from zdomain_ztransform import inversion_integral
    >>> [float(x) for x in inversion_integral("z/(z - 0.5)", samples=4).values]
    [1.0, 0.5, 0.25, 0.125]
    """
    transform = given_transform(model, dt, parameters)
    count = as_whole_number(samples, "samples", 1, _MOST_SAMPLES)
    numerator, _ = transform.polynomials
    if not numerator or transform.relative_degree >= count:
        return FirstSamples(transform, "inversion integral", (Fraction(0),) * count)
    contour, values = _integrate(transform, count)
    return FirstSamples(transform, "inversion integral", values, contour)


def _integrate(transform: zd.TransferFunction, count: int) -> tuple[Contour, tuple[Fraction, ...]]:
    numerator, denominator = transform.polynomials
    growth = _growth_bits(denominator)
    spread = _bits(sum(map(abs, numerator.coefficients), Fraction(0)) / abs(numerator.leading))
    points = count + _SPARE_POINTS
    wanted = _BITS + _ALIAS_GUARD + spread
    exponent = growth + math.ceil((wanted + growth * count) / points)
    bits = wanted + exponent * count + _ROUNDING_GUARD
    if bits * points * (count + denominator.degree) > _MOST_WORK:
        raise zd.InputError(f"the integral for {count} samples would take too long; ask for fewer")

    context = exact.mp_context(math.ceil(bits * math.log10(2)))
    radius = context.ldexp(1, exponent)
    circle = [context.expjpi(context.mpf(2 * j) / points) for j in range(points)]
    top, bottom = ([exact.to_mp(c, context) for c in p.coefficients] for p in transform.polynomials)
    heights = [_horner(top, radius * w) / _horner(bottom, radius * w) for w in circle]
    step = Fraction(2) ** (_bits(numerator.leading) - _BITS)
    values = []
    for k in range(count):
        total = context.fdot((x, circle[j * k % points]) for j, x in enumerate(heights))
        values.append(round(exact.rational(total.real * radius**k / points) / step) * step)
    return Contour(exact.to_float(Fraction(2**exponent)), points), tuple(values)


def _growth_bits(denominator: Polynomial) -> int:
    """Return a whole number e such that every pole is within ``2**e``.

    If the coefficients have ``|a_i| <= g^i``, every pole is within 2g by Fujiwara's bound, and
    ``x(k)`` is at most ``sum(|b_i|) (2g)^k``.
    """
    sizes = [math.ceil(_bits(a) / i) for i, a in enumerate(denominator.coefficients) if i and a]
    return 1 + max([0, *sizes])


def _bits(value: Fraction) -> int:
    """Return a whole number e with ``abs(value) < 2**e``."""
    return exact.binary_exponent(value) + 1


def _horner(coefficients: list[mpf], z: mpc) -> mpc:
    total = 0
    for c in coefficients:
        total = total * z + c
    return total
