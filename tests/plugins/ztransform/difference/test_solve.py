import pickle
import random
import re
from fractions import Fraction

import pytest

import zdomain as zd
from zdomain_ztransform import difference_equation, long_division, solve_difference


@pytest.mark.parametrize(
    ("equation", "options", "formula"),
    [
        ("x(k+2) + 3x(k+1) + 2x(k) = 0", {"initial": "x(0)=0, x(1)=1"}, "-(-2)^k + (-1)^k"),
        ("x(k+2) + 3x(k+1) + 2x(k) = 0; x(0) = 0; x(1) = 1", {}, "-(-2)^k + (-1)^k"),
        ("x((k+1)T) = 2x(kT)", {"initial": [3], "dt": 0.1}, "3(2)^k"),
        ("y[n] - 0.5y[n-1] = x[n]", {"initial": {-1: 4}, "input": "step"}, "2 + 0.5^k"),
        ("y[k] = 0.25y[k-2], y[-1] = 0, y[-2] = 8", {}, "0.5^k + (-0.5)^k"),
        ("y[k] = 0.25y[k-2], y[-2] = 8", {}, "0.5^k + (-0.5)^k"),
        ("y(k) = ay(k-1) + δ(k)", {"parameters": {"a": 3}}, "3^k"),
        ("y(k) = 0.5(y(k-1) + 2*0.5^k)", {}, "0.5^k (1 + k)"),
        ("x(k+1) - x(k) = 1(k)", {}, "k"),
        ("x(k+1) = x(k) + 2k + 1, x(0) = 0", {}, "k^2"),
        ("u(k) = u(k-1) + T e(k)", {"input": "pulse", "dt": 0.2}, "0.2"),
        ("1e1y(k) = 2e1u(k)", {"input": "k"}, "2k"),
        ("u(k) = y(k+1) - y(k)", {"input": "1", "output": "y"}, "k"),
        ("y(k) = u(k+1)", {"input": "2^k"}, "2(2)^k"),
        ("y(k) = 2y(k-1), y(3) = 8", {}, "2^k"),
    ],
)
def test_an_equation_as_typed_in_a_book_is_solved(equation, options, formula):
    assert solve_difference(equation, **options).formula == formula


def test_fibonacci_may_start_from_one_and_two():
    solution = solve_difference("F(n) = F(n-1) + F(n-2), F(1) = F(2) = 1")
    assert solution.samples(8).tolist() == [0, 1, 1, 2, 3, 5, 8, 13]
    assert "F(k) = " in str(solution)


def test_a_system_at_rest_need_not_start_at_zero():
    equation = "x(k+2) - x(k+1) + 0.25x(k) = u(k+2)"
    assert solve_difference(equation, input="step").samples(3).tolist() == [1, 2, 2.75]
    assert solve_difference(equation, input="step", initial=[0, 0]).samples(3).tolist() == [0, 0, 1]


@pytest.mark.parametrize("seed", range(30))
def test_the_solution_meets_the_equation_and_its_conditions(seed):
    rng = random.Random(seed)
    n, newest = rng.randint(1, 4), rng.randint(-2, 4)
    a = {newest - i: rng.choice([-3, -1, 1, 2]) for i in range(n + 1)}
    b = {rng.randint(-3, 5): rng.randint(1, 4) for _ in range(2)}
    first = rng.randint(-n, 2)
    known = {k: Fraction(rng.randint(-5, 5), 2) for k in range(first, first + n)}
    left, right = (
        "+".join(f"({c}){v}(k+({i}))" for i, c in d.items()) for v, d in (("y", a), ("u", b))
    )
    solution = solve_difference(f"{left} = {right} + 2^k", initial=known, input="k + 3")
    y = dict(enumerate(long_division(solution.transform, samples=20).values))
    assert all(y[k] == value for k, value in known.items() if k >= 0)
    y = known | y
    for k in range(min(first, 0) + n - newest, 20 - max(0, newest)):
        drive = sum(c * (k + j + 3) for j, c in b.items() if k + j >= 0) + Fraction(2) ** k
        assert sum(c * y[k + i] for i, c in a.items()) == drive
    assert "C(z)" in pickle.loads(pickle.dumps(solution)).render(explain=True)


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        ("x(k+1) - x(k)", {}, "two sides"),
        ("k = 2", {}, "names none"),
        ("y(k) = u(k) + v(k)", {}, "at most one input"),
        ("x(k+1) = x(k)^2", {}, "not linear"),
        ("x(k+1) = 1/x(k)", {}, "not linear"),
        ("x(k+1) = sin(x(k))", {}, "not linear"),
        ("x(k+1) = k x(k)", {}, "varying coefficient"),
        ("x(2k) = x(k)", {}, "plus or minus a whole number"),
        ("x(k+0.5) = x(k)", {}, "plus or minus a whole number"),
        ("x(k+99999) = x(k)", {}, "up to 2000"),
        ("x(k) = x(k)", {}, "cancels out"),
        ("x(k+1) = x(k) + 1/(k+1)", {}, "no rational z-transform"),
        ("x(k+1) = x(k) + u(k)", {}, "has the input u(k)"),
        ("x(k+1) = x(k)", {"input": "step"}, "no term such as u(k)"),
        ("x(k+2) = x(k), x(0) = 1", {}, "give x(1) too"),
        ("x(k+1) = x(k), x(0) = 1, x(1) = 2", {}, "leave out x(0) or x(1)"),
        ("x(k+1) = x(k), x(-2) = 1", {}, "back only to x(-1); give that in place of x(-2)"),
        ("x(k+1) = x(k), x(0) = 1, x(0) = 2", {}, "two values"),
        ("x(k+1) = x(k), y(0) = 1", {}, "is not like x(0)=1"),
        ("x(k+1) = x(k)", {"output": "y"}, 'has no "y"'),
        (3, {}, "must be text"),
    ],
)
def test_a_faulty_equation_is_refused_with_the_cause(equation, options, message):
    with pytest.raises(zd.InputError, match=re.escape(message)):
        solve_difference(equation, **options)


