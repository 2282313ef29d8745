"""The continuous output of a loop over a span of time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain import limits
from zdomain.exact import Polynomial, Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, named_signal, read_number, read_signal
from zdomain_response._arrays import Floats, in_range
from zdomain_response._drawing import FEW, TIME, curve, listing
from zdomain_response._intersample._cascade_output import CascadeOutput
from zdomain_response._intersample._held_plant import held_plant
from zdomain_response._intersample._working import modified_transform
from zdomain_response._modal._cancellation import without_dust
from zdomain_response._modal._convolution import convolve, pulse_responses
from zdomain_response._simulation._sources import Source, length_of, single_source, times, values_of
from zdomain_response._simulation._superposition import respond
from zdomain_response._stepping._machine import MOST_TICKS, Machine
from zdomain_response._subjects import read_loop, without_limits

# The points in a period. Each is a row of a dense matrix, with a column for every node.
_MOST_POINTS = 100_000


@dataclass(frozen=True, eq=False)
class ContinuousOutput(zd.Result):
    """A loop's signals at and between its samples. ``output[::points]`` are the samples.

    Attributes
    ----------
    time
        ``(k + j/points)*dt`` in seconds, for ``k < samples`` and ``j < points``.
    reference
        A ramp, parabola or sine given by name is the function of time itself. Any other is held
        from its last sample.
    output
        The plant's output; at a jump, the value just after it.
    control
        What the controller computed at the last sample, before any computation delay.
    points
        How many of these times there are in a period.
    notes
        Cautions.
    """

    time: Floats
    reference: Floats
    output: Floats
    control: Floats
    points: int
    notes: tuple[str, ...] = ()
    loop: zd.Loop = field(kw_only=True, repr=False)

    def summary(self) -> Sequence[zd.Block]:
        names = ("reference", "output", "control")
        return [listing({TIME: self.time} | {name: getattr(self, name) for name in names})]

    def explain(self) -> Sequence[zd.Block]:
        time, control, output = (x[:: self.points] for x in (self.time, self.control, self.output))
        series = [
            curve(self.time, self.output, "output"),
            curve(self.time, self.reference, "reference"),
        ]
        if len(time) <= FEW:
            series.append(zd.Series(time, output, "samples", "points"))
        held = curve(np.append(time, self.time[-1]), np.append(control, control[-1]), "", held=True)
        panels = (zd.Panel(tuple(series), TIME, "output"), zd.Panel((held,), TIME, "control"))
        return [*modified_transform(self.loop), zd.Figure("Continuous output", panels)]


@echoing
def continuous_output(
    loop: zd.Loop,
    reference: ArrayLike | zd.Signal | str = "step",
    *,
    samples: int | None = None,
    points: int = 20,
    frequency: Real | None = None,
    open_loop: bool = False,
) -> ContinuousOutput:
    """Compute a loop's output between its samples, exact for any dead time.

    The loop starts at rest and need not be stable. It is taken as linear, without its limits.

    Parameters
    ----------
    loop
        With one channel, a continuous plant and a zero-order hold.
    reference
        pulse, step, ramp (t), parabola (t²/2) or sine, which a number may scale, as in "20 sine";
        a number, for a step of that size; the samples; or a transform in z or s, or a Signal. A
        formula in t is not read.
    samples
        How many periods to cover. The default is as many as the reference has samples.
    points
        How many evenly spaced values to give in each period, the sample first.
    frequency
        That of the sine, in rad/s or with a unit, such as 50 Hz.
    open_loop
        Cut the feedback, so that the reference alone drives the controller.

    Raises
    ------
    NotApplicableError
        If the plant is discrete, the hold is another, or there are several channels.

    Notes
    -----
    Other plugins get this function as the service ``continuous_output``. The error between the
    samples, from sample ``n`` on, is ``(result.reference - result.output)[n*result.points:]``.

    Examples
    --------
    In its first period this servo's control is 1, so its output is t - 1 + exp(-t):

    >>> import zdomain as zd
    >>> from zdomain_response import continuous_output
    >>> continuous_output(zd.Loop("1/(s(s+1))", dt=1), samples=1, points=4).output.round(4)
    array([0.    , 0.0288, 0.1065, 0.2224])
    """
    loop = read_loop(loop, "For the model alone, give Loop(model, dt=...) with open_loop=True")
    dt = loop.exact_dt
    loop.pulse  # noqa: B018 - refuses several channels, and a controller that only steps
    signal = read_signal(reference, "reference", dt, frequency=frequency)
    count = length_of([signal], samples)
    points = as_whole_number(points, "points", 1, min(_MOST_POINTS, limits.SAMPLES // count))
    # With a fraction of a period of dead time, the last period needs the next sample's nodes.
    source = single_source(signal, "reference", count + 1)
    between = _of_one_loop if loop.inner is None else _of_cascade
    output, control = between(loop, source, count, np.arange(points) / points, open_loop)
    time = times(count * points, dt / points)
    match named_signal(reference):
        case size, "ramp":
            wanted = to_float(size) * time
        case size, "parabola":
            wanted = to_float(size) * time * time / 2
        case size, "sine":
            omega = to_float(read_number(frequency, "frequency", "frequency"))
            wanted = to_float(size) * np.sin(omega * time)
        case _:
            wanted = np.repeat(values_of(source, count + 1)[:count], points)
    return ContinuousOutput(
        time=time,
        reference=wanted,
        output=output.ravel(),
        control=np.repeat(control[:count], points),
        points=points,
        notes=without_limits(loop),
        loop=loop,
    )


def _of_one_loop(
    loop: zd.Loop, source: Source, count: int, instants: Floats, is_open: bool
) -> tuple[Floats, Floats]:
    """Return the output at the instants of each period, and the control."""
    plant = held_plant(loop, None)
    to_control = loop.pulse.feedforward if is_open else loop.pulse.transfer("reference", "control")
    numerators, denominator = plant.after(to_control)
    nodes = in_range(_driven(numerators, denominator, source, count + 1, loop.exact_dt).T)
    output = np.hstack([nodes[:-1], nodes[1:]]) @ plant.rows(instants).T
    return output, respond([(to_control, source)], count + 1)


def _of_cascade(
    loop: zd.Loop, source: Source, count: int, instants: Floats, is_open: bool
) -> tuple[Floats, Floats]:
    machine = Machine(loop, linear=True)
    as_whole_number(count, "in this cascade, samples", 1, MOST_TICKS // machine.ticks_a_period)
    response = CascadeOutput(machine, values_of(source, count + 1), None, is_open=is_open)
    return response.output(np.arange(count), instants)[1], response.control


def _driven(
    numerators: Sequence[Polynomial], denominator: Polynomial, u: Source, count: int, dt: Fraction
) -> Floats:
    """Return the response of each ratio to the one input, one to a row."""
    if isinstance(u, np.ndarray):
        return np.array([convolve(zd.TransferFunction(n, denominator, dt), u) for n in numerators])
    zeros, poles = u.polynomials
    return pulse_responses(
        [n * zeros for n in numerators], without_dust(denominator) * poles, count
    )
