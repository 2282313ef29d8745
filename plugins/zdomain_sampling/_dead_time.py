"""Dead time as a number of samples."""

import math
from fractions import Fraction

import zdomain as zd
from zdomain import limits


def split_delay(delay: Fraction, dt: Fraction) -> tuple[int, Fraction]:
    """Return ``d, offset`` with ``delay == d*dt - offset`` and ``0 <= offset < dt``."""
    samples = math.ceil(delay / dt)
    if samples > limits.DELAY_SAMPLES:
        raise zd.InputError(
            f"the dead time is past the limit of {limits.DELAY_SAMPLES} samples; sample more slowly"
        )
    return samples, samples * dt - delay
