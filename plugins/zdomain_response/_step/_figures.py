"""The figures of step responses."""

import contextlib
from collections.abc import Sequence

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain_response._arrays import Integers, distinct
from zdomain_response._drawing import FEW, TIME, curve, sequence
from zdomain_response._intersample._continuous_step import cascade_step, continuous_step
from zdomain_response._modal._mesh import Mesh
from zdomain_response._modal._transient import Transient, step_transient

# The samples that are computed for a line: between these two, and otherwise as many as make this
# many terms in all.
_FEWEST_SAMPLES, _MOST_SAMPLES, _MOST_TERMS = 2000, 20_000, 1_000_000
# The points at which the continuous output is computed, before the line is thinned.
_MOST_POINTS = 200_000
# The fractional parts of its multiples keep in step with no oscillation.
_GOLDEN_RATIO = 0.6180339887


def _lasts(response: Transient) -> int:
    """Return the sample from which a response is within 2 % of its greatest departure."""
    size = response.modes.size
    if not size:
        return 0
    mesh = Mesh(response.modes, size * 1e-9)
    return mesh.settled_from(max(0.02 * float(np.abs(mesh.value).max()), size * 1e-8))


def _samples_to_draw(last: float, terms: int) -> Integers:
    """Return all the samples to a little past the last, or else enough of them, unevenly spaced."""
    end = max(int(1.3 * last) + 2, 10)
    most = max(_FEWEST_SAMPLES, min(_MOST_SAMPLES, _MOST_TERMS // (terms + 1)))
    if end <= most:
        return np.arange(end + 1)
    # Even spacing could keep in step with an oscillation, and hide it.
    spread = (np.arange(most) + np.arange(most) ** 2 * _GOLDEN_RATIO % 1) * (end / most)
    return distinct(np.concatenate([np.geomspace(1, end, 200), spread]).astype(np.int64))


def step_figure(
    model: zd.TransferFunction,
    loop: zd.Loop | None,
    peak: tuple[float, float] | None,
    settling_time: float | None,
    band: float,
) -> zd.Figure:
    """Return the samples, the continuous output and the held control."""
    response, dt = step_transient(model), model.dt or 1.0
    last = _lasts(response) if settling_time is None else settling_time / dt
    # A faint overshoot long after the settling time would squeeze the rest out of the picture.
    if peak is not None and peak[0] / dt > 3 * last + 8:
        peak = None
    k = _samples_to_draw(max(last, peak[0] / dt if peak else 0), model.order)
    time, output, final = k.astype(float) * dt, response.samples(k), to_float(response.final)
    series, captions = [], []
    if loop is not None:
        with contextlib.suppress(zd.NotApplicableError):
            series.append(_continuous(loop, k))
    if len(k) <= FEW or not series:
        series.append(sequence(time, output, "samples"))
    if len(k) > FEW:
        captions.append(f"The {k[-1] + 1:,} samples are too many to mark.")
    if settling_time is not None:
        edges = final * (1 + np.array([-1, -1, np.nan, 1, 1]) * band / 100)
        ends = [0, time[-1], np.nan, 0, time[-1]]
        series.append(zd.Series(ends, edges, f"{band:g} % band", "guide"))
        level = response.samples(np.array([round(settling_time / dt)]))
        if peak is None or peak[0] != settling_time:
            series.append(zd.Series([settling_time], level, "settled", "mark"))
    if peak is not None:
        series.append(zd.Series([peak[0]], [peak[1]], "peak sample", "mark"))
    panels = [zd.Panel(tuple(series), TIME, "output")]
    if loop is not None:
        panels.append(zd.Panel((_held_control(loop, k),), TIME, "control"))
    return zd.Figure("Step response", tuple(panels), " ".join(captions))


def _continuous(loop: zd.Loop, k: Integers) -> zd.Series:
    step = continuous_step(loop) if loop.inner is None else cascade_step(loop, int(k[-1]))
    instants = step.instants
    if len(instants) * len(k) > _MOST_POINTS:
        instants = np.linspace(0, 1, _MOST_POINTS // len(k), endpoint=False)
    periods, output = step.output(k[:-1], instants)
    return curve(periods * loop.dt, output, "output")


def _held_control(loop: zd.Loop, k: Integers) -> zd.Series:
    """Return the control as it reaches the hold, after any computation delay."""
    control = step_transient(loop.pulse.transfer("reference", "control")).samples(k)
    time, end = k * loop.dt, k[-1] * loop.dt
    delay = loop.computation_delay
    if loop.inner is not None:
        delay = loop.inner_delay_samples * loop.inner.dt
    if delay:
        time, control = np.append(0, time + delay), np.append(0, control)
        time, control = time[time <= end], control[time <= end]
    return curve(np.append(time, end), np.append(control, control[-1]), "", held=True)


def channels_figure(columns: Sequence[Sequence[zd.TransferFunction]]) -> zd.Figure:
    """Return a panel for each reference, with the samples of every output."""
    responses = [[step_transient(model) for model in column] for column in columns]
    last = max(_lasts(response) for column in responses for response in column)
    k = _samples_to_draw(last, columns[0][0].order)
    time = k.astype(float) * (columns[0][0].dt or 1.0)
    panels = (
        zd.Panel(
            tuple(sequence(time, one.samples(k), f"output {i}") for i, one in enumerate(column)),
            TIME,
            f"step of reference {j}",
        )
        for j, column in enumerate(responses)
    )
    return zd.Figure("Step responses", tuple(panels))
