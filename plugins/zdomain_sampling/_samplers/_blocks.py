"""A continuous block between two samplers."""

from collections.abc import Iterable
from fractions import Fraction

import zdomain as zd
from zdomain.toolkit import read_choice, read_model
from zdomain_sampling._discretize._dead_time import near_miss_notes
from zdomain_sampling._discretize._holds import SHAPES, through_hold
from zdomain_sampling._discretize._impulse import sampled_transform


def read_block(value: object, name: str) -> zd.TransferFunction:
    """Return a function of s."""
    return read_model(value, form="tf", name=name, time="continuous")


def pulse_transfer(
    name: str, block: zd.TransferFunction, dt: Fraction, hold: str | None
) -> zd.TransferFunction:
    """Return the pulse transfer function from a sampler through ``block`` to the next sampler."""
    if hold is not None:
        read_choice(hold, "hold", SHAPES)
    with zd.located(name):
        if not block.is_proper:
            raise zd.InputError(
                "it has more zeros than poles, so its output has impulses, which have no samples; "
                "filter its derivative"
            )
        if hold:
            return through_hold(block, dt, hold).to_tf()
        if block.relative_degree > 0:
            return sampled_transform(block, dt)
        if block.order or block.exact_delay % dt:
            raise zd.InputError(
                "with direct feedthrough it passes an ideal sampler's impulses on, and those "
                "have no samples; give a hold, such as zoh"
            )
        # A gain or a whole delay turns a train of impulses into another.
        return zd.TransferFunction(*block.polynomials, dt).delayed(block.exact_delay)


def delay_notes(blocks: Iterable[zd.TransferFunction], dt: Fraction) -> tuple[str, ...]:
    """Return each distinct note on a dead time that just misses whole periods."""
    notes = (note for block in blocks for note in near_miss_notes(block.exact_delay, dt))
    return tuple(dict.fromkeys(notes))
