"""Solving a difference equation in closed form, by the z-transform."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial, Real
from zdomain.toolkit import read_parameters
from zdomain_ztransform._arguments import signal_transform
from zdomain_ztransform._complex._transform import ComplexTransform, Transform
from zdomain_ztransform._difference._equation import LinearEquation, Relation
from zdomain_ztransform._difference._initial_conditions import (
    Conditions,
    first_condition,
    read_conditions,
)
from zdomain_ztransform._difference._solve_working import transformed_equation, transformed_system
from zdomain_ztransform._difference._statements import is_condition, statements
from zdomain_ztransform._difference._system import System, read_system
from zdomain_ztransform._difference._system_solution import solve_system
from zdomain_ztransform._forward._signals import SignalLike, period_of
from zdomain_ztransform._forward._time_function import ONE_SIDED
from zdomain_ztransform._inverse._closed_form import ClosedForm, read_digits
from zdomain_ztransform._shifts import shifted
from zdomain_ztransform._syntax import Parameters, quoted
from zdomain_ztransform._terms import DIGITS

_TERM_DROPPED = (
    "The transform is one-sided, and dropped a known term's samples before k = 0. To keep those of "
    "step(k + 1) beside y(k + 1), write the equation with k for k + 1."
)
_AS_WRITTEN = (
    "The conditions need the equation before k = 0, and its known terms count there as written. "
    "For a term that starts at k = 0, multiply it by step(k)."
)
_EARLY = (
    "The right side is ahead of the unknown, and would move it before k = 0. The transform is "
    "one-sided, and dropped those samples of the right side."
)


def solve_difference(
    equation: str,
    dt: Real | None = None,
    *,
    initial: Conditions = None,
    input: SignalLike | None = None,
    output: str | None = None,
    digits: int = DIGITS,
    parameters: Parameters = None,
) -> ClosedForm:
    """Solve a linear difference equation, or a system of them, in closed form.

    An equation of order n takes n values in a row, such as x(0) and x(1), or y(-1) and y(-2),
    and holds for every later sample. Values before k = 0 that are not given are zero. With none
    given the system starts at rest, which need not make x(0) zero. The input is zero
    before k = 0. So is a known term, unless the conditions need the equation there, as y(-1) does
    in y(k+1) = 0.5y(k) + 1: it then counts as written.

    A system has one equation for each unknown. Its conditions may name any of the unknowns, and
    a note lists the starting values that were not given.

    Parameters
    ----------
    equation
        Such as "x(k+2) + 3x(k+1) + 2x(k) = 0" or "y[k] = 0.5y[k-1] + u[k]". More equations,
        and initial conditions, may follow after commas, semicolons or line breaks.
    dt
        The sampling period, in seconds or like "20 ms"; that of the input, or 1, unless given.
    initial
        Text such as "x(0)=0, x(1)=1", a mapping from k to the value, or a list from x(0) on.
    input
        The input: step, pulse, ramp, a list, or a function of t, k, s or z.
    output
        The unknown to find. By default it is the first sequence of one equation; of a system it
        is y, or else the first sequence of the last equation.
    digits
        The digits to which the values of the formula must be right.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import solve_difference
    >>> solve_difference("x(k+2) + 3x(k+1) + 2x(k) = 0", initial="x(0)=0, x(1)=1").formula
    '-(-2)^k + (-1)^k'
    """
    if not isinstance(equation, str):
        raise zd.InputError('the equation must be text, such as "y(k) = 0.5y(k-1) + u(k)"')
    values = read_parameters(parameters)
    pieces = statements(equation, values)
    with zd.located("input"):
        source = None if input is None else signal_transform(input, dt, values)
    period = period_of(dt if source is None else source.exact_dt)
    equations = [piece for piece in pieces if not is_condition(piece)]
    system = read_system(equations, period, values, output=output, may_be_step=source is None)
    with zd.located("initial conditions"):
        known = read_conditions(
            list(filter(is_condition, pieces)), initial, system.unknowns, values
        )
    _check_input(system, source)
    drives = [
        _drive(system, relation, source, period, early=_is_needed_early(system, relation, known))
        for relation in system.relations
    ]
    notes = [*system.notes, *system.input_notes, *(source.notes if source else ())]
    notes += [note for drive in drives for note in drive.notes]
    if not any(k >= 0 for k, _ in known) and any(
        _starts_early(system, r, source) for r in system.relations
    ):
        notes.append(_EARLY)
    with zd.located("initial conditions"):
        if len(drives) > 1:
            found = solve_system(system, drives, known)
            solution, working = found.transform, transformed_system(system, drives, found)
            notes += found.notes
        else:
            single, by_k = system.single(), {k: x for (k, _), x in known.items()}
            solution = _solve(single, drives[0], by_k, first_condition(by_k, single))
            from_conditions = (_left_side(single, period) * solution - drives[0]).minimal()
            working = transformed_equation(single, by_k, source, drives[0], from_conditions)
    return ClosedForm(
        solution,
        digits=read_digits(digits),
        name=system.output,
        heading=f"Solution of {'a difference equation' if len(drives) == 1 else 'a system'}",
        working=(working,),
        cautions=tuple(dict.fromkeys(notes)),
    )


def _check_input(system: System, source: zd.TransferFunction | None) -> None:
    if system.input and source is None:
        raise zd.InputError(
            f"the equation has the input {system.input}(k); give it, for example as "
            'input="step" (--input step), or write step(k) for a unit step'
            + "".join(f". {note}".rstrip(".") for note in system.input_notes)
        )
    if source is not None and not system.input:
        raise zd.InputError("an input is given, but the equation has no term such as u(k) for it")


def _is_needed_early(
    system: System, relation: Relation, known: Mapping[tuple[int, str], Fraction]
) -> bool:
    """Tell whether the way from the conditions to x(0) and on uses the equation before k = 0."""
    if not known or system.newest(relation) <= 0:
        return False
    oldest = min(min(relation.weights[x]) for x in system.unknowns if x in relation.weights)
    if len(system.relations) == 1:
        first = max(k for k, _ in known) - system.single().order + 1
        return min(first, 0) < oldest
    has_past = any(k < 0 for k, _ in known)
    return has_past or (oldest > 0 and any(name == relation.subject for _, name in known))


def _drive(
    system: System,
    relation: Relation,
    source: zd.TransferFunction | None,
    dt: Fraction,
    *,
    early: bool,
) -> zd.TransferFunction:
    """Return the transform of the right side, once the newest unknown is written at k."""
    newest = system.newest(relation)
    total = zd.TransferFunction(Polynomial(), Polynomial([1]), dt)
    if source is not None and system.input and system.input in relation.weights:
        latest = max(relation.weights[system.input])
        weighted = _in_z(-relation.in_delays(system.input, latest), dt) * source
        total = shifted(weighted, latest - newest)
    if relation.forcing is None:
        return total.minimal()
    forcing = _real(relation.forcing.transform(), relation)
    moved = shifted(forcing, -newest)
    notes = [_TERM_DROPPED if note == ONE_SIDED else note for note in forcing.notes]
    if early:
        whole = _real(replace(relation.forcing, offset=Fraction(-newest)).transform(), relation)
        notes = [note for note in notes if note != _TERM_DROPPED]
        if _starts_within(whole, newest):
            moved = whole
            notes.append(_AS_WRITTEN)
    return (total + moved).minimal().with_notes(*notes)


def _starts_within(transform: zd.TransferFunction, samples: int) -> bool:
    return bool(transform.polynomials[0]) and transform.relative_degree < samples


def _real(forcing: Transform, relation: Relation) -> zd.TransferFunction:
    if isinstance(forcing, ComplexTransform):
        raise zd.InputError(
            f"{quoted(relation.text)} has a complex term; solve for its real and its imaginary "
            "part in turn, as cos(k) and sin(k) for exp(jk)"
        )
    return forcing


def _starts_early(system: System, relation: Relation, source: zd.TransferFunction | None) -> bool:
    """Tell whether the right side would move an unknown before k = 0."""
    newest = system.newest(relation)
    leads = []
    if source is not None and system.input and system.input in relation.weights:
        leads.append((source, max(relation.weights[system.input]) - newest))
    if relation.forcing is not None and newest < 0:
        leads.append((relation.forcing.one_side()[0][0], -newest))
    return any(x.polynomials[0] and lead > x.relative_degree for x, lead in leads)


def _in_z(ascending: Polynomial, dt: Fraction | None) -> zd.TransferFunction:
    """Return a polynomial in 1/z as a function of z."""
    return zd.TransferFunction(ascending.reversed(), Polynomial.power(max(0, ascending.degree)), dt)


def _left_side(equation: LinearEquation, dt: Fraction | None) -> zd.TransferFunction:
    """Return ``A(z)``, which multiplies the output's transform."""
    return _in_z(equation.characteristic, dt)


def _solve(
    equation: LinearEquation, drive: zd.TransferFunction, known: Mapping[int, Fraction], first: int
) -> zd.TransferFunction:
    A, n, dt = equation.characteristic, equation.order, drive.exact_dt
    run = [known.get(k, Fraction(0)) for k in range(first, first + n)]
    # Conditions that start after k = 0 fix the earlier samples too, by the equation run backwards.
    for k in range(first - 1, -1, -1):
        later = shifted(drive, k + n)
        rest = sum(A.coefficient(n - 1 - i) * x for i, x in enumerate(run))
        numerator, _ = later.polynomials
        right_side = numerator.coefficient(later.order)
        run = [(right_side - rest) / A.leading, *run[:-1]]
    first = min(first, 0)
    # Counted from the first condition, A Y is these n terms and then the right side.
    head = _in_z(A * Polynomial(run[::-1]) % Polynomial.power(n), dt)
    whole = (head + shifted(shifted(drive, first + n), -n)) / _left_side(equation, dt)
    return shifted(whole.minimal(), -first).minimal()
