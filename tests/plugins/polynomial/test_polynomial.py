import math
import pickle
import random

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import zdomain as zd
from tests.plugins.deadbeat.oracles import characteristic, is_internally_stable, random_loop
from zdomain.exact import Polynomial
from zdomain_polynomial import diophantine

MOTOR = zd.Loop("1/(s(s+1))", dt=0.5)
SERVO = zd.Loop("10/(s(0.1s+1)(0.05s+1))", dt=0.2)


def test_the_textbook_equation_and_its_sylvester_matrix(cli):
    solution = diophantine([1, 1, 0.5], "z+2", "z^3")
    assert (solution.x.tolist(), solution.y.tolist()) == ([1, -1.2], [0.2, 0.3])
    shown = {b.sides[0]: b.sides[1] for b in solution.explain() if isinstance(b, zd.Equation)}
    rows = [[1, 0, 0, 0], [1, 1, 1, 0], [0.5, 1, 2, 1], [0, 0.5, 0, 2]]
    assert shown["E"].floats().tolist() == rows
    assert shown["v^T"].floats().tolist() == [[1, -1.2, 0.2, 0.3]]
    answer = cli("polynomial", "diophantine", "z^2+z+0.5", "z+2", "z^3", "--format", "json").json()
    assert answer["y"] == [0.2, 0.3]


@pytest.mark.parametrize("seed", range(40))
def test_the_solution_is_exact_and_y_has_the_least_degree(seed):
    rng = random.Random(seed)
    a, b, c, common = (
        Polynomial([rng.randint(1, 999) / 8 for _ in range(rng.randint(1, n))])
        for n in (9, 9, 18, 3)
    )
    solution = diophantine(a * common, b * common, c * common)
    assert a * solution.exact_x + b * solution.exact_y == c
    assert solution.exact_y.degree < a.degree
    assert solution.common_factor == common.monic()
    assert solution.explain()


def test_a_common_factor_that_c_lacks_is_named():
    with pytest.raises(zd.NoSolutionError, match=r"common factor z - 0\.5,"):
        diophantine("(z-0.5)(z-1)", "z-0.5", "z^3")


def test_zero_polynomials_and_junk():
    assert diophantine("2z", [0], "z^2").x.tolist() == [0.5, 0]
    assert diophantine("z", "z+1", [0]).y.tolist() == [0]
    for a in ([0], "1/z", [math.nan], "junk"):
        with pytest.raises(zd.InputError, match=r"^a\b"):
            diophantine(a, [1], [1])


@pytest.mark.parametrize("seed", range(32))
def test_placed_poles_are_the_characteristic_polynomial(seed):
    options = {"poles": "0.5+0.25j, 0.5-0.25j", "observer_poles": [0.1], "integral": seed % 2}
    design = zd.design("pole_placement", random_loop(seed), **options)
    wanted = Polynomial([0.3125, -1, 1]) * Polynomial([-0.1, 1])
    assert max(map(abs, (characteristic(design.loop) - wanted).coefficients)) < 1e-40
    assert design.loop.closed_loop.dc_gain == approx(1)
    assert not (design.loop.load_sensitivity.dc_gain and seed % 2)


def test_the_reference_does_not_see_the_observer():
    loop = zd.Loop("(z+2)/(z^2+z+0.5)", dt=1)
    design = zd.design("pole_placement", loop, poles="z^2-z+0.5", observer_poles=[0.3])
    assert design.loop.closed_loop.minimal() == zd.tf("(z+2)/6/(z^2-z+0.5)", dt=1)
    regulator = zd.design("pole_placement", loop, poles=[0], form="regulator")
    assert regulator.controller == zd.tf("(0.2z+0.3)/(z-1.2)", dt=1)


def test_continuous_poles_and_fixed_factors():
    options = {"plane": "s", "fixed_poles": "z^2-z+1", "fixed_zeros": [-1]}
    loop = zd.design("pole_placement", MOTOR, poles="(s+1)(s+2)", **options).loop
    assert loop.poles[:3] == approx([math.exp(-0.5), math.exp(-1), 0])
    assert loop.load_sensitivity(np.exp(1j * np.pi / 3)) == approx(0, abs=1e-12)
    assert loop.control_sensitivity(-1) == 0


