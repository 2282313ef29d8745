"""What a result remembers of the call that made it, for the work that it does later."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Protocol, TypeVar

from zdomain._arguments._readings import Reading
from zdomain._loop._loop import Loop
from zdomain._seam import HostSeam
from zdomain.exact._errstate import usual_errstate
from zdomain.formatting import CHOSEN_UNIT, FrequencyUnit, frequencies_in


class Origin(NamedTuple):
    """The host that was running, the unit chosen for frequencies, if any, and what was read."""

    host: HostSeam
    unit: FrequencyUnit | None
    readings: Mapping[str, Reading] | None = None


class _Made(Protocol):
    @property
    def _origin(self) -> Origin: ...


_Method = TypeVar("_Method", bound=Callable[..., Any])


def unit_for(subjects: Iterable[object]) -> FrequencyUnit | None:
    """Return the unit that is chosen here or, if none is, that a loop among these asks for."""
    if chosen := CHOSEN_UNIT.get():
        return chosen
    in_hertz = any(isinstance(item, Loop) and item.frequency_unit == "Hz" for item in subjects)
    return "Hz" if in_hertz else None


def unit_of(result: _Made) -> FrequencyUnit | None:
    return CHOSEN_UNIT.get() or result._origin.unit or unit_for(vars(result).values())


def at_origin(method: _Method) -> _Method:
    """Return a result's method that runs with that result's own host and unit."""

    @functools.wraps(method)
    def run(result: _Made, *arguments: Any, **options: Any) -> Any:
        with result._origin.host.activate(), frequencies_in(unit_of(result)), usual_errstate():
            return method(result, *arguments, **options)

    return run  # type: ignore[return-value]
