"""The steady response to a sampled sinusoid."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

import zdomain as zd
from zdomain.exact import Real
from zdomain.formatting import frequency_text, number_text
from zdomain.toolkit import echoing, read_model, read_number
from zdomain_wplane._response import Floats, angle_in_degrees, period_of

# The figure shows two cycles or at least this many samples, and skips samples to keep a cycle to
# about that many points.
_FEWEST_SAMPLES, _POINTS_PER_CYCLE = 20, 200
# In Nyquist frequencies. Past this, the rounding of a double takes most digits of the alias.
_HIGHEST = 1e9


@dataclass(frozen=True)
class SteadySinusoid(zd.Result):
    """The output ``amplitude * sin(frequency*k*dt + phase)`` once the transient has died.

    It is a :class:`zdomain.Signal`.

    Attributes
    ----------
    amplitude, phase
        Of the output; the phase is in degrees, in (-180, 180].
    frequency
        In rad/s, as it was given.
    gain, phase_shift
        The modulus of the response, and its angle in degrees.
    notes
        Says so if the frequency is past the Nyquist frequency.
    """

    amplitude: float
    phase: float
    frequency: float
    gain: float
    phase_shift: float
    notes: tuple[str, ...]
    _input: complex = field(repr=False)
    _model: zd.TransferFunction = field(repr=False)

    def samples(self, n: int) -> Floats:
        """Return the first ``n`` values."""
        angles = self.frequency * period_of(self._model) * np.arange(n)
        return self.amplitude * np.sin(angles + math.radians(self.phase))

    def summary(self) -> list[zd.Block]:
        angle = number_text(self.frequency * period_of(self._model))
        lead = f"{'-' if self.phase < 0 else '+'} {number_text(math.radians(abs(self.phase)))}"
        rows = [("gain", number_text(self.gain)), ("phase shift", f"{self.phase_shift:.6g}°")]
        return [
            *zd.describe(self._model),
            zd.Equation("y(k)", f"{number_text(self.amplitude)} sin({angle} k {lead})"),
            zd.Table(rows),
        ]

    def explain(self) -> list[zd.Block]:
        dt = period_of(self._model)
        cycle = 2 * math.pi / (self.frequency * dt) if self.frequency else 0
        stride = max(1, round(cycle / _POINTS_PER_CYCLE))
        count = max(_FEWEST_SAMPLES, round(2 * cycle / stride))
        times = dt * stride * np.arange(count + 1, dtype=float)
        turning = np.exp(1j * self.frequency * times)
        output = cmath.rect(self.amplitude, math.radians(self.phase))
        series = tuple(
            zd.Series(times, (size * turning).imag, label, "stairs" if stride == 1 else "line")
            for label, size in (("input", self._input), ("output", output))
        )
        return [
            zd.Text("A stable model scales a sinusoid by |G| and advances it by the angle of G:"),
            zd.Equation("G(exp(j ω T))", cmath.rect(self.gain, math.radians(self.phase_shift))),
            zd.Figure("Steady sinusoid", (zd.Panel(series, "time (s)"),)),
        ]


@echoing
def steady_sinusoid(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    frequency: Real,
    amplitude: Real = 1,
    phase: Real = 0,
) -> SteadySinusoid:
    """Find the steady output for the input amplitude*sin(frequency*k*dt + phase).

    Parameters
    ----------
    model
        A stable model with one input and one output.
    dt
        The period of text in z, in seconds or such as ``20 ms``. A model in s is sampled at it,
        through a zero-order hold.
    frequency
        In rad/s, or such as ``50 Hz``.
    amplitude
        Of the input.
    phase
        Of the input, in degrees or such as ``0.5 rad``.

    Raises
    ------
    NoSolutionError
        If a pole is on or outside the unit circle, so that the transient never dies.

    Examples
    --------
    >>> from zdomain_wplane import steady_sinusoid
    >>> steady = steady_sinusoid("1/(z-0.5)", "10 ms", frequency="25 Hz")
    >>> round(steady.amplitude, 4), round(steady.phase, 2)
    (0.8944, -116.57)
    """
    sampled = read_model(model, dt, form="tf", time="discrete", sample=True)
    nyquist = math.pi / period_of(sampled)
    omega = float(read_number(frequency, "frequency", "frequency"))
    if not 0 <= omega < _HIGHEST * nyquist:
        raise zd.InputError("frequency: it must be from 0 to 1e9 times the Nyquist frequency")
    given = cmath.rect(
        read_number(amplitude, "amplitude"), math.radians(read_number(phase, "phase", "angle"))
    )
    for root in sampled.minimal().characteristic.roots():
        if root.side != "inside":
            raise zd.NoSolutionError(
                f"there is no steady sinusoid: the pole at z = {number_text(root.value)} is "
                f"{root.side} the unit circle, so its transient does not die away"
            )
    response = complex(sampled.frequency_response([omega])[0])
    notes = []
    if omega > nyquist:
        alias = frequency_text(abs(math.remainder(omega, 2 * nyquist)), 6)
        notes.append(f"This is past the Nyquist frequency: the samples are those of {alias}.")
    return SteadySinusoid(
        amplitude=abs(given * response),
        phase=angle_in_degrees(given * response),
        frequency=omega,
        gain=abs(response),
        phase_shift=angle_in_degrees(response),
        notes=tuple(notes),
        _input=given,
        _model=sampled,
    )
