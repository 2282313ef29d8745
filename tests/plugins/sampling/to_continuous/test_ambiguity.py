import math

import pytest

import zdomain as zd
from zdomain_sampling import explain_to_continuous, resample, to_continuous


@pytest.mark.parametrize(
    ("plant", "interval"),
    [
        ("(s+2)exp(-0.05s)/(s+1)", "above 0 s and up to 0.1 s"),
        ("(s+2)exp(-0.2s)/(s+1)", "above 0.1 s and up to 0.2 s"),
        ("3exp(-0.25s)", "above 0.2 s and up to 0.3 s"),
    ],
)
def test_feedthrough_hides_the_dead_time_within_a_period(plant, interval):
    sampled = zd.tf(plant).discretize(0.1)
    models = to_continuous(sampled), to_continuous(sampled.to_ss()), resample(sampled, 0.03)
    for found in (*models, explain_to_continuous(sampled)):
        assert any("ambiguous" in note and interval in note for note in found.notes)


def test_states_that_fix_the_dead_time_leave_no_doubt():
    plant = zd.tf("(s+2)exp(-0.05s)/(s+1)")
    found = to_continuous(plant.to_ss().discretize(0.1))
    assert found.to_tf() == plant
    assert not any("ambiguous" in note for note in found.notes)


@pytest.mark.parametrize("method", ["zoh", "foh", "matched"])
def test_an_oscillation_that_may_be_an_alias_says_so(method):
    [note] = to_continuous(zd.tf("1/((s+1)^2+50^2)").discretize(0.1, method), method).notes
    assert f"the lowest was taken: {20 * math.pi - 50:.6g} rad/s" in note
    assert to_continuous(zd.tf("1/((s+1)^2+5^2)").discretize(0.1, method), method).notes == ()


def test_an_oscillation_that_sampling_hid_may_be_there():
    plant = zd.tf("(s+3)/((s+1)^2+(20pi)^2)")
    for form in (plant, plant.to_ss()):
        assert "multiple of the sampling frequency" in to_continuous(form.discretize(0.1)).notes[-1]


def test_a_pole_that_tustins_rule_sends_to_the_origin_is_offered_beside_the_dead_time():
    found = to_continuous(zd.tf("1/(s+20)").discretize(0.1, "tustin") / "z", "tustin")
    assert "also sends a pole at s = -20 to z = 0" in found.notes[1]
