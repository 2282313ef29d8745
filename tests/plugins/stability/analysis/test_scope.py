"""What the verdict says of limits, inner loops and blocks."""

import pytest

import zdomain as zd
from zdomain_stability import stability


def notes(loop):
    return " ".join(stability(loop).notes)


@pytest.mark.parametrize(
    ("plant", "controller", "warning"),
    [
        ("1/(s(s+1))", "pid(1, 0.1)", None),
        ("1/(s-1)", "3", "plant is unstable"),
        # In s the loop needs K > 1/8, by Routh's rule on s³ + 4K(s + 1)².
        ("1/s^3", "4(s+1)^2/(1+s/1e4)^2", "needs over 0.125"),
    ],
)
def test_a_limited_loop_is_warned_of_what_a_limit_can_do(plant, controller, warning):
    loop = zd.Loop(plant, controller, dt=1e-4)
    assert not notes(loop)
    said = notes(loop.replace(control_limits=1))
    assert "only while no limit acts" in said
    assert warning in said if warning else "imulate" not in said


def test_an_inner_loop_that_is_unstable_alone_is_named():
    inner = zd.Loop("1/(s-2)", 1, dt=0.01)  # its pole is near s = 1
    assert "Only the outer loop holds it" in notes(zd.Loop(1, 3, dt=0.02, inner=inner))
    assert "mend that first" in notes(zd.Loop(1, 0.5, dt=0.02, inner=inner))
    assert not notes(zd.Loop(1, 0.5, dt=0.02, inner=inner.replace(controller=5)))


def test_the_product_of_typed_blocks_is_not_taken_for_rounded_doubles():
    law = "type3(3320.9, 14570, 14570, 609670, 609670) * lowpass(0.0123457, 4)"
    assert "doubles" not in notes(zd.Loop("1e-9/(s+1)", law, dt=5e-6))
