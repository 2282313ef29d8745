"""What a sweep and a check show are their values, in either unit of frequency."""

import math

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.sweep.probe import INTEGRATOR, source
from tests.working import blocks_of, check_shows, series_of, table_of
from zdomain_sweep import check, sweep

UNITS = pytest.mark.parametrize(("unit", "size"), [("rad/s", 1), ("Hz", math.tau)])
# The loop is w0/s at dt = 0.1.
TEXT = INTEGRATOR.replace("k/s", "w0/s").replace("k = 5", 'w0 = "7 rad/s"')
TABLES = """
[requirements]
gain_crossover = ">= 1.1 Hz"
phase_margin = ">= 68 deg"
[tolerances]
w0 = [6, 9]
dt = [0.1, 0.11]
"""


def in_unit(unit):
    return source(TABLES, f'frequency_unit = "{unit}"\n{TEXT}')


def crossover(w0, dt=0.1):
    return 2 * math.asin(w0 * dt / 2) / dt


def phase_margin(w0, dt=0.1):
    return 90 - math.degrees(math.asin(w0 * dt / 2))


@UNITS
def test_a_check_shows_each_bound_with_its_nominal_and_its_worst_value(unit, size):
    found = check(in_unit(unit), samples=0)
    bound, least = f"margins.gain_crossover >= {{}} {unit}", 1.1 * math.tau / size
    check_shows(found, f"pass {bound} {{}} {unit}", least, crossover(7) / size)
    check_shows(found, "pass margins.phase_margin >= 68 {}", phase_margin(7))
    at = f"at w0 = {{}} {unit}, dt = {{}}"
    worst = crossover(6) / size, 6 / size, 0.1
    check_shows(found, f"FAIL {bound} 2 {{}} {unit} {at}", least, *worst)
    worst = phase_margin(9, 0.11), 9 / size, 0.11
    check_shows(found, f"FAIL margins.phase_margin >= 68 2 {{}} {at}", *worst)
    check_shows(found, "4 corners and 0 samples, seed 0")
    check_shows(found, "Requirements missed: 2 of 3.")


@UNITS
def test_a_sweep_shows_its_share_its_worst_case_and_its_points(unit, size):
    found = sweep(in_unit(unit), {"w0": [3, 7, 8]}, fields="natural_frequencies, gain_crossings")
    check_shows(found, "1 of 3 points pass (33.3 %).")
    check_shows(found, f"Worst case: w0 = {{}} {unit}", 3 / size)
    check_shows(found, f"margins.gain_crossover {{}} {unit}", crossover(3) / size)
    check_shows(found, f"stability.natural_frequencies {{}} {unit}", -10 * math.log(0.7) / size)
    check_shows(
        found, f"(frequency {{}} {unit}, phase margin {{}}", crossover(3) / size, phase_margin(3)
    )
    assert blocks_of(found, zd.Table)[-1].header == (
        f"w0 ({unit})",
        "verdict",
        "spectral radius",
        f"natural frequencies ({unit})",
        "gain crossings",
        f"gain crossover ({unit})",
        "phase margin",
        "passed",
    )
    for row, w0 in zip(table_of(found, "Points"), (3, 7, 8), strict=True):
        shown, _, radius, (natural,), _, at, margin, passed = row
        pole = 1 - w0 / 10
        expected = w0 / size, pole, -10 * math.log(pole) / size, crossover(w0) / size
        assert (shown, radius, natural, at) == pytest.approx(expected)
        assert (margin, passed) == (pytest.approx(phase_margin(w0)), w0 == 7)


@UNITS
def test_the_map_of_a_grid_has_each_verdict_at_its_values(unit, size):
    found = sweep(in_unit(unit), {"w0": [3, 7, 23], "dt": [0.08, 0.1]}, fields=[])
    (panel,) = found.figures()[0].panels
    cells = panel.series[-1]
    assert (panel.x_label, panel.y_label) == (f"w0 ({unit})", "dt (s)")
    assert cells.x == pytest.approx(np.divide([3, 7, 23], size))
    assert cells.y == pytest.approx([0.08, 0.1])
    misses = "stable, misses a requirement"
    assert [[cells.labels[int(code)] for code in row] for row in cells.values] == [
        [misses, "stable", misses],
        [misses, "stable", "unstable"],
    ]


def test_the_map_of_samples_draws_those_that_pass_apart():
    found = sweep(in_unit("Hz"), samples=12, fields=[])
    good = [
        (w0 / math.tau, dt)
        for w0, dt in zip(*found.parameters.values(), strict=True)
        if crossover(w0, dt) >= 1.1 * math.tau and phase_margin(w0, dt) >= 68
    ]
    assert 0 < len(good) < 12
    assert np.transpose(series_of(found, "stable")[0]) == pytest.approx(np.array(good))


def test_a_long_table_counts_the_points_that_it_leaves_out(monkeypatch):
    monkeypatch.setattr("zdomain_sweep._results._sweep_result._EXPLAINED_ROWS", 2)
    rows = table_of(sweep(source(), {"k": [3, 4, 6, 7, 9]}, fields=[]), "Points")
    assert [row[0] for row in rows] == [3, 4, "... 3 more"]


@pytest.mark.parametrize("command", [("check",), ("sweep", "--vary", "w0=1 Hz,1.2 Hz")])
def test_hertz_reach_the_text_and_leave_the_data(cli, tmp_path, command):
    plain, in_hertz = tmp_path / "plain.toml", tmp_path / "hertz.toml"
    plain.write_text(TEXT + TABLES)
    in_hertz.write_text(f'frequency_unit = "Hz"\n{TEXT}{TABLES}')

    def out(path, *flags):
        return cli(*command, path, "--samples", 1, *flags).out

    assert out(plain, "--hz") == out(in_hertz)
    assert "1.1 Hz" in out(in_hertz)
    data = out(in_hertz, "--format", "json")
    assert data == out(plain, "--format", "json")
    assert "margins.gain_crossover >= 6.9115038379" in data
    assert out(in_hertz, "--format", "csv", "--hz") == out(plain, "--format", "csv")


def test_times_and_percentages_are_shown_with_their_units():
    text = INTEGRATOR.replace("k/s", "1/(lag*s)").replace("k = 5", 'lag = "200 ms"')
    tables = '[requirements]\nstep.settling_time = "< 700 ms"\nstep.overshoot.max = 5\n'
    loop = source(f"{tables}[tolerances]\nlag = [0.1, 0.2]\ndt = [0.1, 0.1]", text)
    # The pole is 0.5, and 0.5^6 is its first power below 2 %.
    found = check(loop, samples=0)
    check_shows(found, "pass step.settling_time < 0.7 s 0 0.6 s at lag = 0.2 s, dt = 0.1 s")
    check_shows(found, "pass step.overshoot <= 5 % 0 %")
    found = sweep(loop, {"lag": [0.2]}, fields=[])
    assert blocks_of(found, zd.Table)[-1].header[0] == "lag (s)"
    assert blocks_of(found, zd.Table)[-1].header[3:5] == ("settling time (s)", "overshoot (%)")


@pytest.mark.parametrize("format", ["text", "csv"])
def test_a_record_is_spelt_out(cli, format):
    loop = ("--plant", "1/s^2", "--dt", 1, "--vary", "gain=0.1")
    shown = cli("sweep", *loop, "--fields", "sampling", "--format", format).out
    assert "origin sampling" in shown
    assert "value=" not in shown
