"""The kernel and the bundled plugins together, mostly through the command line."""

import json
import math
import subprocess
import sys

import pytest

import zdomain as zd
from tests.cases import LOOPS, ROOT, plants
from zdomain.testing import check_plugin

BUNDLED = sorted(path.name.removeprefix("zdomain_") for path in ROOT.glob("plugins/zdomain_*"))
SERVO = ("--plant", "1/(s(s+1))", "--dt", "1")


@pytest.mark.parametrize("case", LOOPS)
def test_the_reference_loops_are_right_in_json(cli, case):
    flags = "--plant", case["plant"], "--controller", case["controller"], "--dt", case["dt"]
    report = cli("analyze", *flags, "--format", "json").json()
    assert report["failed"] == {}
    for analysis, fields in case["expected"].items():
        for name, expected in fields.items():
            found = report["results"][analysis][name]
            if name == "gain_ranges":
                found, expected = (
                    [x for pair in pairs for x in pair] for pairs in (found, expected)
                )
            tolerance = {"abs": 1e-4} if name == "overshoot" else {"rel": 1e-6, "abs": 0}
            exact = name == "verdict"
            assert found == (expected if exact else pytest.approx(expected, **tolerance)), name


@pytest.mark.slow
@pytest.mark.parametrize("path", plants("ctdsx_*"))
def test_every_input_and_output_of_a_benchmark_plant_is_analysed(cli, path):
    """The stability and wplane plugins' tests hold every pair to the state-space model."""
    plant = json.loads(path.read_text())
    for k in range(max(plant["inputs"], plant["outputs"])):
        pair = "--input", k % plant["inputs"], "--output", -(k + 1) % plant["outputs"]
        report = cli("analyze", "--plant", path, *pair, "--dt", 0.01, "--format", "json").json()
        assert len(report["results"]["stability"]["poles"]) == plant["states"]
        assert "margins" in report["results"]


def test_the_text_report_fits_eighty_columns_with_its_working(cli):
    short, long = (cli("analyze", *SERVO, *extra).out for extra in ([], ["--explain"]))
    assert "0.367879(z + 0.718282)" in short
    assert "Jury" in long
    assert "Jury" not in short
    assert max(map(len, long.splitlines())) <= 80


def test_a_loop_file_stands_for_the_flags_and_flags_override_it(cli):
    def results(*arguments):
        return cli("analyze", *arguments, "--format", "json").json()["results"]

    flags = "--plant", "5/(s(0.1s+1))", "--controller", "(z-0.8)/(z-0.2)", "--dt", 0.1
    assert results(ROOT / "docs/examples/servo.toml", "--set", "k=5", "--dt", 0.1) == results(
        *flags
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--plant", "10/(s(s+1)", "--dt", 1], "unclosed bracket at column 4"),
        (["--plant", "nan/s", "--dt", 1], "nan"),
        (["--plant", "1/s", "--dt", math.nan], "not a finite number"),
        (["--plant", "1/s", "--dt", 0], "must be positive"),
        (["--plant", "1/s", "--dt", -1], "must be positive"),
        (["--plant", "1/s"], "needs a sampling period"),
        (["--plant", "s^2/(s+1)", "--dt", 1], "improper"),
        (["--plant", "-1", "--dt", 1], "algebraic loop"),
        (["--plant", "A=[1 2], B=1, C=1", "--dt", 1], "A is 1×2"),
        (["--plant", "A=0, B=1, C=1, dt=2", "--dt", 1], "resample"),
        (["--plant", "absent.json", "--dt", 1], "cannot read"),
        (["absent.toml"], "cannot read"),
        ([], "give a loop file"),
        ([*SERVO, "--input", 1], "no input 1"),
        ([*SERVO, "--only", "stabilty"], 'did you mean "stability"'),
        ([*SERVO, "--format", "jsn"], 'did you mean "json"'),
        ([*SERVO, "--set", "k=2"], "does not use"),
        ([*SERVO, "--set", "t=2"], "does not use"),
        ([*SERVO, "--settling-band", -1], "settling"),
        ([*SERVO, "-o", "report.xyz"], "known endings"),
        ([*SERVO, "-o", "no/such/folder/report.txt"], "cannot write"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, arguments, message):
    outcome = cli("analyze", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    (line,) = outcome.err.splitlines()
    assert message in line


def test_a_title_cannot_command_the_terminal(cli):
    out = cli("analyze", *SERVO, "--only", "margins", "--title", "\x1b[2J[red]x[/]\x07").out
    assert out.startswith("\ufffd[2J[red]x[/]\ufffd\n")


def test_a_plain_analysis_imports_no_heavy_library():
    code = (
        "import sys; from zdomain._cli._main import run; "
        f"status = run(['analyze', *{SERVO}]); "
        "heavy = {'scipy', 'matplotlib', 'mpmath', 'sympy', 'jinja2', 'control', 'dask'}; "
        "sys.exit(status or ', '.join(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_every_bundled_plugin_loads_from_its_entry_point():
    loaded = {info.name for info in zd.Host().plugins if info.status == "loaded"}
    assert loaded >= set(BUNDLED)


@pytest.mark.parametrize("name", BUNDLED)
def test_without_one_plugin_the_rest_work_or_name_it(name):
    with zd.Host(disable=[name]).activate() as host:
        assert [info.name for info in host.plugins if info.status != "loaded"] == [name]
        loop = zd.Loop("(0.37z+0.26)/((z-1)(z-0.37))" if name == "sampling" else SERVO[1], dt=1)
        report = zd.analyze(loop)
        failed = report.to_dict()["failed"]
        assert all(name in reason for reason in failed.values()), failed
        assert len(report.results) >= 5
        assert "could not be shown" not in report.render(explain=True)
        for method in host.offerings("designs").keys() & DESIGN_OPTIONS.keys():
            try:
                outcome = zd.design(method, loop, **DESIGN_OPTIONS[method]).render(explain=True)
            except zd.PluginError as error:
                outcome = str(error)
            assert "C(z)" in outcome or "C_y(z)" in outcome or name in outcome, method


DESIGN_OPTIONS = {
    "dahlin": {"time_constant": 2},
    "direct_synthesis": {"model": "0.5/(z-0.5)"},
    "model_matching": {"model": "0.5/(z-0.5)"},
    "pole_placement": {"poles": "0.3, 0.4"},
    "pid": {"crossover": 0.4, "phase_margin": 45},
    "root_locus": {"damping": 0.5, "samples_per_cycle": 8},
    "type2": {"crossover": 0.2, "phase_margin": 45},
    "type3": {"crossover": 0.4, "phase_margin": 45},
    "w_plane": {"phase_margin": 40},
    "state_feedback": {"poles": "0.3, 0.4"},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_plugin_passes_the_checks_for_authors(name):
    assert check_plugin(name, options=DESIGN_OPTIONS).status == "loaded"
