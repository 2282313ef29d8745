"""The z-transform of a function of t or k."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import zdomain as zd
from zdomain import exact
from zdomain.expressions import Call, Negation, Node, Number, Product
from zdomain_ztransform._complex._reader import ComplexReader
from zdomain_ztransform._complex._transform import Transform, from_parts
from zdomain_ztransform._forward._assembly import assemble
from zdomain_ztransform._sequences._algebra import Scalar, Terms
from zdomain_ztransform._sequences._numbers import LEAST_BITS, Numbers
from zdomain_ztransform._sequences._reader import Reader
from zdomain_ztransform._syntax import UNITS, is_switch, names_in, walk

if TYPE_CHECKING:
    from mpmath import mpf

_PIECEWISE = frozenset({"step", "δ", "abs"})
ONE_SIDED = (
    "The transform is one-sided, and dropped the signal's samples before k = 0. For the two-sided "
    "one, give transform two_sided=True (zdomain transform --two-sided)."
)
_NO_CONVOLUTION = (
    "Two steps or impulses were multiplied together. For a convolution use convolve (zdomain "
    "signal convolve)."
)


@dataclass(frozen=True)
class TimeFunction:
    """An expression in t or k, taken at ``t = (direction*k + offset)*dt``."""

    tree: Node
    parameters: Mapping[str, Fraction]
    dt: Fraction
    offset: Fraction = Fraction(0)
    direction: int = 1
    doubts: tuple[str, ...] = ()

    @property
    def variables(self) -> set[str]:
        return (names_in(self.tree) & {"t", "k", "n"}) - self.parameters.keys()

    @property
    def units(self) -> set[str]:
        """The names in it that are the imaginary unit."""
        return (names_in(self.tree) & UNITS) - self.parameters.keys()

    @property
    def is_sequence(self) -> bool:
        return bool(self.variables - {"t"})

    def before(self) -> TimeFunction:
        """Return the sequence x(-1), x(-2) and so on."""
        return replace(self, offset=self.offset - 1, direction=-1)

    def terms(self, numbers: Numbers) -> Terms[mpf]:
        """Return the terms, whose coefficients may be complex if there are :attr:`units`."""
        return self._reader(numbers).whole(self.tree)

    def _reader(self, numbers: Numbers) -> Reader[mpf]:
        # Each name is a slope and an intercept in k.
        zero = Fraction(0)
        lines = dict.fromkeys("kn", (Fraction(self.direction), self.offset))
        lines |= {"t": (self.direction * self.dt, self.offset * self.dt), "T": (zero, self.dt)}
        lines |= {name: (zero, x) for name, x in {"pi": exact.PI, **self.parameters}.items()}
        names = {name: (numbers.number(a), numbers.number(b)) for name, (a, b) in lines.items()}
        return ComplexReader(numbers, names, self.units) if self.units else Reader(numbers, names)

    def transform(self) -> Transform:
        """Return the one-sided transform, with a note if that leaves out a part of the signal."""
        parts, notes = self.one_side()
        numbers = Numbers(LEAST_BITS)
        if any(isinstance(node, Call) and node.function in _PIECEWISE for node in walk(self.tree)):
            readers = self._reader(numbers), self.before()._reader(numbers)
            if drops_samples(self.tree, *readers):
                notes = (*notes, ONE_SIDED)
        return from_parts(parts, notes)

    def one_side(self) -> tuple[list[zd.TransferFunction], tuple[str, ...]]:
        """Return the transforms of the real part and of any imaginary part, and some cautions."""
        typed = [node.value for node in walk(self.tree) if isinstance(node, Number)]
        typed += [self.dt, self.offset, *self.parameters.values()]
        bits = max(x.numerator.bit_length() + x.denominator.bit_length() for x in typed)
        edges: list[Fraction] = []

        def terms(part: str, numbers: Numbers) -> Terms[mpf]:
            reader = self._reader(numbers)
            found = reader.whole(self.tree)
            edges[:] = reader.edges
            return {shape: getattr(c, part) for shape, c in found.items() if getattr(c, part)}

        names = ("real", "imag") if self.units else ("real",)
        parts = [assemble(partial(terms, name), self.dt, bits) for name in names]
        notes = (*self.doubts, *noting_near_misses(parts[0], edges).notes)
        if any(map(_looks_like_a_convolution, walk(self.tree))):
            notes = (*notes, _NO_CONVOLUTION)
        return parts, notes


def drops_samples(tree: Node, after: Reader[Scalar], before: Reader[Scalar]) -> bool:
    """Tell whether a signal says what it is before k = 0, and is not zero there.

    A bare ``0.5^k`` does not: by custom it starts at k = 0.
    """
    after.whole(tree)
    if not after.speaks_of_the_past:
        return False
    try:
        return bool(before.whole(tree))
    except zd.InputError:
        # Something is there, although it has no transform.
        return True


def _looks_like_a_convolution(node: Node) -> bool:
    """Tell ``a^k u(k) * b^k u(k)``, which as a product would need only one of its steps."""
    if not isinstance(node, Product):
        return False
    ends = [f.factors[-1] if isinstance(f, Product) else f for f in node.factors]
    steps = [end for end in ends if isinstance(end, Call) and is_switch(end)]
    falls = any(isinstance(item, Negation) and names_in(item) for s in steps for item in walk(s))
    return len(steps) > 1 and not falls


def noting_near_misses(found: zd.TransferFunction, edges: list[Fraction]) -> zd.TransferFunction:
    """Add a note if the signal switches within 12 digits of a sample, but not on it."""
    for edge in edges:
        sample = exact.nearest_whole(edge)
        if edge > 0 and sample is not None and sample != edge:
            return found.with_notes(
                f"A delay ends just {'after' if edge > sample else 'before'} sample {sample}, and "
                "is taken as given. If that is rounding in doubles, give the times as decimals or "
                'as text, such as "3*0.1" or "1/3".'
            )
    return found
