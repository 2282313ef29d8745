"""A task for an executor: a function on a batch of items, and the way back for its answers."""

import pickle
import time
from collections.abc import Callable, Sequence
from typing import Any

# A task gives back what it has after this long, so that an interrupt or a death costs little work.
_TASK_SECONDS = 0.5


class NotSentError(Exception):
    """The task or its answers could not travel between this process and a worker."""


class Answers:
    """A task's answers, which are unpickled only when the caller opens them.

    A result takes the host that is current where it is unpickled. An executor would do that in a
    thread of its own, which has the default host.
    """

    def __init__(self, content: list[Any] | bytes) -> None:
        self._content = content

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._content, bytes):
            return Answers, (self._content,)
        try:
            return Answers, (pickle.dumps(self._content),)
        except Exception:
            import cloudpickle

            # Their class came by value, as Dask sends one from a notebook, and must go back so.
            return Answers, (cloudpickle.dumps(self._content),)

    def open(self) -> list[Any]:
        """Return the answers, in the order of the items."""
        if not isinstance(self._content, bytes):
            return self._content
        try:
            answers: list[Any] = pickle.loads(self._content)
        except Exception as error:
            raise NotSentError(f"its answer could not be read: {error}") from None
        return answers


def answer_some(function: Callable[[Any], Any], items: Sequence[Any], attempt: str) -> Answers:
    """Return the answers for the first items: at least one, and all if they are quick.

    ``attempt`` only makes the call unlike any other, or Dask would repeat an earlier failure.
    """
    answers, deadline = [], time.monotonic() + _TASK_SECONDS
    for item in items:
        answers.append(function(item))
        if time.monotonic() > deadline:
            break
    return Answers(answers)
