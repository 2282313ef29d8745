"""The base of every design's result."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from zdomain._loop._loop import Loop
from zdomain._models._base import Model
from zdomain._models._operands import is_static
from zdomain._models._two_dof import TwoDofController
from zdomain._results._blocks import Block, Table, Text
from zdomain._results._describe import describe
from zdomain._results._fields import notes_of, public_fields
from zdomain._results._result import Result

# The highest order of a replaced controller that a note writes out.
_LARGEST_SHOWN = 4


@dataclass(frozen=True, eq=False)
class DesignResult(Result):
    """A controller and the loop that it makes. Saved as ``.toml``, it is that loop's file.

    If the ``original`` loop had a controller other than 0 or 1, and the new one does not have it
    as a factor, ``notes`` say that it was replaced. A subclass need not declare that field.

    Attributes
    ----------
    controller
        The discrete controller. It replaces the one that the loop had.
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
        """Return the note on a replaced controller, if one is due and ``notes`` lack it."""
        if self.keeps_controller or self.original is None:
            return []
        if not _loses(self.original.sampled_controller, self.loop.sampled_controller):
            return []
        note = _replacement_note(self.original.controller)
        return [] if note in notes_of(self) else [note]

    def _notes_on_input(self) -> list[str]:
        """Leave out how the old controller was discretised, which is not true of the new one."""
        before = () if self.original is None else self.original.notes
        outdated = set(before) - set(self.loop.notes)
        return [note for note in super()._notes_on_input() if note not in outdated]

    def _input_sentences(self) -> dict[str, str]:
        sentences = super()._input_sentences()
        before = sentences.pop("controller", None)
        if before and self.original is not None and not _is_placeholder(self.original.controller):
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


def _loses(old: Model | TwoDofController, new: Model | TwoDofController) -> bool:
    """Tell whether the old discrete controller was a chosen one, and is no part of the new."""
    if old == new or _is_placeholder(old):
        return False
    if not (isinstance(old, Model) and old.is_siso):
        return True
    feedback = new.feedback if isinstance(new, TwoDofController) else new
    if not feedback.is_siso:
        return True
    before, after = old.to_tf().polynomials, feedback.to_tf().polynomials
    # A gain, a delay or an integrator is a factor of most controllers, by chance.
    has_shape = any(part.deflate(0)[1].deflate(1)[1].degree > 0 for part in before if part)
    is_factor = all(part and not whole % part for part, whole in zip(before, after, strict=True))
    return not (has_shape and is_factor)


def _is_placeholder(law: Model | TwoDofController) -> bool:
    """Tell a gain of 0 or 1, which is what a loop has until it is given a controller."""
    if not isinstance(law, Model) or not is_static(law):
        return False
    gain = np.atleast_2d(law.dc_gain)
    return not gain.any() or np.array_equal(gain, np.eye(len(gain)))


def _replacement_note(old: Model | TwoDofController) -> str:
    if not isinstance(old, Model) or not old.is_siso or old.order > _LARGEST_SHOWN:
        replaced = "The design replaced the loop's controller, and keeps nothing of it."
    else:
        replaced = (
            f"The design replaced the loop's controller, {old.to_tf()}, and keeps nothing of it."
        )
    if isinstance(old, Model) and old.order > 1:
        return (
            f"{replaced} To design around a filter such as a notch, put it in the plant or sensor."
        )
    return replaced
