"""The signals that drive a simulation: how long they are, their samples and their times."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

import zdomain as zd
from zdomain import limits
from zdomain.exact import to_float
from zdomain.expressions import as_whole_number
from zdomain_response._arrays import Floats
from zdomain_response._modal._convolution import pulse_responses

Source: TypeAlias = zd.TransferFunction | Floats
"""A sequence, as its exact z-transform or as its samples."""


def length_of(signals: Sequence[zd.Signal], samples: object) -> int:
    """Return the number of samples asked for, or else that of the longest record."""
    if samples is not None:
        return as_whole_number(samples, "samples", 1, limits.SAMPLES)
    lengths = [len(signal.values) for signal in signals if isinstance(signal, zd.RecordedSignal)]
    if not lengths:
        raise zd.InputError("the signal has no end; give samples, the number to simulate")
    if not max(lengths):
        raise zd.InputError("the signal is empty; give at least one sample")
    return max(lengths)


def sources(signal: zd.Signal, samples: int) -> list[Source]:
    """Return each channel of a signal."""
    if isinstance(signal, zd.RationalSignal):
        return [signal.transform]
    if not isinstance(signal, zd.RecordedSignal):
        signal = zd.RecordedSignal(signal.samples(samples))
    values = signal.values if len(signal.values) == samples else signal.samples(samples)
    if values.ndim > 2:
        raise zd.InputError(f"a signal has one row a sample, not {values.ndim} axes")
    return [np.ascontiguousarray(column) for column in values.reshape(samples, -1).T]


def single_source(signal: zd.Signal, name: str, samples: int) -> Source:
    with zd.located(name):
        channels = sources(signal, samples)
        if len(channels) != 1:
            raise zd.InputError(f"it has {len(channels)} columns, but one signal is needed")
    return channels[0]


def is_zero(source: Source) -> bool:
    return not (source.any() if isinstance(source, np.ndarray) else source.polynomials[0])


def values_of(source: Source, samples: int) -> Floats:
    if isinstance(source, np.ndarray):
        return source
    numerator, denominator = source.polynomials
    return np.asarray(pulse_responses([numerator], denominator, samples)[0])


def times(samples: int, dt: Fraction) -> Floats:
    """Return ``k*dt``, correctly rounded if the period is a short fraction."""
    time = np.arange(samples, dtype=float)
    if dt.denominator < 2**53 and dt.numerator * samples < 2**53:
        time *= dt.numerator
        time /= dt.denominator
    else:
        time *= to_float(dt)
    return time
