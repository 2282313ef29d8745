"""The signals of a loop, with actuator limits and quantisers if it has them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, read_limits, read_number, read_signal
from zdomain_response._arrays import Floats
from zdomain_response._drawing import TIME, curve, listing, sequence
from zdomain_response._simulation._initial_conditions import free_motion
from zdomain_response._simulation._linear_loop import linear_signal
from zdomain_response._simulation._sources import length_of, single_source, times, values_of
from zdomain_response._simulation._stepping import Converter, run
from zdomain_response._simulation._superposition import in_range
from zdomain_response._subjects import read_loop

# The samples of a loop with limits or quantisers, which Python takes one at a time: minutes.
_MOST_STEPS = 10_000_000


@dataclass(frozen=True, eq=False)
class LoopSimulation(zd.Result):
    """A loop's signals, one value a sample.

    Attributes
    ----------
    time
        In seconds, from 0.
    reference, output
        What is asked of the plant, and what it does.
    error
        The reference less the output.
    control
        What leaves the D/A converter and the limits, before the disturbance is added.
    measurement
        What the controller reads: the sensor's output with the noise, after the A/D converter.
    saturated_samples
        At how many samples the control is on a limit.
    notes
        The loop's own, such as that a controller's limits are left out.
    """

    time: Floats
    reference: Floats
    output: Floats
    error: Floats
    control: Floats
    measurement: Floats
    saturated_samples: int = 0
    notes: tuple[str, ...] = ()
    loop: zd.Loop = field(kw_only=True, repr=False)

    def summary(self) -> Sequence[zd.Block]:
        names = ("reference", "output", "error", "control")
        table = listing({TIME: self.time} | {name: getattr(self, name) for name in names})
        limited = (
            f"The control is on a limit at {self.saturated_samples} of {len(self.time)} samples."
        )
        return [table, zd.Text(limited)] if self.saturated_samples else [table]

    def explain(self) -> Sequence[zd.Block]:
        time = self.time
        outputs = (
            sequence(time, self.output, "output"),
            curve(time, self.reference, "reference", held=True),
        )
        panels = (
            zd.Panel(outputs, TIME, "output"),
            zd.Panel((sequence(time, self.error, ""),), TIME, "error"),
            zd.Panel((curve(time, self.control, "", held=True),), TIME, "control"),
        )
        order = (
            "At each sample the noise is added to the sensor's output, which is then quantised and "
            "limited. The controller's answer is quantised and limited in turn, and with the "
            "disturbance added it is held and drives the plant."
        )
        return [zd.Text(order), zd.Figure("Loop simulation", panels)]


@echoing
def simulate_loop(
    loop: zd.Loop,
    reference: ArrayLike | zd.Signal | str = "step",
    *,
    samples: int | None = None,
    disturbance: ArrayLike | zd.Signal | str = 0,
    noise: ArrayLike | zd.Signal | str = 0,
    frequency: Real | None = None,
    initial_state: ArrayLike | str | None = None,
    control_limits: ArrayLike | str | None = None,
    measurement_limits: ArrayLike | str | None = None,
    adc_step: Real | None = None,
    dac_step: Real | None = None,
) -> LoopSimulation:
    """Simulate a loop's output, error and control, with limits and quantisers if given.

    The controller is not told of the limits, so an integrator in it winds up.

    Parameters
    ----------
    loop
        With one channel. It need not be stable.
    reference
        pulse, step, ramp (t), parabola (t²/2) or sine; a number, for a step of that size; the
        samples; or a signal, or its transform in z or s.
    samples
        How many to compute. The default is as many as the longest list of samples.
    disturbance
        A signal that is added to the control, after the limits.
    noise
        A signal that is added to the sensor's output, before the A/D converter.
    frequency
        That of any sine, in rad/s or with a unit, such as 50 Hz.
    initial_state
        That of the plant, if it was given in state space. The rest of the loop starts at zero.
    control_limits
        The least and greatest control, either of which may be None; or one number, for plus or
        minus that.
    measurement_limits
        The range of the A/D converter, given in the same way.
    adc_step, dac_step
        The converter's step, F/2^n for n bits and a full-scale range F. It rounds to the nearest,
        a tie away from zero.

    Raises
    ------
    NoSolutionError
        If an unstable response outgrows double precision.

    Examples
    --------
    An integrator climbs to a reference of 5 as fast as its actuator allows:

    >>> import zdomain as zd
    >>> from zdomain_response import simulate_loop
    >>> run = simulate_loop(zd.Loop("1/s", dt=1), 5, samples=6, control_limits=1.5)
    >>> run.output.round(6).tolist(), run.saturated_samples
    ([0.0, 1.5, 3.0, 4.5, 5.0, 5.0], 3)
    """
    loop = read_loop(loop, "For the model alone, use simulate")
    pulse, dt = loop.pulse, loop.exact_dt
    given = {"reference": reference, "disturbance": disturbance, "noise": noise}
    signals = {name: read_signal(x, name, dt, frequency=frequency) for name, x in given.items()}
    count = length_of(list(signals.values()), samples)
    drives = [single_source(signal, name, count) for name, signal in signals.items()]
    adc = _converter(adc_step, "adc_step", measurement_limits, "measurement_limits")
    dac = _converter(dac_step, "dac_step", control_limits, "control_limits")
    free = free_motion(loop, initial_state)
    wanted = values_of(drives[0], count)
    if adc.is_ideal and dac.is_ideal:
        output, error, control, measurement = (
            linear_signal(pulse, target, drives, free, count)
            for target in ("output", "error", "control", "measurement")
        )
        saturated = 0
    else:
        as_whole_number(count, "with limits or quantisers, samples", 1, _MOST_STEPS)
        forced = np.array([values_of(drive, count) for drive in drives])
        unforced = np.array([values_of(motion, count) for motion in free])
        output, measurement, control = map(in_range, run(pulse, forced, adc, dac, unforced))
        error = wanted - output
        saturated = int(np.count_nonzero((control == dac.low) | (control == dac.high)))
    return LoopSimulation(
        time=times(count, dt),
        reference=wanted,
        output=output,
        error=error,
        control=control,
        measurement=measurement,
        saturated_samples=saturated,
        notes=loop.notes,
        loop=loop,
    )


def _converter(step: object, step_name: str, limits: object, limits_name: str) -> Converter:
    size = 0.0 if step is None else to_float(read_number(step, step_name, above=0))
    low, high = read_limits(limits, limits_name)
    return Converter(
        step=size,
        low=-math.inf if low is None else to_float(low),
        high=math.inf if high is None else to_float(high),
    )
