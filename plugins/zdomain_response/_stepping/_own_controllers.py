"""A user's own controller in a simulation."""

from typing import Any

import numpy as np

import zdomain as zd


class _Watched:
    """Raises at a control that is not finite, which a runner would hide by holding the last."""

    def __init__(self, controller: Any) -> None:
        self._controller, self._samples = controller, 0

    def step(self, reference: Any, measurement: Any) -> Any:
        control = self._controller.step(reference, measurement)
        values = np.asarray(control)
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            raise zd.NoSolutionError(
                f"the controller's step gave {control} at its sample {self._samples}, for the "
                f"reference {reference} and the measurement {measurement}"
            )
        self._samples += 1
        return control


def watched(loop: zd.Loop) -> zd.Loop:
    """Return the loop with a check on each controller in it that has its own step."""
    changes: dict[str, object] = {}
    if loop.inner is not None and (inner := watched(loop.inner)) is not loop.inner:
        changes["inner"] = inner
    if loop.has_own_step:
        changes["controller"] = _Watched(loop.law)
    return loop.replace(**changes, anti_windup=loop.anti_windup) if changes else loop
