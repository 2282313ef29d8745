"""Transforms with the letters left in, through SymPy."""

import importlib.util
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import zdomain as zd
from zdomain import exact, expressions
from zdomain.exact import Real
from zdomain.expressions import Node
from zdomain.toolkit import read_parameters
from zdomain_ztransform._ambiguity import check_function_of_z, check_time_function, doubts
from zdomain_ztransform._forward._signals import period_of, read_offset
from zdomain_ztransform._forward._time_function import ONE_SIDED
from zdomain_ztransform._region_text import conditions_of, one_region, split_region
from zdomain_ztransform._syntax import (
    ELEMENTARY,
    NUMBER,
    VARIABLES,
    Parameters,
    domain,
    names_in,
    quoted,
    read_tree,
    written,
)

_GREEK = "alpha beta gamma epsilon zeta eta theta lambda mu rho sigma tau phi omega".split()
_FUNCTIONS = [*ELEMENTARY, "abs", "step", "delta", "δ"]
_WORD = "|".join(sorted([*_GREEK, *_FUNCTIONS, "pi", "π"], key=lambda word: (-len(word), word)))
_LETTER = rf"(?:{_WORD}|[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹])(?:_[A-Za-z0-9]+|[0-9]+)?"


@dataclass(frozen=True)
class SymbolicTransform(zd.Result):
    """A transform, or an inverse, with letters in it.

    Attributes
    ----------
    given
        The input, as it was understood.
    variable
        What it is a function of: ``t``, ``k``, ``s`` or ``z``.
    formula
        The answer as text: a function of z or, if the input is one, of k.
    expression
        The answer as a SymPy expression, in symbols that carry no assumptions.
    notes
        Cautions.
    region
        The region of convergence of a two-sided transform, apart from z = 0 and ∞; or None.
    """

    given: str
    variable: Literal["t", "k", "s", "z"]
    formula: str
    expression: Any = field(repr=False)
    rows: tuple[tuple[str, str], ...] = field(repr=False)
    is_modified: bool = field(repr=False)
    notes: tuple[str, ...] = ()
    region: str | None = None

    @property
    def title(self) -> str:
        if self.variable == "z":
            return "Inverse z-transform"
        if self.region:
            return "Two-sided z-transform"
        return "Modified z-transform" if self.is_modified else "z-transform"

    def summary(self) -> Sequence[zd.Block]:
        letter = "X" if self.variable in {"s", "z"} else "x"
        given = zd.Equation(f"{letter}({self.variable})", self.given)
        label = "X(z, m)" if self.is_modified else "X(z)"
        found = zd.Equation("x(k)" if self.variable == "z" else label, self.formula)
        if self.region:
            return [given, found, zd.Table([("region of convergence", self.region)])]
        return [given, found]

    def explain(self) -> Sequence[zd.Block]:
        if self.variable == "z":
            rule = "x(k) is the sum of the residues of X(z) z^(k - 1)."
            if self.region:
                rule += " A pole beyond the region gives minus its residue, for k < 0 alone."
            return [
                zd.Text(rule),
                zd.Table(self.rows, ("pole", "residue, with that of any conjugate")),
            ]
        how = "The residues of X(s) exp(st) give x(t). " if self.variable == "s" else ""
        at, last = ("(k + m)T", ", divided by z") if self.is_modified else ("kT", "")
        return [
            zd.Text(f"{how}At t = {at} it has these terms. The answer is their sum{last}."),
            *(zd.Equation(f"Z[{term}]", transform) for term, transform in self.rows),
        ]


def _letters_in(text: str, known: set[str]) -> set[str]:
    """Return the letters of the text, where ``aT`` is two and ``tau`` or ``a_1`` is one."""
    text = text.rpartition("=")[2]
    letters = set()
    for run in re.finditer(rf"{NUMBER}|([^\W\d][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*)(\s*[(\[])?", text):
        if not run[1] or run[1] in known:
            continue
        words = re.findall(_LETTER, run[1])
        is_call = words and words[-1] in {*_FUNCTIONS, "u"} and run[2]
        # Read as a product of letters, sinc(t) or floor(k) would give a confident wrong answer.
        if run[2] and not is_call and len(words) > 1 and len(run[1]) > 2:
            raise zd.InputError(
                f"{quoted(run[1])} is not a known function; if it is a product, put * in it"
            )
        letters |= set(words[:-1] if is_call else words)
    return letters - {*_FUNCTIONS, *VARIABLES, "e", "pi", "π"}


