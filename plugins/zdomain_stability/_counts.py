"""The verdict that a set of roots earns."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from zdomain.exact import Root

Verdict: TypeAlias = Literal["stable", "marginal", "unstable"]


class Counts(NamedTuple):
    """Roots by their side of the unit circle, and whether one on it is repeated."""

    inside: int
    on: int
    outside: int
    repeated: bool

    @classmethod
    def of(cls, roots: Iterable[Root]) -> "Counts":
        """Count certified roots with their multiplicities."""
        sides, repeated = {"inside": 0, "on": 0, "outside": 0}, False
        for root in roots:
            sides[root.side] += root.multiplicity
            repeated |= root.side == "on" and root.multiplicity > 1
        return cls(**sides, repeated=repeated)

    @property
    def verdict(self) -> Verdict:
        """``marginal`` means only simple roots on the circle, and none outside."""
        return "unstable" if self.outside or self.repeated else "marginal" if self.on else "stable"


def sentence(verdict: Verdict, inside: int, on: int, outside: int, noun: str) -> str:
    """Say the verdict and why, of each ``noun``: a pole or a root."""
    total = inside + on + outside
    if not total:
        return f"Stable: there are no {noun}s."
    sides = [(n, side) for n, side in ((outside, "outside"), (on, "on"), (inside, "inside")) if n]
    (first, side), others = sides[0], [f"{n} {side} it" for n, side in sides[1:]]
    if others:
        subject = f"1 {noun} is" if first == 1 else f"{first} {noun}s are"
    else:
        subject = {1: f"the {noun} is", 2: f"both {noun}s are"}.get(
            total, f"all {total} {noun}s are"
        )
    where = ", ".join([f"{subject} {side} the unit circle", *others])
    repeated = f"; a {noun} on it is repeated" * (verdict == "unstable" and not outside)
    return f"{verdict.capitalize()}: {where}{repeated}."
