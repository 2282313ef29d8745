import pytest
from scipy.signal import lti

import zdomain as zd


def test_a_reference_in_time_is_refused_with_the_way_out():
    with pytest.raises(zd.InputError, match="give its transform"):
        zd.design("deadbeat", zd.Loop("1/s", dt=1), reference="sin(2t)")


@pytest.mark.parametrize(
    "reference",
    [
        "1/s^2",
        "0.3z/(z-1)^2;",
        "A=[0 1; 0 0], B=[0; 1], C=[1 0]",
        ([1], [1, 0, 0]),
        lti([1], [1, 0, 0]),
        zd.as_signal("ramp", 0.3),
    ],
)
def test_a_ramp_may_be_given_as_any_model_of_its_transform(reference):
    design = zd.design("deadbeat", zd.Loop("1/(s+2)", dt=0.3), reference=reference)
    assert design.reference == zd.tf("0.3z/(z-1)^2", dt=0.3)


@pytest.mark.parametrize("size", [3, "3"])
def test_a_number_is_a_step_of_that_size(size):
    design = zd.design("deadbeat", zd.Loop("0.5/(z-0.5)", dt=1), reference=size)
    assert design.reference == zd.tf("3z/(z-1)", dt=1)
    assert design.peak_control == pytest.approx(6)


@pytest.mark.parametrize("method", ["deadbeat", "characteristic_deadbeat"])
def test_a_sine_is_followed_once_it_has_the_frequency_that_it_asks_for(method):
    loop = zd.Loop("0.5/(z-0.5)", dt=0.1)
    with pytest.raises(zd.InputError, match="give frequency"):
        zd.design(method, loop, reference="sine")
    design = zd.design(method, loop, reference="sine", frequency=2)
    assert abs(design.loop.sensitivity.frequency_response([2])[0]) < 1e-12
