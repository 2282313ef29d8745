"""The note in which a design says what became of the loop's controller."""

from collections.abc import Iterator

import numpy as np

from zdomain._loop._account import law_text
from zdomain._loop._law import ControlLaw, as_law
from zdomain._loop._loop import Loop
from zdomain._loop._parts import only_steps
from zdomain._loop._stage import paths_of
from zdomain._models._base import Model
from zdomain._models._operands import is_static
from zdomain._models._two_dof import TwoDofController
from zdomain.formatting import list_text

# The highest order of a replaced controller that a note writes out.
_LARGEST_SHOWN = 4
_NOTHING = "The design replaced the loop's controller, {}and keeps nothing of it."


def replacement_note(old: Loop, new: Loop) -> str | None:
    """Return the note, or None if the loop had no chosen controller or still has all of it."""
    if only_steps(old.law):
        return _NOTHING.format(f"{law_text(old)}, ")
    if not _loses(old.sampled_controller, new.sampled_controller):
        return None
    now = new.sampled_law
    if now.kind == "predictor" and now.parts[0].model == old.sampled_controller:
        return None
    if isinstance(new.law, ControlLaw):
        remaining = {str(block) for block in _blocks(new.law)}
        before = list(_blocks(as_law(old.law)))
        kept = [str(block) for block in before if str(block) in remaining]
        lost = [_text(block) for block in before if str(block) not in remaining]
        if not lost:
            return None
        if kept:
            return f"The design replaced {list_text(lost)}, and kept {list_text(kept)}."
    if isinstance(old.law, ControlLaw):
        note = _NOTHING.format(f"{old.law}, ")
        if name := block_to_keep(old):
            return f'{note} To tune around a block, name it, as in keep="{name}".'
        return note
    model = old.controller
    if not isinstance(model, Model):
        return _NOTHING.format("")
    note = _NOTHING.format(f"{model.to_tf()}, " if _is_short(model) else "")
    if model.is_siso and model.order > 1:
        return f'{note} To design around a filter, give it as in keep="notch(300 Hz, 0.03, 0.5)".'
    return note


def block_to_keep(loop: Loop) -> str | None:
    """Return the name that advice on ``keep`` gives: the last block of a law of several parts."""
    if not (isinstance(loop.law, ControlLaw) and loop.law.parts):
        return None
    names = [block.name for block in loop.law.blocks() if block.name]
    return names[-1] if names else None


def has_no_controller(loop: Loop) -> bool:
    return not only_steps(loop.law) and _is_placeholder(loop.controller)


def _blocks(law: ControlLaw) -> Iterator[ControlLaw]:
    """Yield the blocks; in place of one that holds a law, as a predictor does, those of that."""
    for block in law.blocks():
        held = [value for value in block.arguments.values() if isinstance(value, ControlLaw)]
        if not held:
            yield block
        for inside in held:
            yield from _blocks(inside)


def _is_short(model: Model) -> bool:
    return model.is_siso and model.order <= _LARGEST_SHOWN


def _text(block: ControlLaw) -> str:
    if not isinstance(block.given, Model):
        return str(block)
    return str(block.given.to_tf()) if _is_short(block.given) else "a transfer function"


def _loses(old: Model | TwoDofController, new: Model | TwoDofController) -> bool:
    """Tell whether the old discrete controller was a chosen one, and is no part of the new."""
    if old == new or _is_placeholder(old):
        return False
    if not (isinstance(old, Model) and old.is_siso):
        return True
    feedback = paths_of(new)[0]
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
