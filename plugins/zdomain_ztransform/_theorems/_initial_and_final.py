"""The initial and the final value theorems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain import exact, formatting
from zdomain.exact import Polynomial, Real, RootCounts
from zdomain_ztransform._arguments import signal_transform
from zdomain_ztransform._forward._signals import SignalLike
from zdomain_ztransform._syntax import Parameters
from zdomain_ztransform._working import model_blocks

# A denominator's value at z = 1, beside its coefficients: a few roundings of a double leave less
# than the first of these, and a value above the second has a few digits that are not rounding.
_ROUNDING, _CLEAR_OF_ROUNDING = Fraction(1, 2**50), Fraction(1, 2**40)
# Coefficients of up to twice a double's bits were typed, or are doubles over a leading one.
_DOUBLE_BITS = 110


@dataclass(frozen=True)
class Limit(zd.Result):
    """The initial or final value of a signal. ``float()`` gives it as a double.

    Attributes
    ----------
    transform
        ``X(z)``, in lowest terms.
    which
        ``initial`` or ``final``.
    value
        The limit, as a fraction.
    notes
        Cautions, as when rounding may have moved a pole off z = 1.
    """

    transform: zd.TransferFunction
    which: Literal["initial", "final"]
    value: Fraction
    notes: tuple[str, ...] = ()

    def __float__(self) -> float:
        return exact.to_float(self.value)

    @property
    def title(self) -> str:
        return f"{self.which.capitalize()} value"

    def summary(self) -> Sequence[zd.Block]:
        label = "x(0)" if self.which == "initial" else "x(∞)"
        return [*model_blocks("X(z)", self.transform), zd.Equation(label, self.value)]

    def explain(self) -> Sequence[zd.Block]:
        if self.which == "initial":
            return [
                zd.Text("As z grows, every term of x(0) + x(1)/z + ... but the first vanishes.")
            ]
        return [
            *model_blocks("(z - 1) X(z)", _without_step(self.transform)),
            zd.Text(
                "This has no pole on or outside the unit circle, so the signal settles, and its "
                "final value is the value at z = 1."
            ),
        ]


def _without_step(transform: zd.TransferFunction) -> zd.TransferFunction:
    numerator, denominator = transform.polynomials
    return zd.TransferFunction(
        numerator * Polynomial([1, -1]), denominator, transform.exact_dt
    ).minimal()


def initial_value(
    signal: SignalLike, dt: Real | None = None, *, parameters: Parameters = None
) -> Limit:
    """Find x(0), as the limit of X(z) for large z.

    Parameters
    ----------
    signal
        A signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signal needs one.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import initial_value
    >>> float(initial_value("(3z + 1)/(2z - 1)"))
    1.5
    """
    x = signal_transform(signal, dt, parameters)
    numerator, _ = x.polynomials
    return Limit(x, "initial", numerator.coefficient(x.order), x.notes)


def final_value(
    signal: SignalLike, dt: Real | None = None, *, parameters: Parameters = None
) -> Limit:
    """Find the limit of x(k), as that of (z - 1) X(z) at z = 1, if the signal settles.

    The formula alone gives 0 for sin(k) and for 2^k, which have no limit.

    Parameters
    ----------
    signal
        A signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signal needs one.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Raises
    ------
    NotApplicableError
        If ``(z - 1) X(z)`` has a pole on or outside the unit circle.

    Examples
    --------
    >>> from zdomain_ztransform import final_value
    >>> float(final_value("z/((z - 1)(z - 0.5))"))
    2.0
    """
    x = signal_transform(signal, dt, parameters)
    numerator, denominator = _without_step(x).polynomials
    notes = (*x.notes, *_rounded_step_notes(x))
    if lasting := [root for root in denominator.roots() if root.side != "inside"]:
        # A pole that is left at z = 1 was a repeated one of X(z).
        grows = not denominator(1) or RootCounts.of(lasting).verdict == "unstable"
        raise zd.NotApplicableError(
            "the final value theorem does not apply: (z - 1) X(z) has a pole at "
            f"{formatting.number_text(lasting[0].point)}, {lasting[0].side} the unit circle, so "
            f"the signal {'grows without bound' if grows else 'oscillates for ever'}"
            + "".join(f". {note}" for note in notes)
        )
    return Limit(x, "final", numerator(1) / denominator(1), notes)


def _rounded_step_notes(transform: zd.TransferFunction) -> tuple[str, ...]:
    """Return a note if coefficients that seem to be doubles just miss a pole at z = 1.

    That pole alone carries the final value, so the least rounding makes it 0 or infinite.
    """
    numerator, denominator = transform.polynomials
    _, rest = denominator.deflate(0)
    size = sum(map(abs, rest.coefficients))
    if not 0 < abs(rest(1)) < _ROUNDING * size:
        return ()
    # The long coefficients of a model that was sampled here are right far beyond a double.
    if rest.bits > _DOUBLE_BITS and not all(map(_fits_a_double, rest.coefficients)):
        return ()
    others = rest // Polynomial([1, -1])
    is_single = abs(others(1)) > _CLEAR_OF_ROUNDING * size
    settles = is_single and RootCounts.of(others.roots()).verdict == "stable"
    value = f" is {formatting.number_text(numerator(1) / others(1))}" if settles else " may differ"
    return (
        "The coefficients are taken as exact, but a change in the last digit of a double would "
        f"put a pole at z = 1. If one is meant, the final value{value}; give X(z) in factors.",
    )


def _fits_a_double(c: Fraction) -> bool:
    """Tell whether a double holds it. A short one such as 1e-40 hides a pole at z = 1 too."""
    nearest = exact.to_float(c)
    return math.isfinite(nearest) and exact.rational(nearest) == c
