"""Solving several difference equations at once.

Each equation is shifted so that its newest unknown is at k. It then holds for every k ≥ 0, but for
a few first ones at which an initial condition takes its place. What it misses by there is the term
C(z) in ``A(z) X(z) = F(z) + C(z)``, and the first samples are found by exact elimination.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import zdomain as zd
from zdomain import formatting
from zdomain.exact import Polynomial
from zdomain_ztransform._difference._system import System, determinant
from zdomain_ztransform._shifts import leading_samples

# A sample of an unknown, as its k and its name.
Sample: TypeAlias = tuple[int, str]
# A sum of weights times samples, and its value.
Row: TypeAlias = tuple[dict[Sample, Fraction], Fraction]


@dataclass(frozen=True)
class SystemSolution:
    """The output's transform, each equation's C(z) in powers of 1/z, and a note on the start."""

    transform: zd.TransferFunction
    from_conditions: tuple[Polynomial, ...]
    notes: tuple[str, ...]


class _Elimination:
    """Linear equations in samples, each kept solved for the latest sample that is left in it."""

    def __init__(self, solved: Mapping[Sample, Row] | None = None) -> None:
        self.solved = dict(solved or {})

    def reduced(self, row: Row) -> Row:
        weights, value = dict(row[0]), row[1]
        while known := [sample for sample in weights if sample in self.solved]:
            weight = weights.pop(max(known))
            others, constant = self.solved[max(known)]
            value -= weight * constant
            for sample, c in others.items():
                weights[sample] = weights.get(sample, 0) - weight * c
        return {sample: c for sample, c in weights.items() if c}, value

    def admit(self, row: Row) -> bool:
        """Add an equation, unless it contradicts the earlier ones."""
        weights, value = self.reduced(row)
        if not weights:
            return not value
        latest = max(weights)
        pivot = weights.pop(latest)
        self.solved[latest] = {s: c / pivot for s, c in weights.items()}, value / pivot
        return True

    def value(self, sample: Sample) -> Fraction | None:
        weights, value = self.reduced(({sample: Fraction(1)}, Fraction(0)))
        if weights:
            return None
        # Kept, so that a later sample need not be traced back past this one.
        self.solved[sample] = {}, -value
        return -value


class _Start:
    """The first samples of every unknown."""

    def __init__(
        self,
        system: System,
        drives: Sequence[zd.TransferFunction],
        known: Mapping[Sample, Fraction],
    ) -> None:
        self.system, self.known, self.matrix = system, known, system.matrix()
        # From this k on, an equation has no sample before 0 in it, and is bound to hold.
        self.bound = [
            max(system.newest(r) - min(0, *itertools.chain(*r.weights.values())), 0)
            for r in system.relations
        ]
        # The samples by which an unknown may depend on later equations.
        self.look_ahead, _ = determinant(self.matrix).deflate(0)
        self.end = max([*self.bound, *(k + 1 for k, _ in known)]) + self.look_ahead
        self.drives = [leading_samples(drive, self.end) for drive in drives]
        self.samples = [(k, name) for k in range(max(self.bound)) for name in system.unknowns]

    def row(self, equation: int, k: int) -> Row:
        """Return an equation at k, with the past put in: as it is given, and otherwise zero."""
        weights, value = {}, self.drives[equation][k]
        for name, entry in zip(self.system.unknowns, self.matrix[equation], strict=True):
            for lag, c in enumerate(reversed(entry.coefficients)):
                if lag > k:
                    value -= c * self.known.get((k - lag, name), 0)
                elif c:
                    weights[k - lag, name] = c
        return weights, value

    def values(self) -> dict[Sample, Fraction]:
        certain = _Elimination()
        rows = [({s: Fraction(1)}, x) for s, x in self.known.items() if s[0] >= 0]
        rows += [
            self.row(e, k) for k in range(self.end) for e, at in enumerate(self.bound) if k >= at
        ]
        if not all(map(certain.admit, rows)):
            raise zd.InputError(
                f"the equations do not allow {_listed(self.known)}; give fewer of these, since "
                "the equations fix the rest"
            )
        # An early equation gives way first where its own unknown is given.
        early = [(e, k) for e, at in enumerate(self.bound) for k in range(at)]
        free = [(e, k) for e, k in early if (k, self.system.relations[e].subject) not in self.known]
        overruled = [place for place in early if place not in free]
        first, held = self._completed(certain, [*free, *overruled])
        second, _ = self._completed(certain, [*reversed(free), *overruled])
        for k, name in self.samples:
            if first[k, name] is None or first[k, name] != second[k, name]:
                raise zd.InputError(f"the conditions leave the start open; give {name}({k}) too")
        self._check_past_is_used(held)
        return {sample: x for sample, x in first.items() if x is not None}

    def _completed(
        self, certain: _Elimination, early: Iterable[tuple[int, int]]
    ) -> tuple[dict[Sample, Fraction | None], list[tuple[int, int]]]:
        """Return the first samples, and those of the ``early`` equations that can hold."""
        elimination = _Elimination(certain.solved)
        held = [place for place in early if elimination.admit(self.row(*place))]
        return {sample: elimination.value(sample) for sample in self.samples}, held

    def _check_past_is_used(self, held: Sequence[tuple[int, int]]) -> None:
        for at, name in self.known:
            column = self.system.unknowns.index(name)
            if at < 0 and not any(self.matrix[e][column].coefficient(k - at) for e, k in held):
                raise zd.InputError(
                    f"{name}({at}) has no effect: the equations do not reach back to it, or a "
                    "later condition overrules it; leave it out"
                )

    def missed(self, values: Mapping[Sample, Fraction]) -> list[Polynomial]:
        """Return each equation's C(z): its terms from k = 0 on, less its right side."""
        return [
            Polynomial(
                sum(c * values[sample] for sample, c in self.row(e, k)[0].items())
                - self.drives[e][k]
                for k in reversed(range(at))
            )
            for e, at in enumerate(self.bound)
        ]

    def assumed(self, values: Mapping[Sample, Fraction]) -> dict[Sample, Fraction]:
        """Return the starting values that were not given."""
        found: dict[Sample, Fraction] = {}
        for relation in self.system.relations:
            name, newest = relation.subject, self.system.newest(relation)
            if name in self.system.unknowns and name in relation.weights:
                oldest = min(0, *relation.weights[name])
                found |= {
                    (k, name): values.get((k, name), Fraction(0)) for k in range(oldest, newest)
                }
        named = {name for k, name in self.known if k >= 0}
        return {
            (k, name): x
            for (k, name), x in found.items()
            if (k, name) not in self.known and (k >= 0 or name not in named)
        }


