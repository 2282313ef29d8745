import json

import pytest

import zdomain as zd
from tests.plugins.sweep.probe import INTEGRATOR, PHASE_MARGIN, source
from zdomain_sweep import check


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[requirements]\nmargin.phase_margin.min = 1", 'mean "margins"'),
        ("[requirements]\nmargins.phase_margn.min = 1", 'mean "phase_margin"'),
        ("[requirements]\nphase_margn.min = 1", 'mean "phase_margin"'),
        ("[requirements]\nphase_margin.mn = 1", 'mean "min"'),
        ("[requirements]\nmargins.phase_margin = { mx = 1 }", 'mean "max"'),
        ("[requirements]\novershoot.max = 1", "step.overshoot"),
        ("[requirements]\nphase_margin = {}", "write a bound"),
        ("[requirements]\nphase_margin.min = nan", "not a number"),
        ('[requirements]\nphase_margin = ">= 4,5"', "write 4.5 for 4,5"),
        ('[requirements]\nphase_margin = ">= 4 and 5"', "does not start"),
        ('[requirements]\ngain_margin = "> 6 and < 20 dB"', "6 has no unit"),
        ('[requirements]\ngain_margin = [6, "20 dB"]', "6 has no unit"),
        ('[requirements]\nspectral_radius = "<= 50%"', "not a number"),
        ('[tolerances]\nkk = "1%"', 'mean "k"'),
        ("[tolerances]\nk = 0.1", 'write "10%"'),
        ('[tolerances]\nk = "+10%"', 'write "10%"'),
        ('[tolerances]\nk = ["90%", "110%"]', "needs its sign"),
        ('[tolerances]\nk = "1%"\nK = "2%"', "twice"),
        ('[tolerances]\ndt = "±1 Hz"', "as a range"),
        ('a = 0\n[tolerances]\na = "1%"', "a is 0"),
    ],
)
def test_a_mistake_in_either_table_is_an_error(text, message):
    with pytest.raises(zd.InputError, match=message):
        check(source(text))


def test_an_unstable_loop_does_not_pass_on_its_margins():
    hidden = 'plant = "1/(z-2)"\ncontroller = "0.5(z-2)/(z-1)"\ndt = 1\n'
    found = check(source("[requirements]\nphase_margin.min = 45\nstep.overshoot.max = 9", hidden))
    assert [each.passed for each in found.nominal] == [False] * 3
    assert found.nominal[1].value == pytest.approx(PHASE_MARGIN)
    assert "step was skipped" in found.nominal[2].reason
    assert not check(source("[requirements]\nsystem_type = 1", hidden)).ok
    with pytest.raises(zd.InputError, match='mean "overshoot"'):
        check(source("[requirements]\nstep.overshot.max = 9", hidden))


def test_an_interrupted_check_does_not_pass(third_party):
    found = check(source("[requirements]\nprobe.k.min = 0\n[tolerances]\nk = [4, 14]"))
    assert not found.ok
    assert "not complete" in str(found)


@pytest.mark.parametrize(("least", "status"), [(3.6, 0), (3.7, 1)])
def test_the_command_exits_1_on_a_miss_at_a_corner(cli, tmp_path, least, status):
    path = tmp_path / "loop.toml"
    path.write_text(f'{INTEGRATOR}[requirements]\ngain_margin.min = {least}\n[tolerances]\nk="10%"')
    shown = cli("check", path, "--samples", 5)
    assert (shown.status, "FAIL" in shown.out, shown.err) == (status, bool(status), "")
    assert "evidence, not proof" in shown.out
    found = json.loads(cli("check", path, "--samples", 5, "--format", "json").out)
    assert found["nominal"][1]["passed"]
    assert found["tolerances"]["requirements"][1]["parameters"] == {"k": 5.5}
    assert check(path, samples=0).columns()["worst.value"][1] == pytest.approx(2 / 0.55)
