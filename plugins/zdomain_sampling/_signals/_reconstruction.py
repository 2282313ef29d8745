"""A continuous signal from its samples: by a hold, or by the sampling theorem."""

import math
from dataclasses import dataclass
from numbers import Number

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Real
from zdomain.expressions import as_number, as_whole_number
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_array, read_choice, read_number, read_signal
from zdomain_sampling._discretize._holds import SHAPES
from zdomain_sampling._signals._hold_response import HOLDS
from zdomain_sampling._tables import MOST_ROWS

# The samples taken of an endless signal: by default, and at most.
_SAMPLES, _MOST_SAMPLES = 20, 100_000
# The default times are a grid this fine, thinned to what a figure can show.
_POINTS_A_PERIOD, _MOST_POINTS = 20, 4000
# Samples times instants: the most that are summed in all, and in one array of 8 MB.
_MOST_SINC_TERMS, _SINC_BLOCK = 10**9, 10**6
# This many periods on, a double keeps only four digits of the time within a period.
_FARTHEST = 1e12


@dataclass(frozen=True, eq=False)
class Reconstruction(zd.Result):
    """A signal between its samples.

    Attributes
    ----------
    method
        How it was rebuilt.
    dt
        The sampling period.
    samples
        The samples used, from k = 0. All others count as zero.
    times, output
        The rebuilt signal. At a jump it has the value just after.
    notes
        Cautions.
    """

    method: str
    dt: float
    samples: NDArray[np.float64]
    times: NDArray[np.float64]
    output: NDArray[np.float64]
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        means = HOLDS[self.method].name if self.method in HOLDS else "sampling theorem"
        return f"Reconstruction by the {means}"

    def summary(self) -> list[zd.Block]:
        stride = math.ceil(len(self.times) / MOST_ROWS)
        rows = list(zip(self.times[::stride], self.output[::stride], strict=True))
        title = f"One in {stride} of the {len(self.times)} points" if stride > 1 else ""
        return [zd.Table(rows, ("t (s)", "x(t)"), title)]

    def explain(self) -> list[zd.Block]:
        if self.method == "sinc":
            working: list[zd.Block] = [
                zd.Text(
                    "A signal with nothing at or above the Nyquist frequency is the sum of one "
                    "such term for each sample. The terms decay only as 1/t, so a finite record "
                    "is least accurate near its ends, and a loop cannot wait for future ones."
                ),
                zd.Equation("x_k(t)", "x_k sin(π (t/T - k))/(π (t/T - k))"),
            ]
        else:
            working = [
                zd.Text("At a time τ into period k, the hold's output is"),
                zd.Equation("x(k T + τ)", HOLDS[self.method].output),
            ]
        instants = self.dt * np.arange(len(self.samples))
        # Points on both sides of each instant draw a jump as a jump.
        edges = instants[:_MOST_POINTS]
        times = np.union1d(_grid(len(instants), self.dt), [*edges, *edges[1:] - self.dt / 1e4])
        series = (
            zd.Series(times, _rebuild(self.samples, times / self.dt, self.method), self.method),
            zd.Series(instants, self.samples, "samples", "points"),
        )
        return [*working, zd.Figure(self.title, (zd.Panel(series, "time (s)", "x"),))]