def _listed(samples: Mapping[Sample, Fraction]) -> str:
    texts = [f"{name}({k}) = {formatting.value_text(x)}" for (k, name), x in samples.items()]
    return formatting.list_text(texts) if texts else "a start from rest"


def solve_system(
    system: System, drives: Sequence[zd.TransferFunction], known: Mapping[Sample, Fraction]
) -> SystemSolution:
    """Solve for the output, given the transform of each equation's right side."""
    start = _Start(system, drives, known)
    if known or start.look_ahead:
        values = start.values()
        missed = start.missed(values)
    else:
        values, missed = {}, [Polynomial()] * len(drives)
    common = Polynomial([1])
    ratios = [[p.reversed(drive.order) for p in drive.polynomials] for drive in drives]
    for _, denominator in ratios:
        common *= denominator // common.gcd(denominator)
    column = [n * (common // d) + c * common for (n, d), c in zip(ratios, missed, strict=True)]
    numerator, denominator = system.eliminated(column)
    denominator *= common
    degree = max(numerator.degree, denominator.degree)
    transform = zd.TransferFunction(
        numerator.reversed(degree), denominator.reversed(degree), drives[0].exact_dt
    )
    assumed = start.assumed(values) if known else {}
    note = f"What was not given follows from the rest, or from a zero past: {_listed(assumed)}."
    return SystemSolution(transform.minimal(), tuple(missed), (note,) if assumed else ())
