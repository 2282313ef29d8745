"""Impulse invariance, and the transform of a block behind an ideal sampler."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial, starred, transition
from zdomain_sampling._discretize._dead_time import near_miss_notes, split_delay
from zdomain_sampling._discretize._resonances import mapped_image, with_moves

_HAS_IMPULSE = (
    "the impulse response of a model with direct feedthrough holds an impulse, which has no "
    "samples; use zoh, foh or tustin"
)


def impulse(model: zd.Model, dt: Fraction) -> zd.Model:
    """Sample the impulse response: the pulse response is ``dt g(k dt)``, as in SciPy.

    The factor ``dt`` makes the gain tend to the continuous one as the period shrinks. At a jump,
    the sample is the value just after it.
    """
    sampled: zd.Model
    if isinstance(model, zd.StateSpace):
        sampled = _state_space(model, dt)
    else:
        sampled = sampled_transform(model.to_tf(), dt) * dt
    sampled = with_moves(sampled, model, "Impulse invariance", mapped_image(dt, sampled))
    return sampled.with_notes(*near_miss_notes(model.exact_delay, dt))


def _state_space(model: zd.StateSpace, dt: Fraction) -> zd.StateSpace:
    A, B, C, D = model.matrices
    if D:
        raise zd.InputError(_HAS_IMPULSE)
    samples, offset = split_delay(model.exact_delay, dt)
    Phi, Gamma = transition(A, dt)[0], transition(A, offset)[0] @ B * dt
    if samples:
        return zd.StateSpace(Phi, Gamma, C, D, dt).delayed((samples - 1) * dt)
    return zd.StateSpace(Phi, Phi @ Gamma, C, C @ Gamma, dt)


def sampled_transform(model: zd.TransferFunction, dt: Fraction) -> zd.TransferFunction:
    """Return ``Z{G(s)}``, the z-transform of the samples of the impulse response."""
    if not model.is_proper:
        raise zd.InputError("an improper model's impulse response has no samples; use backward")
    if model.relative_degree < 1:
        raise zd.InputError(_HAS_IMPULSE)
    samples, offset = split_delay(model.exact_delay, dt)
    numerator, denominator = starred(*model.polynomials, dt, offset)
    if samples:
        return zd.TransferFunction(numerator, denominator * Polynomial.power(samples - 1), dt)
    return zd.TransferFunction(numerator * Polynomial.power(1), denominator, dt)
