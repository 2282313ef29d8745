"""Integral action on chosen outputs, and observer-based controllers at their limits."""

import numpy as np
import pytest

import zdomain as zd
from zdomain_response import simulate_loop
from zdomain_statespace import lq_servo, lqg, servo, state_feedback

BALL = zd.ss(
    [[0, 1, 0, 0], [0, 0, -7, 0], [0, 0, 0, 1], [0, 0, 0, -20]],
    [[0], [0], [0], [30]],
    [[0, 0, 1, 0], [1, 0, 0, 0]],
    [[0], [0]],
)
WEIGHTS = {"output_weight": [1, 1000], "integral_weight": 1e4, "control_weight": 0.1}


def doubles(model):
    return (matrix.floats() for matrix in model.matrices)


def positions(loop, step, limit=np.inf, load=0.0):
    (A, B, C, _), (a, b, c, d) = doubles(loop.sampled_plant), doubles(loop.controller)
    fa, fb, fc, fd = doubles(loop.feedforward)
    M = np.zeros((5, 1)) if loop.anti_windup is None else loop.anti_windup.floats()
    x, own, ahead, r, found = np.zeros(4), np.zeros(5), np.zeros(4), np.array([0, step]), []
    for _ in range(600):
        error = r - C @ x
        wanted = c @ own + d @ error + fc @ ahead + fd @ r
        u = np.clip(wanted, -limit, limit)
        own, ahead = a @ own + b @ error + M @ (u - wanted), fa @ ahead + fb @ r
        found.append(x[0])
        x = A @ x + B @ (u + load)
    return np.array(found)


def test_the_ball_follows_a_step_as_under_full_state_feedback_and_holds_it_under_a_load():
    design = lqg(zd.Loop(BALL, 0, 0.01), tracked=1, measurement_noise=1e-6, **WEIGHTS)
    A, B, C, _ = doubles(lq_servo(BALL, 0.01, tracked=[1], **WEIGHTS).closed_loop)
    x, expected = np.zeros(5), []
    for _ in range(600):
        expected.append((C @ x)[1])
        x = A @ x + 0.2 * B[:, 0]
    assert positions(design.loop, 0.2) == pytest.approx(expected, abs=1e-9)
    assert positions(design.loop, 0.2, load=1)[-1] == pytest.approx(0.2, abs=1e-6)
    assert design.tracked == (1,)
    assert design.loop.anti_windup is None
    assert "diag(1, 1000)" in str(design)


def test_the_ball_survives_a_step_that_would_wind_its_controller_up(tmp_path):
    limited = zd.Loop(BALL, 0, 0.01, control_limits=6)
    design = lqg(limited, tracked="1", measurement_noise=1e-6, **WEIGHTS)
    assert positions(design.loop, 2, limit=6).max() < 2.4
    assert positions(design.loop.replace(anti_windup=None), 2, limit=6).max() > 100
    design.loop.save(tmp_path / "ball.toml")
    assert zd.load(tmp_path / "ball.toml") == design.loop


@pytest.mark.parametrize("observer", ["current", "prediction", "minimum-order"])
def test_at_a_limit_a_controller_has_its_observers_poles_and_the_fastest_of_the_feedback(observer):
    poles, errors = [0.9, 0.8, 0.7, 0.6, 0.5], [0.1, 0.2, 0.3, 0.4]
    errors = errors[:2] if observer == "minimum-order" else errors
    limited = zd.Loop(BALL, 0, 0.1, rate_limit=6)
    loop = state_feedback(
        limited, poles=poles, observer_poles=errors, observer=observer, tracked=[1]
    ).loop
    A, _, C, _ = doubles(loop.controller)
    found = np.linalg.eigvals(A - loop.anti_windup.floats() @ C)
    assert sorted(found.real) == pytest.approx([*errors, 0.5], abs=1e-6)


def test_with_one_channel_the_anti_windup_is_a_polynomial_of_the_controllers_order():
    limited = zd.Loop("exp(-2s)/(s+1)", dt=1, control_limits=2)
    options = {"poles": [0.5, 0.6], "observer_poles": [0.2], "integral": True}
    loop = state_feedback(limited, **options).loop
    assert loop.anti_windup.floats() == pytest.approx(np.poly([0.2, 0.5, 0, 0]))
    assert loop.pulse.controller.order == 4
    assert state_feedback(limited.replace(anti_windup="none"), **options).loop.anti_windup == "none"


def test_a_servo_has_a_reference_for_each_tracked_output_only():
    result = servo(BALL, 0.1, poles=[0.9, 0.8, 0.7, 0.6, 0.5], tracked=1)
    assert result.closed_loop.dc_gain.tolist() == [[0], [1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"integral": True}, "as in tracked=0"),
        ({"integral": [1]}, r"give tracked=\[1\]"),
        ({"tracked": 0}, "choose other outputs"),
        ({"tracked": 2}, "from 0 up to 1"),
        ({"tracked": "x"}, "from 0 up to 1"),
        ({"tracked": 0.5}, "from 0 up to 1"),
        ({"tracked": [1, 1]}, "twice"),
    ],
)
def test_outputs_that_cannot_be_tracked_are_refused_with_the_way_out(options, message):
    with pytest.raises(zd.ZDomainError, match=message):
        lqg(zd.Loop(BALL, 0, 0.1), **options)


def test_a_limited_design_does_not_wind_up_when_it_is_run():
    limited = zd.Loop("exp(-0.2s)/(s(s+1))", dt=0.1, control_limits=0.3)
    loop = state_feedback(limited, poles=[0.8, 0.75, 0.7], integral=True).loop
    assert simulate_loop(loop, reference=2, samples=300).output.max() < 2.1
    wound = loop.replace(anti_windup="none")
    assert simulate_loop(wound, reference=2, samples=300).output.max() > 3
