"""The signals of a loop, with its own law, its limits and any quantisers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, notes_of, read_limits, read_number
from zdomain_response._arrays import Floats
from zdomain_response._nonlinear._plant import INTEGRATED
from zdomain_response._simulation._initial_conditions import free_motion, read_state
from zdomain_response._simulation._linear_loop import linear_signal
from zdomain_response._simulation._loop_inputs import read_drives, slewed
from zdomain_response._simulation._loop_result import LoopSimulation
from zdomain_response._simulation._sources import Source, times, values_of
from zdomain_response._stepping._algebraic import no_single_solution
from zdomain_response._stepping._blocks import nonlinear_plant
from zdomain_response._stepping._machine import MOST_TICKS, Machine, Signals
from zdomain_response._stepping._own_controllers import watched
from zdomain_response._stepping._recursion import LinearLaw
from zdomain_response._stepping._samplers import Converter, Surroundings
from zdomain_response._subjects import read_loop

_UNKNOWN_LIMITS = (
    "These limits are an actuator's that the controller does not know of, so an integrator winds "
    "up. For anti-windup give them to the loop itself, where it is made or in its loop file."
)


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
    reference_rate: Real | None = None,
) -> LoopSimulation:
    """Simulate a loop as it would run, with its limits, inner loops and any nonlinear plant.

    The law is that of :meth:`zdomain.Loop.start`, anti-windup included. In a cascade, the options
    here act on the outermost loop.

    Parameters
    ----------
    loop
        It need not be stable. Its controller may be any object with step(reference, measurement).
    reference
        pulse, step, ramp (t), parabola (t²/2) or sine, which a number may scale, as in "20 sine";
        a number, for a step of that size; the samples; or a transform in z or s, or a Signal. A
        formula in t is not read. With several channels, a list with one of these for each, or one
        row a sample; a single signal is that of channel 0.
    samples
        How many to compute. The default is as many as the longest list of samples.
    disturbance
        A signal, given as the reference is, that is added to the control, after the limits.
    noise
        A signal that is added to the sensor's output, before the A/D converter.
    frequency
        That of any sine, in rad/s or with a unit, such as 50 Hz.
    initial_state
        That of the plant, if it is nonlinear or in state space. All else starts at rest.
        Some states of a nonlinear plant may be given by name, as x=0.1.
    control_limits
        An actuator that clips, unknown to the controller; the loop's own limits are the ones with
        anti-windup. The least and greatest control, either of which may be None; or one number,
        for plus or minus that.
    measurement_limits
        The range of the A/D converter, given in the same way.
    adc_step, dac_step
        The converter's step, F/2^n for n bits and a full-scale range F. It rounds to the nearest,
        a tie away from zero.
    reference_rate
        The most that the reference moves in a second. It makes a step into a ramp that stops.

    Raises
    ------
    NoSolutionError
        If an unstable response outgrows double precision, or a nonlinear plant cannot be followed.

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
    adc = _converter(adc_step, "adc_step", measurement_limits, "measurement_limits")
    dac = _converter(dac_step, "dac_step", control_limits, "control_limits")
    machine = Machine(loop, read_state(nonlinear_plant(loop) or loop.plant, initial_state))
    rest = machine.at_rest()[0]
    drives, count, notes = read_drives(
        {"reference": reference, "disturbance": disturbance, "noise": noise},
        {
            "reference": rest["reference"],
            "disturbance": 0 * rest["control"],
            "noise": 0 * rest["reference"],
        },
        loop.exact_dt,
        samples,
        frequency,
    )
    if isinstance(reference, str) and reference == "step" and rest["reference"][0]:
        notes += (
            f"The reference is a whole value, so this step goes from "
            f"{number_text(rest['reference'][0])} to 1. Give a number to step elsewhere.",
        )
    if reference_rate is not None:
        most = to_float(read_number(reference_rate, "reference_rate", above=0) * loop.exact_dt)
        pairs = zip(drives["reference"], rest["reference"].tolist(), strict=True)
        drives["reference"] = [slewed(values_of(r, count), start, most) for r, start in pairs]
    if _is_plain(loop) and adc.is_ideal and dac.is_ideal:
        return _exactly(loop, [source for [source] in drives.values()], initial_state, count)
    most_samples = MOST_TICKS // machine.ticks_a_period
    as_whole_number(count, "when they are taken one at a time, samples", 1, most_samples)
    r, d, n = (np.column_stack([values_of(x, count) for x in each]) for each in drives.values())
    found = _in_steps(machine, Surroundings(r, d, n, adc, dac))
    if found.saturated_samples and control_limits is not None:
        notes += (_UNKNOWN_LIMITS,)
    return replace(found, notes=(*notes, *found.notes, *loop.notes))


