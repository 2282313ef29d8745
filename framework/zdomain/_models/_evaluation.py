"""A transfer function at many points, in doubles, from its exact roots."""

import numpy as np
from numpy.typing import NDArray

from zdomain.exact import Polynomial, to_float

_Points = NDArray[np.complex128]
_RESCALE_EVERY = 8


def evaluate_factors(
    numerator: Polynomial, denominator: Polynomial, points: _Points, offsets: _Points | None
) -> _Points:
    """Return the ratio of coprime polynomials at ``points``.

    For a discrete model ``offsets`` is ``points - 1``, computed without cancellation. A root
    near z = 1 is subtracted from that instead.
    """
    if not numerator:
        return np.zeros_like(points)
    (zeros, above), (poles, below) = numerator.deflate(0), denominator.deflate(0)
    with np.errstate(all="ignore"):
        top, top_scale = _product(above, points, offsets)
        bottom, bottom_scale = _product(below, points, offsets)
        value = top / bottom * to_float(numerator.leading / denominator.leading)
        if zeros != poles:
            value *= points ** (zeros - poles)
        if max(above.degree, below.degree) >= _RESCALE_EVERY * 2:
            value *= np.exp2(top_scale - bottom_scale)
        at_pole = (bottom == 0) | (points == 0) if poles else bottom == 0
    return np.where(at_pole, complex(np.inf, 0), value)


def _product(
    polynomial: Polynomial, points: _Points, offsets: _Points | None
) -> tuple[_Points, NDArray[np.float64] | float]:
    """Return the monic polynomial's values as a mantissa and a power of two."""
    total, count = np.ones_like(points), 0
    scale: NDArray[np.float64] | float = 0.0
    for root in polynomial.roots(boundary="axis" if offsets is None else "circle"):
        near_one = offsets is not None and root.value.real > 0.5
        factor = offsets - root.offset if offsets is not None and near_one else points - root.value
        for _ in range(root.multiplicity):
            total *= factor
            count += 1
            if count % _RESCALE_EVERY == 0 and polynomial.degree >= _RESCALE_EVERY * 2:
                exponent = np.frexp(abs(total))[1].astype(float)
                total, scale = total * np.exp2(-exponent), scale + exponent
    return total, scale
