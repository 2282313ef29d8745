"""Each error's advice, when it is followed, gives what was meant."""

import pytest

import zdomain as zd
from tests.plugins.sweep.probe import INTEGRATOR, source
from zdomain_sweep import check, sweep


@pytest.mark.parametrize("tables", ["", "[tolerances]\nk = [4, 6]"])
def test_a_grid_with_nothing_to_sample_runs_without_samples(tables):
    with pytest.raises(zd.InputError, match="leave out samples"):
        sweep(source(tables), {"k": [1, 2]}, samples=3)
    assert sweep(source(tables), {"k": [1, 2]}).parameters == {"k": (1, 2)}


def test_a_computation_delay_is_varied_through_a_parameter():
    with pytest.raises(zd.InputError, match='as in computation_delay = "x"'):
        sweep(source(), {"computation_delay": [0, 0.1]})
    loop = source("x = 0", f'computation_delay = "x"\n{INTEGRATOR}')
    # A whole period of delay halves an integrator's gain margin.
    assert sweep(loop, {"x": [0, 0.1]}).values["margins.gain_margin"] == pytest.approx([4, 2])


@pytest.mark.parametrize(
    ("typed", "advice", "mended"),
    [
        ('phase_margin = "70..80"', r"\[45, 60\]", "phase_margin = [70, 80]"),
        ('phase_margin = "=> 70"', '">= 45"', 'phase_margin = ">= 70"'),
        ('phase_margin = ">= 75,5"', "write 4.5", 'phase_margin = ">= 75.5"'),
        ("margins.min = 3", "margins.FIELD, with one of gain_m", "margins.gain_margin.min = 3"),
        ('gain_margin = [6, "20 dB"]', "after every value$", 'gain_margin = ["6 dB", "20 dB"]'),
        ('[tolerances]\ngain = "±6 dB"', r"\[0.5, 2\]", "[tolerances]\ngain = [0.5, 2]"),
    ],
)
def test_a_mended_line_is_checked(typed, advice, mended):
    with pytest.raises(zd.InputError, match=advice):
        check(source(f"[requirements]\n{typed}"))
    assert check(source(f"[requirements]\n{mended}"), samples=0).passed


def test_numbers_in_brackets_need_no_commas():
    assert sweep(source(), {"k": "[1 -2 5e-1]"}).parameters["k"] == (1, -2, 0.5)
    assert sweep(source(), {"k": "[3 - 2]"}).parameters["k"] == (1,)


def test_a_bare_period_beside_one_with_a_unit_gets_a_note():
    found = sweep(source(), {"dt": "10..50 ms:2"})
    assert found.parameters["dt"] == (10, 0.05)
    assert "For dt, 10 has no unit, and is in seconds." in found.notes
