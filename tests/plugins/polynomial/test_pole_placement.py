import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import zdomain as zd
from tests.plugins.deadbeat.oracles import characteristic, random_loop
from zdomain.exact import Polynomial

MOTOR = zd.Loop("1/(s(s+1))", dt=0.5)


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


def test_a_limited_loop_gets_the_observer_polynomial_as_its_anti_windup():
    loop = zd.Loop("1/(s(s+1))", dt=0.5)
    options = {"poles": [0.5, 0.6], "observer_poles": [0.25], "integral": True}
    assert zd.design("pole_placement", loop, **options).loop.anti_windup is None
    limited = zd.design("pole_placement", loop.replace(control_limits=1), **options).loop
    assert limited.anti_windup.floats().tolist() == [1, -0.25, 0]
    assert limited.pulse.controller.order == 2


def test_a_feedforward_is_dropped_unless_the_design_is_only_a_regulator():
    loop = zd.Loop("1/(s+1)", dt=0.5, feedforward=0.3)
    design = zd.design("pole_placement", loop, poles=[0.5])
    assert design.loop.closed_loop.dc_gain == 1
    assert "feedforward was dropped" in design.notes[0]
    kept = zd.design("pole_placement", loop, poles=[0.5], form="regulator")
    assert (kept.loop.feedforward, kept.notes) == (loop.feedforward, ())
