"""What may be left out or given in s, and errors whose advice is then followed."""

import numpy as np
import pytest

import zdomain as zd
import zdomain_statespace as state

IMAGES = np.exp([-0.4, -0.5])
A, B = "[1 0.1; 0 1]", "[0.005; 0.1]"


@pytest.mark.parametrize("poles", ["[-4 -5]", "s^2 + 9s + 20"])
@pytest.mark.parametrize(
    "command",
    [("observer", "1/s^2", "--poles"), ("servo", "1/s", "--poles"), ("place", A, B)],
    ids=lambda command: command[0],
)
def test_poles_may_be_given_in_s(cli, command, poles):
    found = cli("state", *command, poles, "--plane", "s", "--dt", "0.1", "--format", "json").json()
    assert np.ravel(found["poles"])[::2] == pytest.approx(IMAGES)


def test_poles_that_look_continuous_are_told_of_the_plane():
    (note,) = state.observer("1/s^2", 0.1, poles=[-4, -5]).notes
    assert "give plane s" in note
    assert state.observer("1/s^2", 0.1, poles=[-4, -5], plane="s").poles == pytest.approx(IMAGES)


@pytest.mark.parametrize("frequency", range(1, 7))
def test_undamped_poles_in_s_are_not_passed_off_as_stable(frequency):
    notes = state.observer("1/s^2", 0.1, poles=f"s^2 + {frequency}", plane="s").notes
    assert any("not stable" in note for note in notes)


def test_place_says_that_its_period_samples_nothing():
    with pytest.raises(zd.InputError, match="give dt"):
        state.place(A, B, [-4, -5], plane="s")
    with pytest.raises(zd.InputError, match="never samples A and B"):
        state.place(A, B, [0.4, 0.5], dt=0.1)
    assert "not sampled" in state.place(A, B, [-4, -5], plane="s", dt="100 ms").notes[0]


def test_estimation_needs_no_input_matrix():
    model = f"A = {A}, C = [1 0], dt = 0.1"
    assert state.observability(model).observable
    assert state.observer(model, poles=[0, 0]).gain.tolist() == [[2], [10]]


def test_control_needs_no_output_matrix():
    model = f"A = {A}, B = {B}, dt = 0.1"
    assert state.controllability(model).controllable
    assert np.ravel(state.steer(model, target=[1, 0]).controls).tolist() == [100, -100]
    gain = state.sampled_lqr("A = [0 1; 0 0], B = [0; 1]", "1 us", Q=1, R=1).gain
    assert gain.ravel() == pytest.approx([1, 3**0.5], rel=1e-5)


def test_a_count_of_samples_may_be_a_whole_double():
    assert state.gramians("1/(z-1)", 1, samples=10.0).controllability.item() == 10


def test_infinite_gramians_of_a_continuous_model_ask_for_the_period_too():
    with pytest.raises(zd.NoSolutionError, match="number of samples, and dt"):
        state.gramians("1/s")
    assert state.gramians("1/s", 1, samples=3).controllability.item() == 3


def test_an_unweighted_integrator_names_the_weight_that_the_design_has():
    loop = zd.Loop("1/(s+1)", dt=0.1)
    with pytest.raises(zd.NoSolutionError, match="integral_weight"):
        state.lqg(loop, integral_weight=0)
    with pytest.raises(zd.NoSolutionError, match="integral_weight"):
        state.lq_servo("1/(s+1)", 0.1, integral_weight=0)
    assert abs(state.lqg(loop, integral_weight=1).loop.poles).max() < 1


def test_a_transfer_function_without_noise_is_told_of_the_noise_that_it_can_have():
    loop = zd.Loop("1/s", dt=0.1)
    with pytest.raises(zd.NoSolutionError, match="raise input_noise"):
        state.lqg(loop, input_noise=0)
    assert abs(state.lqg(loop, input_noise=1).loop.poles).max() < 1


def test_too_many_outputs_for_a_servo_are_told_how_to_pick():
    model = zd.ss(A, B, np.eye(2), dt=0.1)
    with pytest.raises(zd.NoSolutionError, match="tracked=0"):
        state.lq_servo(model)
    assert state.lq_servo(model[[0], :]).closed_loop.dc_gain == 1


@pytest.mark.parametrize("options", [{"hold": "matched"}, {"sensor": "exp(-0.1s)"}])
def test_weights_are_never_put_on_states_that_are_not_the_plants(options):
    loop = zd.Loop(zd.ss("[-1 1; 0 -2]", "[0; 1]", "[1 0]"), dt=0.1, **options)
    with pytest.raises(zd.InputError, match="use output_weight"):
        state.lqg(loop, state_weight=[1, 0])
    assert abs(state.lqg(loop, output_weight=1).loop.poles).max() < 1


def test_a_hidden_undamped_mode_is_not_blamed_on_the_weights():
    with pytest.raises(zd.NoSolutionError, match="not detectable"):
        state.lqg(zd.Loop("s/(s(s+1))", dt=0.1))
