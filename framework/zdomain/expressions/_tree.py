"""The nodes of a parsed expression. Sums and products are flat, so a tree is never deep."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Number:
    """A typed number, exactly."""

    value: Fraction


@dataclass(frozen=True, slots=True)
class Name:
    """One of the names that the caller allowed, or ``pi``."""

    name: str


@dataclass(frozen=True, slots=True)
class Call:
    """A function of one argument. ``e^x`` is a call of ``exp``, and ``ln`` one of ``log``."""

    function: str
    argument: Node


@dataclass(frozen=True, slots=True)
class Negation:
    """Minus the operand."""

    operand: Node


@dataclass(frozen=True, slots=True)
class Sum:
    """Two or more terms added; a subtracted one is a :class:`Negation`."""

    terms: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Product:
    """The product of ``factors`` over the product of ``divisors``."""

    factors: tuple[Node, ...]
    divisors: tuple[Node, ...] = ()


@dataclass(frozen=True, slots=True)
class Power:
    """``base`` raised to ``exponent``."""

    base: Node
    exponent: Node


Node: TypeAlias = Number | Name | Call | Negation | Sum | Product | Power
"""Any node of a tree."""


def names_in(node: Node) -> Iterator[str]:
    match node:
        case Name(name):
            yield name
        case Call(_, child) | Negation(child):
            yield from names_in(child)
        case Sum(terms):
            yield from chain.from_iterable(map(names_in, terms))
        case Product(factors, divisors):
            yield from chain.from_iterable(map(names_in, factors + divisors))
        case Power(base, exponent):
            yield from chain(names_in(base), names_in(exponent))
