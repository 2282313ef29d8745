"""Structures made of chains of poles: nested, which is one chain, and parallel."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise

from zdomain.exact import Polynomial
from zdomain_realization._arithmetic._formats import TWO, exponent
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow, Step, assign, in_order
from zdomain_realization._signal_flow._schedule import SHORTEST_LINE
from zdomain_realization._structures._sections import Feeds, crowds_one, real_factors, section

_ONE, _Z = Polynomial([1]), Polynomial([1, 0])
# The order, apart from delays, up to which every pole gets a link of its own in the chain.
_MOST_NESTED = 12


def _chain(
    output: str,
    feeds: Feeds,
    denominators: Sequence[Polynomial],
    numbers: Iterator[int],
    *,
    delta: bool,
) -> list[Step]:
    """Return ``((r1/d1 + r2)/d2 + ...)/dm``, where the ``r`` are remainders of the feeds."""
    near = [
        delta and denominator.degree <= 2 and crowds_one(denominator)
        for denominator in denominators
    ]
    # Powers of two keep the inner signals, which would be like dt**n, within a float's range.
    links = [
        TWO ** exponent(d(1)) if is_near and d(1) else 1
        for d, is_near in zip(denominators, near, strict=True)
    ]
    steps: list[Step] = []
    inner: Feeds = {}
    for i, denominator in enumerate(denominators[:-1]):
        scale, name = math.prod(links[i + 1 :]), f"{output.replace('u', 'w')}_{i + 1}"
        rests = {source: numerator % denominator / scale for source, numerator in feeds.items()}
        steps += section(name, rests | inner, denominator, numbers, delta=near[i])
        feeds = {source: numerator // denominator for source, numerator in feeds.items()}
        inner = {name: _ONE * links[i + 1]}
    return steps + section(output, feeds | inner, denominators[-1], numbers, delta=near[-1])


def nested(law: Law) -> Flow:
    """Return one chain of poles, the slowest innermost, that every input feeds along its length."""
    return Flow.of(law.numerators, "u", nested_steps(law.numerators, law.denominator))


def nested_steps(feeds: Feeds, denominator: Polynomial) -> list[Step]:
    """Return ``u = Σ feed/denominator``, with a dead time as a line of delays."""
    samples = dead_time(feeds, denominator)
    if not samples:
        return _one_chain(feeds, denominator)
    power = Polynomial.power(samples)
    prompt, late = divmod(denominator, power)
    pairs = {name: divmod(numerator, power) for name, numerator in feeds.items()}
    # The delayed control is fed back less the present one, which keeps an integrator at z = 1.
    return around_dead_time(pairs | {"u": (late, -late)}, prompt + late, samples)


def dead_time(feeds: Feeds, denominator: Polynomial) -> int:
    """Return ``d`` if every polynomial is ``z^d P + Q``, with ``d`` long and the rest short."""
    polynomials = (denominator, *feeds.values())
    used = {p.degree - i for p in polynomials for i, c in enumerate(p.coefficients) if c}
    below, above = max(pairwise([-1, *sorted(used)]), key=lambda gap: gap[1] - gap[0])
    samples = min(above, denominator.degree - below - 1)
    is_long = samples >= max(SHORTEST_LINE, below + 1) and samples > denominator.degree - samples
    return samples if is_long and below >= 0 else 0


def around_dead_time(
    pairs: dict[str, tuple[Polynomial, Polynomial]], denominator: Polynomial, samples: int
) -> list[Step]:
    """Return ``u = Σ (prompt + late z^-samples)/denominator``, each ``late`` strictly proper.

    A source that has both is fed as its change over the dead time, which is exactly 0 at rest. If
    the two cancel at z = 1, the remainder is fed as a change too, so that no rounding undoes that.
    """
    feeds: Feeds = {}
    steps = []
    for source, (prompt, late) in pairs.items():
        both = prompt + late
        cancels = bool(prompt and late and both and not both(1))
        delays = max(samples if late else 0, int(cancels))
        names = [source, *(f"{source}_ago{i + 1}" for i in range(delays))]
        steps += [assign(old, [(1, new)], delayed=True) for new, old in pairwise(names)][::-1]
        if cancels:
            steps.append(assign(f"{source}_rise", [(1, source), (-1, names[1])]))
            feeds[f"{source}_rise"] = both * _Z // (_Z - _ONE)
        else:
            feeds[source if prompt else names[-1]] = both
        if prompt and late and samples:
            steps.append(assign(f"{source}_lag", [(1, names[-1]), (-1, source)]))
            feeds[f"{source}_lag"] = late
    fed = {source: numerator for source, numerator in feeds.items() if numerator}
    return in_order(_one_chain(fed, denominator) + steps)


def _one_chain(feeds: Feeds, denominator: Polynomial) -> list[Step]:
    """Split the poles into links.

    A dead time puts a ring of poles around the circle. Their polynomial is well conditioned and
    its partial products are not, so at high order only the poles close to z = 1 are split off.
    """
    delays, rest = denominator.deflate(0)
    reach = math.inf if rest.degree <= _MOST_NESTED else 1 / rest.degree
    denominators = [pole.polynomial for pole in real_factors(rest) if abs(pole.offset) < reach]
    rest = rest // math.prod(denominators, start=_ONE) * _Z**delays
    if rest.degree or not denominators:
        denominators.append(rest)
    return _chain("u", feeds, denominators, count(1), delta=True)


def parallel(law: Law) -> Flow:
    """Return the partial fractions. A repeated pole is a chain, and so stays repeated."""
    poles = [pole.polynomial for pole in real_factors(law.denominator)]
    denominator, numbers = math.prod(poles, start=_ONE), count(1)
    terms = [
        ((numerator // denominator).leading, name) for name, numerator in law.numerators.items()
    ]
    steps = []
    for i, pole in enumerate(dict.fromkeys(poles), 1):
        own = pole ** poles.count(pole)
        # A fraction's numerator is the whole one over the other poles, modulo its own.
        _, inverse, _ = (denominator // own % own).xgcd(own)
        feeds = {name: numerator * inverse % own for name, numerator in law.numerators.items()}
        denominators = [own] if pole == _Z else [pole] * poles.count(pole)
        steps += _chain(f"w{i}", feeds, denominators, numbers, delta=False)
        terms.append((Fraction(1), f"w{i}"))
    return Flow.of(law.numerators, "u", [*steps, assign("u", terms)])
