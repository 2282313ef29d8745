"""The one description of a structure, from which everything else is derived."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from zdomain.formatting import number_text

Terms = Iterable[tuple[Fraction | int, str]]
Limits = tuple[Fraction | None, Fraction | None]


@dataclass(frozen=True)
class Near:
    """Limits on how far a value lies below and above a signal; None is an open end."""

    signal: str
    ends: Limits


class Clamp(NamedTuple):
    """The signals of one limited control: before its limits, and what they add to that."""

    wanted: str
    excess: str


@dataclass(frozen=True)
class Step:
    """``target = Σ coefficient * source``, added up in this order.

    Attributes
    ----------
    delayed
        Whether the target is a state, which takes the value at the next sample.
    within
        Limits on the value or on its distance from a signal, or the name of a signal: the value
        then lies between 0 and that one. Linear analysis ignores them.
    like
        A signal whose fixed-point format the target must share.
    gate
        1 or -1 if the value is 0 while an inner loop cannot follow it: the sign with which it
        reaches the control. Linear analysis ignores that too.
    """

    target: str
    terms: tuple[tuple[Fraction, str], ...]
    delayed: bool = False
    within: Limits | Near | str | None = None
    like: str | None = None
    gate: int = 0

    @property
    def sources(self) -> list[str]:
        """The signals that it reads."""
        bound = self.within.signal if isinstance(self.within, Near) else self.within
        names = [source for _, source in self.terms]
        return [*names, bound] if isinstance(bound, str) else names

    @property
    def copied(self) -> str | None:
        """The signal of which it is a plain copy, if it is one."""
        if len(self.terms) != 1 or self.within or self.gate:
            return None
        [(c, source)] = self.terms
        return source if c == 1 else None

    def __str__(self) -> str:
        def product(size: Fraction, source: str) -> str:
            return f"{source}[k]" if size == 1 else f"{number_text(size, 10)} {source}[k]"

        text = f"{self.target}[{'k+1' if self.delayed else 'k'}] = {signed_sum(self, product)}"
        if isinstance(self.within, str):
            return f"{text}, kept between 0 and {self.within}[k]"
        if self.gate:
            return f"{text}, or 0 if the inner loop is at a limit in that direction"
        if isinstance(self.within, Near):
            low, high = map(number_text, self.within.ends)
            return f"{text}, kept within ({low}, {high}) of {self.within.signal}[k]"
        if self.within and self.within != (None, None):
            low, high = map(number_text, self.within)
            return f"{text}, limited to ({low}, {high})"
        return text


def signed_sum(step: Step, product: Callable[[Fraction, str], str]) -> str:
    """Write a step's sum, given how to write a positive coefficient times a source."""
    return joined((c < 0, product(abs(c), source)) for c, source in step.terms)


def joined(parts: Iterable[tuple[bool, str]]) -> str:
    """Write a sum of texts, each of which may be negated."""
    text = "".join(f" {'-' if negative else '+'} {part}" for negative, part in parts)
    if text.startswith(" - "):
        return "-" + text.removeprefix(" - ")
    return text.removeprefix(" + ") or "0"


def assign(target: str, terms: Terms, *, delayed: bool = False) -> Step:
    """Return a step, without the terms whose coefficients are zero."""
    return Step(target, tuple((Fraction(c), source) for c, source in terms if c), delayed)


@dataclass(frozen=True)
class Flow:
    """Difference equations in the order of their execution, the updates of the states last.

    Attributes
    ----------
    clamps
        One for each output, if the outputs are limited.
    increments
        The signals that integrators add up. A bumpless start takes them as 0.
    feedforward
        The signals by which a feedforward joins the outputs.
    can_take_over
        Whether it has a bumpless start, for which an output with no integrator gets a bias.
    direction
        In an inner loop that may saturate, the sign of the gain from its reference; otherwise 0.
    is_held
        Whether a loop inside it may saturate.
    """

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    steps: tuple[Step, ...]
    clamps: tuple[Clamp, ...] = ()
    increments: tuple[str, ...] = ()
    feedforward: tuple[str, ...] = ()
    can_take_over: bool = False
    direction: int = 0
    is_held: bool = False

    @classmethod
    def of(cls, inputs: Iterable[str], outputs: Iterable[str], steps: Iterable[Step]) -> "Flow":
        """Return the flow of steps among which updates may come anywhere."""
        return cls(tuple(inputs), tuple(outputs), tuple(sorted(steps, key=lambda s: s.delayed)))

    @property
    def states(self) -> list[str]:
        """The names of the delayed signals."""
        return [step.target for step in self.steps if step.delayed]

    @property
    def multiplications(self) -> int:
        """The number of coefficients other than 1 and -1."""
        return sum(abs(c) != 1 for step in self.steps for c, _ in step.terms)

    @property
    def additions(self) -> int:
        """The number of terms that are added to another."""
        return sum(len(step.terms[1:]) for step in self.steps)

    def rounded(self, rule: Callable[[Fraction], Fraction]) -> "Flow":
        """Return the flow with each coefficient rounded. A plain wire needs no coefficient."""

        def changed(step: Step) -> Step:
            terms = ((c if abs(c) == 1 else rule(c), source) for c, source in step.terms)
            return replace(step, terms=tuple((c, source) for c, source in terms if c))

        return replace(self, steps=tuple(map(changed, self.steps)))


def renamed(steps: Iterable[Step], name: Callable[[str], str]) -> list[Step]:
    """Return linear steps with other names for their signals."""
    return [
        replace(step, target=name(step.target), terms=tuple((c, name(s)) for c, s in step.terms))
        for step in steps
    ]


def in_order(steps: Iterable[Step]) -> list[Step]:
    """Return the steps with each signal ahead of those that read it, and otherwise as they are."""
    steps = list(steps)
    waiting = {step.target: step for step in steps if not step.delayed}
    ordered = []

    def place(name: str) -> None:
        if step := waiting.pop(name, None):
            for source in step.sources:
                place(source)
            ordered.append(step)

    for name in list(waiting):
        place(name)
    return ordered + [step for step in steps if step.delayed]
