"""Dead time as a number of samples."""

import math
from fractions import Fraction

import zdomain as zd
from zdomain import limits
from zdomain.exact import nearest_whole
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


def just_misses(periods: Fraction) -> bool:
    """Tell a count that is not whole, but is so to 12 digits, as ``3 * 0.1`` is of 0.1."""
    return periods.denominator != 1 and nearest_whole(periods) is not None


def near_miss_notes(delay: Fraction, dt: Fraction) -> tuple[str, ...]:
    """Return a note if a dead time that is taken exactly was probably meant to be whole periods."""
    if not delay or not just_misses(delay / dt):
        return ()
    samples = round(delay / dt)
    gap = delay - samples * dt
    if gap > 0:
        side, effect = "more", "one more sample of delay"
    else:
        side, effect = "less", "a tiny response one sample early"
    return (
        f"The dead time is {number_text(abs(gap), 2)} s {side} than "
        f"{samples} × dt. It is taken as given, which can mean {effect}. If that is rounding in "
        'doubles, give the times as decimals or as text, such as "3*0.1" or "1/3".',
    )


def with_whole_delay(sampled: zd.Model, delay: Fraction, dt: Fraction, method: str) -> zd.Model:
    """Add the dead time for a method that has no exact form for a part of a period."""
    if not delay:
        return sampled
    periods = delay / dt
    samples = nearest_whole(periods)
    if samples is None:
        raise zd.InputError(
            f"{method} needs a dead time of whole periods, and {number_text(delay, 13)} s is "
            f"{number_text(periods, 13)} periods; round it to whole periods or, for a "
            "proper model, use zoh or foh, which are exact for any dead time"
        )
    delayed = sampled.delayed(samples * dt)
    if periods == samples:
        return delayed
    return delayed.with_notes(
        f"The dead time was taken as {samples} periods, which it is to 12 digits."
    )
