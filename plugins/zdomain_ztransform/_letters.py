"""Transforms with letters in them. This module needs SymPy, and is imported only when used.

SymPy objects are built from the parsed tree: no text is ever given to ``sympify``.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import sympy

import zdomain as zd
from zdomain import exact, limits
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum
from zdomain_ztransform._sequences import Algebra, Mode, Reader, Scalar, Shape
from zdomain_ztransform._sources import is_dead_time
from zdomain_ztransform._syntax import ELEMENTARY, distribute, quoted

_LARGEST_ORDER = 12
_LARGEST_POWER = 64
_LONGEST_BITS = 4096
_MOST_TERMS = 2000

z = sympy.Symbol("z")
k = sympy.Symbol("k", integer=True)
Rows = list[tuple[Scalar, Scalar]]


class Letters:
    """Scalars that are SymPy expressions in real letters."""

    largest_order = _LARGEST_ORDER

    def number(self, value: Fraction) -> Scalar:
        if value and (turns := value / exact.PI).denominator < 2**64:
            return sympy.pi * sympy.Rational(turns.numerator, turns.denominator)
        return sympy.Rational(value.numerator, value.denominator)

    def add(self, a: Scalar, b: Scalar) -> Scalar:
        total = a + b
        if _expanded_size(total) > _MOST_TERMS:
            raise zd.InputError("is too long to work with in letters")
        return sympy.S.Zero if sympy.expand(total) == 0 else total

    def call(self, function: str, x: Scalar) -> Scalar:
        if x.is_number and abs(x) > 10**6:
            raise zd.InputError("holds numbers too large to work with in letters")
        return _admit(getattr(sympy, function)(x))

    def power(self, base: Scalar, exponent: Scalar) -> Scalar:
        if exponent.is_number:
            numbers = base.atoms(sympy.Rational)
            bits = max((int(x.p * x.q).bit_length() for x in numbers), default=1)
            if abs(exponent) > _LARGEST_POWER or abs(exponent) * bits > _LONGEST_BITS:
                raise zd.InputError("has a power too high to work with in letters")
        return _admit(base**exponent)

    def fraction(self, x: Scalar) -> Fraction | None:
        x = sympy.cancel(x)
        if x.is_Rational:
            return Fraction(int(x.p), int(x.q))
        return exact.rational(str(x.evalf(50))) if x.is_number else None

    def direction(self, x: Scalar) -> int | None:
        return 1 if x.is_positive else -1 if x.is_negative else None

    def mode(self, radius: Scalar, angle: Scalar) -> tuple[Mode, int]:
        if radius == 0:
            raise zd.InputError("raises zero to a varying power; write δ(k) for an impulse")
        angle = sympy.expand(angle)
        if (turns := angle / sympy.pi).is_Rational:
            angle = sympy.pi * (1 - (1 - turns) % 2)
        if sympy.sin(angle) == 0:
            radius, angle = radius * sympy.cos(angle), sympy.S.Zero
        turn = -1 if angle.could_extract_minus_sign() else 1
        key = sympy.expand(radius), turn * angle
        return Mode(key, sympy.powsimp(radius), turn * angle, angle == 0), turn


def _admit(x: Scalar) -> Scalar:
    if x.has(sympy.zoo, sympy.nan, sympy.oo, sympy.I) or x.is_real is False:
        raise zd.InputError("has a value that is not a finite real number")
    return x


def _expanded_size(x: Scalar) -> int:
    """Return a bound on the terms of ``expand(x)``, which is cheap where that is not."""
    sizes = [_expanded_size(part) for part in x.args]
    if x.is_Pow and x.exp.is_Rational:
        n = math.ceil(abs(x.exp))
        return min(math.comb(sizes[0] + min(n, 10**4) - 1, sizes[0] - 1), _MOST_TERMS + 1)
    size = sum(sizes) if x.is_Add else math.prod(sizes) if x.is_Mul else max(sizes, default=1)
    return min(size, _MOST_TERMS + 1)


def expression(node: Node, names: Mapping[str, Scalar]) -> Scalar:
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
            above, below = (
                sympy.Mul(*(expression(factor, names) for factor in part))
                for part in (factors, divisors)
            )
            return _admit(above / below)
        case Power(base, exponent):
            return scalars.power(expression(base, names), expression(exponent, names))
        case Call(function, argument):
            if function not in ELEMENTARY:
                raise zd.InputError(f"has {quoted(node)}, which belongs in a function of time")
            return scalars.call(function, expression(argument, names))


def of_time(tree: Node, names: Mapping[str, Scalar], T: Scalar, offset: Scalar) -> Rows:
    """Return each term of a function of t or k, with its transform."""
    lines = dict.fromkeys("kn", (sympy.S.One, offset)) | {"t": (T, offset * T)}
    lines |= {name: (sympy.S.Zero, value) for name, value in names.items()}
    reader = Reader(Letters(), lines)
    return _transforms(reader.by_delay(reader.whole(tree)))


def of_laplace(tree: Node, names: Mapping[str, Scalar], T: Scalar, offset: Scalar) -> Rows:
    """Return the same for a function of s, from its residues."""
    s, algebra = sympy.Dummy("s"), Algebra(Letters())
    parts: list[tuple[Shape, Scalar]] = []
    for product in distribute(tree, is_dead_time):
        ratio, delay = expression(product, {**names, "s": s}), sympy.S.Zero
        for factor in sympy.Mul.make_args(ratio):
            if isinstance(factor, sympy.exp) and not (rate := factor.args[0].diff(s)).has(s):
                ratio, delay = (
                    ratio.subs(factor, factor.subs(s, 0)) if rate else ratio,
                    delay - rate,
                )
        above, below = _polynomials(ratio, s)
        if sympy.degree(above, s) >= sympy.degree(below, s):
            raise zd.InputError("is not strictly proper, so it holds impulses and has no samples")
        start = _first_sample(sympy.cancel(delay / T), offset)
        late = sympy.cancel(start + offset - delay / T)
        for middle, square, w, series in _residues(above, below, s):
            frequency = _root(square)
            for n, c in enumerate(series):
                size = c * T**n / math.factorial(n)
                pair = _cosine_and_sine(size, w, frequency) if square else [sympy.factor(size), 0]
                like = replace(algebra.level, power=n, start=start)
                parts += algebra.moved(like, sympy.exp(middle * T), frequency * T, pair, late)
    return _transforms(list(algebra.total(parts).items()))


def _first_sample(periods: Scalar, offset: Scalar) -> int:
    late = periods if periods.is_Integer and not offset.is_number else periods - offset
    if not late.is_number or periods < 0 or periods > limits.DELAY_SAMPLES:
        raise zd.InputError(
            "needs its dead time as a number of periods from 0 up, as in exp(-1.5Ts), and a "
            "whole number if m is a letter"
        )
    return max(0, int(sympy.ceiling(late)))


def _polynomials(ratio: Scalar, x: Scalar) -> tuple[Scalar, Scalar]:
    if not ratio.is_rational_function(x):
        raise zd.InputError(f"is not a ratio of polynomials in {x.name}")
    above, below = sympy.fraction(sympy.together(ratio))
    if max(map(_expanded_size, (above, below))) > _MOST_TERMS:
        raise zd.InputError("is too long to work with in letters")
    if max(sympy.degree(p, x) for p in (above, below)) > _LARGEST_ORDER:
        raise zd.InputError(f"is past the limit of order {_LARGEST_ORDER} with letters")
    return above, below


def _residues(
    above: Scalar, below: Scalar, x: Scalar
) -> Iterator[tuple[Scalar, Scalar, Scalar, list[Scalar]]]:
    """Yield each real pole ``u``, or pair ``u ± jw``, with its coefficients of ``(x - p)**-n``.

    A pair is yielded as ``u``, ``w**2`` and the placeholder that stands for ``w`` in the
    coefficients. Nothing is assumed of the sign of ``w**2``.
    """
    factored = sympy.factor(below)
    factors = [f.as_base_exp() for f in sympy.Mul.make_args(factored) if f.has(x)]
    for factor, count in factors:
        lead, *rest = sympy.Poly(factor, x).all_coeffs()
        if len(rest) > 2:
            raise zd.InputError(
                f"has a factor of degree {len(rest)} that does not split in letters; give it in "
                "factors of degree 1 and 2, or with numbers"
            )
        reduced = above / (factored / factor**count) / lead**count
        middle, w = sympy.factor(-rest[0] / lead / len(rest)), sympy.Dummy("w", positive=True)
        square = sympy.factor(rest[-1] / lead - middle**2) if len(rest) == 2 else sympy.S.Zero
        if len(rest) == 1:
            poles = [(middle, reduced, sympy.S.Zero)]
        elif square.is_number and square < 0:
            pair = middle + sympy.sqrt(-square), middle - sympy.sqrt(-square)
            poles = [(p, reduced / (x - q) ** count, sympy.S.Zero) for p, q in (pair, pair[::-1])]
        else:
            poles = [(middle + sympy.I * w, reduced / (x - middle + sympy.I * w) ** count, square)]
        for pole, part, spread in poles:
            series = [part.diff(x, n).subs(x, pole) / math.factorial(n) for n in range(count)]
            yield pole if spread == 0 else middle, spread, w, series[::-1]


def _root(square: Scalar) -> Scalar:
    """Return either square root, for a formula that is even in it."""
    factors = (factor.as_base_exp() for factor in sympy.Mul.make_args(square))
    whole, rest = sympy.S.One, sympy.S.One
    for base, n in factors:
        if base is sympy.E:
            whole *= sympy.exp(n / 2)
        elif n.is_even:
            whole *= base ** (n / 2)
        else:
            rest *= base**n
    return whole * sympy.sqrt(rest)


def _cosine_and_sine(c: Scalar, w: Scalar, value: Scalar) -> list[Scalar]:
    """Return the weights of cos and sin in ``c exp(jθk)`` plus its conjugate."""
    above, below = sympy.fraction(sympy.together(c))
    mirror = below.subs(w, -w)
    top, bottom = sympy.expand(above * mirror), sympy.factor(sympy.expand(below * mirror))
    other = top.subs(w, -w)
    parts = (top + other, sympy.I * (top - other))
    return [sympy.factor((sympy.expand(part) / bottom).subs(w, value)) for part in parts]


def _transforms(parts: list[tuple[Shape, Scalar]]) -> Rows:
    rows = []
    for shape, c in parts:
        r, angle, m = shape.mode.radius, shape.mode.angle, k - shape.start
        if shape.wave == "impulse":
            rows.append((c * sympy.KroneckerDelta(k, shape.start), c / z**shape.start))
            continue
        cos, sin = sympy.cos(angle), sympy.sin(angle)
        below = z - r if shape.mode.is_real else z**2 - 2 * r * cos * z + r**2
        above = z if shape.mode.is_real else z * (z - r * cos if shape.wave == "cos" else r * sin)
        for n in range(1, shape.power + 1):
            above = sympy.expand(z * (n * above * below.diff(z) - above.diff(z) * below))
        above = _tidy(above) if shape.power else above
        term = c * m**shape.power * r**m * getattr(sympy, shape.wave)(angle * m)
        term *= sympy.Heaviside(m, 1) if shape.start else 1
        rows.append((term, c * above / below ** (shape.power + 1) / z**shape.start))
    return rows


def _tidy(x: Scalar) -> Scalar:
    """Factor, without turning exp(-aT) into 1/exp(aT)."""
    bases: dict[Scalar, Scalar] = defaultdict(sympy.Dummy)
    hidden = {}
    for power in x.atoms(sympy.exp):
        count = abs(power.args[0].as_coeff_Mul()[0])
        count = count if count.is_Integer and count <= _LARGEST_ORDER else 1
        hidden[power] = bases[sympy.exp(power.args[0] / count)] ** count
    return sympy.factor(x.xreplace(hidden)).xreplace({d: e for e, d in bases.items()})


def of_z(tree: Node, names: Mapping[str, Scalar]) -> Rows:
    """Return each pole of ``X(z)/z`` with its part of the sequence."""
    above, below = _polynomials(expression(tree, {**names, "z": z}), z)
    if sympy.degree(above, z) > sympy.degree(below, z):
        raise zd.InputError("has more zeros than poles, so its sequence would start before k = 0")
    rows = []
    for middle, square, w, series in _residues(above, below * z, z):
        pole = middle + sympy.I * w if square != 0 else middle
        if pole == 0:
            pulses = (sympy.factor(c) * sympy.KroneckerDelta(k, n) for n, c in enumerate(series))
            rows.append((pole, sympy.Add(*pulses)))
            continue
        weight = sum(c * sympy.ff(k, n) / math.factorial(n) / pole**n for n, c in enumerate(series))
        weight = sympy.expand_func(weight)
        if square == 0:
            rows.append((pole, sympy.factor(sympy.radsimp(weight)) * pole**k))
            continue
        # Any r and θ with r cos θ and r² right will do, if w is then r sin θ.
        r = _root(sympy.factor(square + middle**2))
        cosine = sympy.factor(middle / r)
        angle = cosine.args[0] if isinstance(cosine, sympy.cos) else sympy.acos(cosine)
        a, b = _cosine_and_sine(weight, w, r * sympy.sin(angle))
        wave = a * sympy.cos(angle * k) + b * sympy.sin(angle * k)
        rows.append(
            (r * sympy.exp(sympy.I * angle), r**k * sympy.trigsimp(wave, method="matching"))
        )
    return [row for row in rows if row[1] != 0]


def symbol(name: str) -> Scalar:
    return sympy.Symbol(name, real=True)


def period(name: str) -> Scalar:
    return sympy.Symbol(name, positive=True)


def divides_by_letters(x: Scalar) -> bool:
    divisors = (power.base for power in x.atoms(sympy.Pow) if power.exp.is_negative)
    return any(d.free_symbols and z not in d.free_symbols for d in divisors)


def total(parts: list[Scalar], *, delayed: bool) -> Scalar:
    """Return the sum without assumptions, so that its letters equal a caller's ``Symbol("a")``."""
    x = sympy.Add(*(part / z if delayed else part for part in parts))
    if len(parts) == 2 and x.has(z) and sympy.count_ops(x) < 30:
        # A table gives such a pair over one denominator.
        x = min(_tidy(x), x, key=lambda form: sympy.count_ops(form) - 8 * form.is_Mul)
    return x.xreplace({letter: sympy.Symbol(letter.name) for letter in x.free_symbols})


class _Printer(sympy.StrPrinter):  # type: ignore[misc]
    """Writes ``z - a``, where SymPy would sort by name and write ``-a + z``."""

    def _as_ordered_terms(self, expr: Scalar, order: object = None) -> list[Scalar]:
        return sorted(expr.as_ordered_terms(), key=lambda term: -term.as_coeff_exponent(z)[1])


def text(x: Scalar) -> str:
    """Write an expression in the notation that the parser reads."""
    x = x.replace(sympy.Heaviside, lambda m, *_: sympy.Function("step")(m))
    # SymPy sorts the two arguments, and puts the number first.
    x = x.replace(sympy.KroneckerDelta, lambda at, index: sympy.Function("δ")(index - at))
    written = _Printer().doprint(x).replace("**", "^")
    return re.sub(r"\*(?!\d)", " ", written)
