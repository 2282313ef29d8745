"""Reading the initial conditions of a difference equation."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import zdomain as zd
from zdomain import expressions, limits
from zdomain.exact import Real
from zdomain.expressions import as_whole_number
from zdomain_ztransform._difference._equation import LinearEquation
from zdomain_ztransform._difference._statements import SAMPLE, statements
from zdomain_ztransform._syntax import quoted

Conditions: TypeAlias = str | Mapping[int, Real] | Sequence[float] | None


def read_conditions(
    typed: list[str], initial: Conditions, names: Sequence[str], values: Mapping[str, Fraction]
) -> dict[tuple[int, str], Fraction]:
    """Return the known samples by k and name, from the equation's text and from ``initial``."""
    entries: list[tuple[str, object, object]] = []
    if isinstance(initial, str) and "=" in initial:
        typed = typed + statements(initial, values)
    elif initial is not None and len(names) > 1:
        raise zd.InputError(
            f'for several unknowns they must be named, as in "{names[0]}(0)=1, {names[1]}(0)=2"'
        )
    elif isinstance(initial, Mapping):
        entries += [(names[0], k, x) for k, x in initial.items()]
    elif initial is not None:
        listed = enumerate(expressions.as_vector(initial, values))
        entries += [(names[0], k, complex(x) if x.imag else x.real) for k, x in listed]
    for text in typed:
        *places, value = text.split("=")
        matches = [SAMPLE.fullmatch(place) for place in places]
        if not matches or not all(match and match[1] in names for match in matches):
            raise zd.InputError(
                f"{quoted(text)} is not like {names[0]}(0)=1 or {names[-1]}(-1)=2; an input is "
                "given apart, and is zero before k = 0"
            )
        entries += [(match[1], match[2].replace(" ", ""), value) for match in matches if match]
    known: dict[tuple[int, str], Fraction] = {}
    for name, place, given in entries:
        k = as_whole_number(place, "k", -limits.DELAY_SAMPLES, limits.ORDER)
        number = expressions.as_number(given, values)
        if known.setdefault((k, name), number) != number:
            raise zd.InputError(f"{name}({k}) is given two values")
    return known


def first_condition(known: Mapping[int, Fraction], equation: LinearEquation) -> int:
    """Return where the run of ``order`` initial values starts."""
    n, name = equation.order, equation.output
    first = max(-n, max(known, default=-1) - n + 1)
    if known and not n:
        raise zd.InputError(
            f"the equation has no earlier sample of {name}, so it takes no initial value; leave "
            f"out {name}({min(known)})"
        )
    if known and min(known) < -n:
        raise zd.InputError(
            f"an equation of order {n} reaches back only to {name}({-n}); give that in place "
            f"of {name}({min(known)})"
        )
    if known and min(known) < first:
        count = "one value" if n == 1 else f"{n} values in a row"
        raise zd.InputError(
            f"an equation of order {n} takes {count}, and fixes the rest; leave out "
            f"{name}({min(known)}) or {name}({max(known)})"
        )
    if known and min(known) >= 0:
        first = min(known)
    if missing := [k for k in range(max(0, first), first + n) if k not in known]:
        raise zd.InputError(
            f"an equation of order {n} needs {n} values in a row; give {name}({missing[0]}) too"
        )
    return first
