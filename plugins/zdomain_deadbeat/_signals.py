"""References, and the sequences that they cause. Polynomials here are in q = 1/z."""

import math
import re
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Polynomial, starred, to_float

Plan: TypeAlias = Any
"""What the service ``assign_poles`` returns: a solution of ``a x + b y = c`` and its controller."""

NAMES = ("step", "ramp", "parabola")
_LONGEST_TAIL = 20_000


def read_reference(value: object, dt: Fraction) -> zd.TransferFunction:
    """Return the z-transform, in lowest terms, of a name, a signal or a transform in z or s."""
    with zd.located("reference"):
        if isinstance(value, str) and re.search(r"(?<![A-Za-z_])[tk](?![A-Za-z_])", value):
            raise zd.InputError(
                "give its transform in s or z, such as 2/(s^2+4) for sin(2t), not a function of "
                "time; zdomain transform finds it"
            )
        if not isinstance(value, zd.Signal) and not (isinstance(value, str) and value.isalpha()):
            if not (model := zd.as_model(value, dt)).is_siso:
                raise zd.InputError("it needs one rational transform, not a list or a matrix")
            value = model.to_tf()
            if not value.is_discrete:
                if value.exact_delay or value.relative_degree < 1:
                    raise zd.InputError(
                        f"give one of {', '.join(NAMES)}, a z-transform, or a strictly proper "
                        "Laplace transform without dead time"
                    )
                above, below = starred(*value.polynomials, dt)
                value = zd.TransferFunction(above * Polynomial.power(1), below, dt)
            value = zd.RationalSignal(value)
        signal = zd.as_signal(value, dt)
        if not isinstance(signal, zd.RationalSignal) or signal.transform.exact_dt != dt:
            raise zd.InputError(f"it needs a rational z-transform with dt={to_float(dt)}")
        if not signal.transform.polynomials[0]:
            raise zd.InputError("it is zero at every sample")
        return signal.transform.minimal()


def transform(above: Polynomial, below: Polynomial, dt: Fraction) -> zd.TransferFunction:
    order = max(above.degree, below.degree)
    return zd.TransferFunction(above.reversed(order), below.reversed(order), dt)


def driven(above: Polynomial, below: Polynomial, by: zd.TransferFunction) -> zd.TransferFunction:
    """Return the response of ``above/below`` to a signal, in lowest terms."""
    return (transform(above, below, by.exact_dt or Fraction(1)) * by).minimal()


def closed_loop(plan: Plan) -> zd.TransferFunction:
    """Return ``b y/c`` as a textbook has it, without the roots that cancel only very nearly."""
    delay, rest = (plan.b * plan.y).deflate(0)
    above = (rest.reversed() // plan.near.reversed()).reversed() * Polynomial.power(delay)
    return transform(above, plan.c // plan.near, plan.original.exact_dt)


def error(plan: Plan, reference: zd.TransferFunction) -> zd.TransferFunction:
    return driven(plan.a * plan.x, plan.c, reference)


def control(plan: Plan, reference: zd.TransferFunction, y: Polynomial) -> zd.TransferFunction:
    return driven(plan.A * plan.fixed_zeros * y, plan.cancelled_zeros * plan.c, reference)


def samples(signal: zd.TransferFunction, count: int) -> NDArray[np.float64]:
    return zd.RationalSignal(signal).samples(count)


def span(signal: zd.TransferFunction, longest_tail: int = _LONGEST_TAIL) -> int:
    """Return how many samples it takes for the transient to fall by a factor of about 1e12."""
    rates = [-r.log.real / r.multiplicity for r in signal.characteristic.roots() if r.offset]
    slowest = max(min(rates, default=math.inf), 28 / longest_tail)
    return signal.order + 2 + math.ceil(28 / slowest)


def final_value(signal: zd.TransferFunction) -> float | None:
    """Return the limit of a sequence, which may be infinite; None if it has other lasting modes."""
    if any(root.side != "inside" and root.offset for root in signal.characteristic.roots()):
        return None
    integrators, constant = signal.low_frequency()
    if integrators > 1:
        return math.inf if constant > 0 else -math.inf
    return to_float(constant) if integrators == 1 else 0.0


def peak(signal: zd.TransferFunction) -> float:
    """Return the greatest size of a sequence, which is infinite if it grows without bound."""
    for root in signal.characteristic.roots():
        if root.side == "outside" or (root.side == "on" and root.multiplicity > 1):
            return math.inf
    return max(float(np.abs(samples(signal, span(signal))).max()), abs(final_value(signal) or 0))
