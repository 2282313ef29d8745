"""A refusal of several channels names only ways out that work."""

import pytest

import zdomain as zd

BALL = """dt = 0.01
[plant]
dynamics = ["x'' = -7 sin θ", "θ' = u"]
outputs = ["x", "θ"]
"""
TWO_SENSORS = zd.ss(-1, 1, [[1], [2]])


def test_a_file_with_two_outputs_and_no_controller_is_led_to_one_that_loads(tmp_path):
    path = tmp_path / "ball.toml"
    path.write_text(BALL, encoding="utf-8")
    with pytest.raises(zd.InputError, match="controller=0 until a design such as lqg") as caught:
        zd.load(path)
    assert "--output" not in str(caught.value)
    path.write_text("controller=0\n" + BALL, encoding="utf-8")
    assert zd.load(path).sampled_controller.shape == (1, 2)
    assert "list only one of the plant's outputs" in str(caught.value)
    path.write_text(BALL.replace(', "θ"]', "]"), encoding="utf-8")
    assert zd.load(path).is_siso


def test_picking_a_channel_is_advised_only_if_the_controller_would_still_fit():
    with pytest.raises(zd.NotApplicableError, match="pick a channel"):
        _ = zd.Loop(TWO_SENSORS, 0, dt=1).pulse
    loop = zd.Loop(TWO_SENSORS, [[0.2, 0.1]], dt=1)
    with pytest.raises(zd.NotApplicableError, match="stability, margins and step take the loop"):
        _ = loop.pulse
    assert not zd.analyze(loop, only=["stability", "margins", "step"]).skipped