def test_samples_may_be_written_with_subscripts():
    rabbits = solve_difference("F_{n+2} = F_{n+1} + F_n", initial="F_0 = 0, F_1 = 1")
    assert rabbits.samples(7).tolist() == [0, 1, 1, 2, 3, 5, 8]
    found = difference_equation("y_k = a_1 y_{k-1} + u_k", parameters={"a_1": 0.5})
    assert found.backward == "y(k) = 0.5 y(k - 1) + u(k)"


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("y(k+1) = 0.5y(k) + 1, y(-1) = 2", [2, 2, 2]),
        ("y(k+1) = 0.5y(k) + k, y(-1) = 2", [0, 0, 1]),
        ("y(k+1) = y(k) + 0.5^k, y(-1) = 0", [2, 3, 3.5]),
        ("y(k+2) = y(k+1) + 1, y(0) = 5", [5, 6, 7]),
        ("y(k+2) = y(k+1) + 1, y(1) = 5", [4, 5, 6]),
        ("y(k+2) = y(k) + k, y(-1) = 3, y(0) = 1", [1, 2, 1]),
        ("y(k+2) = y(k) + k, y(-1) = 3", [-2, 2, -2]),
        ("y(k+1) = y(k) + step(k+1), y(-1) = 1", [2, 3, 4]),
        ("x(k+1) = 0.5x(k) + 1; y(k) = 3x(k); x(-1) = 2", [6, 6, 6]),
        ("x(k+2) = x(k+1) + 1; y(k) = 3x(k); x(0) = 1", [3, 6, 9]),
    ],
)
def test_a_known_term_counts_before_zero_where_the_conditions_need_it(text, samples):
    solution = solve_difference(text)
    assert solution.samples(3) == pytest.approx(samples)
    assert any("count there as written" in note for note in solution.notes)


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("y(k+1) = 0.5y(k) + step(k), y(-1) = 2", [1, 1.5, 1.75]),
        ("y(k+1) = 0.5y(k) + 1, y(0) = 2", [2, 2, 2]),
        ("y(k) = 0.5y(k-1) + 1, y(-1) = 2", [2, 2, 2]),
        ("y(k+1) = 0.5y(k) + 1", [0, 1, 1.5]),
    ],
)
def test_a_term_that_is_not_needed_before_zero_has_no_note(text, samples):
    solution = solve_difference(text)
    assert solution.samples(3) == pytest.approx(samples)
    assert not solution.notes


def test_one_equation_says_which_sequence_is_its_output(cli):
    line = ("signal", "equation", "x(k) + x(k-1) = 2y(k)")
    shown = " ".join(cli(*line).out.split())
    assert "The output is x, and the input is y." in shown
    assert "--output y" in shown
    assert "y(k) = 0.5 x(k) + 0.5 x(k - 1)" in cli(*line, "--output", "y").out


@pytest.mark.parametrize("text", ["{1,2,5}", "{1, 2, 5}", "x(n) = {1,2,5}", "x[k] = [1, 2, 5]"])
def test_a_sequence_may_be_in_braces(text):
    assert solve_difference("y(k) = u(k)", input=text).samples(4) == pytest.approx([1, 2, 5, 0])
