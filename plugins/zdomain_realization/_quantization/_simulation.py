"""Simulating a structure bit for bit, alone or in its loop, beside the exact response."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, read_number, read_signal
from zdomain_realization._arithmetic._runner import Overflow, Runner
from zdomain_realization._law import Law, Subject
from zdomain_realization._quantization._closed_loop import DIVERGED, nested_loops, run
from zdomain_realization._realization import of_law, realized
from zdomain_realization._structures._catalogue import Structure

Floats = NDArray[np.float64]
# Each sample is worked in Python, operation by operation, so a longer run would take minutes.
_MOST_SAMPLES = 1_000_000
# The shortest run whose last quarter has two samples to compare.
_LEAST_JUDGED = 8
_OTHER_PERIOD = (
    "The reference has another period than the controller, and is taken sample by sample."
)


@dataclass(frozen=True, eq=False)
class RoundedSimulation(zd.Result):
    """A run in a processor's arithmetic.

    A limit cycle or a dead band is looked for in the last quarter of the run, if the input is
    constant there and the exact system is stable. Finding none proves nothing about other runs.

    Attributes
    ----------
    structure, dtype
        What was run.
    output
        The controller's output; in a loop, the measurement. It ends early if it passes 1e30.
    control
        The controller's output.
    exact_output
        What ``output`` is with the default structure in doubles, and no range to leave.
    largest_error
        The largest difference between the two.
    overflows
        Each signal that left its range, and how often.
    limit_cycle_period, limit_cycle_amplitude
        In samples, and half the swing of the control; None unless the control repeats.
    dead_band
        If the controller's state has stopped, how far from the exact one the output ends.
    """

    structure: str
    dtype: str
    output: Floats
    control: Floats
    exact_output: Floats
    largest_error: float
    overflows: tuple[tuple[str, int], ...]
    limit_cycle_period: int | None
    limit_cycle_amplitude: float | None
    dead_band: float | None
    notes: tuple[str, ...]
    _dt: float = field(repr=False)

    @property
    def title(self) -> str:
        return f"Simulation: {self.structure} in {self.dtype}"

    def summary(self) -> list[zd.Block]:
        cycle = "none seen"
        if self.limit_cycle_period:
            cycle = f"±{self.limit_cycle_amplitude:.6g} every {self.limit_cycle_period} samples"
        rows = [
            ("samples", len(self.output)),
            ("largest error", self.largest_error),
            ("overflows", [f"{name} {count} times" for name, count in self.overflows]),
            ("limit cycle", cycle),
            ("dead band", self.dead_band or "none seen"),
        ]
        return [zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        t = self._dt * np.arange(len(self.output))
        both = (
            zd.Series(t, self.exact_output, "exact", "stairs"),
            zd.Series(t, self.output, self.dtype, "stairs"),
        )
        error = (zd.Series(t, self.output - self.exact_output, style="stairs"),)
        panels = zd.Panel(both, "time (s)", "output"), zd.Panel(error, "time (s)", "error")
        return [zd.Figure(self.title, panels)]


@echoing
def simulate_rounded(
    controller: Subject,
    dt: Real | None = None,
    *,
    reference: ArrayLike | zd.Signal | str = "step",
    amplitude: float = 1,
    samples: int = 1000,
    dtype: str = "int16",
    structure: Structure | None = None,
    input_range: Real | None = None,
    output_range: Real | None = None,
    signal_bits: int = 32,
    overflow: Overflow = "saturate",
    frequency: Real | None = None,
) -> RoundedSimulation:
    """Simulate a controller bit for bit, to show overflow, dead band and limit cycles.

    Parameters
    ----------
    controller
        A controller, which is run with a measurement of 0; or a loop or design, which is closed,
        with its limits, its feedforward and its inner loops.
    dt
        The sampling period, for text, in seconds or such as "10 kHz".
    reference
        pulse, step, ramp, parabola or sine, which a number may scale, as in "20 sine"; a number,
        for a step of that height; a list of values; or a transform in z or s.
    amplitude
        A factor on the reference.
    samples
        The length of the run.
    dtype
        double, float, intN such as int16, qF such as q15, or qM.F such as q1.14.
    structure
        By default, one that stays accurate at this sampling rate.
    input_range, output_range
        In fixed point, this signal lies within ± this, rounded up to a power of two. The
        input's is 1 by default, and the output's is the same, or holds the limits.
    signal_bits
        The word length of the signals inside the controller. Exported code has 32.
    overflow
        What a signal does at the end of its range. Exported code saturates.
    frequency
        That of the sine, in rad/s or with a unit, such as 50 Hz.

    Examples
    --------
    ``0.875 x`` rounds back to ``x`` up to four counts, and here a count is 1/64.

    >>> from zdomain_realization import simulate_rounded
    >>> short = {"structure": "direct", "signal_bits": 12, "output_range": 8, "samples": 120}
    >>> run = simulate_rounded("z/(z - 0.875)", 1, reference=[0.5], **short)
    >>> round(run.dead_band, 4)
    0.0625
    """
    exact = realized(controller, dt, structure)
    law, count = exact._law, as_whole_number(samples, "samples", 1, _MOST_SAMPLES)
    if law.has_channels:
        raise zd.NotApplicableError("this needs one channel; for several, use realize().start()")
    on_plants = _on_linearised_plants(law)
    fastest = min((loop.exact_dt for loop in nested_loops(law)), default=law.dt)
    if count * law.dt / fastest > _MOST_SAMPLES:
        raise zd.InputError(
            f"samples: the innermost loop would run past the limit of {_MOST_SAMPLES} samples; "
            f"give at most {_MOST_SAMPLES * fastest // law.dt}"
        )
    signal, cautions = _read_reference(reference, law.dt, frequency)
    drive = _scaled(signal, amplitude, count)
    runner = exact.start(
        dtype,
        input_range=input_range,
        output_range=output_range,
        signal_bits=signal_bits,
        overflow=overflow,
    )
    rounded, ideal = run(law, runner, drive), run(law, of_law(law, None).start(), drive)
    n = min(len(rounded.output), len(ideal.output))
    errors = abs(rounded.output[:n] - ideal.output[:n])
    form = exact._format(dtype)
    notes = exact.notes + form.notes + cautions + on_plants
    period = swing = dead_band = None
    if n < count:
        notes += (f"The run diverges, and ends after {n} samples.",)
    elif _should_settle(law, drive):
        tail = _last_quarter(rounded.control)
        if rounded.still >= len(tail):
            dead_band = float(errors[-1])
        elif period := _period(tail):
            swing = float(np.ptp(tail)) / 2
    return RoundedSimulation(
        structure=exact.structure,
        dtype=form.name,
        output=rounded.output[:n],
        control=rounded.control[:n],
        exact_output=ideal.output[:n],
        largest_error=float(errors.max(initial=0)),
        overflows=tuple(_overflows(runner)),
        limit_cycle_period=period,
        limit_cycle_amplitude=swing,
        dead_band=dead_band,
        notes=notes,
        _dt=to_float(law.dt),
    )


def _read_reference(
    reference: object, dt: Fraction, frequency: Real | None
) -> tuple[zd.Signal, tuple[str, ...]]:
    """Return the signal, with a caution if it was made for another period."""
    try:
        return read_signal(reference, "reference", dt, frequency=frequency), ()
    except zd.InputError:
        # This reader takes nothing more than that one does, except a signal at any period.
        with suppress(zd.InputError):
            return zd.as_signal(reference, dt), (_OTHER_PERIOD,)
        raise


def _scaled(signal: zd.Signal, amplitude: object, count: int) -> Floats:
    factor = to_float(read_number(amplitude, "amplitude"))
    with zd.located("reference"), np.errstate(all="ignore"):
        drive = signal.samples(count) * factor
        if drive.size != count or not (abs(drive) < DIVERGED).all():
            raise zd.InputError("it must be one signal that stays below 1e30")
    return drive.ravel()


def _overflows(runner: Runner) -> list[tuple[str, int]]:
    inside = _overflows(runner.inner) if runner.inner else []
    return [*runner.overflows.items(), *((f"inner {name}", count) for name, count in inside)]


def _should_settle(law: Law, drive: Floats) -> bool:
    """Tell whether the exact system would come to rest, so that rounding is what keeps it off."""
    if len(drive) < _LEAST_JUDGED:
        return False
    return not np.ptp(_last_quarter(drive)) and law.verdict == "stable"


def _last_quarter(values: Floats) -> Floats:
    return values[len(values) - len(values) // 4 :]


def _period(values: Floats) -> int | None:
    """Return the shortest period of values that vary and repeat at least three times."""
    if np.ptp(values):
        for p in np.flatnonzero(values[1 : len(values) // 3 + 1] == values[0]) + 1:
            if np.array_equal(values[p:], values[:-p]):
                return int(p)
    return None


def _on_linearised_plants(law: Law) -> tuple[str, ...]:
    """Say that a nonlinear plant runs in deviations, and refuse limits that are whole values."""
    loops = nested_loops(law)
    points = [getattr(loop.given_plant, "operating_point", None) for loop in loops]
    if not any(points):
        return ()
    if loops[0].is_limited and any(any(point.values()) for point in points if point):
        raise zd.NotApplicableError(
            "this runs a nonlinear plant's linear model, in deviations from its operating point, "
            "but the limits are whole values; use zdomain_response.simulate_loop, or give "
            "loop.replace(plant=loop.plant) with the control_limits as deviations"
        )
    return ("This run is of the plant's linear model, so its signals are deviations.",)
