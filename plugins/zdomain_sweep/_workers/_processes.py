"""Local worker processes, of which one may die without harm to the others.

They are loky's. Both ways of :mod:`multiprocessing` have a trap: forking a process with threads
can deadlock, and spawning runs the caller's script again unless it has a ``__main__`` guard.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import resource_tracker
from typing import Any

import loky
from loky.backend import get_context

from zdomain_sweep._workers._tasks import NotSentError

# A worker may be killed while it starts. After this many in a row, none can start here.
_STARTS = 3


class LocalProcesses(ThreadPoolExecutor):
    """Each thread waits on a loky executor of one process, and replaces it if that dies.

    A single executor of many processes would fail all their tasks at any death, and could not say
    which task was at fault. Here only that task fails, with :class:`ChildProcessError`.
    """

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._lock = threading.Lock()
        self._by_thread: dict[int, Any] = {}
        self._refusal = ""
        # Nothing is ever sent. The workers see it close, however this process ends.
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, fn, args, kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once, abandoning any work in hand."""
        with self._lock:
            self._refusal = "the workers are shut down"
            threads = list(self._by_thread)
        for thread in threads:
            self._discard(thread)
        super().shutdown(wait, cancel_futures=True)
        self._lifeline.close()
        self._held_end.close()

    def _call(self, *task: Any) -> Any:
        try:
            # As bytes, since a task that a worker cannot unpickle would break its executor.
            pickled = pickle.dumps(task)
            return self._worker().submit(_run, pickled).result()
        except (BrokenExecutor, SystemExit):
            self._discard(threading.get_ident())
            raise ChildProcessError("the worker process ended") from None
        except Exception as error:
            raise NotSentError(
                f"it could not be done in another process ({error}); "
                "set workers to 1 to risk it in this one"
            ) from None

    def _worker(self) -> Executor:
        """Return this thread's executor, with a process that is known to have started."""
        thread = threading.get_ident()
        worker: Executor | None = self._by_thread.get(thread)
        if worker is not None:
            return worker
        for _ in range(_STARTS):
            with self._lock:
                if self._refusal:
                    raise RuntimeError(self._refusal)
                worker = self._by_thread[thread] = self._new_executor()
            try:
                _hold_back_interrupts()
                worker.submit(os.getpid).result()
            except Exception as error:
                self._discard(thread)
                reason = str(error).partition("\n")[0]
            else:
                return worker
        self._refusal = f"no worker process would start: {reason}"
        raise RuntimeError(self._refusal)

    def _new_executor(self) -> Executor:
        executor: Executor = loky.ProcessPoolExecutor(
            max_workers=1,
            context=get_context("loky"),
            initializer=_prepare,
            initargs=(self._lifeline,),
            # The workers fill the cores already, and BLAS's own threads would fight them.
            env={"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")},
        )
        return executor

    def _discard(self, thread: int) -> None:
        with self._lock:
            worker = self._by_thread.pop(thread, None)
        if worker is not None:
            worker.shutdown(kill_workers=True)


def _hold_back_interrupts() -> None:
    """Block Ctrl-C in this thread, and so in a worker that it starts, from its first moment."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # which lifts the block if it is started later
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _prepare(lifeline: Any) -> None:
    """Set up a worker."""
    # A terminal sends Ctrl-C to every process of the program. The caller decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    else:
        os.setsid()  # nor then can a SIGTERM for them all cut an answer short
    with suppress(OSError):
        os.dup2(2, 1)  # what a plugin prints must not mix with the caller's results
    # Exact arithmetic makes many short-lived objects and few cycles, so collecting less often pays.
    gc.set_threshold(100_000)
    gc.freeze()
    threading.Thread(target=_end_with_caller, args=(lifeline,), daemon=True).start()


def _end_with_caller(lifeline: Any) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _run(pickled: bytes) -> Any:
    function, arguments, options = pickle.loads(pickled)
    return function(*arguments, **options)