@echoing
def reconstruct(
    signal: object,
    dt: Real,
    *,
    method: str = "sinc",
    times: object = None,
    samples: int | None = None,
    frequency: Real | None = None,
) -> Reconstruction:
    """Rebuild a continuous signal from its samples.

    Parameters
    ----------
    signal
        A list of samples, a transform in z or s, or a name such as ``ramp`` or ``20 sine``. A
        number is one sample.
    dt
        The sampling period: seconds, or ``20 ms``.
    method
        ``sinc`` for ideal reconstruction, or a hold: ``zoh``, ``extrapolating``, ``foh`` (the
        triangle) or ``polygonal`` (the triangle, one period late).
    times
        When to evaluate it: seconds, or ``5 ms, 15 ms``. The default is a fine grid over the
        samples.
    samples
        How many samples to use. The default is all of a list, or 20.
    frequency
        That of the signal ``sine``: rad/s, or ``50 Hz``.

    Examples
    --------
    >>> from zdomain_sampling import reconstruct
    >>> print(reconstruct([1, 3, 2], "100 ms", method="foh", times="50 ms, 175 ms").output)
    [2.   2.25]
    """
    exact_dt = read_number(dt, "dt", "period")
    T = float(exact_dt)
    read_choice(method, "method", ("sinc", *HOLDS))
    source = read_signal(signal, "signal", exact_dt, frequency=frequency, number="pulse")
    if samples is None:
        samples = len(source.values) if isinstance(source, zd.RecordedSignal) else _SAMPLES
    count = as_whole_number(samples, "samples", 1, _MOST_SAMPLES)
    values = read_array(np.asarray(source.samples(count)), "signal")
    t = _grid(count, T) if times is None else read_array(times, "times", "time")
    if method == "sinc" and count * len(t) > _MOST_SINC_TERMS:
        raise zd.InputError("that is over 10⁹ sinc terms; ask for fewer times or samples")
    if abs(t).max() > T * _FARTHEST:
        raise zd.InputError("times must be within 10¹² periods of the first sample")
    output = _rebuild(values, t / T, method)
    return Reconstruction(
        method=method,
        dt=T,
        samples=values,
        times=t,
        output=output,
        notes=() if values[1:].any() else _number_notes(signal),
    )


def _number_notes(signal: object) -> tuple[str, ...]:
    """Say that a bare number is a pulse, since in a simulation it is a step."""
    if not isinstance(signal, str | Number) or str(signal).lstrip().startswith("["):
        return ()
    try:
        size = number_text(as_number(signal))
    except zd.InputError:
        return ()
    return (
        f"The signal {size} was read as one pulse, at k = 0. For a step of that height, give "
        f'"{size}/s".',
    )


def _grid(count: int, dt: float) -> NDArray[np.float64]:
    periods = max(1, count - 1)
    return np.linspace(0, periods * dt, min(periods * _POINTS_A_PERIOD, _MOST_POINTS) + 1)


def _rebuild(
    values: NDArray[np.float64], periods: NDArray[np.float64], method: str
) -> NDArray[np.float64]:
    """Return the signal at times that are counted in periods."""
    # In doubles 0.3/0.1 is just below 3, which would hold the wrong sample.
    nearest = np.round(periods)
    periods = np.where(abs(periods - nearest) <= 1e-14 * abs(nearest) + 1e-100, nearest, periods)
    return _sinc_sum(values, periods) if method == "sinc" else _held(values, periods, method)


def _held(
    values: NDArray[np.float64], periods: NDArray[np.float64], method: str
) -> NDArray[np.float64]:
    whole, part = np.divmod(periods, 1)
    if method == "polygonal":
        method, whole = "foh", whole - 1
    padded, total = np.pad(values, 1), np.zeros_like(periods)
    for lag, (value, slope) in SHAPES[method].items():
        index = np.clip(whole - lag, -1, len(values)).astype(int) + 1
        total += (value + slope * part) * padded[index]
    return total


def _sinc_sum(values: NDArray[np.float64], periods: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the Whittaker-Shannon sum, which at a sampling instant is that sample."""
    k = np.arange(len(values))
    output, between = _held(values, periods, "zoh"), periods != np.round(periods)
    x = periods[between]
    whole = np.round(x)
    # Every term has the same sine but for its sign, so one serves for the whole sum.
    signed, sine = values * (-1.0) ** k, np.sin(np.pi * (x - whole)) * (-1.0) ** whole
    blocks = np.array_split(x, len(x) * len(k) // _SINC_BLOCK + 1)
    sums = np.concatenate([1 / (block[:, None] - k) @ signed for block in blocks])
    output[between] = sine * sums / np.pi
    return output
