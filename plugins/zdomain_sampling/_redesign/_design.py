"""Turning an analog controller into a digital one that keeps its crossover and its DC gain."""

import math
from dataclasses import dataclass, field

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.formatting import frequency_text, list_text, number_text
from zdomain.toolkit import echoing, read_number
from zdomain_sampling._discretize._substitution import warped_step
from zdomain_sampling._redesign._analog import (
    analog_controller,
    analog_crossing,
    analog_fault,
    analog_open_loop,
    controller_figure,
    digital_margins,
    feedback_path,
    is_stable,
    with_controller,
)
from zdomain_sampling._redesign._analog_stability import is_analog_stable
from zdomain_sampling._redesign._warping import kept_frequencies, sections, split_pi, split_prewarp

# The shorter periods that are tried after a refusal, while the dead time stays within so many.
_DIVISORS, _MOST_DELAY_SAMPLES = (2, 4, 10, 20, 50, 100, 1000), 100


@dataclass(frozen=True, eq=False)
class Redesign(zd.DesignResult):
    """An analog controller by Tustin's rule, prewarped except in its PI part.

    Attributes
    ----------
    prewarp
        The frequency in rad/s at which the rest is exact.
    pi_part, prewarped_part
        The factors of the analog controller.
    analog_phase_margin, phase_margin
        In degrees, before and after.
    gain_margin_db
        The digital loop's.
    notes
        Cautions.
    kept_frequencies
        Those of the resonances and notches in the rest, each prewarped at its own instead.
    """

    keeps_controller = True

    prewarp: float
    pi_part: zd.TransferFunction
    prewarped_part: zd.TransferFunction
    analog_phase_margin: float
    phase_margin: float
    gain_margin_db: float
    notes: tuple[str, ...]
    _analog: zd.Loop = field(repr=False)
    kept_frequencies: tuple[float, ...] = ()

    def summary(self) -> list[zd.Block]:
        analog = number_text(self.analog_phase_margin)
        rows = [
            ("prewarped at", frequency_text(self.prewarp)),
            ("phase margin", f"{number_text(self.phase_margin)}° (analog: {analog}°)"),
            ("gain margin", f"{number_text(self.gain_margin_db)} dB"),
        ]
        if self.kept_frequencies:
            kept = [frequency_text(frequency, 6) for frequency in self.kept_frequencies]
            rows.insert(1, ("resonances and notches kept at", list_text(kept)))
        return [*zd.describe(self.controller, "C"), zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        dt = self.loop.exact_dt
        rest, *others = sections(self.prewarped_part, self.prewarp, self.kept_frequencies)
        blocks: list[zd.Block] = [
            zd.Text(
                "Prewarping changes the gain of an integrator, and with it the error constant. So "
                "the integrators and as many of the slowest zeros keep the plain rule:"
            ),
            zd.Equation("C_PI(s)", self.pi_part),
            zd.Equation("s", f"{number_text(2 / dt)} (z - 1)/(z + 1)"),
            zd.Text("The rest shapes the loop at the crossover, and is made exact there:"),
            zd.Equation("C_r(s)", rest.model),
            zd.Equation("s", "γ (z - 1)/(z + 1)"),
            zd.Equation("γ", "ω cot(ω T/2)", to_float(2 / warped_step(self.prewarp, dt))),
        ]
        for n, (model, frequency) in enumerate(others, start=1):
            where = frequency_text(frequency, 6)
            blocks += [
                zd.Text(f"This factor would be moved from {where}, so it is made exact there:"),
                zd.Equation(f"C_{n}(s)", model),
                zd.Equation("γ", "ω cot(ω T/2)", to_float(2 / warped_step(frequency, dt))),
            ]
        digital = {"digital": feedback_path(self.controller)}
        return [*blocks, controller_figure(self._analog, digital, self.prewarp)]


@echoing
def redesign(loop: zd.Loop, *, crossover: Real | None = None) -> Redesign:
    """Discretise an analog controller, prewarped but for its PI part.

    The integrators, with as many of the slowest zeros below the crossover, are the PI part. It
    keeps plain Tustin, and so the loop keeps its error constants. The rest is prewarped at the
    crossover, but a sharp resonance or notch at its own frequency, so that it stays there.

    Parameters
    ----------
    crossover
        Where to prewarp: rad/s, or ``5 Hz``. The default is the analog loop's crossover.

    Raises
    ------
    NoSolutionError
        If the digital loop is not stable. The message tells whether the analog one is.

    Examples
    --------
    >>> import zdomain as zd
    >>> loop = zd.Loop("1/(s(s + 1))", "20(s + 0.2)(s + 1.5)/(s(s + 10))", dt=0.2)
    >>> design = zd.design("redesign", loop)
    >>> print(design.pi_part, "and", design.prewarped_part)
    (s + 0.2)/s and 20(s + 1.5)/(s + 10)
    """
    loop = zd.as_loop(loop)
    law = analog_controller(loop)
    frequency, analog_margin = analog_crossing(loop)
    fault = analog_fault(loop)
    if crossover is not None:
        frequency = float(read_number(crossover, "crossover", "frequency", above=0))
        if frequency * loop.dt >= math.pi:
            nyquist = frequency_text(math.pi / loop.dt)
            raise zd.InputError(f"crossover: it must be below the Nyquist frequency, {nyquist}")
    elif frequency is None:
        raise zd.NoSolutionError(
            fault or "the analog loop's gain is never 1; give the option crossover"
        )
    elif frequency * loop.dt >= math.pi:
        raise zd.NoSolutionError(
            fault
            or f"the analog crossover, {frequency_text(frequency)}, is beyond the Nyquist "
            f"frequency; {_way_out(loop, frequency)}"
        )
    digital = split_prewarp(law, loop.exact_dt, frequency)
    finished = with_controller(loop, digital)
    notes = feedback_path(digital).notes
    if not is_stable(finished):
        if fault:
            raise zd.NoSolutionError(fault)
        if not feedback_path(law).is_proper:
            raise zd.NoSolutionError(
                "the digital loop is not stable: the controller has more zeros than poles, so "
                "Tustin's rule puts a pole at z = -1; filter the derivative, or analyse the loop "
                'as it is with controller_method="backward"'
            )
        if notes:
            raise zd.NoSolutionError(f"the digital loop is not stable. {' '.join(notes)}")
        raise zd.NoSolutionError(
            f"the digital loop is not stable: the analog phase margin is {analog_margin:.3g}° and "
            f"the hold takes {math.degrees(frequency * loop.dt / 2):.3g}°; "
            f"{_way_out(loop, frequency)}"
        )
    if fault:
        notes += ("The analog loop is not stable; the digital one is only so by its sampling.",)
    if isinstance(loop.law, zd.ControlLaw):
        notes += (
            "The blocks have become one transfer function, which runs otherwise at a limit. A loop "
            "discretises blocks itself, so they need no redesign.",
        )
    margins = digital_margins(finished)
    pi_part, prewarped_part = split_pi(feedback_path(law), frequency)
    return Redesign(
        controller=digital,
        loop=finished,
        original=loop,
        prewarp=frequency,
        pi_part=pi_part,
        prewarped_part=prewarped_part,
        analog_phase_margin=analog_margin,
        phase_margin=margins.phase_margin,
        gain_margin_db=margins.gain_margin_db,
        notes=notes,
        _analog=loop,
        kept_frequencies=tuple(kept_frequencies(feedback_path(law), loop.exact_dt, frequency)),
    )


def _way_out(loop: zd.Loop, frequency: float) -> str:
    """Advise on a stable analog loop whose digital one is not, by trying shorter periods."""
    delayed = analog_open_loop(loop).delayed(loop.exact_computation_delay)
    if not is_analog_stable(delayed):
        return (
            "the computation delay alone makes the analog loop unstable, so shorten it, or design "
            "for it with pid or w_plane"
        )
    for divisor in _DIVISORS:
        dt = loop.exact_dt / divisor
        if delayed.exact_delay / dt > _MOST_DELAY_SAMPLES:
            break
        fits_inner = loop.inner is None or not dt % loop.inner.exact_dt
        if frequency * dt < math.pi and fits_inner:
            digital = split_prewarp(analog_controller(loop), dt, frequency)
            if is_stable(loop.replace(controller=digital, dt=dt, feedforward=None)):
                return f"sample faster: it is stable at dt={number_text(dt, 15)}"
    return "sample much faster, or design for this period with pid or w_plane"
