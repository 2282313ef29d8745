"""Ctrl-C while the ``zdomain`` program is still importing, when nothing could catch it.

The package imports this module first. In any other program it does nothing.
"""

import contextlib
import os
import signal
import sys

_PROGRAMS = {"zdomain", "zdomain.exe", "zdomain-script.py"}
INTERRUPTED = 130


def _is_the_program() -> bool:
    # What Python was told to run: a script, or the module after -m. A worker process has its
    # parent's sys.argv, but not its sys.orig_argv.
    count = len(getattr(sys, "argv", ()))
    if not 0 < count < len(sys.orig_argv):
        return False
    return sys.orig_argv[-count].replace("\\", "/").rpartition("/")[2] in _PROGRAMS


def _leave(number: int, frame: object) -> None:
    # An exception would be turned into an ImportError by some libraries, and nothing is open yet.
    os.write(2, b"interrupted\n")
    os._exit(INTERRUPTED)


def finish() -> None:
    """Let Ctrl-C raise KeyboardInterrupt again, so that a command can save its work."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_the_program() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    with contextlib.suppress(ValueError):  # not in the main thread
        signal.signal(signal.SIGINT, _leave)
