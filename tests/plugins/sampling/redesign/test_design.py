import math

import pytest

import zdomain as zd
from zdomain_sampling import redesign

PLANT, LAW = "1/(s(s+1))", "20(s+0.2)(s+1.5)/(s(s+10))"


def test_redesign_prewarps_the_lead_and_leaves_the_pi_part():
    found = zd.design("redesign", zd.Loop(PLANT, LAW, 0.2), crossover=2)
    s, warped = 2j, 10j * math.tan(0.2)
    expected = (warped + 0.2) / warped * 20 * (s + 1.5) / (s + 10)
    assert found.controller.frequency_response([2])[0] == pytest.approx(expected, rel=1e-13)
    assert found.pi_part == zd.tf("(s+0.2)/s")


@pytest.mark.parametrize("law", [LAW, "(5s^2+7s+1)/(s(0.1s+1))", "(2s^2+s+0.3)/(s(0.1s+1))"])
def test_redesign_keeps_the_velocity_gain_exactly(law):
    found = redesign(zd.Loop(PLANT, law, 0.1))
    assert found.controller.low_frequency() == (1, zd.tf(law).low_frequency()[1] / 10)


def test_redesign_keeps_one_set_of_states_for_two_paths():
    law = zd.TwoDofController(LAW, "6/(s(s+10))")
    found = redesign(zd.Loop(PLANT, law, 0.1))
    assert found.controller.feedback.order == 2
    assert found.loop.closed_loop.dc_gain == 1


@pytest.mark.parametrize(
    ("loop", "error", "message"),
    [
        ((PLANT, LAW, 1.3), zd.NoSolutionError, "not stable"),
        (("1/(s+1)^2", "2+1/s+0.1s", 0.1), zd.NoSolutionError, "pole at z = -1"),
        ((PLANT, LAW, 2), zd.NoSolutionError, "Nyquist"),
        (("0.1/(s+1)", "1/(s+1)", 1), zd.NoSolutionError, "never 1"),
        ((PLANT, "z/(z-0.5)", 1), zd.InputError, "controller in s"),
    ],
)
def test_redesign_never_returns_a_miss(loop, error, message):
    with pytest.raises(error, match=message):
        redesign(zd.Loop(*loop))


COIL, RESONANT = "1/(0.003s+0.1)", "10+1000s/(s^2+(100pi)^2)"


@pytest.mark.parametrize(
    ("law", "hertz"),
    [
        (RESONANT, [50]),
        ("10+1e4s/(s^2+(100pi)^2)", [50]),
        (RESONANT + "+500s/(s^2+(500pi)^2)+300/s", [50, 250]),
        (zd.TwoDofController(RESONANT, "1000s/(s^2+(100pi)^2)"), [50]),
    ],
)
def test_redesign_keeps_each_resonance_at_its_frequency_and_on_the_circle(law, hertz):
    found = redesign(zd.Loop(COIL, law, 1e-4))
    poles = [p for p in found.loop.pulse.controller.characteristic.roots() if p.point.imag > 0]
    assert sorted(p.log.imag / 1e-4 / math.tau for p in poles) == pytest.approx(hertz, rel=1e-12)
    assert {p.side for p in poles} == {"on"}
    assert found.notes == ()


@pytest.mark.parametrize("poles", ["(s^2+1500s+1500^2)", "(s+1500)^2"])
def test_redesign_keeps_the_depth_of_a_notch_and_the_integral_gain(poles):
    notch = zd.tf(f"(s^2+30s+1500^2)/{poles}")
    found = redesign(zd.Loop("1/s", notch * "100(s+10)/s", 1e-3))
    pi_part = 100 * (1 + 10 / (2000j * math.tan(0.75)))
    expected = pi_part * notch(1500j)
    assert found.controller.frequency_response([1500])[0] == pytest.approx(expected, rel=1e-9)
    assert found.controller.low_frequency() == (1, 1)
    assert found.kept_frequencies == pytest.approx([1500])


def test_redesign_says_that_it_cannot_keep_a_notch_beyond_the_nyquist_frequency():
    [note] = redesign(zd.Loop("1/s", "(s^2+s+1600)/(s+40)^2", 0.1)).notes
    assert "beyond the Nyquist frequency" in note


@pytest.mark.parametrize(
    ("plant", "gain", "dt", "verdict"),
    [
        ("1/(s+1)^3", 20, 0.1, "unstable"),
        ("1/(s+1)^3", 20, 2, "unstable"),
        ("1/(s+1)^3", 8, 0.1, "marginal"),
        ("1/(s-1)", 0.5, 0.1, "unstable"),
        ("exp(-s)/s", 1.58, 0.1, "unstable"),
    ],
)
def test_an_analog_loop_that_is_not_stable_is_not_told_to_sample_faster(plant, gain, dt, verdict):
    with pytest.raises(zd.NoSolutionError, match=f"analog loop is itself {verdict}") as refusal:
        redesign(zd.Loop(plant, gain, dt))
    assert "sample faster" not in str(refusal.value)


@pytest.mark.parametrize("loop", [("1/(s+1)^3", 7, 1), ("exp(-s)/s", 1.5, 0.5), (PLANT, LAW, 2)])
def test_the_period_that_a_refusal_names_works(loop):
    with pytest.raises(zd.NoSolutionError, match="it is stable at dt=") as refusal:
        redesign(zd.Loop(*loop))
    faster = zd.Loop(*loop[:2], str(refusal.value).rpartition("=")[2])
    assert abs(redesign(faster).loop.poles).max() < 1


def test_a_computation_delay_that_no_period_makes_up_for_is_named():
    with pytest.raises(zd.NoSolutionError, match="the computation delay alone"):
        redesign(zd.Loop("1/s", 2, 0.1, computation_delay=1))


def test_an_unfiltered_derivative_is_sent_to_a_method_of_the_loop():
    loop = zd.Loop("1/(s+1)^2", "2+1/s+0.1s", 0.1)
    with pytest.raises(zd.NoSolutionError, match='controller_method="backward"'):
        redesign(loop)
    assert abs(loop.replace(controller_method="backward").poles).max() < 1
