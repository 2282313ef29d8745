"""How wrong the dead time may be before a loop with a predictor is lost.

Whole samples of delay only turn the open loop's response, so its exact gain crossings prove how
many a stable loop can gain or lose. That is done for each quarter of a period. Between the quarters
the end is searched for, by steps that the crossings suggest, and each step is judged exactly.
"""

import cmath
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

import zdomain as zd
from zdomain.exact import Polynomial, rational, to_float

_FRACTIONS = 4
# An end is found to this share of its distance from the model's dead time.
_RESOLUTION = 1e-4
# Bisection alone reaches that resolution in fewer steps.
_MOST_STEPS = 40


def stable_changes(loop: zd.Loop) -> tuple[float, float]:
    """Return the seconds by which the plant's dead time may shrink, and grow, in a stable loop."""
    plant, dt = loop.plant.to_tf(), loop.exact_dt
    numerator, denominator = plant.polynomials
    own = plant.exact_delay
    if plant.is_discrete:
        own = dt * max(0, min(denominator.deflate(0)[0], plant.relative_degree - 1))

    @cache
    def changed(change: Fraction) -> zd.Loop:
        if plant.is_discrete:
            shift = zd.tf("z", dt=dt) ** int(-change / dt)
            return loop.replace(plant=_without_shared_delay(plant * shift))
        return loop.replace(plant=zd.TransferFunction(numerator, denominator, delay=own + change))

    search = _whole_samples if plant.is_discrete else _any_time
    # A plant with no lag needs some dead time, or its loop would be algebraic.
    most = own if plant.relative_degree else max(Fraction(0), own - dt / 1000)
    shorter = search(lambda change: changed(-change), -1, dt, most)
    return shorter, search(changed, 1, dt, None)


def _without_shared_delay(model: zd.TransferFunction) -> zd.TransferFunction:
    numerator, denominator = model.polynomials
    shared = Polynomial.power(min(numerator.deflate(0)[0], denominator.deflate(0)[0]))
    return zd.TransferFunction(numerator // shared, denominator // shared, model.exact_dt)


def _is_stable(loop: zd.Loop) -> bool:
    return all(root.side == "inside" for root in loop.characteristic.roots())


def _room(loop: zd.Loop, direction: int) -> float:
    """Return the samples of delay, added or taken away, that first turn a gain crossing to -1."""
    open_loop = loop.pulse.open_loop
    rooms = [
        direction * cmath.phase(complex(-crossing.value)) % math.tau / crossing.angle
        for crossing in open_loop.gain_crossings() or ()
        if crossing.angle
    ]
    if abs(open_loop(-1)) >= 1:
        # The response is real there, so one sample reverses it.
        rooms.append(1.0)
    return min(rooms, default=math.inf)


def _whole_samples(
    changed: Callable[[Fraction], zd.Loop], direction: int, dt: Fraction, most: Fraction | None
) -> float:
    reached = Fraction(0)
    while math.isfinite(room := _room(changed(reached), direction)):
        beyond = reached + dt * max(1, math.ceil(room - 1e-9))
        if most is not None and beyond > most:
            break
        if not _is_stable(changed(beyond)):
            return to_float(beyond - dt)
        reached = beyond
    return math.inf if most is None else to_float(most)


def _any_time(
    changed: Callable[[Fraction], zd.Loop], direction: int, dt: Fraction, most: Fraction | None
) -> float:
    period, limit = to_float(dt), math.inf if most is None else to_float(most)
    # Every quarter of a period below ``high`` is proved stable.
    guess = high = math.inf
    for quarter in range(_FRACTIONS):
        start = dt * quarter / _FRACTIONS
        if start >= min(high, limit):
            break
        room = _room(changed(start), direction) if _is_stable(changed(start)) else 0.0
        if math.isfinite(room):
            guess = min(guess, to_float(start) + room * period)
            high = min(high, to_float(start) + math.ceil(room) * period)
    if guess >= limit and (most is None or _is_stable(changed(most))):
        return limit
    low, high = 0.0, min(high, limit)
    for _ in range(_MOST_STEPS):
        if high - low <= _RESOLUTION * high:
            break
        trial = float(f"{guess if low < guess < high else (low + high) / 2:.6g}")
        loop, nudge = changed(rational(trial)), 0.4 * _RESOLUTION * trial
        if _is_stable(loop):
            low, guess = trial, trial + _room(loop, direction) * period + nudge
        else:
            high, guess = trial, trial - _room(loop, -direction) * period - nudge
    return low
