"""What the step response does between the samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.formatting import frequency_text, number_text
from zdomain.toolkit import echoing
from zdomain_response._arrays import Complexes
from zdomain_response._drawing import FEW, at_time, percent, seconds
from zdomain_response._intersample._cascade_output import CascadeOutput
from zdomain_response._intersample._continuous_step import (
    ContinuousStep,
    cascade_step,
    continuous_step,
)
from zdomain_response._intersample._peaks import greatest
from zdomain_response._intersample._working import close_view, modified_transform
from zdomain_response._modal._mesh import Mesh
from zdomain_response._modal._modes import Modes
from zdomain_response._modal._transient import RESOLUTION, step_transient
from zdomain_response._settling import instability, read_band
from zdomain_response._stepping._linear_cascade import samples_to_decay
from zdomain_response._subjects import read_loop

# The share of the transient's size that interpolation between the samples may leave as rounding.
_ROUNDING = 1e-13
# A response is deadbeat if it is gone this many samples after those that are listed, and comes to
# within the first of these shares of its final value straight from outside the second.
_AFTER_THE_HEAD = 32
_ARRIVED, _LAST_STRIDE = 1e-9, 1e-5
# A cascade is followed until its slowest mode has fallen to this share.
_FOLLOWED = 1e-7


@dataclass(frozen=True)
class Intersample(zd.Result):
    """The continuous output after a unit step of the reference.

    If the final value is zero, only ``peak`` and ``peak_time`` are defined, as in
    :class:`StepResponse`.

    Attributes
    ----------
    overshoot
        How far the output passes its final value, in percent of it; 0 if it never does.
    peak_time
        When it goes that far, in seconds; None if there is no overshoot.
    ripple
        What the samples do not show once they have settled: the greatest gap, from
        ``ripple_from`` on, between the output and the straight line from one sample to the next,
        in percent of the final value. It is 0 for a ripple-free deadbeat loop.
    peak
        The output at ``peak_time``.
    ripple_from
        The settling time of the samples; for a deadbeat loop, when they reach the final value.
    ripple_time
        When the ripple is greatest; None if there is none.
    hidden_oscillation
        Whether the ripple is larger than the settling band, and takes the output outside it.
    notes
        Cautions.
    """

    overshoot: float | None
    peak_time: float | None
    ripple: float | None
    peak: float | None
    ripple_from: float | None = None
    ripple_time: float | None = None
    hidden_oscillation: bool | None = None
    notes: tuple[str, ...] = ()
    loop: zd.Loop = field(kw_only=True, repr=False, compare=False)
    _step: ContinuousStep | CascadeOutput = field(kw_only=True, repr=False, compare=False)

    @property
    def title(self) -> str:
        return "Between the samples"

    def summary(self) -> Sequence[zd.Block]:
        if self.overshoot is None:
            return [zd.Table([("peak", at_time(number_text(self.peak, 4), self.peak_time))])]
        since = f" after the samples settle at {seconds(self.ripple_from)}"
        rows = [
            ("overshoot", at_time(percent(self.overshoot or None), self.peak_time)),
            ("ripple", percent(self.ripple) + since if self.ripple else "none"),
        ]
        return [zd.Table(rows)]

    def explain(self) -> Sequence[zd.Block]:
        blocks = modified_transform(self.loop)
        blocks.append(
            zd.Text(
                "The peak is the furthest that the output goes for any sample k and any m. The "
                "ripple is its greatest distance from the straight line between two samples, once "
                "the samples have settled."
            )
        )
        dt = self.loop.dt
        if self.hidden_oscillation and self.ripple_time is not None:
            blocks.append(close_view(self._step, dt, self.ripple_time, "greatest ripple"))
        # At a high sampling rate a few periods around the peak are a flat line.
        elif self.peak_time is not None and self.peak_time < FEW * dt:
            blocks.append(close_view(self._step, dt, self.peak_time, "peak"))
        return blocks


@echoing
def intersample(loop: zd.Loop, *, settling_band: Real = 2.0) -> Intersample:
    """Find the true peak, the ripple and any hidden oscillation of the continuous step response.

    Parameters
    ----------
    settling_band
        The half-width of the band of the settling time, in percent of the final value, such as 5 %.

    Raises
    ------
    NotApplicableError
        If the loop is not stable, has several channels, or has no continuous plant behind a
        zero-order hold.

    Examples
    --------
    The samples of this servo overshoot by 40 %, at 3 s and at 4 s:

    >>> import zdomain as zd
    >>> from zdomain_response import intersample
    >>> result = intersample(zd.Loop("1/(s(s+1))", dt=1))
    >>> round(result.overshoot, 1), round(result.peak_time, 2)
    (44.9, 3.46)
    """
    loop = read_loop(
        loop, "For the model alone, use continuous_output(Loop(model, dt=...), open_loop=True)"
    )
    band = read_band(settling_band)
    if reason := instability(loop.pulse.characteristic):
        raise zd.NotApplicableError(f"{reason}, so it does not settle{_pathological(loop)}")
    return _of_one_loop(loop, band) if loop.inner is None else _of_cascade(loop, band)


def _of_one_loop(loop: zd.Loop, band: float) -> Intersample:
    step = continuous_step(loop)
    response, instants = step.response, step.plant.instants
    modes, final = response.modes, to_float(response.final)
    rounding = _ROUNDING * modes.size
    if not response.has_level:
        size, when = greatest(modes, step.rows, instants, rounding, either_sign=True)
        peak = final + to_float(response.unit) * size if size else None
        return _without_level(loop, step, peak, when)
    top, when = greatest(modes, step.rows, instants, RESOLUTION)
    begin = _settled(modes.combined(np.eye(1, len(modes.weights))), band)
    floor = max(RESOLUTION, rounding)
    gap, worst = greatest(modes, step.rows_off_the_line, instants, floor, begin, either_sign=True)
    ripple, hidden = abs(gap), False
    if 100 * ripple > band:
        # An output that jumps between settled samples is far from the line, yet settled.
        outside, _ = greatest(modes, step.rows, instants, band / 100, begin, either_sign=True)
        hidden = bool(outside)
    return _with_level(
        loop, step, final, overshoot=(top, when), ripple=(ripple, worst), begin=begin, hidden=hidden
    )


def _of_cascade(loop: zd.Loop, band: float) -> Intersample:
    response = step_transient(loop.pulse.closed_loop)
    step = cascade_step(loop, samples_to_decay(loop, _FOLLOWED))
    final = to_float(response.final)
    if not response.has_level:
        size, when = step.greatest(0, 1, either_sign=True)
        return _without_level(loop, step, size or None, when)
    top, when = step.greatest(final, final)
    begin = _settled(response.modes, band)
    gap, worst = step.greatest(0, final, begin, off_the_line=True, either_sign=True)
    top, ripple = (x if x > _FOLLOWED / 100 else 0.0 for x in (top, abs(gap)))
    hidden = 100 * ripple > band
    hidden = hidden and 100 * abs(step.greatest(final, final, begin, either_sign=True)[0]) > band
    return _with_level(
        loop, step, final, overshoot=(top, when), ripple=(ripple, worst), begin=begin, hidden=hidden
    )


def _without_level(
    loop: zd.Loop, step: ContinuousStep | CascadeOutput, peak: float | None, when: float
) -> Intersample:
    """Return the result with no final value to measure against. ``when`` is in periods."""
    peak_time = None if peak is None else when * loop.dt
    return Intersample(
        overshoot=None, peak_time=peak_time, ripple=None, peak=peak, loop=loop, _step=step
    )


def _with_level(
    loop: zd.Loop,
    step: ContinuousStep | CascadeOutput,
    final: float,
    *,
    overshoot: tuple[float, float],
    ripple: tuple[float, float],
    begin: int,
    hidden: bool,
) -> Intersample:
    """Return the result. Each pair is a share of ``final``, and its time in periods."""
    (top, when), (gap, worst), dt = overshoot, ripple, loop.dt
    return Intersample(
        overshoot=100 * top,
        peak_time=when * dt if top else None,
        ripple=100 * gap,
        peak=final * (1 + top) if top else None,
        ripple_from=to_float(begin * loop.exact_dt),
        ripple_time=worst * dt if gap else None,
        hidden_oscillation=hidden,
        notes=(_hidden_note(step.poles, dt),) if hidden else (),
        loop=loop,
        _step=step,
    )


def _settled(samples: Modes, band: float) -> int:
    """Return the sample from which the ripple is measured."""
    mesh = Mesh(samples, RESOLUTION / 100)
    if mesh.envelope(samples.head.shape[1] + _AFTER_THE_HEAD) < RESOLUTION:
        # A deadbeat response arrives in one stride, and its last stride may be inside the band.
        arrived = mesh.settled_from(_ARRIVED)
        if not arrived or abs(samples.at(np.array([arrived - 1]))[0, 0]) > _LAST_STRIDE:
            return arrived
    # A sample on the edge of the band must not leave it by rounding.
    return mesh.settled_from(band / 100 + 1e-14)


def _hidden_note(poles: Complexes, dt: float) -> str:
    note = "The output oscillates between samples that have settled."
    near_nyquist_or_above = poles.imag > 0.9 * math.pi
    fast = poles[near_nyquist_or_above]
    if not len(fast):
        return note
    mode, nyquist = fast[fast.real.argmax()].imag / dt, math.pi / dt
    return (
        f"{note} The plant has a mode at {frequency_text(mode, 4)}, and the Nyquist frequency is "
        f"{frequency_text(nyquist, 4)}."
    )


def _pathological(loop: zd.Loop) -> str:
    """Return a remark if an undamped mode of the plant is one that the samples cannot show."""
    if loop.plant.is_discrete:
        return ""
    roots = loop.pulse.measured_plant.hidden_factor.roots()
    hidden = [root.value for root in roots if root.side == "on"]
    for root in loop.plant.characteristic.roots(boundary="axis"):
        if root.side == "on" and root.value.imag * loop.dt > 1:
            image = np.exp(root.value * loop.dt)
            if any(abs(image - z) < 1e-9 for z in hidden):
                frequency = frequency_text(root.value.imag)
                return f"; the plant's mode at {frequency} is a hidden oscillation"
    return ""
