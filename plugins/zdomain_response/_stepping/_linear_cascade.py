"""The linear response of a cascade, at the rate of its fastest loop.

Lifting gives the outer samples in closed form, but nothing between them. So the loops are stepped
together, closed, and an unstable plant does not drift.
"""

import math
from collections.abc import Sequence

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Floats
from zdomain_response._stepping._machine import Machine, Record
from zdomain_response._stepping._recursion import LinearLaw
from zdomain_response._stepping._samplers import Surroundings

# The fastest loop's samples that an analysis may take, unasked: a few seconds.
_MOST_TICKS = 200_000


def linear_record(
    machine: Machine,
    reference: Floats,
    probes: Sequence[zd.TransferFunction] = (),
    *,
    is_open: bool = False,
) -> Record:
    law = LinearLaw(machine.loops[0], len(reference), is_open=is_open)
    zeros = np.zeros((len(reference), 1))
    return machine.run(law, Surroundings(reference[:, None], zeros, zeros), probes)


def samples_to_decay(loop: zd.Loop, share: float) -> int:
    """Return the samples in which a stable loop's slowest mode falls to a share, and some more."""
    slowest = max(
        (root.log.real for root in loop.characteristic.roots() if root.point), default=-99
    )
    outside = loop.pulse.closed_loop.characteristic // loop.characteristic
    slowest = max([slowest, *(root.log.real for root in outside.roots() if root.point)])
    return (
        loop.pulse.closed_loop.order + 2 + math.ceil(1.25 * math.log(share) / min(slowest, -1e-18))
    )


def unit_step(machine: Machine, samples: int) -> Floats:
    """Return the reference, unless following it would take too long."""
    if samples * machine.ticks_a_period > _MOST_TICKS:
        raise zd.NotApplicableError(
            f"the cascade takes more than {_MOST_TICKS:,} of its fastest samples to settle, too "
            "many to search; use zdomain_response.continuous_output for a part of the response"
        )
    return np.ones(samples)
