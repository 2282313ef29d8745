"""A loop's arguments, where one was probably meant for another."""

import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from zdomain._cli import _loop_options
from zdomain._cli._output import tell
from zdomain._errors import InputError, quote
from zdomain._files._loop_file import LoopFile
from zdomain._models._base import Model
from zdomain._models._operands import is_static
from zdomain._models._signal import named_signal
from zdomain.expressions._advice import names_a_file

_IN_S_OR_Z = re.compile(r"(?<![A-Za-z_])[sSzZ](?![A-Za-z_])")
_MODEL = re.compile(r"[(\[^=+]|^[\d.\s]*/\s*[sz]$")


def checked_loop_file(given: Mapping[str, Any], options: object) -> LoopFile:
    """Return the loop that the arguments describe, or say which argument was wanted."""
    _check_loop_file(given["loop_file"])
    _check_channels(given)
    if given["discrete"]:
        _check_discrete(given, options)
    return _loop_options.loop_file_from(given, options)


def is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:  # An expression may be too long for a file's name.
        return False


def _check_loop_file(text: str | None) -> None:
    if text is not None and _MODEL.search(text) and not names_a_file(text) and not is_file(text):
        raise InputError(
            f"there is no loop file {quote(text)}; for a plant, give --plant {quote(text, 200)} "
            "and its period with --dt"
        )


def _check_channels(given: Mapping[str, Any]) -> None:
    """Refuse a signal as ``--input``, and a file as ``--output``."""
    signal = str(given["input"]).strip().lower()
    if signal == "impulse" or named_signal(signal):
        command = "" if "reference" in given else "zdomain response simulate-loop with "
        raise InputError(
            "--input picks one of the plant's inputs by its number; to drive the loop, use "
            f"{command}--reference {'pulse' if signal == 'impulse' else shlex.quote(signal)}"
        )
    if given["output"] is not None and names_a_file(given["output"]):
        raise InputError(
            "--output picks one of the plant's outputs by its number; to write a file, use "
            f"-o {given['output']}"
        )


def _check_discrete(given: Mapping[str, Any], options: object) -> None:
    """Say so if ``--discrete`` may have been meant for the numbers of a controller or sensor."""
    roles = [
        role
        for role in ("controller", "sensor")
        if given[role] is not None and not _IN_S_OR_Z.search(given[role])
    ]
    if not roles:
        return
    try:
        loop = _loop_options.loop_file_from(given, options).arguments()
        is_refused = False
    except InputError:
        # Whatever else is wrong is raised again here.
        source = _loop_options.loop_file_from({**given, "discrete": None}, options)
        source.loop()
        loop, is_refused = source.arguments(), True
    in_s = [role for role in roles if _is_in_s(loop[role])]
    if not in_s:
        return
    example = f"num = [1 0]; den = [1 -1]; dt = {given['dt'] or 0.1}"
    advice = (
        f"--discrete is about the plant alone, so the {in_s[0]}'s numbers are in s; to have them "
        f'in z, give their period with them, as in "{example}"'
    )
    if is_refused:
        raise InputError(f"{advice}, and leave out --discrete, since the plant is in s")
    tell(f"warning: {advice}")


def _is_in_s(block: object) -> bool:
    return isinstance(block, Model) and not block.is_discrete and not is_static(block)
