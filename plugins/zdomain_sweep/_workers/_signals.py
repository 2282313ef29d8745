"""Turning Ctrl-C and SIGTERM into a request to stop, so that finished work can be kept."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, Self

# Windows sends SIGBREAK for Ctrl-Break.
_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, n)]
# One request often comes twice, as when `timeout` signals a process and then its group. Only a
# signal this long after the first means that the user will not wait.
_PATIENCE_SECONDS = 5.0


class Stop:
    """In a ``with`` block, a signal sets :attr:`requested` and ends nothing by itself.

    Afterwards the caller's handlers are put back, and one that the caller wrote is given its
    signal. An ignored signal stays ignored. Off the main thread no signal is heard.
    """

    def __init__(self) -> None:
        self.requested = False
        self._at_once = False
        self._process = os.getpid()
        self._handlers: dict[int, Any] = {}
        self._heard: dict[int, float] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                # None is a handler set from C, which could not be put back.
                if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                    self._handlers[number] = handler
                    signal.signal(number, self._hear)
        return self

    def __exit__(self, *error: object) -> None:
        self._restore()
        for number in self._heard:
            if callable(self._handlers[number]):
                with suppress(KeyboardInterrupt):  # the work has stopped already
                    self._handlers[number](number, None)

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """Let a signal raise ``KeyboardInterrupt``, in work that may be abandoned anywhere."""
        self._at_once = True
        try:
            yield
        finally:
            self._at_once = False

    def _restore(self) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _hear(self, number: int, frame: FrameType | None) -> None:
        if os.getpid() != self._process:
            # A forked worker inherits this handler, and its pool must still be able to end it.
            self._restore()
            signal.raise_signal(number)
            return
        self.requested = True
        self._heard.setdefault(number, time.monotonic())
        if self._at_once or time.monotonic() - min(self._heard.values()) > _PATIENCE_SECONDS:
            self._at_once = False
            raise KeyboardInterrupt
