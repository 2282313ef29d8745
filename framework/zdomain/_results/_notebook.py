"""Typeset display in a notebook, where some plugin offers Markdown."""

from collections.abc import Sequence
from dataclasses import dataclass

from zdomain._loop._loop import Loop
from zdomain._models._base import Model
from zdomain._plugins._current import current_host
from zdomain._results._blocks import Block, Text
from zdomain._results._describe import describe
from zdomain._results._result import Result


@dataclass(frozen=True)
class _Display(Result):
    shown: Sequence[Block]

    @property
    def title(self) -> str:
        return ""

    def summary(self) -> Sequence[Block]:
        return self.shown


def typeset(result: Result) -> str | None:
    if "markdown" not in current_host().offerings("writers"):
        return None
    return str(result.render("markdown", explain=False))


def typeset_model(model: Model) -> str | None:
    period = [Text(f"Sampling period {model.dt} s.")] * model.is_discrete
    notes = [Text(note, note=True) for note in model.notes]
    return typeset(_Display([*describe(model), *period, *notes]))


def typeset_loop(loop: Loop) -> str | None:
    return typeset(_Display(describe(loop)))
