import math

import pytest

import zdomain as zd
from zdomain_response import (
    continuous_output,
    intersample,
    simulate,
    simulate_loop,
    steady_state,
    step,
)

MATRICES = "A=[0.5 0; 0 0.25], B=[1 0; 0 1], C=[1 0; 0 1], dt=1"
TWO_INPUTS = zd.as_model(MATRICES)


class Lag:
    def to_model(self):
        return zd.tf("2/(s+1)")


@pytest.mark.parametrize(
    ("model", "dt"), [("2/(s+1)", 0.1), (Lag(), "10 Hz"), (zd.tf("2/(s+1)").discretize(0.1), None)]
)
def test_the_step_response_of_a_model_closes_no_loop(model, dt):
    found = step(model, dt)
    assert found.final_value == 2
    assert found.settling_time == pytest.approx(math.ceil(10 * math.log(50)) / 10)
    assert "no loop was closed" in found.notes[0]
    assert "closed loop" not in found.render(explain=True)


def test_a_model_with_several_channels_has_a_step_response_for_each():
    assert step(TWO_INPUTS).final_value == ((2, 0), (0, 4 / 3))


def test_a_model_that_has_no_step_metrics_is_told_what_to_do():
    with pytest.raises(zd.InputError, match="give dt"):
        step(zd.tf("1/(s+1)"))
    with pytest.raises(zd.NotApplicableError, match=r"the model is marginal.*simulate\(model"):
        step("1/s", 1)
    assert simulate("1/s", "step", dt=1, samples=3).output == pytest.approx([0, 1, 2])
    with pytest.raises(zd.InputError, match="leave dt out"):
        step(zd.Loop("1/s", dt=1), 0.5)


@pytest.mark.parametrize(
    ("function", "way"),
    [
        (intersample, "open_loop=True"),
        (continuous_output, "open_loop=True"),
        (steady_state, "error_constants"),
        (simulate_loop, "use simulate"),
    ],
)
def test_a_function_of_loops_says_what_to_use_for_a_model_alone(function, way):
    with pytest.raises(zd.InputError, match=f"{way}.*closes unity feedback"):
        function(Lag())


def test_the_open_loop_output_is_that_of_the_model_alone():
    found = continuous_output(zd.Loop(Lag(), dt=1), samples=2, points=2, open_loop=True)
    assert found.output == pytest.approx([2 - 2 * math.exp(-t / 2) for t in range(4)])


@pytest.mark.parametrize("nothing", [0, "0", [0, 0, 0]])
def test_no_input_at_all_gives_the_free_response(nothing):
    found = simulate(TWO_INPUTS, nothing, samples=3, initial_state=[1, 1])
    assert found.output.ravel() == pytest.approx([1, 1, 0.5, 0.25, 0.25, 0.0625])
    assert found.input.shape == (3, 2)


def test_the_list_of_inputs_that_an_error_advises_can_be_typed_as_a_command(cli):
    line = "response", "simulate", MATRICES, "--samples", 3, "--format", "json"
    assert "['step', 0]" in cli(*line, "step").err
    assert cli(*line, "['step', 0]").json()["output"][2] == pytest.approx([1.5, 0])


def test_a_design_is_simulated_as_its_closed_loop():
    design = zd.design("deadbeat", zd.Loop("1/s", dt=1))
    assert simulate(design, "step", samples=3).output == pytest.approx([0, 1, 1])
