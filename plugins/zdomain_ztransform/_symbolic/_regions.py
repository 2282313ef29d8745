"""Regions of convergence in letters. Imported only when SymPy is wanted."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

import zdomain as zd
from zdomain_ztransform._region_text import conditions_of
from zdomain_ztransform._symbolic._letters import expression, k, text
from zdomain_ztransform._syntax import quoted, read_tree
from zdomain_ztransform._two_sided._region import no_region, ring_text


@dataclass(frozen=True)
class Ring:
    """The points beyond every one of the ``inner`` poles and within every ``outer`` one."""

    inner: Sequence[Expr]
    outer: Sequence[Expr]

    def __post_init__(self) -> None:
        for inner, outer in itertools.product(self.inner, self.outer):
            if _is_at_most(outer, inner):
                raise no_region(_modulus_text(inner), _modulus_text(outer))

    def __str__(self) -> str:
        if not self.inner and not self.outer:
            return "0 < |z| < ∞"
        return ring_text(_extreme_text("max", self.inner), _extreme_text("min", self.outer))

    def encloses(self, pole: Expr) -> bool:
        """Tell whether a pole is within the ring's hole, or else beyond the ring."""
        if pole == 0 or any(_is_at_most(pole, bound) for bound in self.inner):
            return True
        if any(_is_at_most(bound, pole) for bound in self.outer):
            return False
        raise zd.InputError(
            f"the region {self} may hold the pole at |z| = {_modulus_text(pole)}; bound the region "
            "by each pole, joining the conditions with and, or give the letters values"
        )


def read_ring(region: str, names: Mapping[str, Expr]) -> Ring:
    inner: list[Expr] = []
    outer: list[Expr] = []
    for relation, bound in conditions_of(region):
        if "=" in relation:
            raise zd.InputError(f"in letters a region is open; write {quoted(region)} with < or >")
        side = inner if relation == ">" else outer
        side.append(expression(read_tree(bound, names, {}), names))
    if any(_is_at_most(high, low) for low in inner for high in outer):
        raise zd.InputError(f"the region {quoted(region)} is empty")
    return Ring(inner, outer)


def by_side(rows: Sequence[tuple[Expr, Expr]], given: Ring) -> tuple[list[tuple[Expr, Expr]], Ring]:
    """Put each pole's part of a one-sided inverse on its side of k = 0, and widen the ring."""
    sided, inner, outer = [], [], []
    for pole, part in rows:
        if pole == 0:
            sided.append((pole, part))
        elif given.encloses(pole):
            sided.append((pole, part * sympy.Heaviside(k, 1)))
            inner.append(pole)
        else:
            sided.append((pole, -part * sympy.Heaviside(-k - 1, 1)))
            outer.append(pole)
    has_origin = any(pole == 0 for pole, _ in rows)
    return sided, Ring(inner or ([sympy.S.Zero] if has_origin and not outer else []), outer)


def check_fits(given: Ring, found: Ring) -> None:
    if not all(map(given.encloses, found.inner)) or any(map(given.encloses, found.outer)):
        raise zd.InputError(
            f"the signal's transform converges for {found}, which does not fit {given}; leave the "
            "region out and ask for two_sided (--two-sided)"
        )


def _is_at_most(a: Expr, b: Expr) -> bool:
    """Tell whether ``|a| <= |b|`` whatever the letters are."""
    return bool(sympy.simplify(abs(b) - abs(a)).is_nonnegative)


def _modulus_text(x: Expr) -> str:
    modulus = abs(x).replace(sympy.Abs, lambda inside: sympy.Symbol(f"|{text(inside)}|"))
    return text(modulus)


def _extreme_text(which: str, poles: Sequence[Expr]) -> str | None:
    numbers = sorted((abs(p) for p in poles if p.is_number), reverse=which == "max")
    letters = (p for p in poles if not p.is_number)
    texts = list(dict.fromkeys(map(_modulus_text, (*numbers[:1], *letters))))
    if len(texts) > 1:
        return f"{which}({', '.join(texts)})"
    return texts[0] if texts else None
