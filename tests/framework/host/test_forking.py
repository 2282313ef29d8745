"""A child of fork has none of the other threads, which may have held zdomain's locks."""

import os
import signal
import threading
from contextlib import contextmanager
from dataclasses import dataclass

import flint
import pytest

import zdomain as zd
from zdomain.exact._global_precision import precision

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]


@contextmanager
def paused_in(work):
    """Run ``work(pause)`` in another thread, which stays in ``pause`` during the block."""
    inside, done = threading.Event(), threading.Event()

    def pause():
        inside.set()
        done.wait()

    thread = threading.Thread(target=work, args=[pause])
    thread.start()
    inside.wait()
    try:
        yield
    finally:
        done.set()
        thread.join()


def holds_in_a_child(check):
    if pid := os.fork():
        return os.waitpid(pid, 0)[1] == 0
    try:
        # Only a child that hangs lives to get the signal.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(60)
        os._exit(0 if check() else 1)
    finally:
        os._exit(2)


def test_the_child_computes_although_a_thread_held_the_precision():
    def work(pause):
        with precision(999):
            pause()

    def check():
        poles = zd.tf("1/(s^2 - 2)").poles
        return poles[0] == pytest.approx(2**0.5) and flint.ctx.prec == before

    before = flint.ctx.prec
    with paused_in(work):
        assert holds_in_a_child(check)


def test_the_child_loads_the_plugins_that_a_thread_was_loading():
    pauses = []

    class Slow:
        @zd.hookimpl
        def zdomain_services(self):
            if pauses:
                pauses.pop()()
            return [zd.Service("answer", lambda: 42)]

    def work(pause):
        pauses.append(pause)
        host.offerings("services")

    host = zd.Host([Slow()], discover=False)
    with paused_in(work):
        assert holds_in_a_child(lambda: host.service("answer")() == 42)


def test_the_child_reads_a_lazy_field_that_a_thread_was_computing():
    @dataclass(frozen=True)
    class Lazy(zd.Result):
        compute: object

        @zd.lazy_field
        def value(self):
            return self.compute()

    with paused_in(lambda pause: Lazy(pause).value):
        assert holds_in_a_child(lambda: Lazy(lambda: 42).value == 42)


def test_the_child_finds_a_loops_polynomial_while_a_thread_finds_anothers():
    def work(pause):
        class Pausing:
            @zd.hookimpl
            def zdomain_discretizers(self):
                return [zd.Discretizer("pausing", sample)]

        def sample(model, dt):
            pause()
            return zd.tf("1/z", dt=dt)

        with zd.Host([Pausing()]).activate():
            return zd.Loop("1/s", dt=1, hold="pausing").characteristic

    with paused_in(work):
        assert holds_in_a_child(lambda: zd.Loop("1/s", 0.5, dt=1).poles.tolist() == [0.5])
