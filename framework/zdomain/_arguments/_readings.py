"""What a call has read, kept so that its result can say what was understood."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import NamedTuple


class Reading(NamedTuple):
    """A model, a loop or a matrix as it was given, and the period at which it was then sampled."""

    subject: object
    sampled_at: Fraction | None = None


_READINGS: ContextVar[dict[str, Reading] | None] = ContextVar("zdomain_readings", default=None)


def record(name: str, subject: object, sampled_at: Fraction | None = None) -> None:
    """Keep an argument. What is read later under that name was made from it, and is not kept."""
    if (readings := _READINGS.get()) is not None:
        readings.setdefault(name, Reading(subject, sampled_at))


@contextmanager
def recording() -> Iterator[dict[str, Reading] | None]:
    """Give the readings of the block, or None if it is within another such block.

    An inner call reads on the user's behalf only if the outer one has read nothing itself.
    """
    outer = _READINGS.get()
    readings: dict[str, Reading] = {} if outer is None or outer else outer
    token = _READINGS.set(readings)
    try:
        yield readings if outer is None else None
    finally:
        _READINGS.reset(token)
