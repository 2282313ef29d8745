"""How sampling folds a spectrum, in closed form by Poisson's summation formula."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Real, RootCounts
from zdomain.formatting import frequency_unit, in_frequency_unit
from zdomain.toolkit import (
    echoing,
    frequency_panel,
    read_array,
    read_model,
    read_number,
    short_table,
)
from zdomain_sampling._discretize._dead_time import near_miss_notes, split_delay
from zdomain_sampling._discretize._impulse import sampled_transform
from zdomain_sampling._tables import MOST_ROWS


@dataclass(frozen=True, eq=False)
class FoldedSpectrum(zd.Result):
    """The spectrum of a signal, and of its samples.

    Attributes
    ----------
    dt
        The sampling period.
    frequencies
        In rad/s.
    original
        ``X(jω)``.
    folded
        The sum of ``X(j(ω + n ω_s))`` over all n, which is ``dt`` times the spectrum of the
        samples. A sample at a jump counts as the middle of the jump.
    notes
        Cautions.
    """

    dt: float
    frequencies: NDArray[np.float64]
    original: NDArray[np.complex128]
    folded: NDArray[np.complex128]
    notes: tuple[str, ...]
    _signal: zd.TransferFunction = field(repr=False)
    _sum: zd.TransferFunction = field(repr=False)

    def summary(self) -> list[zd.Block]:
        columns = (self.original, self.folded, self.folded - self.original)
        rows = list(zip(in_frequency_unit(self.frequencies), *map(abs, columns), strict=True))
        header = (f"frequency ({frequency_unit()})", "|original|", "|folded|", "|aliases|")
        return [*zd.describe(self._signal, "X"), short_table(rows, header, most=MOST_ROWS)]

    def explain(self) -> list[zd.Block]:
        rate = math.tau / self.dt
        omega = np.linspace(-1.5 * rate, 1.5 * rate, 1201)
        original, *copies = (
            abs(self._signal.frequency_response(omega + n * rate)) for n in (0, -1, 1)
        )
        series = (
            zd.Series(omega, original, "original"),
            zd.Series(omega, abs(self._sum.frequency_response(omega)), "folded"),
            *(zd.Series(omega, copy, "shifted copies", "guide") for copy in copies),
        )
        return [
            zd.Text(
                "Sampling adds a copy of the spectrum at every multiple of the sampling "
                "frequency. By Poisson's formula their sum is T times the z-transform of the "
                "samples, at z = exp(jωT), so no copy is left out:"
            ),
            *zd.describe(self._sum, "S"),
            zd.Figure(
                "The spectrum before and after sampling",
                (frequency_panel(series, "modulus", kind="linear"),),
                "The copies add as complex numbers, so their sum can be less than one of them.",
            ),
        ]


@echoing
def folded_spectrum(signal: object, dt: Real, *, frequencies: object = None) -> FoldedSpectrum:
    """Fold a signal's spectrum, as sampling does.

    Parameters
    ----------
    signal
        The Laplace transform of a signal that decays, such as ``1/(s+1)`` for ``exp(-t)``.
    dt
        The sampling period: seconds, or ``20 ms``.
    frequencies
        In rad/s, or as in ``5 Hz, 8 Hz``. The default is a few up to the Nyquist frequency.

    Examples
    --------
    At zero frequency the copies of ``1/(s + 1)`` add up to ``coth(1/2)/2``.

    >>> from zdomain_sampling import folded_spectrum
    >>> print(abs(folded_spectrum("1/(s + 1)", 1, frequencies=0).folded).round(5))
    [1.08198]
    """
    T = read_number(dt, "dt", "period")
    X = read_model(signal, form="tf", name="signal", time="continuous").minimal()
    decays = RootCounts.of(X.characteristic.roots(boundary="axis")).verdict == "stable"
    if X.relative_degree < 1 or not decays:
        raise zd.InputError(
            "signal: only a signal that decays and holds no impulse has such a spectrum; for a "
            "sinusoid, use aliases, or the command sampling alias"
        )
    if frequencies is None:
        omega = np.array([0, 0.1, 0.25, 0.5, 0.75, 1]) * math.pi / float(T)
    else:
        omega = read_array(frequencies, "frequencies", "frequency")
    samples, offset = split_delay(X.exact_delay, T)
    if X.relative_degree == 1 and not offset:
        # The first sample is on a jump, where a Fourier series takes the middle value.
        prompt = sampled_transform(zd.TransferFunction(*X.polynomials), T)
        total = (prompt - X.polynomials[0].leading / 2).delayed(samples * T) * T
    else:
        total = sampled_transform(X, T) * T
    return FoldedSpectrum(
        dt=float(T),
        frequencies=omega,
        original=X.frequency_response(omega),
        folded=total.frequency_response(omega),
        notes=near_miss_notes(X.exact_delay, T),
        _signal=X,
        _sum=total,
    )
