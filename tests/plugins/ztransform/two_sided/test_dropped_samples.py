import pytest

import zdomain as zd
import zdomain_ztransform as zt
from zdomain_response import simulate
from zdomain_ztransform import inverse

OPERATIONS = {
    "transform": zt.transform,
    "ztransform": zt.ztransform,
    "delay": lambda x: zt.delay(x, samples=1),
    "combine": lambda x: zt.combine("step", x),
    "convolve": lambda x: zt.convolve(x, "step"),
    "multiply_by_k": zt.multiply_by_k,
    "multiply_by_power": lambda x: zt.multiply_by_power(x, base=2),
    "initial_value": zt.initial_value,
    "final_value": zt.final_value,
    "input": lambda x: zt.solve_difference("y(k) = u(k)", input=x),
    "term": lambda x: zt.solve_difference(f"y(n) = {x.replace('u(', 'step(')}"),
    "symbolic": zt.symbolic_transform,
}


def says_one_sided(result):
    return any("one-sided" in note for note in result.notes)


def test_the_one_sided_reading_stays_and_says_how_to_get_the_other(cli):
    found = zt.transform("2^n u(-n)")
    assert str(found.transform) == "1"
    assert "--two-sided" in found.notes[0]
    assert "|z| < 2" in cli("transform", "2^n u(-n)", "--two-sided").out


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_says_that_it_dropped_samples(name):
    if name == "symbolic":
        pytest.importorskip("sympy")
    assert says_one_sided(OPERATIONS[name]("2^n u(-n)"))
    assert not says_one_sided(OPERATIONS[name]("0.5^n u(n)"))


@pytest.mark.parametrize("text", ["0.5^|k|", "δ(k + 1)", "u(k + 2)", "1 - u(k)", "j^k u(3 - k)"])
def test_a_signal_that_is_written_with_a_past_gets_the_note(text):
    assert says_one_sided(zt.transform(text))


@pytest.mark.parametrize("text", ["0.5^k", "u(k) - u(k - 3)", "u(k) u(3 - k)", "1 + δ(k - 1)"])
def test_a_signal_that_starts_at_zero_gets_none(text):
    assert not zt.transform(text).notes


def test_an_advance_says_so_only_if_it_loses_something():
    assert says_one_sided(zt.advance("0.5^k", samples=1))
    assert not says_one_sided(zt.advance("δ(k - 2)", samples=2))
    assert says_one_sided(zt.solve_difference("y(k) = 0.5y(k-1) + u(k+1)", input="step"))


def test_a_simulation_does_not_drop_the_samples_of_a_two_sided_input():
    pair = inverse("z/(z - 2), |z| < 2")
    with pytest.raises(zd.InputError, match=r"samples before k = 0.*start=0"):
        simulate("1/z", pair, dt=1, samples=3)
    assert simulate("1/z", pair.samples(3, start=0), dt=1).output.tolist() == [0, 0, 0]
