import json
import pickle

import pytest

import zdomain as zd
import zdomain_statespace as state

A, B = "[0 1; -0.16 -1]", "[0; 1]"
MODEL = f"A = {A}, B = {B}, C = [1 0], dt = 1"
COMMANDS = {
    "form": (MODEL, "--form", "diagonal"),
    "similarity": (MODEL, "--t", "[1 1; 0 1]"),
    "resolvent": (A,),
    "transition": (A,),
    "transfer-matrix": (MODEL,),
    "controllability": ("A = [1 0; 0 2], B = [1; 0], C = [1 0]",),
    "observability": ("(z-0.5)/((z-0.5)(z-1))", "--dt", "1"),
    "sampling-loss": ("1/(s^2+1)", "--up-to", "7"),
    "gramians": (MODEL,),
    "minimal": ("(s+1)/((s+1)(s+2))",),
    "steer": (MODEL, "--target", "1, 0", "--samples", "20"),
    "place": (A, "[1 0; 0 1]", "0.5+0.5j, 0.5-0.5j"),
    "observer": (MODEL, "--poles", "0", "--kind", "minimum-order"),
    "servo": ("1/(s+1)", "--dt", "0.1", "--poles", "0.5, 0.6"),
    "lqr": (A, B, "1", "1", "--n", "0.1, 0"),
    "finite-lqr": (A, B, "1", "1", "--samples", "20", "--initial-state", "1, 0"),
    "lq-servo": (MODEL,),
    "discrete-cost": ("1/s^2", "1", "1", "--dt", "0.5"),
    "sampled-lqr": ("1/s^2", "1", "1", "--dt", "0.5"),
    "kalman": (MODEL,),
}


def test_every_command_is_tried():
    offered = zd.current_host().offerings("commands")
    assert {name.split()[1] for name in offered if name.startswith("state ")} == set(COMMANDS)


@pytest.mark.parametrize("verb", COMMANDS)
def test_each_command_explains_itself_in_80_columns_and_gives_json(cli, verb):
    short, long = (cli("state", verb, *COMMANDS[verb], *more) for more in ([], ["--explain"]))
    assert long.status == 0, long.err
    assert len(long.out) > len(short.out)
    assert max(map(len, long.out.splitlines())) <= 80
    assert cli("state", verb, *COMMANDS[verb], "--format", "json").json()


def test_place_gives_the_worked_gain(cli):
    assert cli("state", "place", A, B, "0, 0", "--format", "json").json()["gain"] == [[-0.16, -1]]


def test_no_solution_and_bad_input_have_their_statuses(cli):
    assert cli("state", "lqr", "2", "0", "1", "1").status == 1
    assert cli("state", "lqr", "[1 2]", "1", "1", "1").status == 2


def test_a_design_is_saved_as_a_loop_that_has_its_poles(cli, tmp_path):
    path = tmp_path / "designed.toml"
    plant = ("--plant", "1/(s(s+1))", "--dt", "0.2")
    assert cli("design", "state_feedback", *plant, "--poles", "0.5, 0.6", "-o", path).status == 0
    assert zd.load(path).poles[:2] == pytest.approx([0.6, 0.5])


@pytest.mark.parametrize(
    "make",
    [
        lambda: state.place(A, B, [0, 0]),
        lambda: state.controllability(MODEL),
        lambda: state.kalman(MODEL),
        lambda: state.lq_servo(MODEL),
        lambda: state.transition_matrix(A),
        lambda: zd.design("lqg", zd.Loop("exp(-s)/s", dt=0.5), integral=True),
    ],
)
def test_results_survive_pickling(make):
    result = make()
    copy = pickle.loads(pickle.dumps(result))
    assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(result.to_dict())
    assert copy.render(explain=True) == result.render(explain=True)
