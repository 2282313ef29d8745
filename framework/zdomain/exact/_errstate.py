"""Shielding work in doubles from the caller's ``numpy.seterr``."""

from typing import Any

import numpy as np

_USUAL: dict[str, Any] = {"divide": "warn", "over": "warn", "under": "ignore", "invalid": "warn"}


def usual_errstate() -> np.errstate:
    """Return a context in which NumPy is no stricter than it is by default.

    Every decaying response underflows in the end, and that is no fault.
    """
    strict = [name for name, action in np.geterr().items() if action != "ignore"]
    return np.errstate(**{name: _USUAL[name] for name in strict})
