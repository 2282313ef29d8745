"""Methods that replace s by a ratio of linear functions of z.

All three are the generalised bilinear transformation, with the weight 0, 1/2 or 1.

References
----------
SciPy, "scipy.signal.cont2discrete", where the weight is ``alpha``:
https://docs.scipy.org/doc/scipy/reference/generated/scipy.signal.cont2discrete.html
"""

import cmath
from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain.exact import PI, Matrix, Polynomial, Real, RootCounts, elementary, to_float
from zdomain.formatting import frequency_text, number_text
from zdomain.toolkit import read_number
from zdomain_sampling._discretize._dead_time import with_whole_delay
from zdomain_sampling._discretize._resonances import Feature, with_moves

_WEIGHTS = {"forward": Fraction(0), "tustin": Fraction(1, 2), "backward": Fraction(1)}
# The tangent in prewarping is rounded once, far more finely than a double.
_WARP_BITS = 128
_RINGING = (
    "The model has more zeros than poles, so Tustin's rule puts a pole at z = -1: its output "
    "rings at the Nyquist frequency and never decays. Filter the derivative, or use backward."
)


@dataclass(frozen=True)
class Rule:
    """``s = (z - 1)/(step (weight z + 1 - weight))``: a rule of numerical integration."""

    name: str
    dt: Fraction
    step: Fraction
    weight: Fraction

    @classmethod
    def named(cls, name: str, dt: Fraction, prewarp: Real | None = None) -> "Rule":
        """Return ``forward``, ``backward`` or ``tustin``."""
        return cls(name, dt, dt if prewarp is None else warped_step(prewarp, dt), _WEIGHTS[name])

    def apply(self, model: zd.Model) -> zd.Model:
        """Return the discrete model, in state space if the given one is."""
        if isinstance(model, zd.StateSpace):
            return with_whole_delay(self._matrices(model), model.exact_delay, self.dt, self.name)
        given = model.to_tf()
        degree = max(p.degree for p in given.polynomials)
        top = Polynomial([1, -1]) / self.step
        bottom = Polynomial([self.weight, 1 - self.weight])
        numerator, denominator = (p.substitute(top, bottom, degree) for p in given.polynomials)
        ratio = zd.TransferFunction(numerator, denominator, self.dt)
        sampled = with_whole_delay(ratio, model.exact_delay, self.dt, self.name)
        # For a model in w this is only a change of variable, back to whatever it was in z.
        if given.variable == "w":
            return sampled
        if not sampled.is_proper:
            raise self._not_causal()
        rings = self.name == "tustin" and not given.is_proper
        return sampled.with_notes(_RINGING) if rings else sampled

    def image(self, feature: Feature) -> complex:
        """Return where the rule puts a resonance or notch, as ``ln(z)/dt``."""
        x, weight = feature.root * to_float(self.step), float(self.weight)
        # ln((1 + (1 - weight) x)/(1 - weight x)), without the rounding of a z that is near 1.
        logarithm = 2 * cmath.atanh(x / (2 + (1 - 2 * weight) * x))
        return logarithm / to_float(self.dt)

    def _matrices(self, model: zd.StateSpace) -> zd.StateSpace:
        A, B, C, D = model.matrices
        I = Matrix.identity(model.order)
        try:
            M = (I - A * (self.weight * self.step)).inverse()
        except zd.NoSolutionError:
            raise self._not_causal() from None
        Gamma = M @ B * self.step
        return zd.StateSpace(
            I + M @ A * self.step, Gamma, C @ M, D + C @ Gamma * self.weight, self.dt
        )

    def _not_causal(self) -> zd.InputError:
        if not self.weight:
            return zd.InputError(
                "the forward difference of a model with more zeros than poles needs future "
                "samples; use tustin or backward"
            )
        return zd.InputError(
            f"{self.name} sends the pole at s = {number_text(1 / (self.weight * self.step))} to "
            "infinity, so the result needs future samples; change the period or the method"
        )


def warped_step(prewarp: Real, dt: Fraction) -> Fraction:
    """Return ``(2/ω) tan(ω dt/2)``, the step that makes Tustin's rule exact at ``ω``."""
    frequency = read_number(prewarp, "prewarp", "frequency")
    if not 0 <= frequency * dt < PI:
        raise zd.InputError(
            f"prewarp: {frequency_text(frequency)} is not from 0 up to the Nyquist frequency, "
            f"{frequency_text(PI / dt)}; lower it or sample faster"
        )
    return 2 * elementary("tan", frequency * dt / 2, _WARP_BITS) / frequency if frequency else dt


def tustin(model: zd.Model, dt: Fraction, *, prewarp: Real | None = None) -> zd.Model:
    """Apply Tustin's rule, ``s = γ (z - 1)/(z + 1)`` with ``γ = 2/dt``.

    Parameters
    ----------
    prewarp
        A frequency ``ω`` at which the response is to be exact: ``γ = ω cot(ω dt/2)``. It is in
        rad/s, or has a unit: ``50 Hz``.
    """
    rule = Rule.named("tustin", dt, prewarp)
    return with_moves(rule.apply(model), model, "Tustin's rule", rule.image)


def forward(model: zd.Model, dt: Fraction) -> zd.Model:
    """Apply the forward difference, ``s = (z - 1)/dt``, which can make a stable pole unstable."""
    return _difference(model, Rule.named("forward", dt))


def backward(model: zd.Model, dt: Fraction) -> zd.Model:
    """Apply the backward difference, ``s = (z - 1)/(dt z)``, which damps every pole."""
    return _difference(model, Rule.named("backward", dt))


def _difference(model: zd.Model, rule: Rule) -> zd.Model:
    sampled = _noting_crossed_poles(model, rule.apply(model))
    return with_moves(sampled, model, f"The {rule.name} difference", rule.image)


def _noting_crossed_poles(model: zd.Model, sampled: zd.Model) -> zd.Model:
    before = RootCounts.of(model.characteristic.roots(boundary="axis"))
    after = RootCounts.of(sampled.characteristic.roots())
    for words, old, new in (
        ("unstable", before.outside, after.outside),
        ("undamped or unstable", before.on + before.outside, after.on + after.outside),
    ):
        if old != new:
            return sampled.with_notes(
                f"The difference rule changed the number of {words} poles from {old} to {new}; "
                "Tustin's rule keeps each pole on its own side of the boundary."
            )
    return sampled