def _is_plain(loop: zd.Loop) -> bool:
    """Tell a loop that its pulse transfer functions describe whole."""
    is_linear = not (loop.has_own_step or loop.is_limited or nonlinear_plant(loop))
    return is_linear and loop.is_siso and loop.inner is None


def _exactly(loop: zd.Loop, drives: Sequence[Source], state: object, count: int) -> LoopSimulation:
    free = free_motion(loop, state)
    output, error, control, measurement = (
        linear_signal(loop.pulse, target, drives, free, count)
        for target in ("output", "error", "control", "measurement")
    )
    return LoopSimulation(
        time=times(count, loop.exact_dt),
        reference=values_of(drives[0], count),
        output=output,
        error=error,
        control=control,
        measurement=measurement,
        notes=loop.notes,
        loop=loop,
    )


def _in_steps(machine: Machine, around: Surroundings) -> LoopSimulation:
    loop, dac = machine.loops[0], around.dac
    if loop.has_linear_part and loop.is_siso:
        _check_feedthrough(loop, around)
    runner: Any
    if _is_plain(loop):
        runner = LinearLaw(loop, len(around.reference))
    else:
        runner = watched(loop).start(**_nested_state(machine.at_rest()))
    record = machine.run(runner, around)
    outer, *inner = record.loops
    clipped = ((outer.control == dac.low) | (outer.control == dac.high)).any(axis=1, keepdims=True)
    found = _result(loop, [outer._replace(saturated=outer.saturated + clipped), *inner])
    is_nonlinear = any(map(nonlinear_plant, machine.loops))
    notes = (*([INTEGRATED] if is_nonlinear else []), *record.notes, *notes_of(runner))
    return replace(found, notes=notes)


def _check_feedthrough(loop: zd.Loop, around: Surroundings) -> None:
    numerator, denominator = loop.pulse.open_loop.polynomials
    gain = numerator.coefficient(denominator.degree) / denominator.leading
    if gain and (not around.adc.is_ideal or around.dac.step):
        raise no_single_solution()
    if gain < -1 and (loop.is_limited or not around.dac.is_ideal):
        raise no_single_solution()


def _nested_state(rests: Sequence[Mapping[str, Floats]]) -> dict[str, Any]:
    """Return the arguments that start each loop's runner where it rests."""
    if not any(values.any() for rest in rests for values in rest.values()):
        return {}
    own: dict[str, Any] = {name: _squeezed(values[None, :])[0] for name, values in rests[0].items()}
    if len(rests) > 1:
        zeros = dict.fromkeys(own, 0)
        own["inner"] = _nested_state(rests[1:]) or zeros
    return own


def _result(loop: zd.Loop, signals: Sequence[Signals]) -> LoopSimulation:
    own = signals[0]
    followed = own.output if own.output.shape == own.reference.shape else own.measurement
    return LoopSimulation(
        time=times(len(own.output), loop.exact_dt),
        reference=_squeezed(own.reference),
        output=_squeezed(own.output),
        error=_squeezed(own.reference - followed),
        control=_squeezed(own.control),
        measurement=_squeezed(own.measurement),
        saturated_samples=int(np.count_nonzero(own.saturated)),
        inner=None if loop.inner is None else _result(loop.inner, signals[1:]),
        state=own.state if own.state.size else None,
        loop=loop,
    )


def _squeezed(table: Floats) -> Floats:
    return table[:, 0] if table.shape[1] == 1 else table


def _converter(step: object, step_name: str, limits: object, limits_name: str) -> Converter:
    size = 0.0 if step is None else to_float(read_number(step, step_name, above=0))
    low, high = read_limits(limits, limits_name)
    return Converter(
        step=size,
        low=-math.inf if low is None else to_float(low),
        high=math.inf if high is None else to_float(high),
    )
