"""A transfer function at many points, in doubles, in forms that stay well conditioned."""

import numpy as np
from numpy.typing import NDArray

from zdomain.exact import Polynomial, to_float

_Points = NDArray[np.complex128]
_RESCALE_EVERY = 8
_HORNER_DEGREE = 16
_HORNER_CONDITION = 256
_BILINEAR = Polynomial([1, 1]), Polynomial([-1, 1])


def frequency_response(
    numerator: Polynomial, denominator: Polynomial, omega: NDArray[np.float64], dt: float | None
) -> _Points:
    """Return the ratio of coprime polynomials at ``s = j*omega`` or ``z = exp(j*omega*dt)``.

    Horner's rule in s, or in w = (z - 1)/(z + 1), needs no roots. Where it would lose more than
    eight bits, as at a sharp resonance, the factors are used instead.
    """
    values, doubtful = np.empty(omega.shape, dtype=complex), np.ones(omega.shape, dtype=bool)
    (zeros, above), (poles, below) = (
        (0, p) if dt is None else p.deflate(0) for p in (numerator, denominator)
    )
    if (degree := max(above.degree, below.degree)) <= _HORNER_DEGREE:
        v = omega
        if dt is not None:
            v = np.tan(omega * (dt / 2))
            above, below = (p.substitute(*_BILINEAR, degree) for p in (above, below))
        with np.errstate(all="ignore"):
            (top, top_is_good), (bottom, bottom_is_good) = _horner(above, v), _horner(below, v)
            values, doubtful = np.divide(top, bottom, out=top), ~(top_is_good & bottom_is_good)
            if dt is not None and zeros != poles:
                values *= np.exp(1j * ((zeros - poles) * dt) * omega)
    if doubtful.any():
        points, offsets = 1j * omega[doubtful], None
        if dt is not None:
            offsets = np.expm1(points * dt)
            points = offsets + 1
        values[doubtful] = evaluate_factors(numerator, denominator, points, offsets)
    return values


def _horner(polynomial: Polynomial, v: NDArray[np.float64]) -> tuple[_Points, NDArray[np.bool_]]:
    """Return the values at ``j*v``, and whether each is well conditioned and within range."""
    ascending, square = polynomial.floats()[::-1], v * v
    alternating = ascending * np.resize([1, 1, -1, -1], len(ascending))
    values = np.empty(v.shape, dtype=complex)
    values.real = _polyval(alternating[0::2], square)
    values.imag = _polyval(alternating[1::2], square) * v
    bound = _polyval(abs(ascending), abs(v))
    return values, (bound < _HORNER_CONDITION * abs(values)) & (bound > 1e-150) & (bound < 1e150)


def _polyval(ascending: NDArray[np.float64], x: NDArray[np.float64]) -> NDArray[np.float64]:
    total = np.full(x.shape, ascending[-1] if len(ascending) else 0.0)
    for coefficient in ascending[-2::-1]:
        total *= x
        total += coefficient
    return total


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
