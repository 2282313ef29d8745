"""Reading, linearising and saving nonlinear plants. Slopes are worked out by hand."""

import math
import pickle

import numpy as np
import pytest

import zdomain as zd
import zdomain_liapunov
from tests.cases import ROOT
from zdomain_response import NonlinearPlant, linearize

BALL = ROOT / "docs/examples/ball-and-beam.toml"
CONSTANTS = {"g": 9.81, "k": "1e-4/3", "R": 2, "L": "10m"}


def magnet(x, u, g, k, R, L):
    return [x[1], g - k * x[2] ** 2 / x[0] ** 2, (u - R * x[2]) / L]


@pytest.mark.parametrize(
    "dynamics",
    [
        "x'' = g - k i^2/x^2; i' = (u - R i)/L",
        ["x'", "g - k i^2/x^2", "(u - R i)/L"],
        {"i": "(u - R i)/L", "x''": "g - k (i/x)^2"},
        "dx/dt = x_dot, dx_dot/dt = g - k i^2/x^2, di/dt = (u - R i)/L",
        magnet,
    ],
)
def test_every_way_to_write_a_plant_gives_its_equilibrium_and_slopes(dynamics):
    plant = NonlinearPlant(dynamics, "x, x', i", None, "x", {"x": 0.01}, parameters=CONSTANTS)
    i = 0.01 * math.sqrt(9.81 * 3e4)
    assert plant.operating_point == pytest.approx({"x": 0.01, "x_dot": 0, "i": i, "u": 2 * i})
    model = linearize(plant)
    A = [[0, 1, 0], [2 * 9.81 / 0.01, 0, -2 * 9.81 / i], [0, 0, -200]]
    assert np.c_[model.A, model.B] == pytest.approx(np.c_[A, [0, 0, 100]], rel=1e-9, abs=0)
    assert pickle.loads(pickle.dumps(plant)) == plant


def test_the_ball_and_beam_has_its_integrators_exactly():
    model = linearize(zd.load(BALL))
    assert model[0, 0].to_tf() == zd.tf("-(5/7)*9.81*30/(s^3 (s+20))")


def test_differences_find_steep_flat_and_faint_slopes():
    def f(x, u):
        return [
            x[1],
            -9.81 * math.sin(x[0]) + u[0] * math.cos(x[0]) - math.tanh(x[1] / 1e-4) - x[1] ** 3,
        ]

    model = NonlinearPlant(f, 2, operating_point=[math.pi, 0, 1e-15]).to_model()
    assert np.c_[model.A, model.B][1] == pytest.approx([9.81, -1e4, -1], rel=1e-8)


