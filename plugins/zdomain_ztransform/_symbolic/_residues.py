"""Transforms and inverses in letters, by residues. Imported only when SymPy is wanted."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy import Expr

import zdomain as zd
from zdomain import limits
from zdomain.expressions import Node
from zdomain_ztransform._forward._laplace_function import is_dead_time
from zdomain_ztransform._forward._time_function import drops_samples
from zdomain_ztransform._sequences._algebra import Algebra, Shape, Terms
from zdomain_ztransform._sequences._reader import Reader
from zdomain_ztransform._symbolic._letters import (
    LARGEST_ORDER,
    MOST_TERMS,
    Letters,
    expanded_size,
    expression,
    factored,
    k,
    neat,
    tidy,
    z,
)
from zdomain_ztransform._syntax import distribute

Rows = list[tuple[Expr, Expr]]


class _Pole(NamedTuple):
    """A real pole at ``middle``, or a pair ``middle ± jw`` with ``w**2`` equal to ``square``.

    ``series`` holds the coefficients of ``(x - p)**-n`` from n = 1 on, in which the placeholder
    ``w`` stands for that root. Nothing is assumed of the sign of ``square``.
    """

    middle: Expr
    square: Expr
    w: Expr
    series: list[Expr]


def _reader(names: Mapping[str, Expr], T: Expr, offset: Expr, direction: int = 1) -> Reader[Expr]:
    """Return a reader at ``t = (direction*k + offset) T``."""
    lines = dict.fromkeys("kn", (sympy.Integer(direction), offset))
    lines |= {"t": (direction * T, offset * T)}
    lines |= {name: (sympy.S.Zero, value) for name, value in names.items()}
    return Reader(Letters(), lines)


def of_time(tree: Node, names: Mapping[str, Expr], T: Expr, offset: Expr) -> Rows:
    """Return each term of a function of t or k, with its transform."""
    reader = _reader(names, T, offset)
    return _transforms(reader.by_delay(reader.whole(tree)))


def has_a_past(tree: Node, names: Mapping[str, Expr], T: Expr, offset: Expr) -> bool:
    return drops_samples(tree, _reader(names, T, offset), _reader(names, T, offset - 1, -1))


def of_both_sides(
    tree: Node, names: Mapping[str, Expr], T: Expr
) -> tuple[Rows, list[Expr], list[Expr]]:
    """Return the terms of the two-sided transform, and its poles within the region and beyond."""
    after, before = _reader(names, T, sympy.S.Zero), _reader(names, T, sympy.S.NegativeOne, -1)
    right, left = after.whole(tree), before.whole(tree)
    rows = _transforms(after.by_delay(right))
    # The left side was read as x(-1 - k).
    for term, transform in _transforms(before.by_delay(left)):
        mirrored = (term * sympy.Heaviside(k, 1)).subs(k, -1 - k)
        rows.append((sympy.powsimp(mirrored), tidy(z * transform.subs(z, 1 / z))))
    return rows, _lasting_radii(after, right), [1 / r for r in _lasting_radii(before, left)]


def _lasting_radii(algebra: Algebra[Expr], terms: Terms[Expr]) -> list[Expr]:
    lasting = algebra.total(
        (replace(shape, start=0), c) for shape, c in terms.items() if shape.wave != "impulse"
    )
    return list(dict.fromkeys(shape.mode.radius for shape in lasting))


def of_laplace(tree: Node, names: Mapping[str, Expr], T: Expr, offset: Expr) -> Rows:
    """Return the same for a function of s, from its residues."""
    s, algebra = sympy.Dummy("s"), Algebra(Letters())
    parts: list[tuple[Shape[Expr], Expr]] = []
    for product in distribute(tree, is_dead_time):
        ratio, delay = _without_dead_time(expression(product, {**names, "s": s}), s)
        numerator, denominator = _polynomials(ratio, s)
        if sympy.degree(numerator, s) >= sympy.degree(denominator, s):
            raise zd.InputError("is not strictly proper, so it holds impulses and has no samples")
        start = _first_sample(sympy.cancel(delay / T), offset)
        late = sympy.cancel(start + offset - delay / T)
        for middle, square, w, series in _residues(numerator, denominator, s):
            frequency = _root(square)
            for n, c in enumerate(series):
                size = c * T**n / math.factorial(n)
                pair = _cosine_and_sine(size, w, frequency) if square else [neat(size), 0]
                like = replace(algebra.level, power=n, start=start)
                parts += algebra.moved(like, sympy.exp(middle * T), frequency * T, pair, late)
    return _transforms(list(algebra.total(parts).items()))


def _without_dead_time(product: Expr, s: Expr) -> tuple[Expr, Expr]:
    """Return a product without its factors ``exp(-L s)``, and the sum of their ``L``."""
    ratio, delay = product, sympy.S.Zero
    for factor in sympy.Mul.make_args(product):
        if isinstance(factor, sympy.exp):
            rate = factor.args[0].diff(s)
            if rate and not rate.has(s):
                ratio, delay = ratio.subs(factor, factor.subs(s, 0)), delay - rate
    return ratio, delay


def _first_sample(periods: Expr, offset: Expr) -> int:
    late = periods if periods.is_Integer and not offset.is_number else periods - offset
    if not late.is_number or periods < 0 or periods > limits.DELAY_SAMPLES:
        raise zd.InputError(
            "needs its dead time as a number of periods from 0 up, as in exp(-1.5Ts), and a "
            "whole number if m is a letter"
        )
    return max(0, int(sympy.ceiling(late)))


def _polynomials(ratio: Expr, x: Expr) -> tuple[Expr, Expr]:
    if not ratio.is_rational_function(x):
        raise zd.InputError(f"is not a ratio of polynomials in {x.name}")
    numerator, denominator = sympy.fraction(sympy.together(ratio))
    if max(map(expanded_size, (numerator, denominator))) > MOST_TERMS:
        raise zd.InputError("is too long to work with in letters")
    if max(sympy.degree(p, x) for p in (numerator, denominator)) > LARGEST_ORDER:
        raise zd.InputError(f"is past the limit of order {LARGEST_ORDER} with letters")
    return numerator, denominator


def _residues(numerator: Expr, denominator: Expr, x: Expr) -> Iterator[_Pole]:
    """Yield the poles, with coefficients from the derivatives of what is left without each."""
    product = factored(denominator)
    factors = [f.as_base_exp() for f in sympy.Mul.make_args(product) if f.has(x)]
    for factor, count in factors:
        lead, *rest = sympy.Poly(factor, x).all_coeffs()
        if len(rest) > 2:
            raise zd.InputError(
                f"has a factor of degree {len(rest)} that does not split in letters; give it in "
                "factors of degree 1 and 2, or with numbers"
            )
        reduced = numerator / (product / factor**count) / lead**count
        middle, w = factored(-rest[0] / lead / len(rest)), sympy.Dummy("w", positive=True)
        square = factored(rest[-1] / lead - middle**2) if len(rest) == 2 else sympy.S.Zero
        if len(rest) == 1:
            poles = [(middle, reduced, sympy.S.Zero)]
        elif square == 0:
            raise zd.InputError("has a quadratic factor with a double root; write it as a square")
        elif square.is_number and square < 0:
            pair = middle + sympy.sqrt(-square), middle - sympy.sqrt(-square)
            poles = [(p, reduced / (x - q) ** count, sympy.S.Zero) for p, q in (pair, pair[::-1])]
        else:
            poles = [(middle + sympy.I * w, reduced / (x - middle + sympy.I * w) ** count, square)]
        for pole, part, spread in poles:
            series = [part.diff(x, n).subs(x, pole) / math.factorial(n) for n in range(count)]
            if any(c.has(sympy.zoo, sympy.nan) for c in series):
                raise zd.InputError("has one pole written in two ways; write it as a power")
            yield _Pole(pole if spread == 0 else middle, spread, w, series[::-1])


def _root(square: Expr) -> Expr:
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


def _cosine_and_sine(c: Expr, w: Expr, value: Expr) -> list[Expr]:
    """Return the weights of cos and sin in ``c exp(jθk)`` plus its conjugate."""
    numerator, denominator = sympy.fraction(sympy.together(c))
    real = sympy.S.One
    # Factor by factor, since a product that has been multiplied out is slow to factor again.
    for base, n in (factor.as_base_exp() for factor in sympy.Mul.make_args(denominator)):
        mirror = base.subs(w, -w)
        numerator, real = numerator * mirror**n, real * sympy.expand(base * mirror) ** n
    if expanded_size(numerator) > MOST_TERMS:
        raise zd.InputError("is too long to work with in letters")
    top = sympy.expand(numerator)
    other = top.subs(w, -w)
    parts = (sympy.expand(x) / real for x in (top + other, sympy.I * (top - other)))
    return [neat(neat(part).subs(w, value)) for part in parts]


def _transforms(parts: list[tuple[Shape[Expr], Expr]]) -> Rows:
    rows = []
    for shape, c in parts:
        r, angle, m = shape.mode.radius, shape.mode.angle, k - shape.start
        if shape.wave == "impulse":
            rows.append((c * sympy.KroneckerDelta(k, shape.start), c / z**shape.start))
            continue
        cos, sin = sympy.cos(angle), sympy.sin(angle)
        if shape.mode.is_real:
            numerator, denominator = z, z - r
        else:
            numerator = z * (z - r * cos) if shape.wave == "cos" else z * r * sin
            denominator = z**2 - 2 * r * cos * z + r**2
        # Each factor k is -z d/dz.
        for n in range(1, shape.power + 1):
            numerator = sympy.expand(
                z * (n * numerator * denominator.diff(z) - numerator.diff(z) * denominator)
            )
        if shape.power:
            numerator = tidy(numerator)
        term = c * m**shape.power * r**m * getattr(sympy, shape.wave)(angle * m)
        if shape.start:
            term *= sympy.Heaviside(m, 1)
        rows.append((term, c * numerator / denominator ** (shape.power + 1) / z**shape.start))
    return rows


def of_z(tree: Node, names: Mapping[str, Expr]) -> Rows:
    """Return each pole of ``X(z)/z`` with its part of the sequence."""
    numerator, denominator = _polynomials(expression(tree, {**names, "z": z}), z)
    if sympy.degree(numerator, z) > sympy.degree(denominator, z):
        raise zd.InputError(
            "has more zeros than poles, so its sequence starts before k = 0; to find it, give the "
            "letters values, leave out symbolic, and give a region of convergence"
        )
    rows = []
    for middle, square, w, series in _residues(numerator, denominator * z, z):
        pole = middle + sympy.I * w if square != 0 else middle
        if pole == 0:
            pulses = (neat(c) * sympy.KroneckerDelta(k, n) for n, c in enumerate(series))
            rows.append((pole, sympy.Add(*pulses)))
            continue
        weight = sum(c * sympy.ff(k, n) / math.factorial(n) / pole**n for n, c in enumerate(series))
        weight = sympy.expand_func(weight)
        if square == 0:
            rows.append((pole, neat(weight) * pole**k))
            continue
        # Any r and θ with r cos θ and r² right will do, if w is then r sin θ.
        r = _root(factored(square + middle**2))
        cosine = factored(middle / r)
        angle = cosine.args[0] if isinstance(cosine, sympy.cos) else sympy.acos(cosine)
        a, b = _cosine_and_sine(weight, w, r * sympy.sin(angle))
        wave = a * sympy.cos(angle * k) + b * sympy.sin(angle * k)
        rows.append((r * sympy.exp(sympy.I * angle), r**k * wave))
    return [(pole, part) for pole, part in rows if part != 0]
