"""The structures by name, and the kinds of law that each suits."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import zdomain as zd
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._structures._chains import nested, parallel
from zdomain_realization._structures._direct_forms import direct, standard, transposed
from zdomain_realization._structures._ladder import ladder
from zdomain_realization._structures._series import series
from zdomain_realization._structures._state_space import state_space

Structure = Literal[
    "direct",
    "standard",
    "transposed",
    "series",
    "parallel",
    "ladder",
    "fir",
    "delta",
    "nested",
    "state_space",
    "pid",
    "blocks",
]
_BUILDERS: dict[str, Callable[[Law], Flow]] = {
    "direct": direct,
    "standard": standard,
    "transposed": transposed,
    "series": series,
    "parallel": parallel,
    "ladder": ladder,
    "delta": partial(series, delta=True),
    "nested": nested,
    "state_space": state_space,
}
# All but fir, which approximates the law.
EXACT = (*_BUILDERS, "pid", "blocks")
_ONE_INPUT = {"standard", "series", "ladder", "fir", "delta"}
_SEVERAL_CHANNELS = {"state_space", "delta"}
# Orders. The exact factors, the continued fraction and the change of states that these structures
# need have fractions that lengthen with the order.
_MOST_ORDER = {"series": 64, "delta": 64, "parallel": 64, "ladder": 24}
_MOST_ORDER_WITH_CHANNELS = {"delta": 20}


def check_fit(law: Law, structure: str) -> None:
    """Raise :class:`~zdomain.NoSolutionError` if the law is not of a kind that suits."""
    most = (_MOST_ORDER_WITH_CHANNELS if law.has_channels else _MOST_ORDER).get(structure)
    if structure == "pid":
        reason = "needs a PID controller from zdomain_pid"
    elif structure == "blocks":
        reason = "needs a law of several blocks"
    elif law.has_channels and structure not in _SEVERAL_CHANNELS:
        reason = "has one channel; use state_space or delta"
    elif isinstance(law.model, zd.TwoDofController) and structure in _ONE_INPUT:
        reason = "has one input; for a reference and a measurement, use nested"
    elif most and law.denominator.degree > most:
        other = "state_space" if law.has_channels else "nested"
        reason = f"is built up to order {most}; use {other}"
    else:
        return
    raise zd.NoSolutionError(f"the structure {structure} {reason}")


def build(law: Law, structure: str) -> Flow:
    """Return one block in an exact structure, or raise :class:`~zdomain.NoSolutionError`."""
    check_fit(law, structure)
    if law.has_channels and structure == "delta":
        return state_space(law, delta=True)
    return _BUILDERS[structure](law)
