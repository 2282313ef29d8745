"""Systems of equations, against their recursions."""

import random
import re

import numpy as np
import pytest

import zdomain as zd
from tests.working import check_equations
from zdomain_ztransform import difference_equation, solve_difference

CASCADE = "x(k+1) = 0.5x(k) + u(k); y(k+1) = 0.1y(k) + x(k)"


@pytest.mark.parametrize("separator", [";", "\n", ",", " and"])
def test_a_system_has_the_transfer_function_of_its_elimination(separator):
    found = difference_equation(CASCADE.replace(";", separator))
    assert found.model == zd.tf("1/((z - 0.5)(z - 0.1))", dt=1)
    assert "The output is y, and the input is u" in found.notes[0]


def test_another_output_keeps_the_mode_that_it_does_not_show():
    found = difference_equation(CASCADE, output="x")
    assert found.model == zd.tf("(z - 0.1)/((z - 0.5)(z - 0.1))", dt=1)
    assert "Nothing is cancelled" in found.notes[1]


@pytest.mark.parametrize("seed", range(8))
def test_state_equations_follow_their_recursion(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 3)
    # The last row is the output's, and the last column the input's.
    M = np.array([[rng.choice([0, 0, 1, -1, 0.5]) for _ in range(n + 1)] for _ in range(n + 1)])
    M[0, -1] = 1
    state = [rng.randint(-3, 3) for _ in range(n)]
    names = [f"x_{i}" for i in range(n)]
    sums = ["+".join(f"({c}){x}(k)" for c, x in zip(row, [*names, "u"], strict=True)) for row in M]
    lefts = [*(f"{x}(k+1)" for x in names), "y(k)"]
    text = "; ".join(f"{left} = {right}" for left, right in zip(lefts, sums, strict=True))
    initial = ", ".join(f"{x}(0) = {value}" for x, value in zip(names, state, strict=True))
    expected = []
    for k in range(10):
        *state, y = M @ [*state, k + 1]
        expected.append(y)
    found = solve_difference(text, initial=initial, input="k + 1")
    np.testing.assert_allclose(found.samples(10), expected)
    model = zd.ss(M[:-1, :-1], M[:-1, -1:], M[-1:, :-1], M[-1:, -1:], dt=1).to_tf()
    assert difference_equation(text).model.minimal() == model.minimal()


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("x(k) = 0.5x(k-1); y(k) = y(k-1) + x(k); x(0) = 1; y(0) = 2", [2, 2.5, 2.75]),
        ("x(k) = 0.5x(k-1); y(k) = y(k-1) + x(k); x(-1) = 4; y(-1) = 1", [3, 4, 4.5]),
        ("x(k+1) = 2x(k); y(k) = 3y(k-1) + x(k); x(0) = 1; y(-1) = 1", [4, 14, 46]),
        ("x(k+1) = 2x(k); y(k+1) = y(k) + x(k); x(1) = 2; y(1) = 5", [4, 5, 7]),
        ("a(k+1) = 2a(k); b(k+1) = b(k); y(k) = a(k) + b(k); y(0) = 5; a(0) = 1", [5, 6, 8]),
        ("a_{n+1} = a_n + b_n, b_{n+1} = a_n, a_0 = 1, b_0 = 0", [0, 1, 1]),
        ("x(k+1) = y(k); x(k) = k^2", [1, 4, 9]),
        ("y(k) = 0.5y(k-1) + x(k), x(k) = 0.5^k u(k)", [1, 1, 0.75]),
    ],
)
def test_conditions_may_be_given_for_any_unknown_at_any_time(text, samples):
    assert solve_difference(text).samples(3).tolist() == samples


def test_a_starting_value_that_is_not_given_is_named():
    found = solve_difference(CASCADE, input="step", initial="x(0) = 1")
    assert found.samples(3).tolist() == [0, 1, 1.6]
    assert found.notes[-1].endswith("y(0) = 0.")


def test_the_transformed_equations_hold():
    found = solve_difference(CASCADE, input="step", initial="x(0) = 1, y(0) = 2")
    z = 1.3 + 0.8j
    X = (z + z / (z - 1)) / (z - 0.5)
    Y = (2 * z + X) / (z - 0.1)
    symbols = {"z": z, "X(z)": X, "Y(z)": Y, "F_1(z)": 1 / (z - 1), "F_2(z)": 0}
    check_equations(found, symbols, apart=["y(k)"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x(k+1) = v(k) + u(k); y(k) = x(k) + w(k)", "under-determined"),
        ("x(k+1) = x(k); x(k) = 2", "over-determined"),
        ("x(k+1) = y(k); 2x(k+1) = 2y(k)", "do not determine x, y"),
        ("x(k+1) = v(k); x(k) = w(k)", "the input could be v or w"),
        ("x(k+1) = x(k); y(k) = x(k); x(0) = 1; y(0) = 2", "do not allow x(0) = 1, y(0) = 2"),
        ("a(k+1) = 2a(k); b(k+1) = b(k); y(k) = a(k) + b(k); y(0) = 5", "give a(0) too"),
        ("x(k+1) = x(k); y(k) = x(k); y(-1) = 1", "y(-1) has no effect"),
        ("x(k+1) = j x(k)", "complex coefficient"),
        ("x(k+1) = x(k) + j^k", "complex term"),
        ("x(k) = x(k-1) + 1 for k >= 2", "is a range"),
    ],
)
def test_a_system_without_one_solution_is_refused_with_the_cause(text, message):
    with pytest.raises(zd.InputError, match=re.escape(message)):
        solve_difference(text)


def test_u_with_a_varying_factor_is_the_step_and_the_result_says_so(cli):
    found = solve_difference("y(k) - 0.5y(k-1) = k u(k)")
    assert found.formula == "-2 + 2k + 2(0.5)^k"
    assert "u(k) is taken as the unit step" in found.notes[0]
    assert found.formula in cli("signal", "solve", "y(k) - 0.5y(k-1) = k step(k)").out


def test_a_range_from_zero_may_follow_an_equation():
    for text in (
        "y[n] = 2y[n-1] for n >= 0 with y[-1] = 1",
        "y(k+1) = 2y(k), k = 0,1,..., y(0) = 2",
    ):
        assert solve_difference(text).samples(3).tolist() == [2, 4, 8]
