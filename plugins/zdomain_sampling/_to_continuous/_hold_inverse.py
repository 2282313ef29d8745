"""The continuous transfer function whose hold equivalent is a given one.

The samples of the step response (the ramp response, for the triangle hold) lie on a sum of
exponentials, and the Laplace transform of that curve is ``G(s)/s`` (``G(s)/s²``). The numerator is
worked in the variable ``s*dt``.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, log2, rational
from zdomain.formatting import number_text, value_text
from zdomain_sampling._to_continuous._curve import Curve
from zdomain_sampling._to_continuous._logarithm import negative_roots, unmap_poles
from zdomain_sampling._to_continuous._precision import (
    NOISE_BITS,
    TYPED_NOISE_BITS,
    converged,
    dropped_note,
    short,
    tidy,
)

# The most poles to convert: the work is in many-bit arithmetic, and grows quickly with them.
_LARGEST_ORDER = 100
# Modes that decay by more than exp() of these in one period are lost in rounding.
_LARGEST_DECAY, _TYPED_DECAY = 700, 20


@dataclass(frozen=True)
class _Fit:
    """A numerator in ascending powers of ``s*dt``, and the dead time in periods."""

    coefficients: list[Fraction]
    delay: Fraction
    dropped: float
    """``log2`` of the largest relative change that dropping a term made."""

    @property
    def degree(self) -> int:
        return max(k for k, c in enumerate(self.coefficients) if c)


def undo_hold(model: zd.TransferFunction, dt: Fraction, hold: str) -> zd.TransferFunction:
    """Return the model with no mode above the Nyquist frequency that samples to this one."""
    numerator, denominator = model.minimal().polynomials
    hidden = model.hidden_factor.deflate(0)[1]
    samples, denominator = denominator.deflate(0)
    order = denominator.degree + hidden.degree
    if order > _LARGEST_ORDER:
        raise zd.InputError(f"order {order} is past the limit of {_LARGEST_ORDER}; use tustin")
    result = zd.TransferFunction(numerator, denominator, None, samples * dt)
    if denominator.degree or numerator.degree > 0:
        result = _Inverse(numerator, denominator, samples, dt, hold).model()
    # The hidden twin of a negative pole is the other half of the pair that the pole becomes.
    for factor, count in hidden.gcd(denominator).factors():
        if len(negative_roots(factor)) == factor.degree:
            hidden //= factor**count
    common = unmap_poles(hidden, dt)
    notes = [*_negative_pole_notes(model, order, result.order + common.degree), *result.notes]
    return (result * zd.TransferFunction(common, common)).with_notes(*notes)


def is_sampled_here(denominator: Polynomial) -> bool:
    """Tell the long coefficients that sampling makes from typed decimals and doubles.

    Sampling rounds to binary fractions of over 100 bits. Other fractions must be far longer to
    count, since a product of typed factors gains the length of a double with each of them.
    """
    rest = denominator.deflate(0)[1].deflate(1)[1]
    dyadic = all(c.denominator.bit_count() == 1 for c in rest.coefficients)
    return rest.bits > (100 if dyadic else 150 * rest.degree)


def _negative_pole_notes(model: zd.TransferFunction, before: int, after: int) -> list[str]:
    negative = [root.value.real for root in negative_roots(model.characteristic)]
    if not negative:
        return []
    each = "The" if len(negative) == 1 else "Each"
    rise = f" and the order rose from {before} to {after}" if after > before else ""
    return [
        f"{each} negative real pole (z = {value_text(negative)}) has no real logarithm, so it "
        f"became a pair at the Nyquist frequency{rise}. Sampling hides one of the two modes."
    ]


class _Inverse:
    """The work for ``numerator/(denominator z**samples)`` in lowest terms.

    Attributes
    ----------
    response
        The denominator of the step or ramp response.
    poles
        The continuous model's denominator.
    constant
        Its numerator's lowest coefficient, known exactly from the gain at z = 1.
    sizes
        ``log2`` of the modulus of each pole in ``s*dt``.
    noise
        How many bits below its neighbours a term is taken for rounding.
    faint
        Whether some modes are lost in that rounding.
    """

    def __init__(
        self, numerator: Polynomial, denominator: Polynomial, samples: int, dt: Fraction, hold: str
    ) -> None:
        self.numerator, self.samples, self.dt, self.hold = numerator, samples, dt, hold
        self.response = denominator * Polynomial([1, -1]) ** (1 if hold == "zoh" else 2)
        if numerator.degree >= self.response.degree:
            raise self._no_equivalent()
        self.poles = unmap_poles(denominator, dt)
        integrators, gain = zd.TransferFunction(numerator, denominator, dt).low_frequency()
        lowest = self.poles.deflate(0)[1]
        self.constant = gain * lowest(0) * dt**lowest.degree if integrators >= 0 else Fraction(0)
        roots = denominator.roots()
        self.sizes = [
            math.log2(abs(root.log)) if root.log else -math.inf
            for root in roots
            for _ in range(root.multiplicity * (2 if root.log.imag == math.pi else 1))
        ]
        self.noise = NOISE_BITS if is_sampled_here(denominator) else TYPED_NOISE_BITS
        decay = -sum(min(0, root.log.real) * root.multiplicity for root in roots)
        fastest = -min([0, *(root.log.real for root in roots)])
        self.faint = decay > _LARGEST_DECAY or (self.noise < NOISE_BITS and fastest > _TYPED_DECAY)

    def model(self) -> zd.TransferFunction:
        curve, coefficients = converged(self._curve, lambda a, b: self._agree(a[1], b[1]))
        fit = self._fit(coefficients, Fraction(0))
        notes: list[str] = []
        # A response that starts with a jump may have started earlier, from zero.
        if self.samples and self.numerator.degree == self.response.degree - 1:
            fit, notes = self._with_best_delay(curve, fit)
        if fit.degree > self.poles.degree:
            raise self._no_equivalent()
        if fit.dropped > -NOISE_BITS:
            notes.append(dropped_note(fit.dropped))
        if self.faint:
            notes.append(
                "Some modes die out within one period and leave almost no trace in the samples, "
                "so the model is uncertain above the Nyquist frequency."
            )
        constant, *others = self._in_s(fit)
        numerator = Polynomial([*map(tidy, reversed(others)), constant])
        result = zd.TransferFunction(numerator, self.poles, None, fit.delay * self.dt)
        return result.with_notes(*notes)

    def _in_s(self, fit: _Fit) -> list[Fraction]:
        order = self.poles.degree
        return [c * self.dt ** (k - order) for k, c in enumerate(fit.coefficients)]

    def _curve(self, bits: int) -> tuple[Curve, list[Fraction]]:
        curve = Curve(self.numerator, self.response, bits)
        return curve, self._ascending(curve.numerator())

    def _ascending(self, numerator: list[Any]) -> list[Fraction]:
        """Return the coefficients, with the lowest known exactly from the gain at z = 1."""
        return [self.constant, *map(rational, numerator[-2::-1])]

    def _agree(self, coarse: list[Fraction], fine: list[Fraction]) -> bool:
        return any(fine) and all(
            log2(a - b) < max(log2(b), floor) - NOISE_BITS
            for a, b, floor in zip(coarse, fine, self._floors(fine), strict=True)
        )

    def _floors(self, coefficients: list[Fraction]) -> list[float]:
        """Return ``log2`` of the size at which each coefficient would dominate the response.

        Below the Nyquist frequency a term is compared with the largest term there. Above it, its
        share of the response is compared with the response at the Nyquist frequency.
        """
        logs, powers = np.array([log2(c) for c in coefficients]), np.arange(len(coefficients))
        sizes, nyquist = np.array(self.sizes), math.log2(math.pi)
        present = powers[np.isfinite(logs)]
        corners = [(logs[i] - logs[j]) / (j - i) for i in present for j in present if i < j]
        lowest = -math.inf if coefficients[0] else min([0, *self.sizes])
        band = np.clip([*corners, 0, nyquist], lowest, nyquist)[:, None]
        floors = ((logs + powers * band).max(axis=1, keepdims=True) - powers * band).min(axis=0)
        level = (logs + powers * nyquist).max() - np.maximum(sizes, nyquist).sum()
        for size in sizes[sizes > nyquist]:
            floors = np.minimum(floors, level + np.maximum(sizes, size).sum() - powers * size)
        return [float(floor) for floor in floors]

    def _fit(self, coefficients: list[Fraction], start: Fraction) -> _Fit:
        """Drop the terms that are only rounding. The lowest is exact, and always stays."""
        floors = self._floors(coefficients)
        shares = [log2(c) - floor for c, floor in zip(coefficients, floors, strict=True)]
        shares[0] = 0
        kept = [
            c if share > -self.noise else Fraction(0)
            for c, share in zip(coefficients, shares, strict=True)
        ]
        dropped = max((share for share in shares if share <= -self.noise), default=-math.inf)
        return _Fit(kept, tidy((self.samples + start) * self.dt) / self.dt, dropped)

    def _with_best_delay(self, curve: Curve, whole: _Fit) -> tuple[_Fit, list[str]]:
        """Choose the dead time that gives the smoothest start, so the highest relative degree."""
        fits = [self._fit(self._ascending(curve.numerator(t)), rational(t)) for t in curve.onsets()]
        best = min(
            (fit for fit in fits if fit.degree < whole.degree),
            key=lambda fit: (fit.degree, not self._is_short(fit), -fit.delay),
            default=whole,
        )
        rivals = {
            number_text(fit.delay * self.dt): fit for fit in fits if fit.degree == best.degree
        }
        rivals.pop(number_text(best.delay * self.dt), None)
        notes = [
            f"The samples are ambiguous: a model with a dead time of {delay} s has the same ones."
            for delay in (() if best is whole else rivals)
        ]
        if best is whole or best.degree < whole.degree - 1 or self.hold != "zoh":
            return best, notes
        if self._is_short(whole) and not self._is_short(best):
            best, other, kind = whole, best, "no direct feedthrough"
        else:
            other, kind = whole, "direct feedthrough"
        return best, [
            f"The samples are ambiguous, and do not fix the dead time: a model with {kind} and a "
            f"dead time of {number_text(other.delay * self.dt)} s has the same ones.",
            *notes,
        ]

    def _is_short(self, fit: _Fit) -> bool:
        return all(short(c) is not None for c in (*self._in_s(fit), fit.delay * self.dt))

    def _no_equivalent(self) -> zd.NoSolutionError:
        return zd.NoSolutionError(
            f"no continuous model with one dead time has this {self.hold} equivalent: its poles "
            "at z = 0 delay parts of the input by different times; use tustin or backward"
        )
