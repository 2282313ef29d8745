"""The errors that input can cause."""

import difflib
from collections.abc import Iterable


class ZDomainError(Exception):
    """Base of every error that input can cause."""


class InputError(ZDomainError, ValueError):
    """A value, an expression or a file is malformed, inconsistent or past a limit."""


class NotApplicableError(ZDomainError):
    """The method does not apply to this model or loop; a report lists it as skipped."""


class NoSolutionError(ZDomainError):
    """The problem is well formed, but has no answer that meets its conditions."""


class PluginError(ZDomainError):
    """A plugin is faulty, or no loaded plugin offers what was asked for."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return the end of an error message: the nearest choice to ``word``, or all of them."""
    known = sorted(choices)
    close = difflib.get_close_matches(word[:100].lower(), known, n=1)
    if close:
        return f'did you mean "{close[0]}"?'
    return f"choose from {', '.join(known)}" if known else "there are none"


def quote(value: object, width: int = 60) -> str:
    """Quote a user's value on one line, cut to a readable length."""
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()  # NumPy's own text follows the caller's print options
    text = value if isinstance(value, str) else repr(value)
    text = text if len(text) <= width else text[: width - 3] + "..."
    return '"' + "".join(c if c.isprintable() else " " for c in text) + '"'


def reason_for(error: BaseException) -> str:
    """Return an error's message, with its class unless it is one that input can cause."""
    return str(error) if isinstance(error, ZDomainError) else f"{type(error).__name__}: {error}"


class located:
    """In a ``with`` block, starts the message of any :class:`InputError` with ``place``."""

    def __init__(self, place: str) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError) and not str(error).startswith(self._place):
            raise InputError(f"{self._place}: {error}") from None


# Tracebacks then show the names that users catch.
for _error in (ZDomainError, *ZDomainError.__subclasses__()):
    _error.__module__ = "zdomain"
