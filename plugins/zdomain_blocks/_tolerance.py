"""How wrong the dead time may be before a loop with a predictor is lost.

Whole samples of delay only turn the open loop's response, so its exact gain crossings prove how
many a stable loop can gain or lose. That is done at each of some fractions of a period. Between
them the end is searched for, by steps that the crossings suggest, and each step is judged exactly.
"""

import cmath
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

import zdomain as zd
from zdomain.exact import Polynomial, rational, to_float

# The parts into which a period is divided. Past that order each costs more, and there are fewer.
_MANY_PARTS, _FEW_PARTS, _LARGEST_FINE = 16, 4, 60
# An end is found to this share of its distance from the model's dead time.
_RESOLUTION = 1e-4
# The steps that follow the crossings, and all the steps: the rest are bisections.
_GUIDED_STEPS, _MOST_STEPS = 6, 40
# How often the search goes on from a doubted point that proves stable. It then stops short.
_MOST_STRETCHES = 20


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
    reached, limit = Fraction(0), math.inf if most is None else most
    for _ in range(_MOST_STRETCHES):
        guess, doubted = _first_doubt(changed, direction, dt, reached, limit)
        if doubted is None and most is None:
            return math.inf
        end = Fraction(min(limit, math.inf if doubted is None else doubted))
        # The crossings may point to a short unstable stretch that lies between two fractions.
        trials = [rational(guess * (1 + _RESOLUTION)), end] if guess < end else [end]
        for trial in trials:
            if trial <= end and not _is_stable(changed(trial)):
                return _edge(changed, direction, to_float(reached), to_float(trial), guess)
        reached = end
        if reached == limit:
            break
    return to_float(reached)


def _first_doubt(
    changed: Callable[[Fraction], zd.Loop],
    direction: int,
    dt: Fraction,
    stable: Fraction,
    limit: Fraction | float,
) -> tuple[float, Fraction | None]:
    """Return where stability seems to end, and the first point that is not proved stable."""
    guess, doubted = math.inf, None
    for offset in _offsets(changed(stable), direction):
        start = stable + offset
        if start > limit or (doubted is not None and start >= doubted):
            break
        room = _room(changed(start), direction) if _is_stable(changed(start)) else 0.0
        if math.isfinite(room):
            guess = min(guess, to_float(start) + room * to_float(dt))
            point = start + math.ceil(room) * dt
            doubted = point if doubted is None else min(doubted, point)
    return guess, doubted


def _offsets(loop: zd.Loop, direction: int) -> list[Fraction]:
    """Return the fractions of a period, and the change that makes the dead time whole periods.

    A plant's gain near the Nyquist frequency has a sharp peak there.
    """
    dt = loop.exact_dt
    count = _MANY_PARTS if loop.characteristic.degree <= _LARGEST_FINE else _FEW_PARTS
    total = loop.plant.exact_delay + loop.exact_computation_delay
    total += 0 if loop.sensor is None else loop.sensor.exact_delay
    return sorted({*(dt * part / count for part in range(count)), -direction * total % dt})


def _edge(
    changed: Callable[[Fraction], zd.Loop], direction: int, low: float, high: float, guess: float
) -> float:
    """Close in from a stable change and an unstable one, and return the last that is stable."""
    for step in range(_MOST_STEPS):
        if high - low <= _RESOLUTION * high:
            break
        is_guided = step < _GUIDED_STEPS and low < guess < high
        trial = float(f"{guess if is_guided else (low + high) / 2:.6g}")
        loop, nudge = changed(rational(trial)), 0.4 * _RESOLUTION * trial
        if _is_stable(loop):
            low, guess = trial, trial + _room(loop, direction) * loop.dt + nudge
        else:
            high, guess = trial, trial - _room(loop, -direction) * loop.dt - nudge
    return low
