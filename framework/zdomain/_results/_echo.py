"""Letting a function's result say what the function read."""

import copy
import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from zdomain._arguments._readings import recording
from zdomain._results._result import Result
from zdomain.exact._errstate import usual_errstate

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def echoing(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Decorate a function, so that its result says what it understood.

    That is each model that :func:`read_model` read and each loop that :func:`zdomain.as_loop` did,
    whether it is continuous or discrete, whether it was sampled, and its notes; and
    whatever was given to :func:`echo`. Commands and :func:`zdomain.design` do this for any
    plugin, and the decorator does it for a direct call. The function also runs with NumPy no
    stricter than it is by default.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import zdomain as zd
    >>> from zdomain.toolkit import echoing, read_model
    >>> @dataclass(frozen=True)
    ... class Order(zd.Result):
    ...     order: int
    >>> @echoing
    ... def order(model, dt=None):
    ...     return Order(read_model(model, dt, sample=True).order)
    >>> print(order("1/s", dt=0.1))
    Order
    =====
    <BLANKLINE>
    order  1
    <BLANKLINE>
    Understood as
      model  1/s, continuous, sampled every 0.1 s through a zero-order hold
    """

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Value:
        with recording() as readings, usual_errstate():
            result = function(*arguments, **options)
        if readings and isinstance(result, Result):
            # The function may keep its result, and return it to another caller too.
            result = copy.copy(result)
            object.__setattr__(result, "_origin", result._origin._replace(readings=readings))
        return result

    return call
