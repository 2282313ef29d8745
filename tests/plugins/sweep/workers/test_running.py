import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import zdomain as zd
from tests.plugins.sweep.probe import INTEGRATOR, Plugin, probe, source
from zdomain_sweep import sweep

TABLES = '[requirements]\nstep.overshoot.max = 20\n[tolerances]\nk = [1, 30]\ndt = "5%"'


def run(**options):
    return sweep(source(TABLES), samples=70, fields="margins, probe.k", **options)


@pytest.fixture(scope="module")
def here():
    with zd.Host([Plugin()]).activate():
        return run(workers=1)


def test_threads_give_the_same_result(third_party, here):
    with ThreadPoolExecutor(4) as threads:
        assert run(executor=threads) == here
    assert run(executor=threads).failures == 70


@pytest.mark.slow
def test_processes_give_the_same_result(third_party, here):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert run(executor=processes) == run(workers=2) == here


@pytest.mark.slow
def test_a_long_sweep_moves_to_processes_and_outlives_one(third_party, monkeypatch):
    for name, value in {"_TRIAL_SECONDS": -1, "_POOL_SECONDS": 0, "_cores": lambda: 2}.items():
        monkeypatch.setattr(f"zdomain_sweep._workers._running.{name}", value)
    found = sweep(source(), {"k": [1, 15, 2, 3]}, fields="probe")
    assert found.values["probe.K"] == (1, None, 2, 3)
    assert found.values["probe.process"][-1] != os.getpid()
    assert "worker process ended" in found.reasons[1]
    assert (found.passed, found.share) == ((True, None, True, True), 1)


def test_a_plugin_that_cannot_be_pickled_runs_in_this_process():
    with zd.Host([Plugin(lambda loop: probe(loop))]).activate():
        found = sweep(source(), {"k": [1, 2]}, fields="probe", workers=2)
    assert found.values["probe.process"] == (os.getpid(),) * 2


def test_an_interrupt_on_an_executor_keeps_what_is_done(third_party):
    with ThreadPoolExecutor(1) as thread:
        found = sweep(source(), {"k": [1, 2, 14]}, fields="probe.k", executor=thread)
    assert (found.parameters["k"], found.interrupted) == ((1, 2), True)


@pytest.mark.slow
def test_a_script_needs_no_main_guard_even_with_a_plugin_of_its_own(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import zdomain as zd, zdomain_sweep, zdomain_wplane\n"
        "def mine(loop): return zd.analyze(loop, 'margins')['margins']\n"
        "class Plugin:\n"
        "    @zd.hookimpl\n"
        "    def zdomain_analyses(self): return [zd.Analysis('mine', mine)]\n"
        "with zd.Host([Plugin()]).activate():\n"
        "    loop, vary = zd.Loop('1/s', dt=1), {'gain': [0.5, 1]}\n"
        "    found = zdomain_sweep.sweep(loop, vary, fields='mine.gain_margin', workers=2)\n"
        "print(found.values['mine.gain_margin'])\n"
    )
    done = subprocess.run([sys.executable, "-W", "error", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("(4.0, 2.0)\n", "")


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_result(cli, tmp_path, third_party, here):
    distributed = pytest.importorskip("distributed")
    path = tmp_path / "loop.toml"
    path.write_text(INTEGRATOR + TABLES)
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    # Over TCP, tasks are pickled even for a worker in this process.
    small = {"n_workers": 0, "threads_per_worker": 2, "processes": False}
    with distributed.LocalCluster(**small, **loopback) as cluster:
        address = ("--scheduler", cluster.scheduler_address)
        assert "no workers" in cli("check", path, *address).err
        cluster.scale(1)
        with distributed.Client(cluster) as client:
            client.wait_for_workers(1)
            assert run(executor=client.get_executor()) == here
        arguments = ("check", path, "--samples", 9, "--format", "json")
        there, local = cli(*arguments, *address), cli(*arguments)
        assert (there.status, there.out) == (1, local.out)


def test_a_scheduler_without_dask_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    shown = cli("check", "--plant", "1/s", "--dt", 1, "--scheduler", "unused")
    assert shown.status == 2
    assert "zdomain[dask]" in shown.err


def test_progress_goes_to_standard_error_on_a_terminal_only(capsys, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    sweep(source(), {"k": [1, 2]})
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    sweep(source(), {"k": [1, 2]})
    out, err = capsys.readouterr()
    assert not out
    assert "2 points" in err