def symbolic_transform(
    text: str,
    dt: Real | None = None,
    *,
    m: Real | None = None,
    region: str | None = None,
    two_sided: bool = False,
    parameters: Parameters = None,
) -> SymbolicTransform:
    """Return the transform of a function of t, k or s, or the inverse of one of z, in letters.

    Each letter is a real number, and different letters are taken to be different: the answer
    for ``1/((s+a)(s+b))`` does not hold at ``a = b``.

    Parameters
    ----------
    text
        As for :func:`ztransform` or :func:`inverse`. A letter may have digits or a subscript, as
        ``a1`` or ``w_n``, or be a Greek name.
    dt
        The sampling period: seconds, text like "20 ms", or a letter; ``T`` unless given.
    m
        A fraction of a period or a letter, for the modified z-transform.
    region
        A region of convergence, such as ``|z| < |a|``. It may also follow the text.
    two_sided
        Sum a function of t or k over negative k too, and find the region of convergence.
    parameters
        Values for some of the letters, such as ``{"a": 2, "R": "4.7k"}``.

    Raises
    ------
    InputError
        If SymPy is not installed, or the order is above 12.

    Examples
    --------
    >>> from zdomain_ztransform import symbolic_transform
    >>> symbolic_transform("1/(s+a)").formula
    'z/(z - exp(-T a))'
    """
    if importlib.util.find_spec("sympy") is None:
        raise zd.InputError('letters need SymPy; install it with pip install "zdomain[symbolic]"')
    from zdomain_ztransform._symbolic import _letters, _regions, _residues

    if not isinstance(text, str):
        raise zd.InputError('a transform in letters takes text, such as "1/(s+a)"')
    text, typed = split_region(text)
    region = one_region(typed, region)
    values, number = read_parameters(parameters), _letters.Letters().number
    names = {name: _letters.symbol(name) for name in _letters_in(text, set(values))}
    for _, bound in conditions_of(region) if region else ():
        names |= {name: _letters.symbol(name) for name in _letters_in(bound, set(values))}
    period = _period_letter(dt, values)
    T = number(period_of(dt)) if period is None else _letters.period(period)
    names[period or "T"] = T
    names |= {name: number(value) for name, value in {"pi": exact.PI, **values}.items()}
    tree = read_tree(text, {*VARIABLES, *names}, values)
    variable = domain(tree, values)
    fraction = _letter(m)
    if fraction is None or fraction in VARIABLES:
        offset = number(read_offset(m))
    else:
        offset = _letters.symbol(fraction)
    if m is not None and (variable == "z" or names_in(tree) & {"k", "n"} - values.keys()):
        raise zd.InputError("a sequence has no values between its samples; use t or s")

    given = None if region is None else _regions.read_ring(region, names)
    if two_sided or given:
        _check_two_sided(tree, variable, has_region=bool(given), is_modified=m is not None)

    notes: list[str] = []
    ring = None
    if variable in {"t", "k"}:
        check_time_function(text, values)
        notes += doubts(text)
        if two_sided or given:
            rows, within, beyond = _residues.of_both_sides(tree, names, T)
            ring = _regions.Ring(within, beyond)
            if given:
                _regions.check_fits(given, ring)
        else:
            rows = _residues.of_time(tree, names, T, offset)
            if _residues.has_a_past(tree, names, T, offset):
                notes.append(ONE_SIDED)
    else:
        check_function_of_z(text, tree)
        # Parsed again, since here 1(s + 1) is a product.
        tree = expressions.parse(text, {variable, *names})
        try:
            if variable == "z":
                rows = _residues.of_z(tree, names)
            else:
                rows = _residues.of_laplace(tree, names, T, offset)
        except zd.InputError as error:
            raise zd.InputError(f"{quoted(tree)} {error}") from None
        if given:
            rows, ring = _regions.by_side(rows, given)
    if ring and ring.inner and ring.outer:
        notes.append("The answer holds only for values of the letters that leave a region.")
    answer = _letters.total([part for _, part in rows], delayed=m is not None)
    if _letters.divides_by_letters(answer):
        notes.append("The answer does not hold for values of the letters that make a divisor zero.")
    if "j" in names_in(tree) - values.keys():
        notes.append("j is kept as a letter: the answer does not use j^2 = -1.")
    return SymbolicTransform(
        given=written(tree),
        variable=variable,
        formula=_letters.text(answer),
        expression=answer,
        rows=tuple((_letters.text(a), _letters.text(b)) for a, b in rows),
        is_modified=m is not None,
        notes=tuple(notes),
        region=None if ring is None else str(ring),
    )


def _check_two_sided(tree: Node, variable: str, *, has_region: bool, is_modified: bool) -> None:
    if is_modified or variable == "s":
        raise zd.InputError(
            "in letters, a function of s and the modified z-transform are one-sided; leave out "
            "the region and two_sided"
        )
    if "j" in names_in(tree):
        raise zd.InputError(
            "in letters, a two-sided transform must be real; give the letters values, and use "
            "transform without symbolic"
        )
    if variable == "z" and not has_region:
        raise zd.InputError('a two-sided inverse needs its region, such as "|z| < |a|"')


def _letter(value: Real | None) -> str | None:
    """Return the name that was given in place of a number, if one was."""
    return value.strip() if isinstance(value, str) and value.strip().isidentifier() else None


def _period_letter(dt: Real | None, parameters: Collection[str]) -> str | None:
    """Return the letter that stands for the period, or None if the period is a number."""
    letter = "T" if dt is None else _letter(dt)
    if letter in {None, "pi"}:
        return None
    if letter in {*VARIABLES, "e"}:
        raise zd.InputError(f"the period cannot be called {dt}; leave it out, and it is T")
    if letter in parameters:
        raise zd.InputError(f"{letter} is the period; give its value as dt")
    return letter
