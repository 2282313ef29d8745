"""Freeing, in the child of a ``fork``, the locks of the threads that did not come with it."""

import sys
import threading
from collections.abc import Iterator
from functools import cached_property

from zdomain._host._host import HOSTS
from zdomain._results._result import Result


def free_locks() -> None:
    for host in HOSTS:
        host._after_fork()
    if sys.version_info < (3, 12):
        # There a cached property has one lock for all instances, held while a value is computed.
        for kind in _own_classes():
            for member in vars(kind).values():
                if isinstance(member, cached_property):
                    vars(member)["lock"] = threading.RLock()


def _own_classes() -> set[type]:
    """Return the classes of the kernel and of the plugins, and every class of result."""
    modules = [module for name, module in sys.modules.items() if name.startswith("zdomain")]
    members = (member for module in modules for member in getattr(module, "__dict__", {}).values())
    return {*(member for member in members if isinstance(member, type)), *_descendants(Result)}


def _descendants(kind: type[Result]) -> Iterator[type[Result]]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)
