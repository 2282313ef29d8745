"""Moving a sequence earlier or later, on its transform, and the samples that an advance loses."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial

# The bits of one exact coefficient, some 80,000 digits, past which an operation is refused.
LONGEST_BITS = 2**18


def shifted(transform: zd.TransferFunction, by: int) -> zd.TransferFunction:
    """Return the transform of ``x(k + by)``, where x is zero before k = 0.

    An advance loses the first samples, so it is the remainder of a division, and not ``z^by X``.
    """
    if by <= 0:
        delay = zd.TransferFunction(Polynomial([1]), Polynomial.power(-by), transform.exact_dt)
        return transform * delay
    numerator, denominator = transform.polynomials
    if (by - transform.relative_degree) * denominator.bits > LONGEST_BITS:
        raise zd.InputError(f"an advance of {by} samples makes the exact numbers too long")
    rest = numerator * Polynomial.power(by - 1) % denominator
    return zd.TransferFunction(rest * Polynomial.power(1), denominator, transform.exact_dt)


def leading_samples(transform: zd.TransferFunction, count: int) -> tuple[Fraction, ...]:
    """Return the first ``count`` samples exactly, by long division."""
    numerator, denominator = transform.polynomials
    quotient = numerator * Polynomial.power(max(0, count - 1)) // denominator
    return tuple(quotient.coefficient(count - 1 - k) for k in range(count))
