import cmath
import math

import pytest
from scipy import optimize

import zdomain as zd
from zdomain_sampling import compare_methods

PLANT, LAW = "1/(s(s+1))", "20(s+0.2)(s+1.5)/(s(s+10))"


def test_methods_are_compared_by_their_margins():
    def analog(w):
        s = 1j * w
        return 20 * (s + 0.2) * (s + 1.5) / (s * s * (s + 10) * (s + 1))

    crossover = optimize.brentq(lambda w: abs(analog(w)) - 1, 1, 5)
    margin = math.degrees(cmath.phase(-analog(crossover)))
    found = compare_methods(zd.Loop(PLANT, LAW, 0.21))
    outcomes = {outcome.method: outcome for outcome in found.outcomes}
    assert (found.analog_crossover, found.analog_phase_margin) == pytest.approx((crossover, margin))
    assert found.expected_phase_margin == pytest.approx(margin - math.degrees(crossover * 0.105))
    assert outcomes["prewarped"].phase_margin == pytest.approx(found.expected_phase_margin, abs=0.5)
    assert outcomes["forward"].stable is False
    assert found.best == "tustin"


def test_a_method_that_does_not_apply_says_why():
    found = compare_methods(zd.Loop("1/(s+1)^3", "2 + 1/s + 0.5s", 0.1))
    assert {o.method for o in found.outcomes if o.reason} == {"matched", "foh", "zoh", "forward"}
    assert "future samples" in found.render(explain=True)


# k exp(-τs)/s is stable for kτ < π/2, and 2 exp(-τs)/(s - 1) for τ < π/(3√3) = 0.6046. A lightly
# damped pair at 1 rad/s gains damping from a small gain while the lag is between π and 2π.
@pytest.mark.parametrize(
    ("plant", "gain", "stable"),
    [
        ("1/(s+1)^3", 20, False),
        ("1/(s+1)^3", 7.9, True),
        ("exp(-s)/s", 1.57, True),
        ("exp(-s)/s", 1.58, False),
        ("exp(-s)/s", 7, False),
        ("exp(-0.6s)/(s-1)", 2, True),
        ("exp(-0.61s)/(s-1)", 2, False),
        ("exp(-1.5s)/(s^2+1)", 0.05, False),
        ("exp(-4.5s)/(s^2+1)", 0.05, True),
        ("exp(-7.5s)/(s^2+1)", 0.05, False),
        ("(s+0.5)exp(-s)/(s+1)", 1.5, False),
        # The gain only touches 1, at 1 rad/s, and the phase there is not 180°.
        ("s exp(-5s)/(s^2+0.2s+1)", 0.2, True),
        ("s exp(-12s)/(s^2+0.2s+1)", 0.2, True),
        ("s exp(-5s)/(s^2+0.2s+1)", -0.2, True),
        ("s exp(-12s)/(s^2+0.2s+1)", -0.2, True),
    ],
)
def test_the_comparison_says_whether_the_analog_loop_is_stable(plant, gain, stable):
    found = compare_methods(zd.Loop(plant, gain, 0.5))
    assert found.analog_stable is stable
    assert any("analog loop is itself unstable" in note for note in found.notes) is not stable


def test_the_comparison_names_the_methods_that_move_a_resonance():
    law = "10+1000s/(s^2+(100pi)^2)"
    notes = compare_methods(zd.Loop("1/(0.003s+0.1)", law, 1e-4, frequency_unit="Hz")).notes
    moving = {note.split()[1] for note in notes if "moves the resonance at 50 Hz" in note}
    assert moving == {"tustin:", "prewarped:", "forward:", "backward:"}


def test_the_analog_form_of_blocks_and_of_an_inner_loop_is_compared():
    # The inner loop is 1/(s + 1), so the analog loop crosses over at 1 rad/s with 45°.
    loop = zd.Loop("sqrt(2)", "pid(0, 1)", dt=0.1, inner=zd.Loop("1/s", "pid(1)", dt=0.01))
    found = compare_methods(loop)
    assert (found.analog_crossover, found.analog_phase_margin) == pytest.approx((1, 45))
    assert found.outcomes[0].method == "blocks"
    assert found.outcomes[0].phase_margin == pytest.approx(found.expected_phase_margin, abs=0.2)
