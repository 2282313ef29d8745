"""Dead time as a number of samples."""

import math
from fractions import Fraction

import zdomain as zd
from zdomain import limits
from zdomain.formatting import number_text


def split_delay(delay: Fraction, dt: Fraction) -> tuple[int, Fraction]:
    """Return ``d, offset`` with ``delay == d*dt - offset`` and ``0 <= offset < dt``."""
    if not delay:
        return 0, delay
    samples = math.ceil(delay / dt)
    if samples > limits.DELAY_SAMPLES:
        raise zd.InputError(
            f"the dead time is past the limit of {limits.DELAY_SAMPLES} samples; sample more slowly"
        )
    return samples, samples * dt - delay


def with_whole_delay(sampled: zd.Model, delay: Fraction, dt: Fraction, method: str) -> zd.Model:
    """Add the dead time for a method that has no exact form for a part of a period."""
    if not delay:
        return sampled
    periods = delay / dt
    samples = round(periods)
    # Allows for a delay that the caller computed in doubles, as 3 * 0.1.
    if abs(periods - samples) * 10**12 > periods:
        raise zd.InputError(
            f"{method} needs a dead time of whole periods, and {number_text(delay, 13)} s is "
            f"{number_text(periods, 13)} periods; zoh, foh and impulse are exact for any dead time"
        )
    delayed = sampled.delayed(samples * dt)
    if periods == samples:
        return delayed
    return delayed.with_notes(
        f"The dead time was taken as {samples} periods, which it is to 12 digits."
    )
