"""Ctrl-C, SIGTERM and SIGKILL keep what is finished, and leave nothing running."""

import json
import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import zdomain as zd
from tests.plugins.sweep.probe import INTEGRATOR, Plugin, Probe, source
from tests.plugins.sweep.scripted import computed, until
from zdomain_sweep import check, sweep

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
SWEEP = "sweep loop.toml --vary k=1..6:6 --fields scripted.square -o out.json".split()


def signalled(number, at):
    """Sweep over k = 1, 2, 3, with a plugin that takes the signal at a point for a failure."""

    def analysis(loop):
        k = loop.plant.numerator[0]
        try:
            if k == at:
                signal.raise_signal(number)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None
        return Probe(k, 0)

    with zd.Host([Plugin(analysis)]).activate():
        return sweep(source(), {"k": [1, 2, 3]}, fields="probe.k", workers=1)


@contextmanager
def handled(number, handler):
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


@pytest.mark.parametrize(
    ("number", "usual"),
    [(signal.SIGINT, signal.default_int_handler), (signal.SIGTERM, signal.SIG_DFL)],
)
def test_a_signal_keeps_the_points_before_it_and_not_the_one_that_it_cut_short(number, usual):
    with handled(number, usual):
        found = signalled(number, at=3)
        assert signal.getsignal(number) == usual
    assert (found.values["probe.K"], found.interrupted, found.failures) == ((1, 2), True, 0)


def test_a_signal_before_the_first_point_gives_an_empty_result():
    # With no annotation, the analysis is first run at the nominal 5, to learn its fields.
    found = signalled(signal.SIGTERM, at=5)
    assert (found.passed, found.interrupted, found.not_computed) == ((), True, 3)


def test_the_callers_own_handler_is_put_back_and_told():
    heard = []

    def own(number, frame):
        heard.append(number)

    with handled(signal.SIGTERM, own):
        assert signalled(signal.SIGTERM, at=2).interrupted
        with pytest.raises(zd.InputError):
            check("absent.toml")
        assert signal.getsignal(signal.SIGTERM) is own
    assert heard == [signal.SIGTERM]


def test_an_ignored_signal_stays_ignored():
    with handled(signal.SIGINT, signal.SIG_IGN):
        assert signalled(signal.SIGINT, at=2).ok


def test_a_sweep_runs_off_the_main_thread():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(sweep, source(), {"k": [1, 25]}).result().passed == (True, False)


@POSIX
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_worker_forked_during_a_sweep_can_still_be_terminated():
    def forking(loop) -> Probe:
        if not (child := os.fork()):
            try:
                signal.raise_signal(signal.SIGTERM)
            finally:
                os._exit(0)
        return Probe(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 0)

    with zd.Host([Plugin(forking)]).activate():
        found = sweep(source(), {"k": [1]}, fields="probe.k")
    assert found.values["probe.K"] == (-signal.SIGTERM,)


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Start the real program in a process group of its own, with the scripted plugin installed."""
    monkeypatch.chdir(tmp_path)
    Path("loop.toml").write_text(INTEGRATOR)
    info = tmp_path / "site" / "scripted-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: scripted\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[zdomain]\nscripted = tests.plugins.sweep.scripted\n")
    monkeypatch.syspath_prepend(info.parent)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "zdomain", *arguments]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with handled(signal.SIGINT, signal.default_int_handler):  # a background job ignores it
            started.append(subprocess.Popen(command, start_new_session=True, **options))
        return started[-1]

    yield start
    for process in started:
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.communicate()


def wait_until_gone(processes):
    def is_gone(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    until(lambda: all(map(is_gone, processes)))


@POSIX
@pytest.mark.slow
@pytest.mark.parametrize(
    ("send", "name", "status"),
    [("killpg", "SIGINT", 1), ("kill", "SIGTERM", 1), ("kill", "SIGKILL", -9)],
)
def test_a_stopped_program_leaves_no_worker_and_resumes(program, cli, send, name, status):
    Path("wait-3").touch()
    running = program(*SWEEP, "--workers", "2")
    progress = Path("out.json.progress")
    until(lambda: Path("waiting-3").exists() and progress.read_text().count("\n") == 6)
    children = psutil.Process(running.pid).children(recursive=True)
    getattr(os, send)(running.pid, getattr(signal, name))
    _, err = running.communicate(timeout=120)
    wait_until_gone(children)
    assert running.returncode == status
    assert "Traceback" not in err
    assert computed() == [1, 2, 4, 5, 6]
    resuming = [*SWEEP, "--workers", "2", "--resume"]
    if name != "SIGKILL":
        assert json.loads(Path("out.json").read_text())["parameters"]["k"] == [1, 2, 4, 5, 6]
        assert shlex.split(err.splitlines()[-1]) == [sys.executable, "-m", "zdomain", *resuming]

    Path("wait-3").unlink()
    with zd.Host().activate():
        assert cli(*SWEEP, "--resume").status == 0
    assert computed() == [3]
    squares = json.loads(Path("out.json").read_text())["values"]["scripted.square"]
    assert squares == [1, 4, 9, 16, 25, 36]
    assert not progress.exists()


@POSIX
@pytest.mark.slow
def test_ctrl_c_while_the_workers_start_is_quiet_and_writes_the_file(program):
    Path("site/sitecustomize.py").write_text(
        "import sys, time\n"
        "while '--pipe' in sys.orig_argv:\n"
        "    open('starting', 'w').close()\n"
        "    time.sleep(0.01)\n"
    )
    running = program(*SWEEP, "--workers", "2")
    until(Path("starting").exists)
    os.killpg(running.pid, signal.SIGINT)
    _, err = running.communicate(timeout=120)
    assert running.returncode == 1
    assert "KeyboardInterrupt" not in err
    assert json.loads(Path("out.json").read_text())["not_computed"] == 6


@pytest.mark.slow
def test_a_sitecustomize_that_prints_does_not_disturb_the_workers(
    third_party, tmp_path, monkeypatch, capfd
):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to the cluster')\n")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    found = sweep(source(), {"k": [2]}, fields="probe", workers=2)
    assert "Welcome" in capfd.readouterr().out
    assert found.values["probe.K"] == (2,)
    assert found.values["probe.process"] != (os.getpid(),)
