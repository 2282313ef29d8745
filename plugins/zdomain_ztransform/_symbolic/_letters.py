"""Scalars with letters in them. This module needs SymPy, and is imported only when used.

SymPy objects are built from the parsed tree: no text is ever given to ``sympify``.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

import sympy
from sympy import Expr

import zdomain as zd
from zdomain import exact
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum
from zdomain_ztransform._sequences._algebra import Mode
from zdomain_ztransform._syntax import ELEMENTARY, quoted

# SymPy cannot be stopped once it has begun, so its work is bounded beforehand: by the order, by
# the terms of an expression once it is multiplied out, by an exponent, by the bits of a power, and
# by the argument of a function.
LARGEST_ORDER, MOST_TERMS = 12, 2000
_LARGEST_POWER, _LONGEST_BITS, _LARGEST_ARGUMENT = 64, 4096, 10**6
# The operations in an expression that is still worth factoring, and in a sum as short as a table's.
_SHORT, _VERY_SHORT = 120, 30
# The operations more that a sum may take over one denominator, and still read better.
_WORTH_OF_ONE_RATIO = 8

z = sympy.Symbol("z")
k = sympy.Symbol("k", integer=True)


class Letters:
    """Scalars that are SymPy expressions in real letters."""

    largest_order = LARGEST_ORDER

    def number(self, value: Fraction) -> Expr:
        # A typed pi has become a long fraction, and a short multiple of that is put back.
        turns = value / exact.PI
        if value and turns.denominator < 2**64:
            return sympy.pi * sympy.Rational(turns.numerator, turns.denominator)
        return sympy.Rational(value.numerator, value.denominator)

    def add(self, a: Expr, b: Expr) -> Expr:
        total = a + b
        if expanded_size(total) > MOST_TERMS:
            raise zd.InputError("is too long to work with in letters")
        return sympy.S.Zero if sympy.expand(total) == 0 else total

    def call(self, function: str, x: Expr) -> Expr:
        if x.is_number and abs(x) > _LARGEST_ARGUMENT:
            raise zd.InputError("holds numbers too large to work with in letters")
        return _admit(abs(x) if function == "abs" else getattr(sympy, function)(x))

    def power(self, base: Expr, exponent: Expr) -> Expr:
        if exponent.is_number:
            numbers = base.atoms(sympy.Rational)
            bits = max((int(x.p * x.q).bit_length() for x in numbers), default=1)
            if abs(exponent) > _LARGEST_POWER or abs(exponent) * bits > _LONGEST_BITS:
                raise zd.InputError("has a power too high to work with in letters")
        return _admit(base**exponent)

    def fraction(self, x: Expr) -> Fraction | None:
        x = sympy.cancel(x)
        if x.is_Rational:
            return Fraction(int(x.p), int(x.q))
        return exact.rational(str(x.evalf(50))) if x.is_number else None

    def direction(self, x: Expr) -> int | None:
        if x.is_positive:
            return 1
        return -1 if x.is_negative else None

    def mode(self, radius: Expr, angle: Expr) -> tuple[Mode[Expr], int]:
        if radius == 0:
            raise zd.InputError("raises zero to a varying power; write δ(k) for an impulse")
        angle = sympy.expand(angle)
        turns = angle / sympy.pi
        if turns.is_Rational:
            angle = sympy.pi * (1 - (1 - turns) % 2)
        if sympy.sin(angle) == 0:
            radius, angle = radius * sympy.cos(angle), sympy.S.Zero
        turn = -1 if angle.could_extract_minus_sign() else 1
        key = sympy.expand(radius), turn * angle
        return Mode(key, sympy.powsimp(radius), turn * angle, angle == 0), turn


def _admit(x: Expr) -> Expr:
    if x.has(sympy.zoo, sympy.nan, sympy.oo, sympy.I) or x.is_real is False:
        raise zd.InputError("has a value that is not a finite real number")
    return x


def expanded_size(x: Expr) -> int:
    """Return a bound on the terms of ``expand(x)``, which is cheap where that is not."""
    sizes = [expanded_size(part) for part in x.args]
    if x.is_Pow and x.exp.is_Rational:
        n = math.ceil(abs(x.exp))
        return min(math.comb(sizes[0] + min(n, 10**4) - 1, sizes[0] - 1), MOST_TERMS + 1)
    if x.is_Add:
        return min(sum(sizes), MOST_TERMS + 1)
    return min(math.prod(sizes) if x.is_Mul else max(sizes, default=1), MOST_TERMS + 1)


def expression(node: Node, names: Mapping[str, Expr]) -> Expr:
    scalars = Letters()
    match node:
        case Number(value):
            return scalars.number(value)
        case Name(name):
            return names[name]
        case Negation(operand):
            return -expression(operand, names)
        case Sum(terms):
            return sympy.Add(*(expression(term, names) for term in terms))
        case Product(factors, divisors):
            numerator, denominator = (
                sympy.Mul(*(expression(factor, names) for factor in part))
                for part in (factors, divisors)
            )
            return _admit(numerator / denominator)
        case Power(base, exponent):
            return scalars.power(expression(base, names), expression(exponent, names))
        case Call(function, argument):
            if function not in {*ELEMENTARY, "abs"}:
                raise zd.InputError(f"has {quoted(node)}, which belongs in a function of time")
            return scalars.call(function, expression(argument, names))


def neat(x: Expr) -> Expr:
    return factored(x) if sympy.count_ops(x) < _SHORT else x


def factored(x: Expr) -> Expr:
    """Factor, with each family of exponentials hidden behind one letter.

    SymPy would turn exp(-aT) into 1/exp(aT), and exp(2.345T) into a polynomial of degree 469.
    """
    families: dict[Expr, dict[Expr, Expr]] = defaultdict(dict)
    for power in x.atoms(sympy.exp):
        count, rest = power.args[0].as_coeff_Mul(rational=True)
        families[sympy.sign(count) * rest][power] = abs(count)
    hidden = {}
    shown: dict[Expr, Expr] = {}
    for rest, counts in families.items():
        common = sympy.gcd_list(list(counts.values()))
        related = max(counts.values()) <= 2 * LARGEST_ORDER * common
        for power, count in counts.items():
            unit = common if related else count
            letter = shown.setdefault(sympy.exp(unit * rest), sympy.Dummy())
            hidden[power] = letter ** (count / unit)
    for power in x.atoms(sympy.Pow):
        if not power.exp.is_Integer and power.exp.as_coeff_Mul(rational=True)[0].q > 2:
            hidden[power] = shown.setdefault(power, sympy.Dummy())
    return sympy.factor(x.xreplace(hidden)).xreplace({b: a for a, b in shown.items()})


def tidy(x: Expr) -> Expr:
    """Factor, and write ``z (1 - a)`` for ``-z (a - 1)``."""
    x = factored(x)
    factors = sympy.Mul.make_args(x)
    sums = [factor for factor in factors if factor.is_Add and not factor.has(z)]
    if sums and x.could_extract_minus_sign():
        return -sympy.Mul(*(-factor if factor is sums[0] else factor for factor in factors))
    return x


def symbol(name: str) -> Expr:
    return sympy.Symbol(name, real=True)


def period(name: str) -> Expr:
    return sympy.Symbol(name, positive=True)


def divides_by_letters(x: Expr) -> bool:
    divisors = (power.base for power in x.atoms(sympy.Pow) if power.exp.is_negative)
    return any(d.free_symbols and z not in d.free_symbols for d in divisors)


def total(parts: list[Expr], *, delayed: bool) -> Expr:
    """Return the sum without assumptions, so that its letters equal a caller's ``Symbol("a")``."""
    x = sympy.Add(*(part / z if delayed else part for part in parts))
    if len(parts) == 2 and x.has(z) and sympy.count_ops(x) < _VERY_SHORT:
        # A table gives such a pair over one denominator.
        x = min(tidy(x), x, key=_length)
    return x.xreplace({letter: sympy.Symbol(letter.name) for letter in x.free_symbols})


def _length(x: Expr) -> int:
    return int(sympy.count_ops(x)) - (_WORTH_OF_ONE_RATIO if x.is_Mul else 0)


class _Printer(sympy.StrPrinter):  # type: ignore[misc]
    """Writes ``z - a``, where SymPy would sort by name and write ``-a + z``."""

    def _as_ordered_terms(self, expr: Expr, order: object = None) -> list[Expr]:
        return sorted(
            expr.as_ordered_terms(),
            key=lambda term: (-term.as_coeff_exponent(z)[1], term.could_extract_minus_sign()),
        )


def text(x: Expr) -> str:
    """Write an expression in the notation that the parser reads."""
    x = x.replace(sympy.Heaviside, lambda m, *_: sympy.Function("step")(m))
    # SymPy sorts the two arguments, and puts the number first.
    x = x.replace(sympy.KroneckerDelta, lambda at, index: sympy.Function("δ")(index - at))
    written = _Printer().doprint(x).replace("**", "^")
    return re.sub(r"\*(?!\d)", " ", written)
