"""A worker, and what it sends back, use the caller's plugins and unit."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass

import pytest

import zdomain as zd
from tests.plugins.sweep.probe import Plugin, source
from zdomain.formatting import frequencies_in, frequency_text
from zdomain_sweep import sweep


@dataclass(frozen=True)
class Witness(zd.Result):
    process: int

    @zd.lazy_field
    def analyses(self):
        return tuple(zd.current_host().offerings("analyses"))

    @zd.lazy_field
    def nested(self):
        return Witness(self.process)

    @zd.lazy_field
    def refused(self):
        raise zd.NotApplicableError(f"not at {frequency_text(314.159265)}")


def witness(loop) -> Witness:
    return Witness(os.getpid())


def witnessed(**options):
    host, fields = zd.Host([Plugin(witness)], disable=["wplane"]), "analyses, nested, refused"
    with host.activate(), frequencies_in("Hz"):
        found = sweep(source(), {"k": [1]}, fields=fields, **options)
    (analyses,), (nested,) = found.values["probe.analyses"], found.values["probe.nested"]
    assert "probe" in analyses
    assert "margins" not in analyses
    assert set(nested.analyses) == set(analyses)
    assert found.reasons == ("probe.refused was skipped: not at 50 Hz",)
    return nested.process


def test_a_thread_has_the_callers_host_and_unit():
    with ThreadPoolExecutor(1) as thread:
        assert witnessed(executor=thread) == os.getpid()


@pytest.mark.slow
def test_a_process_has_the_callers_host_and_unit():
    assert witnessed(workers=2) != os.getpid()


@pytest.mark.slow
def test_a_result_from_the_callers_own_process_pool_has_the_callers_host():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        assert witnessed(executor=process) != os.getpid()
