import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import zdomain as zd
from zdomain_sampling import cascade, sampled_loop


def simulated(arrangement, count):
    """Step the loop of G1 = 1/(s+1), G2 = 1/(s+2) and H = 3/(s+3), with its holds as states."""
    x1, c, m, r, first, second = np.eye(6)
    drives = {
        1: (first, x1, c),
        2: (first, x1, second),
        3: (first, second, c),
        4: (r - m, first, c),
        5: (r - m, x1, first),
    }[arrangement]
    sampled = {1: (r - m, r), 2: (r - m, c), 3: (r - m, x1), 4: (x1, r), 5: (c, r)}[arrangement]
    A = np.zeros((6, 6))
    A[:3] = drives[0] - x1, drives[1] - 2 * c, 3 * (drives[2] - m)
    state, output = r.copy(), []
    for _ in range(count):
        output.append(c @ state)
        state[4:] = np.array(sampled) @ state
        state = linalg.expm(A * 0.4) @ state
    return output


@pytest.mark.parametrize("arrangement", range(1, 6))
def test_each_arrangement_matches_a_simulation(arrangement):
    blocks = ["1/(s+1)", "1/(s+2)"] if arrangement in (3, 4) else ["1/((s+1)(s+2))"]
    found = sampled_loop(arrangement, *blocks, dt=0.4, sensor="3/(s+3)", hold="zoh")
    assert_allclose(zd.as_signal(found.output).samples(15), simulated(arrangement, 15), atol=1e-13)
    assert (found.pulse_transfer is None) == (arrangement > 3) == bool(found.notes)
    assert found.stable


def test_the_first_arrangement_is_the_ordinary_loop():
    found = sampled_loop(1, "1/(s(s+1))", dt=1, hold="zoh")
    expected = [0, 0.367879, 1, 1.399576, 1.399576, 1.146996]
    assert_allclose(zd.as_signal(found.output).samples(6), expected, atol=1e-6)
    assert not sampled_loop(1, "2.4/(s(s+1))", dt=1, hold="zoh").stable


def test_an_ideal_sampler_passes_through_a_gain():
    z, a = 2j, math.exp(-1)
    found = sampled_loop(2, "1/(s+1)", dt=1, sensor=3)
    assert found.pulse_transfer(z) == pytest.approx(z / (4 * z - a))


def test_a_block_whose_dead_time_just_misses_whole_periods_gets_a_note():
    late = zd.tf([1], [1, 1], delay=3 * 0.1)
    for found in (cascade(late, "1/s", dt=0.1), sampled_loop(1, late, dt=0.1)):
        assert "3 × dt" in found.notes[0]


def test_an_impulse_may_be_the_reference_where_it_meets_a_block_first():
    # GR(z) = GH(z) = z/(z - a).
    found = sampled_loop(5, "1/(s+1)", dt=0.4, reference=1)
    assert found.output(2j) == pytest.approx(2j / (4j - math.exp(-0.4)))


def test_a_number_as_the_reference_is_an_impulse_and_says_how_to_give_a_step():
    assert 'give "2/s"' in sampled_loop(5, "1/(s+1)", dt=1, reference=2).notes[-1]
    with pytest.raises(zd.InputError, match="divide it by s"):
        sampled_loop(1, "1/(s+1)", dt=1, reference=2)
    double = sampled_loop(1, "1/(s+1)", dt=1, reference="2/s")
    assert double.output == 2 * sampled_loop(1, "1/(s+1)", dt=1).output


def test_a_sine_as_the_reference_is_asked_for_as_a_transform():
    with pytest.raises(zd.InputError, match="or a Laplace transform"):
        sampled_loop(1, "1/(s+1)", dt=1, reference="sine")


def test_a_number_scales_a_named_reference():
    named, given = (sampled_loop(1, "1/(s+1)", dt=1, reference=r) for r in ("3 ramp", "3/s^2"))
    assert named.output == given.output
