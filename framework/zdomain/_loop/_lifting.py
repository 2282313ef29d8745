"""Seeing a discrete model at a slower rate, with its input held: lifting.

Poles are mapped one irreducible factor at a time, each at a precision that depends only on that
factor and the ratio. So a pole that two models share is still shared, an integrator stays at z = 1
and a pole on the circle stays on it.
"""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from zdomain._errors import InputError
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Polynomial, Root, log2, mp_context, rational, to_mp
from zdomain.exact._starred import BITS

_ONE = Polynomial([1])
_INTEGRATOR = Polynomial([1, -1])
# A mode that grows or decays by more than 2 to this power in one period is beyond any double.
_RANGE_BITS = 1000


def lifted(model: TransferFunction, ratio: int, delay: int = 0) -> TransferFunction:
    """Return the model from an input held for ``ratio`` samples to every ``ratio``-th output.

    The input arrives ``delay`` samples late. As with any hold, the result has the step response of
    the model, at its own instants, and each pole ``p`` becomes ``p**ratio``.
    """
    assert model.exact_dt is not None
    if ratio == 1:
        return model.delayed(delay * model.exact_dt)
    hidden = model.hidden_factor.deflate(0)[1]
    numerator, denominator = (part // hidden for part in model.polynomials)
    waiting, poles = denominator.deflate(0)
    waiting += delay
    shift = Polynomial.power(-(-waiting // ratio))
    slow = _image(poles, ratio) * shift
    zeros = Polynomial()
    if numerator:
        zeros = _numerator(numerator, poles, waiting, ratio, shift)
        zeros = _with_exact_gain(zeros, slow, model, ratio)
    unseen = _image(hidden, ratio)
    return TransferFunction(zeros * unseen, slow * unseen, model.exact_dt * ratio)


def _numerator(
    numerator: Polynomial, poles: Polynomial, waiting: int, ratio: int, shift: Polynomial
) -> Polynomial:
    """Return the lifted denominator times the differences of the step response's samples."""
    order = poles.degree + shift.degree
    steps = order * ratio + 1
    growth = max([0.0, *(root.log.real for root in poles.roots())]) * steps / math.log(2)
    # An error in the recursion grows no faster than a pole repeated as often as there are poles.
    bits = 2 * BITS + (poles.degree + 1) * steps.bit_length() + math.ceil(growth)
    bits += sum(_extra_bits(factor, ratio) * count for factor, count in poles.factors())
    samples = _step_response(numerator, poles, waiting, steps, bits)[::ratio]
    pulses = [now - before for before, now in pairwise([Fraction(0), *samples])]
    product = _image(poles, ratio, bits) * shift * Polynomial(pulses)
    return product // Polynomial.power(order)


def _step_response(
    numerator: Polynomial, poles: Polynomial, waiting: int, steps: int, bits: int
) -> list[Fraction]:
    """Run the difference equation in fixed point, with ``bits`` bits below the numerator's size."""
    size = Fraction(2) ** round(max(log2(abs(c)) for c in numerator.coefficients if c))
    unit = 1 << bits
    drives = [round(c / size * unit) for c in numerator.coefficients]
    weights = [round(c * unit) for c in poles.coefficients[1:]]
    silence = poles.degree + waiting - numerator.degree
    outputs: list[int] = []
    drive = 0
    for k in range(steps - silence):
        drive += drives[k] if k < len(drives) else 0
        past = sum(weight * y for weight, y in zip(weights, reversed(outputs), strict=False))
        outputs.append(drive - (past >> bits))
    return [Fraction(0)] * min(silence, steps) + [y * size / unit for y in outputs]


def _with_exact_gain(
    zeros: Polynomial, poles: Polynomial, model: TransferFunction, ratio: int
) -> Polynomial:
    """Take the rounding out of the gain at z = 1, on which the steady errors rest."""
    integrators, constant = model.low_frequency()
    wanted = Fraction(0)
    if integrators >= 0:
        wanted = constant * ratio**integrators * (poles // _INTEGRATOR**integrators)(1)
    if not zeros:
        return zeros
    largest = max(range(zeros.degree + 1), key=lambda power: abs(zeros.coefficient(power)))
    return zeros + Polynomial.power(largest) * (wanted - zeros(1))


def _image(poles: Polynomial, ratio: int, bits: int = 0) -> Polynomial:
    """Return the monic polynomial of the roots' powers, to at least ``bits`` bits."""
    images = (_factor_image(factor, ratio, bits) ** count for factor, count in poles.factors())
    return math.prod(images, start=_ONE)


@lru_cache(maxsize=256)
def _factor_image(factor: Polynomial, ratio: int, least_bits: int) -> Polynomial:
    if factor == _INTEGRATOR:
        return factor
    bits = max(least_bits, BITS + _extra_bits(factor, ratio))
    working = bits + factor.degree + ratio.bit_length() + _growth_bits(factor, ratio) + 32
    context = mp_context(64 * math.ceil(working * math.log10(2) / 64))
    coefficients = [context.mpc(1)]
    for root in factor.roots(working):
        power = to_mp(root.point, context) ** ratio
        pairs = zip([*coefficients, 0], [0, *coefficients], strict=True)
        coefficients = [own - power * lower for own, lower in pairs]
    unit = 1 << bits
    image = [Fraction(round(rational(c.real) * unit), unit) for c in coefficients]
    if any(root.side == "on" for root in factor.roots()) and factor.degree > 1:
        # Such a factor reads the same backwards, and so must its image.
        image = [image[min(k, factor.degree - k)] for k in range(len(image))]
    return Polynomial(image)


def _extra_bits(factor: Polynomial, ratio: int) -> int:
    """Return the bits that keep each root's distance from the circle, from 1 and from 0."""
    nearness = sum(_nearness(root) for root in factor.roots())
    decay = -sum(min(0.0, root.log.real) for root in factor.roots()) * ratio / math.log(2)
    return math.ceil(nearness + min(decay, _RANGE_BITS)) + factor.degree


def _nearness(root: Root) -> float:
    distance = abs(root.log) if root.side == "on" else abs(root.log.real)
    if not distance:
        return 0 if root.side == "on" else _RANGE_BITS
    return max(0.0, -math.log2(distance))


def _growth_bits(factor: Polynomial, ratio: int) -> int:
    growths = [max(0.0, root.log.real) * ratio / math.log(2) for root in factor.roots()]
    if max(growths) > _RANGE_BITS:
        raise InputError(
            "the inner loop is so unstable that it outgrows any double in one outer period; "
            "stabilise it first"
        )
    return math.ceil(sum(growths))
