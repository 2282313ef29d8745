"""Which host serves the calls made here and now."""

from __future__ import annotations

import threading
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zdomain._plugins._host import Host

ACTIVE: ContextVar[Host | None] = ContextVar("zdomain_host", default=None)
_default: list[Host] = []
_LOCK = threading.Lock()


def current_host() -> Host:
    """Return the host that is running this code, or else the default one."""
    if (active := ACTIVE.get()) is not None:
        return active
    if not _default:
        from zdomain._plugins._host import Host

        with _LOCK:
            if not _default:
                _default.append(Host())
    return _default[0]
