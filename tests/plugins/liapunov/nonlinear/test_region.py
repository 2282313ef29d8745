import math
import pickle

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.liapunov.nonlinear.maps import PENDULUM, pendulum
from zdomain_liapunov import (
    check_candidate,
    region_of_attraction,
)


def test_the_level_is_within_a_hundredth_of_the_true_one():
    result = region_of_attraction("x1 (x1^2 + x2^2); x2 (x1^2 + x2^2)", 2)
    assert result.status == "proved"
    assert 0.99 < result.level < 1
    assert math.hypot(*result.counterexample) >= 1


@pytest.mark.slow
def test_a_search_that_outruns_its_budget_proves_a_smaller_region():
    f = "0.5x1 + x2 x3; 0.3x2 + x1^2; 0.6x3 - x1 x2; 0.2x4 + x5^2; 0.5sin(x5)"
    result = region_of_attraction(f, 2)
    # On the x1 axis, V = 4/3 x1² stops falling where x1² = 0.91.
    assert 0.1 < result.level < 4 / 3 * 0.91


def test_a_box_that_is_wholly_attracted_has_no_finite_level():
    assert region_of_attraction("0.5 sin(x)", 3).level == math.inf


def test_a_motion_that_leaves_the_box_limits_the_region():
    # V falls everywhere, but the map throws states beyond 0.2 out of the box.
    assert 0.0396 < region_of_attraction("-0.5x", "[-0.1 1]", V=1).level <= 0.04


@pytest.mark.slow
def test_every_state_of_a_region_about_an_irrational_equilibrium_converges():
    centre, box = np.array([[2 * math.pi], [0]]), "[3 9; -3 3]"
    result = region_of_attraction(PENDULUM, box, equilibrium=[6.283, 0])
    sampled = region_of_attraction(pendulum, box, equilibrium=[6.283, 0])
    assert (result.status, sampled.status) == ("proved", "evidence")
    assert sampled.level == pytest.approx(result.level, rel=0.05)
    assert "not a proof" in " ".join(str(sampled).split())
    d = np.random.default_rng(0).uniform(-3, 3, (2, 2000))
    x = centre + d[:, np.einsum("ik,ij,jk->k", d, result.P, d) < result.level]
    assert x.shape[1] > 100
    for _ in range(1500):
        x = pendulum(x)
    assert np.abs(x - centre).max() < 1e-9
    grid = pickle.loads(pickle.dumps(result)).figures()[0].panels[0].series[0]
    assert set(np.ravel(grid.values)) == {0, 1, 2}


@pytest.mark.parametrize(
    ("f", "V"), [("2x", None), ("x - x^3", None), ("2x", "x^2"), (lambda x: 2 * x, "x^2")]
)
def test_no_region_is_an_error(f, V):
    with pytest.raises(zd.NoSolutionError):
        region_of_attraction(f, 1, V=V)


@pytest.mark.parametrize(
    ("f", "box", "options"),
    [
        ("", 1, {}),
        (None, 1, {}),
        ("x1; x3", 1, {}),
        ("x/2", "[1 0]", {}),
        ("x/2", "[1 2]", {}),
        ("x/2", math.nan, {}),
        ("x/2", "[0 1; 0 1]", {}),
        ("x/2 + 1", 5, {}),
        ("x/2", 1, {"equilibrium": [0, 0]}),
        ("x/2", 1, {"states": "x y"}),
        ("a x", 1, {"parameters": "a"}),
        ("x/2", 1, {"V": "x^"}),
        (pendulum, 1, {}),
        (lambda x: "no", 1, {}),
    ],
)
def test_bad_input_is_refused(f, box, options):
    with pytest.raises(zd.InputError):
        region_of_attraction(f, box, **options)


def test_a_claim_about_v_says_that_v_is_measured_from_the_equilibrium():
    # x = 1.2 has x^2 - 1 below the level, and diverges.
    assert "V(x) - V(x_e) < 0.99" in str(region_of_attraction("x^2", 3, V="x^2 - 1"))
    assert "with V < 0.99" in str(region_of_attraction("x^2", 3, V="x^2"))
    assert "V(x) - V(x_e) =" in str(check_candidate("2x", "-cos(x)", 1))


@pytest.mark.parametrize(
    ("f", "V", "edge"),
    [
        ("0.5x - 0.1x*abs(x)", None, math.inf),
        ("0.5x - 0.1x|x|", "x^2 + |x|^3", math.inf),
        ("0.5x + 0.1abs(x)", None, math.inf),
        ("0.5x + x|x|", "x^2", 0.5),
        ("0.5x + 2|x|^3", "x^2", 0.5),
        ("0.5x + x^2 sign(x)", "x^2", 0.5),
        ("0.5x + sign(x) x^2", None, 0.5),
        ("0.5x + sqrt(abs(x)) x", "x^2", 0.25),
        ("0.5x + |x|^1.5", "x^2", 0.25),
        ("0.5x1 + x1 sqrt(x1^2 + x2^2); 0.5x2", "x1^2 + x2^2", 0.5),
    ],
)
def test_a_map_without_second_derivatives_is_proved_up_to_its_next_equilibrium(f, V, edge):
    result = region_of_attraction(f, 1, V=V)
    true_level = edge**2 * (1 if V else 4 / 3)
    assert result.status == "proved"
    assert 0.98 * true_level <= result.level <= true_level


@pytest.mark.parametrize(
    "f",
    [
        "0.5x + 0.7abs(x)",
        "0.5x + 0.7x sign(x)",
        "0.5x + 1e-30 sign(x)",
        "0.5x + 1e-30 sqrt(abs(x))",
        "0.5x + 1e-30 abs(x)^0.99",
        "0.5x + x sqrt(x)",
    ],
)
def test_a_map_that_grows_jumps_or_is_undefined_next_to_the_equilibrium_is_not_proved(f):
    assert check_candidate(f, "x^2", 0.1).status != "proved"
    with pytest.raises(zd.NoSolutionError):
        region_of_attraction(f, 0.1)
