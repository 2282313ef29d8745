"""The bilinear transformation to and from the w-plane, ``w = (2/T) (z - 1)/(z + 1)``."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, Real
from zdomain.formatting import frequencies_in, frequency_text, frequency_unit, in_frequency_unit
from zdomain.toolkit import frequency_panel, read_model, read_number
from zdomain_wplane._bode._bode import bode
from zdomain_wplane._response import period_of

# The working compares ω and ν at these shares of the Nyquist frequency.
_SHARES = (0.01, 0.1, 0.25, 0.5, 0.9, 1)
# Its figure stops at this share, since ν is infinite at the Nyquist frequency itself.
_DRAWN_SHARE = 0.99


def to_w(model: zd.Model | str, dt: Real | None = None) -> zd.TransferFunction:
    """Return a discrete model in the w-plane, exactly: ``z = (1 + wT/2)/(1 - wT/2)``.

    The inside of the unit circle becomes the left half-plane. Each sample of delay becomes a zero
    at ``w = 2/T``, and a root at ``z = -1`` goes to infinity.

    Parameters
    ----------
    model
        With one input and one output.
    dt
        The period of text in z, in seconds or such as ``20 ms``. A model in s is sampled at it,
        through a zero-order hold.

    Examples
    --------
    >>> from zdomain_wplane import to_w
    >>> print(to_w("1/s", "100 ms"))
    -0.05(w - 20)/w
    """
    sampled = _read_sampled(model, dt)
    assert sampled.exact_dt is not None
    half = sampled.exact_dt / 2
    numerator, denominator = _substitute(sampled, Polynomial([half, 1]), Polynomial([-half, 1]))
    return zd.TransferFunction(numerator, denominator, variable="w")


def from_w(model: zd.Model | str, dt: Real) -> zd.TransferFunction:
    """Return a model in w as one in z, exactly: ``w = (2/T) (z - 1)/(z + 1)``.

    Parameters
    ----------
    model
        In w.
    dt
        The sampling period, in seconds or such as ``20 ms``.

    Examples
    --------
    >>> from zdomain_wplane import from_w
    >>> print(from_w("1/w", 0.1))
    0.05(z + 1)/(z - 1)
    """
    period = read_number(dt, "dt", "period")
    given = _read_in_w(model)
    constant = max(p.degree for p in given.polynomials) < 1 and not given.exact_delay
    if given.variable != "w" and not constant:
        raise zd.InputError(
            f"the model is in {given.variable}; write it in w if it is meant to be, or else "
            "to_w (zdomain frequency to-w) takes it there"
        )
    numerator, denominator = _substitute(given, Polynomial([2, -2]) / period, Polynomial([1, 1]))
    return zd.TransferFunction(numerator, denominator, period)


def _read_sampled(model: object, dt: Real | None) -> zd.TransferFunction:
    return read_model(model, dt, form="tf", time="discrete", sample=True)


def _read_in_w(model: object) -> zd.TransferFunction:
    with zd.located("model"):
        given = zd.tf(model, variable="w") if isinstance(model, str) else model
    return read_model(given, form="tf")


def _substitute(
    model: zd.TransferFunction, numerator: Polynomial, denominator: Polynomial
) -> tuple[Polynomial, ...]:
    """Return the model's polynomials with this ratio in place of its variable."""
    degree = max(p.degree for p in model.polynomials)
    return tuple(p.substitute(numerator, denominator, degree) for p in model.polynomials)


def fictitious_frequency(frequency: Real, dt: Real) -> float:
    """Return ``ν = (2/T) tan(ωT/2)`` in rad/s, for a true frequency ω from 0 to ``π/T``.

    Examples
    --------
    >>> from zdomain_wplane import fictitious_frequency
    >>> round(fictitious_frequency("2.5 Hz", "100 ms"), 6)
    20.0
    """
    period = float(read_number(dt, "dt", "period"))
    angle = float(read_number(frequency, "frequency", "frequency")) * period
    if math.isclose(angle, math.pi, rel_tol=1e-15):
        return math.inf
    if not 0 <= angle < math.pi:
        nyquist = frequency_text(math.pi / period)
        raise zd.InputError(f"frequency: it must be from 0 to the Nyquist frequency, {nyquist}")
    return 2 / period * math.tan(angle / 2)


