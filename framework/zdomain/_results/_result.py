"""The base of every result."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from zdomain._errors import NotApplicableError
from zdomain._models._base import read_only
from zdomain._plugins._current import current_host
from zdomain._results._blocks import Block, Section, Table, Text
from zdomain._results._figures import Figure
from zdomain._results._plain import plain, public_fields


@dataclass(frozen=True, eq=False)
class Result:
    """An answer: a frozen dataclass of plain values, which can show its working.

    A subclass needs only its fields. It may override :meth:`summary` and :meth:`explain`. A
    field called ``notes`` holds cautions, as a tuple of sentences, and is always shown. A
    ``field(repr=False)`` is kept for the working and not reported. A public
    ``functools.cached_property`` counts as a field that is computed when it is first needed.
    """

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, read_only(value))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Result.__post_init__(self)

    @property
    def title(self) -> str:
        """A heading for the result. The default is made from the name of its class."""
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(self).__name__).capitalize()

    @property
    def ok(self) -> bool:
        """False if the command line should exit with status 1. An unstable loop is an answer."""
        return True

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return {name: plain(value) for name, value in public_fields(self).items()}

    def summary(self) -> Sequence[Block]:
        """Return the answer in a few lines. The default is a table of the fields."""
        fields = public_fields(self)
        return [Table([(n.replace("_", " "), v) for n, v in fields.items() if n != "notes"])]

    def explain(self) -> Sequence[Block]:
        """Return the working and the figures. The default is the summary."""
        return self.summary()

    def blocks(self, *, explain: bool = False) -> list[Block]:
        """Return what a writer shows: the summary, the notes and, if asked, the working."""
        blocks = [*self.summary(), *(Text(note, note=True) for note in getattr(self, "notes", ()))]
        if explain and type(self).explain is not Result.explain:
            blocks += self.explain()
        return blocks

    def figures(self) -> list[Figure]:
        """Return the figures in the summary and the working."""
        return list(_figures_in(self.blocks(explain=True)))

    def plot(self, axes: Any = None, *, figure: int = 0) -> Any:
        """Draw one of :meth:`figures` with matplotlib, and return the matplotlib figure.

        ``axes`` holds one matplotlib axes for each panel; by default new ones are made.
        """
        figures = self.figures()
        if not -len(figures) <= figure < len(figures):
            raise NotApplicableError(f"this result has {len(figures)} figures, counted from 0")
        return current_host().service("draw")(figures[figure], axes)

    def render(self, format: str = "text", *, explain: bool | None = None) -> Any:
        """Return the result in a format that a writer offers, with the working if asked."""
        return current_host().render(self, format, explain=explain)

    def save(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        explain: bool | None = None,
    ) -> None:
        """Write the result in the format of the file's suffix. A failure leaves the old file."""
        current_host().save(self, path, format, explain=explain)

    def __str__(self) -> str:
        return str(self.render()).rstrip("\n")

    def _repr_markdown_(self) -> str | None:
        from zdomain._results._notebook import typeset

        return typeset(self)


def _figures_in(blocks: Iterable[Block]) -> Iterator[Figure]:
    for block in blocks:
        if isinstance(block, Figure):
            yield block
        elif isinstance(block, Section):
            yield from _figures_in(block.blocks)
