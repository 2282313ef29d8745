"""One or more difference equations: which sequences are unknown, and which is the input."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain import limits
from zdomain.exact import Polynomial
from zdomain_ztransform._difference._equation import (
    LinearEquation,
    Relation,
    has_varying_step,
    read_relation,
)
from zdomain_ztransform._syntax import quoted

# The names that tell an input from an unknown where the equations do not.
_INPUTS = ("u", "r")
_MOST_EQUATIONS = 30


@dataclass(frozen=True)
class System:
    """As many equations as unknowns, with at most one input."""

    relations: tuple[Relation, ...]
    unknowns: tuple[str, ...]
    output: str
    input: str | None
    notes: tuple[str, ...]

    @property
    def input_notes(self) -> tuple[str, ...]:
        """A caution if the input's name may be a letter times an unknown, as in ``ay(k - 1)``."""
        if not self.input or self.input[1:] not in self.unknowns:
            return ()
        factor, name = self.input[0], self.input[1:]
        return (
            f"{self.input} is taken as the name of the input. If it is {factor} times {name}, "
            f"give {factor} a value as a parameter.",
        )

    def single(self) -> LinearEquation:
        """Return the equation of a system that has just one."""
        (relation,) = self.relations
        return LinearEquation(output=self.output, input=self.input, a=relation.weights[self.output])

    def newest(self, relation: Relation) -> int:
        """Return the shift of the equation's latest unknown sample."""
        return max(max(relation.weights[x]) for x in self.unknowns if x in relation.weights)

    def matrix(self) -> list[list[Polynomial]]:
        """Return the polynomials in 1/z that multiply the unknowns, each row's newest at k."""
        return [
            [relation.in_delays(name, self.newest(relation)) for name in self.unknowns]
            for relation in self.relations
        ]

    def eliminated(self, column: Sequence[Polynomial]) -> tuple[Polynomial, Polynomial]:
        """Return the output's numerator and denominator, by Cramer's rule, for this right side."""
        rows, place = self.matrix(), self.unknowns.index(self.output)
        replaced = [
            [*row[:place], c, *row[place + 1 :]] for row, c in zip(rows, column, strict=True)
        ]
        return determinant(replaced), determinant(rows)

    def transfer_function(self, dt: Fraction) -> zd.TransferFunction:
        source = self.input or ""
        ahead = max(max(r.weights.get(source, [0])) - self.newest(r) for r in self.relations)
        ahead = max(0, ahead)
        column = [-r.in_delays(source, self.newest(r) + ahead) for r in self.relations]
        numerator, denominator = self.eliminated(column)
        denominator *= Polynomial.power(ahead)
        degree = max(numerator.degree, denominator.degree)
        return zd.TransferFunction(numerator.reversed(degree), denominator.reversed(degree), dt)


def determinant(matrix: Sequence[Sequence[Polynomial]]) -> Polynomial:
    """Return it by Bareiss's elimination, in which every division is exact."""
    rows, pivot, sign = [list(row) for row in matrix], Polynomial([1]), 1
    while rows:
        place = next((i for i, row in enumerate(rows) if row[0]), None)
        if place is None:
            return Polynomial()
        first, *top = rows.pop(place)
        rows = [
            [(first * x - lead * y) // pivot for x, y in zip(rest, top, strict=True)]
            for lead, *rest in rows
        ]
        pivot, sign = first, sign * (-1) ** place
    return pivot * sign


def read_system(
    texts: Sequence[str],
    dt: Fraction,
    parameters: Mapping[str, Fraction],
    *,
    output: str | None,
    may_be_step: bool = False,
) -> System:
    """Read equations. If u ``may_be_step``, it is the unit step where it can be no input."""
    if len(texts) > _MOST_EQUATIONS:
        raise zd.InputError(f"there are more than {_MOST_EQUATIONS} equations")
    is_step = may_be_step and output != "u" and has_varying_step(texts, parameters)
    relations = tuple(
        read_relation(text, dt, parameters, u_is_step=is_step) for text in texts or [""]
    )
    notes = ["No input is given, so u(k) is taken as the unit step."] if is_step else []
    names = list(dict.fromkeys(name for relation in relations for name in relation.weights))
    if output is not None and output not in names:
        subject = "the equation has" if len(relations) == 1 else "the equations have"
        raise zd.InputError(f"{subject} no {quoted(output)}; {zd.suggest(output, names)}")
    source = _input_among(names, relations, output)
    unknowns = tuple(name for name in names if name != source)
    for relation in relations:
        if not any(relation.weights.get(name) for name in unknowns):
            raise zd.InputError(f"{relation.subject} cancels out of {quoted(relation.text)}")
    if output is None:
        last = relations[-1].subject
        output = next(name for name in ("y", last, unknowns[-1]) if name in unknowns)
    if len(relations) > 1:
        others = ", ".join(name for name in unknowns if name != output)
        role = f", and the input is {source}" if source else ""
        notes.append(f"The output is {output}{role}. For {others}, give output (--output).")
    relations = tuple(relation.without_cancelled() for relation in relations)
    if not any(source in relation.weights for relation in relations):
        source = None
    system = System(relations, unknowns, output, source, tuple(notes))
    if len(relations) > 1:
        _check_solvable(system)
    return system


def _input_among(
    names: Collection[str], relations: Sequence[Relation], output: str | None
) -> str | None:
    """Return the sequence that no equation is for. Each is for the first one that it names."""
    count, listed = len(relations), ", ".join(names)
    if len(names) < count:
        raise zd.InputError(
            f"the system is over-determined: it has {count} equations for just {listed}; leave "
            f"out {count - len(names)}, or write an initial condition as x(0) = 1"
        )
    if len(names) > count + 1:
        equations = "1 equation" if count == 1 else f"{count} equations"
        raise zd.InputError(
            f"the system is under-determined: it has {equations} for {listed}, and at most one "
            'input; add an equation for each other sequence, such as "; v(k) = step(k)", or give '
            "a letter that is a factor a value as a parameter"
        )
    if len(names) == count:
        return None
    subjects = {output or relations[0].subject} if count == 1 else {r.subject for r in relations}
    candidates = [name for name in names if name not in subjects]
    if len(candidates) > 1:
        candidates = [name for name in candidates if name in _INPUTS][:1] or candidates
    if len(candidates) > 1:
        raise zd.InputError(f"the input could be {' or '.join(candidates)}; call it u")
    if candidates[0] == output:
        raise zd.InputError(f"{output} is the input, since no equation starts with it")
    return candidates[0]


def _check_solvable(system: System) -> None:
    rows = system.matrix()
    if sum(max(entry.degree for entry in row) for row in rows) > limits.ORDER:
        raise zd.InputError(f"the system is past the limit of order {limits.ORDER}")
    if not determinant(rows):
        raise zd.InputError(
            f"the equations do not determine {', '.join(system.unknowns)}: one of them follows "
            "from the others or contradicts them; replace it"
        )
