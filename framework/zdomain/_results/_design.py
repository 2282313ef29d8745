"""The base of every design's result."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from zdomain._loop._law import ControlLaw
from zdomain._loop._loop import Loop
from zdomain._models._base import Model
from zdomain._models._two_dof import TwoDofController
from zdomain._results._blocks import Block, Table, Text
from zdomain._results._describe import describe
from zdomain._results._fields import notes_of, public_fields
from zdomain._results._replaced import has_no_controller, replacement_note
from zdomain._results._result import Result


@dataclass(frozen=True, eq=False)
class DesignResult(Result):
    """A controller and the loop that it makes. Saved as ``.toml``, it is that loop's file.

    If the ``original`` loop had a controller other than 0 or 1, and the new one does not have it
    as a factor, ``notes`` say that it was replaced. A subclass need not declare that field.

    Attributes
    ----------
    controller
        The discrete controller, with any blocks that were kept. It replaces the loop's.
    loop
        The loop with it.
    original
        The loop as it was. :func:`design` sets it; a function that may be called directly gives it.
    keeps_controller
        A subclass sets this if its controller is the loop's own in another form.
    """

    controller: Model | TwoDofController
    loop: Loop
    original: Loop | None = field(default=None, repr=False, compare=False, kw_only=True)
    keeps_controller: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.original is not None:
            self._started_from(self.original)

    def _started_from(self, original: Loop) -> None:
        vars(self)["original"] = original
        if unsaid := self._unsaid():
            vars(self)["notes"] = (*notes_of(self), *unsaid)

    def _unsaid(self) -> list[str]:
        """Return the notes on what was replaced or kept, where ``notes`` lack them."""
        if self.keeps_controller or self.original is None:
            return []
        on_keeping = vars(self).get("_on_keeping", ())
        is_merged = on_keeping and not isinstance(self.loop.law, ControlLaw)
        due = [None if is_merged else replacement_note(self.original, self.loop), *on_keeping]
        return [note for note in due if note and note not in notes_of(self)]

    def _notes_on_input(self) -> list[str]:
        """Leave out how the old controller was discretised, which is not true of the new one."""
        before = () if self.original is None else self.original.notes
        outdated = set(before) - set(self.loop.notes)
        return [note for note in super()._notes_on_input() if note not in outdated]

    def _input_sentences(self) -> dict[str, str]:
        sentences = super()._input_sentences()
        before = sentences.pop("controller", None)
        if before and self.original is not None and not has_no_controller(self.original):
            sentences["controller_before"] = before
        return sentences

    def summary(self) -> list[Block]:
        shown = {"controller", "loop", "notes"}
        rows = [(n.replace("_", " "), v) for n, v in public_fields(self).items() if n not in shown]
        return [*describe(self.controller, "C"), *([Table(rows)] if rows else [])]

    def blocks(self, *, explain: bool = False) -> list[Block]:
        # A subclass's notes may be a plain property, to which nothing could be added.
        unsaid = [Text(note, note=True) for note in self._unsaid()]
        return [*super().blocks(explain=explain), *unsaid]

    def to_dict(self) -> dict[str, Any]:
        notes = [*notes_of(self), *self._unsaid()]
        return super().to_dict() | ({"notes": notes} if notes else {})
