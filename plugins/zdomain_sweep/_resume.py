"""Reading the argument ``resume``."""

import os
from pathlib import Path
from typing import TypeAlias

import zdomain as zd
from zdomain_sweep._progress._keeper import Keeper
from zdomain_sweep._results._check_result import Check
from zdomain_sweep._results._sweep_result import Sweep

Resume: TypeAlias = Sweep | Check | str | os.PathLike[str] | None


def keeper_for(resume: Resume) -> Keeper:
    """Return a keeper that starts from an earlier result, from a file, or from nothing."""
    if isinstance(resume, str | os.PathLike):
        return Keeper("To compute the rest, repeat the call.", Path(resume))
    advice = "To compute the rest, repeat the call with this result as resume."
    if resume is None:
        return Keeper(advice)
    if isinstance(resume, Sweep | Check) and resume._finished is not None:
        return Keeper(advice, earlier=resume._finished)
    raise zd.InputError(
        'resume takes what an earlier call returned, or a file such as "sweep.progress"'
    )
