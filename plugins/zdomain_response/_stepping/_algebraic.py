"""The control of a loop whose measurement depends on it at the same instant."""

from collections.abc import Callable

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Floats

# The share of the control by which a solution may miss. A jump in the law leaves far more.
_MISSED = 1e-8
_MOST_DOUBLINGS = 80


def no_single_solution() -> zd.InputError:
    return zd.InputError(
        "the plant and the controller both feed through directly, so with this quantiser or "
        "limit the loop has no single solution; add a computation_delay of one period"
    )


def consistent(answer: Callable[[list[float]], list[float]], last: list[float]) -> list[float]:
    """Return the control that is the ``answer`` to itself, near the ``last`` one."""
    first = answer(last)
    if not np.isfinite(first).all() or answer(first) == first:
        return first

    def miss(u: Floats) -> Floats:
        return np.asarray(u - answer(u.tolist()))

    from scipy.optimize import root

    size = np.abs([last, first]).max()
    if len(last) == 1:
        found = np.array(
            [_bracketed(lambda u: miss(np.array([u]))[0], last[0], last[0] - first[0])]
        )
    else:
        found = root(miss, first, tol=1e-14).x
    if not np.abs(miss(found)).max() <= _MISSED * max(size, np.abs(found).max()):
        raise no_single_solution()
    solution: list[float] = found.tolist()
    return solution


def _bracketed(miss: Callable[[float], float], start: float, at_start: float) -> float:
    from scipy.optimize import brentq

    for doublings in range(_MOST_DOUBLINGS):
        for end in (start - at_start * 2.0**doublings, start + at_start * 2.0**doublings):
            if np.sign(miss(end)) != np.sign(at_start):
                tolerance = 2e-16 * max(abs(start), abs(end))
                return float(brentq(miss, start, end, xtol=tolerance, rtol=1e-15, disp=False))
    raise no_single_solution()
