"""A plugin that logs each point in the current folder, and acts as the files there tell it.

``die-K`` kills the process at k = K, ``die-once-K`` does so once, ``stop-K`` interrupts once, and
``wait-K`` holds the point for as long as that file exists.
"""

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import zdomain as zd


@dataclass(frozen=True)
class Scripted(zd.Result):
    square: float


def scripted(loop) -> Scripted:
    k = loop.plant.numerator[0]
    if Path(f"die-{k:g}").exists() or taken(f"die-once-{k:g}"):
        os._exit(1)
    if taken(f"stop-{k:g}"):
        raise KeyboardInterrupt
    if Path(f"wait-{k:g}").exists():
        Path(f"waiting-{k:g}").touch()
        until(lambda: not Path(f"wait-{k:g}").exists())
    with Path("computed").open("a") as log:
        log.write(f"{k:g}\n")
    return Scripted(k**2)


def taken(name):
    with suppress(FileNotFoundError):
        Path(name).unlink()
        return True
    return False


def until(condition):
    """Wait for a condition. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def computed():
    """Return the values of k that were computed since the last call, in order of size."""
    log = Path("computed")
    values = sorted(map(float, log.read_text().split())) if log.exists() else []
    log.unlink(missing_ok=True)
    return values


@zd.hookimpl
def zdomain_analyses():
    return [zd.Analysis("scripted", scripted)]