@pytest.mark.parametrize("method", ["model_matching", "direct_synthesis"])
@pytest.mark.parametrize(
    ("plant", "model"),
    [
        ("1/(s(s+1))", "0.5z/(z^2-z+0.5)"),
        ("1/(s+1)^2", "4/(s^2+2s+4)"),
        ("(z-2)/(z(z-0.5))", "-(z-2)/z^2"),
        ("1/(z-2)", "(3z-2)/z^2"),
        ("(z-0.2)/(z-0.5)", "0.5z/(z-0.5)"),
        ("exp(-10s)/(s+1)", "exp(-10s)/(2s+1)"),
    ],
)
def test_the_closed_loop_is_exactly_the_model(method, plant, model):
    design = zd.design(method, zd.Loop(plant, dt=0.5), model=model)
    assert design.loop.closed_loop.minimal() == zd.Loop(model, dt=0.5).sampled_plant
    assert is_internally_stable(design.loop)
    assert pickle.loads(pickle.dumps(design)).render(explain=True)


def test_model_matching_can_keep_an_irrational_outer_zero():
    options = {"model": "0.5/(z-0.5)", "keep_zeros": True, "integral": True, "observer_poles": 0.2}
    design = zd.design("model_matching", SERVO, **options)
    z = 0.3 + 0.8j
    kept = (1 + 1.131065318 / z) / 2.131065318
    assert design.loop.closed_loop(z) == approx(kept * 0.5 / (z - 0.5), rel=1e-9)
    assert "-1.13107" in design.notes[-1]


@pytest.mark.parametrize(
    ("method", "plant", "options", "reason"),
    [
        ("model_matching", SERVO.plant, {"model": "1/z"}, "zeros at z = -1.131"),
        ("model_matching", "1/s^2", {"model": "1/z"}, "zeros at z = -1,"),
        ("model_matching", "s/(s+1)^2", {"model": "1/z", "keep_zeros": True}, "zeros at z = 1,"),
        ("model_matching", "1/z^3", {"model": "1/z"}, r"causal.*z\^-2"),
        ("direct_synthesis", SERVO.plant, {"model": "1/z"}, "zeros at z = -1.131"),
        ("direct_synthesis", "1/(z-2)", {"model": "1/z"}, "poles at z = 2,"),
        ("direct_synthesis", "1/z^2", {"model": "1/z"}, "causal"),
        ("direct_synthesis", "z/(z-0.5)", {"model": 1}, "infinite gain"),
        ("pole_placement", "s/(s+1)^2", {"poles": [0.5]}, "zero at z = 1"),
        ("pole_placement", "s/(s+1)^2", {"poles": [0.5], "integral": True}, "z - 1"),
        ("pole_placement", "(z-1)/((z-1)z)", {"poles": [0.5]}, "hidden mode"),
    ],
)
def test_an_unsafe_design_is_refused_with_the_reason(method, plant, options, reason):
    with pytest.raises(zd.NoSolutionError, match=reason):
        zd.design(method, zd.Loop(plant, dt=0.2), **options)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *(("pole_placement", {"poles": x}) for x in ([1], [0.5j], "s+1", "0z", "junk")),
        *(("model_matching", {"model": x}) for x in ("1/(z-1)", 0, zd.tf("1/z", dt=3))),
    ],
)
def test_bad_options_are_named(method, options):
    with pytest.raises(zd.InputError, match=next(iter(options))):
        zd.design(method, MOTOR, **options)


def test_a_loop_with_two_degrees_of_freedom_works_with_every_analysis(cli, tmp_path):
    path = tmp_path / "rst.toml"
    flags = ("--poles", "0.5, 0.6", "--observer-poles", "0.1, 0.2", "--integral", "-o", path)
    assert cli("design", "pole_placement", "--plant", "1/(s(s+1))", "--dt", 0.5, *flags).status == 0
    options = {"poles": [0.5, 0.6], "observer_poles": [0.1, 0.2], "integral": True}
    loop = zd.load(path)
    assert loop == zd.design("pole_placement", MOTOR, **options).loop
    report, single = zd.analyze(loop), zd.analyze(loop.replace(controller=loop.controller.feedback))
    assert set(report.results) == set(zd.current_host().offerings("analyses"))
    assert not report.to_dict()["failed"]
    assert report.figures()
    assert report["stability"].gain_ranges == single["stability"].gain_ranges
    assert report["margins"].phase_margin == single["margins"].phase_margin
    assert report["step"].overshoot == 0 < single["step"].overshoot
