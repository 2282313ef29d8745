"""Parameters that reach every expression, as those of ``--set`` do, and how to give one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import NamedTuple, TypeVar

_Value = TypeVar("_Value")


class _Scope(NamedTuple):
    values: Mapping[str, Fraction]
    way: str


_SCOPE: ContextVar[_Scope | None] = ContextVar("zdomain_scope", default=None)


@contextmanager
def scope(values: Mapping[str, Fraction], way: str) -> Iterator[None]:
    """Within the block, any text may use ``values``.

    ``way`` says how to give a value to the parameter ``NAME``. The outermost one is the user's.
    """
    outer = _SCOPE.get()
    token = _SCOPE.set(_Scope(values, outer.way if outer else way))
    try:
        yield
    finally:
        _SCOPE.reset(token)


def with_scope(parameters: Mapping[str, _Value] | None) -> Mapping[str, _Value | Fraction]:
    """Return the parameters together with those in scope."""
    current = _SCOPE.get()
    if current is None or not current.values:
        return parameters or {}
    return {**current.values, **(parameters or {})}


def way_to_give(name: str) -> str:
    current = _SCOPE.get()
    in_python = 'as in zd.tf(text, parameters={"NAME": 2}), or write the value in its place'
    return (current.way if current else in_python).replace("NAME", name)