def true_frequency(fictitious: Real, dt: Real) -> float:
    """Return ``ω = (2/T) atan(νT/2)`` in rad/s, for the point ``w = jν``; ν may be infinite.

    Examples
    --------
    >>> from zdomain_wplane import true_frequency
    >>> round(true_frequency(20, 0.1), 3)
    15.708
    """
    period = float(read_number(dt, "dt", "period"))
    if fictitious == math.inf:
        return 2 / period * (math.pi / 2)
    nu = float(read_number(fictitious, "fictitious", "frequency"))
    if nu < 0:
        raise zd.InputError("fictitious: a frequency must not be negative")
    return 2 / period * math.atan(nu * period / 2)


@dataclass(frozen=True)
class Transformed(zd.Result):
    """One model in both planes, as the command line shows it."""

    in_z: zd.TransferFunction
    in_w: zd.TransferFunction
    _to_w: bool = field(repr=False)

    @property
    def title(self) -> str:
        return "To the w-plane" if self._to_w else "From the w-plane"

    def summary(self) -> list[zd.Block]:
        models = (self.in_z, self.in_w) if self._to_w else (self.in_w, self.in_z)
        return [block for model in models for block in zd.describe(model)]

    def explain(self) -> list[zd.Block]:
        dt, rows = period_of(self.in_z), []
        for share in _SHARES:
            omega = share * math.pi / dt
            rows.append((share, in_frequency_unit(omega), fictitious_frequency(omega, dt)))
        true = "ω/(2π) (Hz)" if frequency_unit() == "Hz" else "ω (rad/s)"
        return [
            zd.Equation("w", "(2/T) (z - 1)/(z + 1)"),
            zd.Equation("z", "(1 + w T/2)/(1 - w T/2)"),
            zd.Text("The response at the true frequency ω is the value at w = jν, where"),
            zd.Equation("ν", "(2/T) tan(ω T/2)"),
            zd.Table(rows, ("share of Nyquist", true, "ν (rad/s)")),
            self._figure(),
        ]

    def _figure(self) -> zd.Figure:
        """Return one response against ω and against ν, on an axis that ν keeps in rad/s."""
        dt, data = period_of(self.in_z), bode(self.in_z)
        kept = data.frequencies < _DRAWN_SHARE * math.pi / dt
        omega = data.frequencies[kept]
        axes = {"against true ω": omega, "against fictitious ν": 2 / dt * np.tan(omega * dt / 2)}
        panels = []
        for y_label, values in (("gain (dB)", data.magnitude_db), ("phase (°)", data.phase)):
            with frequencies_in("rad/s"):
                series = [zd.Series(x, values[kept], label) for label, x in axes.items()]
                panels.append(replace(frequency_panel(series, y_label), x_label="ω or ν (rad/s)"))
        return zd.Figure("True and fictitious frequency", tuple(panels))


def show_to_w(model: zd.Model | str, dt: Real | None = None) -> Transformed:
    """Take a model to the w-plane, w = (2/T)(z - 1)/(z + 1).

    Parameters
    ----------
    model
        In z, or in s to be sampled through a zero-order hold.
    dt
        The sampling period, in seconds or such as ``20 ms``.
    """
    sampled = _read_sampled(model, dt)
    return Transformed(in_z=sampled, in_w=to_w(sampled), _to_w=True)


def show_from_w(model: str, dt: Real) -> Transformed:
    """Take a model in w back to z.

    Parameters
    ----------
    model
        In w.
    dt
        The sampling period, in seconds or such as ``20 ms``.
    """
    return Transformed(in_z=from_w(model, dt), in_w=_read_in_w(model), _to_w=False)
