"""Running a design, and keeping fixed blocks for one that knows nothing of them."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from zdomain._errors import InputError, NoSolutionError, ZDomainError
from zdomain._loop._kept import Kept
from zdomain._loop._loop import Loop
from zdomain._loop._stage import paths_of
from zdomain._models._operands import is_static
from zdomain._models._two_dof import TwoDofController
from zdomain._results._design import DesignResult
from zdomain._results._replaced import block_to_keep
from zdomain.formatting import list_text

KEEP_HELP = (
    'Blocks that stay fixed: their names in the loop\'s controller, such as "notch", or an '
    'expression, such as "notch(300 Hz, 0.03, 0.5)".'
)


@contextmanager
def naming_dropped_blocks(loop: Loop) -> Iterator[None]:
    """Add to a refusal that the design was tried without the loop's filters."""
    try:
        yield
    except NoSolutionError as error:
        name = block_to_keep(loop)
        if name and name != "pid":
            error.args = (
                f"{error}. A design replaces the whole controller; to tune around a block, "
                f'name it, as in keep="{name}"',
            )
        raise


def around_kept(design: Callable[[Loop], Any], kept: Kept) -> DesignResult:
    """Design with the kept blocks moved into the plant, and then move them back into the law.

    Both loops have the same open loop, and so the same poles and margins.
    """
    stand_in = _stand_in(kept)
    try:
        found = design(stand_in)
    except ZDomainError as error:
        error.args = (f"{error} (with keep, the plant is discrete and has the kept blocks in it)",)
        raise
    is_plain = isinstance(found, DesignResult) and not found.keeps_controller
    if not is_plain or found.loop.pulse.measured_plant != kept.plant:
        raise InputError("keep: this design does more than give the loop a new controller")
    finished = kept.finished(found.loop.law)
    if finished.pulse.open_loop != found.loop.pulse.open_loop:
        finished = kept.finished(found.loop.sampled_controller)
    notes = _notes(kept, found)
    if finished.is_limited and isinstance(found.loop.law, TwoDofController):
        # No expression holds a law with two paths, and at a limit a file must hold the structure.
        finished = finished.replace(controller=finished.sampled_controller)
        notes.append(
            "The new law replaces the loop's. What was kept is multiplied into both of its paths."
        )
    result: DesignResult = copy.copy(found)
    vars(result).update(
        controller=finished.sampled_controller,
        loop=finished,
        # The working is that of the part which was designed, on the plant that it was given.
        summary=found.summary,
        explain=found.explain,
        _on_keeping=tuple(notes),
    )
    return result


def _sensor_is_apart(loop: Loop) -> bool:
    return loop.sensor is None or loop.sensor.is_discrete or is_static(loop.sensor)


def _stand_in(kept: Kept) -> Loop:
    loop = kept.loop
    plant, sensor = kept.plant, None
    if _sensor_is_apart(loop):
        plant, sensor = kept.series * loop.pulse.plant, loop.sensor
    return Loop(
        plant,
        0,
        loop.exact_dt,
        sensor,
        controller_method=loop.controller_method,
        prewarp=loop.prewarp,
        title=loop.title,
        frequency_unit=loop.frequency_unit,
    )


def _notes(kept: Kept, found: DesignResult) -> list[str]:
    names = list_text([str(law) for law in kept.laws])
    notes = [
        f"The design counted {names} as part of the plant. The controller and the control that it "
        "shows are those ahead of what was kept; the finished loop has both parts."
    ]
    if not _sensor_is_apart(kept.loop):
        notes.append("The output that it was designed for, and shows, is the sensor's.")
    if kept.loop.feedforward is not None:
        notes.append("The responses that it shows leave out the loop's feedforward.")
    designed = paths_of(found.loop.sampled_controller)[0].to_tf()
    cancelled = (designed * kept.series).hidden_factor // designed.hidden_factor
    if cancelled.deflate(0)[1].degree:
        notes.append("The controller cancels poles or zeros of what was kept, and so undoes it.")
    return notes
