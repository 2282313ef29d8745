"""The zero-order-hold equivalent."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, starred, transition
from zdomain_sampling._dead_time import split_delay


def zoh(model: zd.Model, dt: Fraction) -> zd.Model:
    """Sample through a zero-order hold: ``G(z) = (1 - 1/z) Z{G(s)/s}``, exact for any dead time."""
    if isinstance(model, zd.StateSpace):
        return _state_space(model, dt)
    if not model.is_proper:
        raise zd.InputError("an improper model has no hold equivalent; use tustin or backward")
    samples, offset = split_delay(model.exact_delay, dt)
    numerator, denominator = model.to_tf().polynomials
    above, below = starred(numerator, denominator * Polynomial.power(1), dt, offset)
    return zd.TransferFunction(above, below // Polynomial([1, -1]) * Polynomial.power(samples), dt)


def _state_space(model: zd.StateSpace, dt: Fraction) -> zd.StateSpace:
    A, B, C, D = model.matrices
    samples, offset = split_delay(model.exact_delay, dt)
    Phi, Psi = transition(A, dt, 1)
    if not offset:
        return zd.StateSpace(Phi, Psi @ B, C, D, dt).delayed(samples * dt)
    # The newer input acts for the last `offset` of the period, and the older one before it.
    newer = transition(A, offset, 1)[1] @ B
    n, inputs = B.shape
    return zd.StateSpace(
        Matrix.block([[Phi, Psi @ B - newer], [Matrix.zeros(inputs, n + inputs)]]),
        Matrix.block([[newer], [Matrix.identity(inputs)]]),
        Matrix.block([[C, D]]),
        D * 0,
        dt,
    ).delayed((samples - 1) * dt)
