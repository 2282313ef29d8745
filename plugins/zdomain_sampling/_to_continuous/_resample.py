"""A discrete model at another period."""

from fractions import Fraction
from typing import overload

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, Real, nearest_whole, to_float
from zdomain.toolkit import read_number
from zdomain_sampling._discretize._resonances import features_of, move_notes
from zdomain_sampling._discretize._substitution import Rule
from zdomain_sampling._to_continuous._logarithm import negative_roots
from zdomain_sampling._to_continuous._methods import INVERTIBLE, discrete_model, to_continuous

# An exact power of the transition matrix is taken only up to this many states, and while its
# entries stay within this many bits: they grow in proportion to the power.
_LARGEST_POWER_ORDER, _LARGEST_POWER_BITS = 40, 8192


@overload
def resample(  # type: ignore[overload-overlap]
    model: zd.TwoDofController,
    dt: Real,
    method: str = ...,
    *,
    original_dt: Real | None = ...,
    prewarp: Real | None = ...,
) -> zd.TwoDofController: ...
@overload
def resample(
    model: object,
    dt: Real,
    method: str = ...,
    *,
    original_dt: Real | None = ...,
    prewarp: Real | None = ...,
) -> zd.Model: ...
def resample(
    model: object,
    dt: Real,
    method: str = "zoh",
    *,
    original_dt: Real | None = None,
    prewarp: Real | None = None,
) -> zd.Model | zd.TwoDofController:
    """Return a discrete model at another period, by way of :func:`to_continuous`.

    Use ``zoh`` for a plant and ``tustin`` for a controller. Under ``zoh``, a whole multiple of
    the period needs no continuous model, so it works for any poles.

    Parameters
    ----------
    model
        A discrete model, or a controller with two degrees of freedom.
    dt
        The new period: seconds, or ``20 ms``.
    method
        The method for both directions.
    original_dt
        The model's own period, if it is text.
    prewarp
        The frequency at which Tustin's rule is to keep the response: rad/s, or ``50 Hz``.

    Examples
    --------
    >>> from zdomain_sampling import resample
    >>> print(resample("0.5/(z - 0.5)", "5 Hz", original_dt="10 Hz"))
    0.75/(z - 0.25)
    """
    if isinstance(model, zd.Controller):
        model = model.to_model()
    if isinstance(model, zd.TwoDofController):
        back, forward = (
            resample(path, dt, method, prewarp=prewarp)
            for path in (model.feedback, model.feedforward)
        )
        return zd.TwoDofController(back, forward)
    given, old = discrete_model(model, original_dt, "original_dt")
    new = read_number(dt, "dt", "period")
    if new == old and method in INVERTIBLE:
        return given
    by_powers = method == "zoh" and prewarp is None and _has_cheap_power(given, new / old)
    if by_powers and negative_roots(given.characteristic):
        return _held_for(given, old, new)
    try:
        continuous = to_continuous(given, method, prewarp=prewarp)
    except zd.NoSolutionError:
        if by_powers:
            return _held_for(given, old, new)
        raise
    if method == "tustin":
        sampled = _by_tustin(continuous, old, new, prewarp)
    else:
        sampled = continuous.discretize(new, method)
    return sampled.with_notes(*continuous.notes)


def _by_tustin(continuous: zd.Model, old: Fraction, dt: Fraction, prewarp: Real | None) -> zd.Model:
    """Apply the rule, and judge each resonance and notch by where the old period had it."""
    before, after = (Rule.named("tustin", period, prewarp) for period in (old, dt))
    origins = {}
    for feature in features_of(continuous):
        root = before.image(feature)
        width = feature.width * abs(root / feature.root)
        origins[feature._replace(root=root, width=width)] = feature
    notes = move_notes(
        list(origins), lambda found: after.image(origins[found]), "Tustin's rule", to_float(dt)
    )
    return after.apply(continuous).with_notes(*notes)


def _has_cheap_power(model: zd.Model, ratio: Fraction) -> bool:
    if nearest_whole(ratio) is None or model.order > _LARGEST_POWER_ORDER or not model.is_proper:
        return False
    return ratio * model.to_ss().matrices[0].bits <= _LARGEST_POWER_BITS


def _held_for(model: zd.Model, old: Fraction, dt: Fraction) -> zd.Model:
    """Hold the input for several periods, and keep only the first output of each run."""
    periods = round(dt / old)
    note = f"The new period was taken as {periods} old ones, which it is to 12 digits."
    notes = () if periods * old == dt else (note,)
    (A, B, C, D), n, inputs = model.to_ss().matrices, model.order, model.shape[1]
    both = Matrix.block([[A, B], [Matrix.zeros(inputs, n), Matrix.identity(inputs)]]) ** periods
    slower = zd.StateSpace(both[:n, :n], both[:n, n:], C, D, dt)
    if isinstance(model, zd.StateSpace):
        return slower.with_notes(*notes)
    numerator, denominator = slower.to_tf().polynomials
    spare = Polynomial.power(min(numerator.deflate(0)[0], denominator.deflate(0)[0]))
    return zd.TransferFunction(numerator // spare, denominator // spare, dt).with_notes(*notes)
