"""Reading a loop's reference, disturbance and noise, for one channel or several."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain.toolkit import read_signal
from zdomain_response._arrays import Floats
from zdomain_response._simulation._sources import Source, is_zero, length_of, single_source, sources


class Drives(NamedTuple):
    """The channels of each signal, by its name; how long they are; and how they were taken."""

    channels: dict[str, list[Source]]
    samples: int
    notes: tuple[str, ...]


def read_drives(
    given: Mapping[str, object],
    resting: Mapping[str, Floats],
    dt: Fraction,
    samples: object,
    frequency: object,
) -> Drives:
    """Read signals that have a channel for each of their ``resting`` values."""
    signals = {
        name: [
            read_signal(x, name, dt, frequency=frequency) for x in _each(value, len(resting[name]))
        ]
        for name, value in given.items()
    }
    count = length_of([signal for each in signals.values() for signal in each], samples)
    channels, notes = {}, []
    for name, each in signals.items():
        width = len(resting[name])
        if width == 1:
            channels[name] = [single_source(each[0], name, count)]
            continue
        channels[name] = found = [source for signal in each for source in sources(signal, count)]
        if len(found) == 1:
            if resting[name].any() or not is_zero(found[0]):
                notes.append(f"The {name} is that of channel 0; the others are left at rest.")
            found += [np.full(count, level) for level in resting[name][1:]]
        if len(found) != width:
            raise zd.InputError(
                f"{name}: it has {len(found)} channels, but the loop has {width}; give one row a "
                "sample and one column a channel, or a list such as ['step', 0]"
            )
    return Drives(channels, count, tuple(notes))


def _each(value: object, channels: int) -> Sequence[object]:
    """Return a list with a signal for each channel as it is, and anything else as one signal."""
    if channels == 1:
        return [value]
    if isinstance(value, str) and ";" not in value:
        text = value.strip(" []")
        words = text.split() if re.fullmatch(r"[-\d.eE\s]+", text) else text.split(",")
        value = [word.strip(" '\"") for word in words] if len(words) == channels else value
    if isinstance(value, np.ndarray) and value.shape == (channels,):
        return list(value)
    if not isinstance(value, list | tuple):
        return [value]
    has_signals = any(isinstance(x, str | zd.Signal) for x in value)
    is_levels = len(value) == channels and all(
        np.isscalar(x) or isinstance(x, Fraction) for x in value
    )
    return value if has_signals or is_levels else [value]


def slewed(target: Floats, start: float, most: float) -> Floats:
    """Return a signal that follows the held target from ``start``, by at most ``most`` a sample."""
    found, level, origin, moves = [], start, start, 0
    for wanted in target.tolist():
        found.append(level)
        way = (wanted > level) - (wanted < level)
        if moves * way <= 0:
            origin, moves = level, 0
        # From where the move began, so that rounding does not add up.
        moves += way
        level = origin + moves * most
        if (wanted - level) * way <= 0:
            level, moves = wanted, 0
    return np.array(found)