@pytest.mark.parametrize("as_text", [True, False])
@pytest.mark.parametrize(
    ("text", "term", "flaw"),
    [
        ("v abs(v)", lambda v: v * abs(v), None),
        ("abs(v)", abs, "corner"),
        ("sign(v)", np.sign, "jump"),
    ],
)
def test_a_corner_or_a_jump_at_the_operating_point_is_noted(text, term, flaw, as_text):
    dynamics = f"u - 2v - {text}" if as_text else lambda x, u: u - 2 * x - term(x)
    model = NonlinearPlant(dynamics, "v").to_model()
    assert model.A.item() == pytest.approx(-2)
    assert [flaw in note for note in model.notes[1:]] == ([True] if flaw else [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"dynamics": "h' = u - sqrt(h)"}, "no finite slope in h"),
        ({"dynamics": "h' = u - sqrt(h)", "operating_point": [2, 1.414]}, "leave out a value"),
        ({"dynamics": "h' = u - sqrt(h)", "operating_point": "h=-1"}, "not defined at h = -1"),
        ({"dynamics": "1 + x^2 + u^2"}, "no values of x, u"),
        ({"dynamics": "u - x", "operating_point": {"y": 1}}, "y is not a state"),
        ({"dynamics": "u - x", "operating_point": [1, 2, 3]}, "it has 3 values"),
        ({"dynamics": "u - x", "outputs": "log(x)"}, "outputs are not defined"),
        ({"dynamics": "x[k+1] = x"}, "does not give a derivative"),
        ({"dynamics": "x' = u; x' = 1"}, "two equations for x"),
        ({"dynamics": "x' = x'' + u"}, "x'' is not a state"),
        ({"dynamics": "x' = u - q"}, "dynamics: .*q"),
        ({"dynamics": "x' = 5/7 (u - x)"}, "two ways"),
        ({"dynamics": "x; u", "states": "x"}, "2 expressions for 1"),
        ({"dynamics": "x' = u", "parameters": {"x": 1}}, "two things"),
        ({"dynamics": "x' = u", "inputs": ["2a"]}, "inputs: give names"),
        ({"dynamics": 5}, "list of expressions"),
        ({"dynamics": lambda x, u: x}, "give states"),
        ({"dynamics": lambda x: x, "states": 1}, r"called as f\(x, u\)"),
        ({"dynamics": lambda x, u: x[0], "states": 2}, "1 derivatives for 2"),
        ({"dynamics": lambda x, u: None, "states": 1}, "real numbers"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(zd.InputError, match=message):
        NonlinearPlant(**arguments)


def test_each_linearize_points_to_the_other_kind():
    with pytest.raises(zd.InputError, match=r"zdomain_response\.linearize"):
        zdomain_liapunov.linearize(NonlinearPlant("u - x"), 0)
    with pytest.raises(zd.InputError, match="nonlinear plant is needed"):
        linearize(zd.Loop("1/s", dt=1))


def test_a_loop_is_analysed_on_the_linear_model_and_says_so():
    plant = NonlinearPlant("h' = u - 0.5sqrt(h)", operating_point={"u": 1}, delay="300 ms")
    loop = zd.Loop(plant, 2, dt=0.2)
    assert loop.poles == pytest.approx(zd.Loop("exp(-0.3s)/(s+0.125)", 2, dt=0.2).poles)
    assert "linear model about h = 4, u = 1" in loop.notes[0]


def test_a_saved_plant_loads_back_with_its_parameters_written_in(tmp_path):
    dynamics = "x'' = g - k i^2/x^2 - -(x' - (x' - x'))^3; i' = (u - R i)/L"
    plant = NonlinearPlant(
        dynamics, outputs="-x", operating_point="x=0.01", delay=0.001, parameters=CONSTANTS
    )
    loop = zd.Loop(plant, 3, dt=0.001)
    loop.save(tmp_path / "loop.toml")
    assert zd.load(tmp_path / "loop.toml") == loop
    with pytest.raises(zd.NotApplicableError, match="Python function"):
        zd.Loop(NonlinearPlant(lambda x, u: u - x, 1), dt=1).save(tmp_path / "loop.toml")
    assert zd.load(tmp_path / "loop.toml") == loop


def test_the_parameters_of_a_file_reach_the_dynamics_and_the_operating_point(cli, tmp_path):
    path = tmp_path / "tank.toml"
    path.write_text(
        'dt = 1\n[plant]\ndynamics = "h\' = u - c sqrt(h)"\noperating_point = {h = "level"}\n'
        "[parameters]\nc = 0.5\nlevel = 4\n"
    )
    found = cli("response", "linearize", path, "--set", "level=16", "--format", "json").json()
    assert found["operating_point"] == {"h": 16, "u": 2}
    assert zd.load(path, {"c": 2}).plant.A.item() == -0.5


def test_with_no_operating_point_a_plant_rests_where_it_would_with_no_input():
    heated = NonlinearPlant("T' = -(T - 20)/50 + u (80 - T)")
    assert heated.operating_point == {"T": 20, "u": 0}
    assert heated.to_model().to_tf() == zd.tf("60/(s + 0.02)")
    assert NonlinearPlant("v' = u - 9.81").operating_point == {"v": 0, "u": 9.81}
