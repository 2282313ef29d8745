"""Hold equivalents: the exact samples of a model that is driven through a hold."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Final

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, starred, transition
from zdomain_sampling._discretize._dead_time import near_miss_notes, split_delay
from zdomain_sampling._discretize._resonances import mapped_image, with_moves

SHAPES: Final[Mapping[str, Mapping[int, tuple[int, int]]]] = {
    "zoh": {0: (1, 0)},
    "foh": {-1: (0, 1), 0: (1, -1)},
    "extrapolating": {0: (1, 1), 1: (0, -1)},
}
"""Each hold's output in period k is the sum over ``lag: (a, b)`` of ``(a + b τ/dt) u[k - lag]``."""

_DIFFERENCE = Polynomial([1, -1])


def zoh(model: zd.Model, dt: Fraction) -> zd.Model:
    """Sample through a zero-order hold: ``G(z) = (1 - 1/z) Z{G(s)/s}``, exact for any dead time."""
    return through_hold(model, dt, "zoh")


def foh(model: zd.Model, dt: Fraction) -> zd.Model:
    """Sample through a triangle hold: ``G(z) = (z - 1)²/(dt z) Z{G(s)/s²}``.

    The hold joins the samples by straight lines, so it looks one sample ahead. The result is
    causal all the same, but has direct feedthrough.
    """
    return through_hold(model, dt, "foh")


def extrapolating(model: zd.Model, dt: Fraction) -> zd.Model:
    """Sample through the first-order hold that continues the slope of the last two samples.

    ``G(z) = (1 - 1/z)² Z{(dt s + 1) G(s)/(dt s²)}``. The older sample is one more pole, at z = 0.
    """
    return through_hold(model, dt, "extrapolating")


def through_hold(model: zd.Model, dt: Fraction, hold: str) -> zd.Model:
    """Sample through any of the holds in :data:`SHAPES`."""
    sampled: zd.Model
    if isinstance(model, zd.StateSpace):
        sampled = _state_space(model, dt, hold)
    else:
        sampled = _ratio(model, dt, hold)
    sampled = with_moves(sampled, model, "The hold", mapped_image(dt, sampled))
    notes = near_miss_notes(model.exact_delay, dt)
    return sampled.with_notes(*notes) if notes else sampled


def _ratio(model: zd.Model, dt: Fraction, hold: str) -> zd.TransferFunction:
    if not model.is_proper:
        raise zd.InputError("an improper model has no hold equivalent; use tustin or backward")
    numerator, denominator = model.to_tf().polynomials
    samples, offset = split_delay(model.exact_delay, dt)
    if hold == "foh":
        numerator /= dt
    elif hold == "extrapolating":
        numerator, samples = numerator * Polynomial([1, 1 / dt]), samples + 1
    integrals = 1 if hold == "zoh" else 2
    denominator *= Polynomial.power(integrals)
    numerator, denominator = starred(numerator, denominator, dt, offset)
    denominator //= _DIFFERENCE**integrals
    return zd.TransferFunction(numerator, denominator * Polynomial.power(samples), dt)


def _state_space(model: zd.StateSpace, dt: Fraction, hold: str) -> zd.StateSpace:
    """Integrate over one period, in which the delayed input is a line with one break.

    The first line is taken to last the whole period, and the jump and change of slope at the
    break are added for the last ``offset``. Those sum to zero for a constant input, so the DC
    gain is exact however the exponentials were rounded.
    """
    A, B, C, D = model.matrices
    samples, offset = split_delay(model.exact_delay, dt)
    if samples and not offset:
        return _state_space(zd.StateSpace(A, B, C, D), dt, hold).delayed(samples * dt)
    integrals = 1 if hold == "zoh" else 2
    Phi, *whole = transition(A, dt, integrals)
    last = transition(A, offset, integrals)[1:]

    def response(integrated: list[Matrix], value: Fraction | int, slope: int) -> Matrix:
        total = integrated[0] @ B * value
        return total + integrated[1] @ B * (slope / dt) if slope else total

    drives: dict[int, Matrix] = defaultdict(lambda: B * 0)
    direct: dict[int, Matrix] = defaultdict(lambda: D * 0)
    for lag, (value, slope) in SHAPES[hold].items():
        start = value + slope * offset / dt
        drives[samples + lag] += response(whole, start, slope)
        direct[samples + lag] += D * start
        if offset:
            drives[samples + lag] -= response(list(last), value + slope, slope)
            drives[samples + lag - 1] += response(list(last), value, slope)
    if -1 in drives:
        # The state x - ahead u[k] needs no future input.
        ahead = drives.pop(-1)
        drives[0] += Phi @ ahead
        direct[0] += C @ ahead
    newest, oldest = min(drives), max(drives)
    lags = range(oldest, newest - 1, -1)
    G, J = (Matrix.block([[part[lag] for lag in lags]]) for part in (drives, direct))
    return _with_past_inputs(Phi, G, C, J, B.shape[1], dt).delayed(newest * dt)


def _with_past_inputs(
    Phi: Matrix, G: Matrix, C: Matrix, J: Matrix, inputs: int, dt: Fraction
) -> zd.StateSpace:
    """Realise ``x' = Phi x + G v``, ``y = C x + J v``; ``v`` stacks inputs, the oldest first."""
    past = G.shape[1] - inputs
    if not past:
        return zd.StateSpace(Phi, G, C, J, dt)
    shift = Matrix.identity(past + inputs)[inputs:, :]
    return zd.StateSpace(
        Matrix.block([[Phi, G[:, :past]], [Matrix.zeros(past, Phi.shape[0]), shift[:, :past]]]),
        Matrix.block([[G[:, past:]], [shift[:, past:]]]),
        Matrix.block([[C, J[:, :past]]]),
        J[:, past:],
        dt,
    )
