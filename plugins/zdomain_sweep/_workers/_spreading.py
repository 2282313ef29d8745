"""Spreading items over an executor in batches, and trying again those that it loses."""

import pickle
import queue
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from typing import Any, Protocol

import zdomain as zd
from zdomain_sweep._workers._signals import Stop
from zdomain_sweep._workers._tasks import Answers, NotSentError, answer_some

# Items go out in about this many batches, so that the workers finish together, and at most this
# many to a batch.
_BATCH = 64
# How often to look for a request to stop.
_POLL_SECONDS = 0.05
# These come from the task and not from its worker, so it would only fail again.
_LASTING = (
    zd.ZDomainError,
    NotSentError,
    pickle.PickleError,
    AttributeError,
    ImportError,
    TypeError,
)


class Ledger(Protocol):
    """Where answers go as they come, by the numbers of their items."""

    def keep(self, answers: Mapping[int, Any]) -> None:
        """Take some answers."""

    def suspect(self, numbers: Sequence[int]) -> None:
        """Note that a worker was lost while it had these items."""


class Spread:
    """The work of one executor.

    Attributes
    ----------
    errors
        The last error of each item that was tried and has no answer.
    suspects
        The items that were with a worker when it was lost.
    refused
        The items that must not go to this executor again: it is broken, as a process pool is by
        one death, or it has itself lost several workers to them.
    """

    def __init__(
        self,
        executor: Executor,
        function: Callable[[Any], Any],
        items: Mapping[int, Any],
        ledger: Ledger,
        stop: Stop,
    ) -> None:
        self._executor, self._function, self._items = executor, function, items
        self._ledger, self._stop = ledger, stop
        self._pending: dict[Future[Answers], Sequence[int]] = {}
        self._finished: queue.SimpleQueue[Future[Answers]] = queue.SimpleQueue()
        self.errors: dict[int, BaseException] = {}
        self.suspects: set[int] = set()
        self.refused: set[int] = set()

    def run(self, *, deaths_spread: bool) -> None:
        """Try the items in batches, and then each lost one in a task of its own.

        Where ``deaths_spread``, a worker's death fails other tasks than the one that caused it,
        so the last try of an item is made with nothing else running.
        """
        numbers = list(self._items)
        size = min(_BATCH, 1 + len(numbers) // _BATCH)
        self._round(numbers[first : first + size] for first in range(0, len(numbers), size))
        self._round([[number] for number in sorted(self.errors.keys() - self.refused)])
        if deaths_spread:
            for number in self._worth_a_try():
                self._round([[number]])
        else:
            for _ in range(2):
                self._round([number] for number in self._worth_a_try())

    def _worth_a_try(self) -> list[int]:
        passing = {n for n, error in self.errors.items() if not isinstance(error, _LASTING)}
        return sorted(passing - self.refused)

    def _round(self, batches: Iterable[Sequence[int]]) -> None:
        self._finished = queue.SimpleQueue()
        try:
            for batch in batches:
                self._submit(batch)
                while not self._finished.empty():  # since submitting them all may take long
                    self._collect(self._finished.get())
            while self._pending and not self._stop.requested:
                with suppress(queue.Empty):
                    self._collect(self._finished.get(timeout=_POLL_SECONDS))
        finally:
            finished = [future for future in self._pending if not future.cancel() and future.done()]
            for future in finished:
                if future.exception() is None:
                    self._collect(future, go_on=False)
            self._pending.clear()

    def _submit(self, batch: Sequence[int]) -> None:
        if self._stop.requested:
            return
        items = [self._items[number] for number in batch]
        try:
            future = self._executor.submit(answer_some, self._function, items, uuid.uuid4().hex)
        except Exception as error:
            if isinstance(error, BrokenExecutor):
                self.refused.update(batch)
            self.errors.update(dict.fromkeys(batch, error))
            return
        self._pending[future] = batch
        future.add_done_callback(self._finished.put)

    def _collect(self, future: Future[Answers], *, go_on: bool = True) -> None:
        batch = self._pending.pop(future)
        if future.cancelled():
            self._lose(batch, ChildProcessError("the executor cancelled it"))
        elif isinstance(error := future.exception(), KeyboardInterrupt):
            self._stop.requested = True
        elif error is not None:
            self._lose(batch, error)
        elif (rest := self._keep(batch, future.result())) and go_on:
            self._submit(rest)

    def _keep(self, batch: Sequence[int], sealed: Answers) -> Sequence[int]:
        """Pass on the answers, and return the items that the task did not reach."""
        try:
            answers = dict(zip(batch, sealed.open(), strict=False))
        except NotSentError as error:
            self._lose(batch, error)
            return []
        self._ledger.keep(answers)
        for number in answers:
            self.errors.pop(number, None)
        return batch[len(answers) :]

    def _lose(self, batch: Sequence[int], error: BaseException) -> None:
        self.errors.update(dict.fromkeys(batch, error))
        # Dask has tried already. A cluster that goes on losing workers stops replacing them.
        if type(error).__name__ == "KilledWorker":
            self.refused.update(batch)
        if not isinstance(error, _LASTING) and not self.suspects.issuperset(batch):
            self.suspects.update(batch)
            self._ledger.suspect(batch)
