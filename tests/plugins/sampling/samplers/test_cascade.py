import math

import pytest

import zdomain as zd
from zdomain_sampling import cascade, sampled_loop


def test_a_sampler_between_two_blocks_changes_the_result():
    found = cascade("1/(s+1)", "1/(s+3)", dt=0.5)
    z, a, b = 0.3 + 1j, math.exp(-0.5), math.exp(-1.5)
    assert found.with_samplers(z) == pytest.approx(z**2 / ((z - a) * (z - b)))
    assert found.without_samplers(z) == pytest.approx((a - b) * z / (2 * (z - a) * (z - b)))


def test_holds_in_a_cascade_keep_the_dc_gain():
    found = cascade("2/(s+1)", "(s+6)/(s+3)", "exp(-0.2s)", dt=0.5, hold="zoh")
    assert found.with_samplers.dc_gain == found.without_samplers.dc_gain == 4


def test_the_hold_is_named_as_in_a_loop():
    # The triangle hold turns an integrator into the trapezoid rule.
    found = cascade("1/s", "1/s", dt=1, hold="foh")
    assert found.with_samplers == zd.tf("(z+1)^2/(4(z-1)^2)", dt=1)
    for wrong in (True, "tustin"):
        with pytest.raises(zd.InputError, match="hold cannot be"):
            sampled_loop(1, "1/s", dt=1, hold=wrong)


@pytest.mark.parametrize("hold", [None, "zoh"])
def test_an_improper_block_is_told_to_filter_its_derivative(hold):
    with pytest.raises(zd.InputError, match="filter its derivative"):
        cascade("s+1", "1/s", dt=1, hold=hold)
    assert cascade("(s+1)/(0.1s+1)^2", "1/s", dt=1, hold=hold).explain()
