"""The model that a session ends with: its commands are followed, and its printouts believed."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from zdomain._errors import InputError, located, quote
from zdomain._models._base import Model
from zdomain._models._from_table import Table
from zdomain._models._from_text import Parameters
from zdomain._models._pasted._script import Script
from zdomain._models._pasted._statements import parts_of, words_in
from zdomain._models._pasted._transcript import Output, Step, Transcript
from zdomain._models._state_space import StateSpace
from zdomain.expressions import as_complex_rows
from zdomain.expressions._array import Array

# How far, relative to its size, rounding to four digits may move a ratio of two coefficients.
_ROUNDING = 2e-3
_NAMELESS = "the printout"
_Reader = Callable[[str, Fraction | None, Parameters], Model]


def read_session(
    transcript: Transcript,
    dt: Fraction | None,
    parameters: Parameters,
    read_printout: _Reader,
) -> Model | Table:
    session = _Session("\n".join(transcript.commands), dt, parameters, read_printout)
    steps = transcript.steps()
    printed = [i for i, step in enumerate(steps) if any(o.is_model for o in step.outputs)]
    for i, step in enumerate(steps):
        session.take(step, is_before_printout=bool(printed) and i <= printed[-1])
    return session.outcome()


class _Session(Script):
    def __init__(
        self,
        commands: str,
        dt: Fraction | None,
        parameters: Parameters,
        read_printout: _Reader,
    ) -> None:
        super().__init__(commands, dt, parameters)
        self.parameters, self.read_printout = parameters, read_printout
        self.printed: set[str] = set()
        # What to say of a name that has its value from a printout, if the model comes to use it.
        self.cautions: dict[str, tuple[str, ...]] = {}
        # Why no line can be followed until the next printout, as after "for" or "load".
        self.lost: str | None = None

    def take(self, step: Step, *, is_before_printout: bool) -> None:
        """Follow a statement. It need not be readable, if a printout makes up for it."""
        values = [output for output in step.outputs if output.is_model or output.is_numbers]
        if step.statement and not (values and step.subject.isidentifier()):
            is_expression = values and not parts_of(step.statement)[0]
            statement = f"ans = {step.subject}" if is_expression else step.statement
            if values or is_before_printout:
                self._attempt(statement, only_asks=any(value.is_numbers for value in values))
            else:
                self._insist(statement)
        for output in step.outputs:
            if output.is_failure and not is_before_printout:
                raise InputError(
                    f"the session shows the error {quote(output.text.strip())}; leave out the "
                    "command that failed, and its message"
                )
            if output.is_model:
                self._take_model(step.names[0] if step.statement else output.name, output)
            elif output.is_numbers:
                self._take_numbers(output)
            elif output.is_failure:
                self._lose("a command failed")
                self.lost = None
            elif output.text.strip() and not step.statement:
                self.skipped.append(quote(" ".join(output.text.split()), 30))

    def _insist(self, statement: str) -> None:
        try:
            with located(quote(statement, 40)):
                self.run_or_skip(statement)
        except InputError as error:
            if _NAMELESS not in self.unused:
                raise
            raise InputError(
                f"{error}. If the line uses the model that is printed, put its name above the "
                'printout, as in "G ="'
            ) from None

    def _attempt(self, statement: str, *, only_asks: bool) -> None:
        targets, text = parts_of(statement)
        reason = self.lost
        if reason is None:
            try:
                self.run_or_skip(statement)
                return
            except InputError as error:
                reason = f"{quote(statement, 40)} is not read ({error})"
        if not targets:
            self._lose(reason)
        if not only_asks:
            self._use(words_in(text))
        self.mark_unread(targets, reason)

    def _lose(self, reason: str) -> None:
        self.lost = reason
        self.mark_unread([*(self.numbers.keys() - self.given), *self.named], reason)

    def _take_model(self, name: str | None, output: Output) -> None:
        if name is None:
            name = _NAMELESS if _NAMELESS not in self.named else f"printout {len(self.printed) + 1}"
        made = self.named.get(name)
        period = made.exact_dt if isinstance(made, Model) else None
        with located(name if " " in name else f"the printout of {name}"):
            shown = self.read_printout(output.text, period or self.dt, self.parameters)
        self.lost = None
        if name in {"s", "z"}:
            self._declare(name, shown)
            return
        if not _agree(made, shown):
            if made is not None and name not in self.printed:
                self.notes.append(f"{name} is taken as printed, though the commands make another.")
            self._assign(name, shown)
            self.cautions[name] = shown.notes
        self.printed.add(name)
        # Printing one model picks it from among those that were only made.
        for other in [other for other in self.unused if other not in self.printed]:
            if isinstance(self.named.get(other), Model):
                self.passed_over.add(other)
        self.unused[name] = None

    def _take_numbers(self, output: Output) -> None:
        name, _, rows = (part.strip() for part in output.text.partition("="))
        with located(f"the printout of {name}"):
            shown = Array.of(as_complex_rows(rows))
        made = self.value(name) if name in self.numbers else self.named.get(name)
        if not _agree(made, shown):
            is_result = name in self.unread
            self._assign(name, shown)
            self.cautions[name] = (f"{name} is taken as it was printed, which may be rounded.",)
            if not is_result:
                self.unused[name] = None
        if name == "ans":
            self.unused.pop(name, None)

    def _use(self, words: list[str]) -> None:
        self.notes += [note for word in words for note in self.cautions.get(word, ())]
        super()._use(words)

    def _forget(self, name: str) -> None:
        self.cautions.pop(name, None)
        self.printed.discard(name)
        super()._forget(name)


def _agree(made: Any, shown: Model | Array) -> bool:
    """Tell whether a printout is the rounded form of what the commands made, which is exact."""
    if type(made) is not type(shown):
        return False
    return all(
        np.shape(exact) == np.shape(rounded) and np.allclose(exact, rounded, _ROUNDING, atol=0)
        for exact, rounded in zip(_numbers(made), _numbers(shown), strict=True)
    )


def _numbers(value: Model | Array) -> list[Any]:
    if isinstance(value, Array):
        return [[[complex(entry) for entry in row] for row in value.rows]]
    timing = [value.dt or 0, value.delay]
    if isinstance(value, StateSpace):
        return [timing, value.A, value.B, value.C, value.D]
    return [timing, value.to_tf().numerator, value.to_tf().denominator]
