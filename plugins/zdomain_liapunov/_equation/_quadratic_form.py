"""The matrix of a quadratic form that is typed as an expression."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import partial

import numpy as np

import zdomain as zd
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum, parse
from zdomain_liapunov._maps._calculus import hessians
from zdomain_liapunov._maps._map import Map
from zdomain_liapunov._maps._notation import check_quotients, plain_digits

# The matrix is found as second derivatives, which takes n² numbers for each term of the text.
_MOST_VARIABLES = 20


def form_matrix(
    text: str, values: Mapping[str, Fraction]
) -> tuple[tuple[str, ...], list[list[Fraction]]]:
    """Return the variables in order, and the symmetric matrix."""
    text = plain_digits(text)
    body = re.sub(r"(?<=[\d.])[eE][+-]?\d+", "", text.rpartition("=")[2])
    for name in sorted(values, key=len, reverse=True):
        body = re.sub(rf"(?<![A-Za-z_]){name}(?![0-9_])", " ", body)
    found = set(re.findall(r"[A-Za-z](?:_?[0-9]+)?", body))
    names = tuple(sorted(found, key=lambda name: (name[0], len(name), name)))
    if not 0 < len(names) <= _MOST_VARIABLES:
        raise zd.InputError(f"it needs 1 to {_MOST_VARIABLES} variables; or give its matrix")
    tree = parse(text, names, parameters=values)
    check_quotients(text)
    if _degree(tree, names) == 2:
        with np.errstate(all="ignore"):
            form = Map(names=names, parameters=values, source=(tree,), outputs=1)
            (H,) = hessians(form, [Fraction(0)] * len(names))
        if all(isinstance(entry, Fraction | int) for row in H for entry in row):
            return names, [[Fraction(entry, 2) for entry in row] for row in H]
    raise zd.InputError("every term must be a rational number times two variables")


def _degree(node: Node, variables: tuple[str, ...]) -> Fraction | None:
    """Return the degree of a homogeneous polynomial, or else None."""
    degree_of = partial(_degree, variables=variables)
    match node:
        case Number():
            return Fraction(0)
        case Name(name):
            return Fraction(name in variables)
        case Negation(operand):
            return degree_of(operand)
        case Sum(terms):
            found = set(map(degree_of, terms))
            return found.pop() if len(found) == 1 else None
        case Product(factors, divisors):
            degrees = [d for d in map(degree_of, factors) if d is not None]
            fits = len(degrees) == len(factors) and all(degree_of(d) == 0 for d in divisors)
            return sum(degrees, Fraction(0)) if fits else None
        case Power(base, Number(k)) if k.denominator == 1:
            degree = degree_of(base)
            return None if degree is None else degree * k
        case Power() | Call():
            return None
