"""Holding python-flint's precision, which is one global for every thread of the process.

A lock keeps zdomain's threads apart, but other code may set the precision at any moment. So
nothing relies on getting the bits that it asked for. A ball is accepted by its radius, and floating
point, which has no radius, goes through :meth:`precision.run`.
"""

import operator
import os
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Self

import flint

from zdomain._errors import NoSolutionError

# A step that is spoilt is tried again with more bits, which takes longer and so is more exposed.
# One that is spoilt at this many bits has little hope of getting through.
_HOPELESS_BITS = 2**18


class precision:
    """Holds the ball precision at ``bits`` in a ``with`` block."""

    __slots__ = ("_bits", "_outer")
    _lock: ClassVar = threading.RLock()
    # The blocks that are open, all in the thread that has the lock.
    _open: ClassVar[list["precision"]] = []

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> Self:
        self._lock.acquire()
        self._outer = flint.ctx.prec
        self._open.append(self)
        flint.ctx.prec = self._bits
        return self

    def __exit__(self, *error: object) -> None:
        found, flint.ctx.prec = flint.ctx.prec, self._outer
        self._open.pop()
        self._lock.release()
        if found < self._bits and self._bits >= _HOPELESS_BITS:
            raise NoSolutionError(
                "another thread keeps lowering flint.ctx.prec, so no step reaches the accuracy "
                "that it needs; run that work in another process"
            )

    def run(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call a compiled function at this precision, whatever other threads do.

        The interpreter changes threads only between bytecodes, and ``map`` runs none between
        setting the precision and making the call.
        """
        steps = [
            partial(setattr, flint.ctx, "prec", self._bits),
            partial(function, *arguments, **options),
        ]
        return list(map(operator.call, steps))[-1]

    @classmethod
    def _after_fork(cls) -> None:
        """Close the blocks of a thread that the child does not have."""
        cls._lock = threading.RLock()
        if cls._open:
            flint.ctx.prec = cls._open[0]._outer
            cls._open.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=precision._after_fork)
