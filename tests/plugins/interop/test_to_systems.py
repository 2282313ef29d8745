import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from zdomain_interop import RoundingWarning, to_control, to_scipy
from zdomain_wplane import to_w

A = np.array([[0, 1], [-2, -3]])
IN_S, IN_Z = zd.tf("(s+4)/((s+1)(s+2))"), zd.tf("(z+4)/((z+1)(z+2))", dt=0.1)
QUICK = zd.tf("24/((s+1)(s+2)(s+3)(s+4))")


@pytest.fixture
def control():
    return pytest.importorskip("control")


@pytest.mark.parametrize("export", [to_control, to_scipy])
@pytest.mark.parametrize(
    "model",
    [IN_S, IN_Z, IN_Z.delayed(0.5), IN_S.to_ss() * 1e-20, zd.tf(3), zd.ss(A, A, A, 0, 0.1)],
)
def test_models_come_back_unchanged(control, export, model):
    assert zd.as_model(export(model)) == model


def test_continuous_dead_time_is_refused():
    with pytest.raises(zd.NotApplicableError, match="discretize"):
        to_scipy("exp(-s)/(s+1)")


@pytest.mark.parametrize("delay", [0, 3.5e-5])
def test_a_quickly_sampled_model_warns_and_survives_in_state_space(delay):
    model = QUICK.delayed(delay).discretize(1e-5)
    with pytest.warns(RoundingWarning, match='form="ss"'):
        to_scipy(model)
    with pytest.warns(RoundingWarning, match="other states"):
        to_scipy(model.to_ss())
    system = to_scipy(model, form="ss")
    poles = np.sort(np.linalg.eigvals(system.A).real)[-4:]
    assert np.log(poles) / 1e-5 == pytest.approx([-4, -3, -2, -1], rel=1e-4)
    assert zd.as_model(system).dc_gain == pytest.approx(1)


def test_short_decimals_are_judged_by_their_binary_values():
    with pytest.warns(RoundingWarning):
        to_scipy("1/(z-0.99999)^3", 1)


def test_slow_sampling_does_not_warn():
    for plant in ("1/(s^2(s+1))", "1/(s^2+1)", "exp(-20s)/(s+1)"):
        assert to_scipy(zd.tf(plant).discretize(0.1)).dt == 0.1


def test_coefficients_that_scipy_would_cut_warn_and_the_advice_gives_the_true_step():
    model = zd.tf("1e-9/(s^2+s+1)").discretize(0.003)
    with pytest.warns(RoundingWarning, match='1e-14.*form="ss"'):
        to_scipy(model)
    _, (output,) = signal.dstep(to_scipy(model, form="ss"), n=6000)
    assert output[-1, 0] == pytest.approx(1e-9, rel=1e-3, abs=0)


def test_a_small_continuous_model_warns_too_and_is_handed_over_whole(control):
    with pytest.warns(RoundingWarning, match="1e-14"):
        assert zd.as_model(to_scipy(IN_S * 1e-20)) == IN_S * 1e-20
    assert zd.as_model(to_control(IN_S * 1e-20)) == IN_S * 1e-20
    assert to_scipy("(1e-15s + 1)/(s + 1)^2").num.tolist() == [1e-15, 1]


@pytest.mark.parametrize("export", [to_control, to_scipy])
def test_a_period_is_never_ignored(control, export):
    with pytest.raises(zd.InputError, match=r"dt=0\.1, but dt is 0\.2"):
        export(IN_Z, 0.2)
    with pytest.warns(UserWarning, match="does not sample it"):
        assert not export(IN_S, 0.2).dt
    assert export(IN_Z, "10 Hz").dt == export(3, 0.1).dt == 0.1
    assert export(export("1/(z - 0.5)", "1/3"), "1/3").dt == 1 / 3


def test_a_model_in_w_goes_back_to_z_as_its_refusal_advises():
    model = to_w(zd.tf("0.5(z + 1)/z", dt=2))
    with pytest.raises(zd.NotApplicableError, match="tustin"):
        to_scipy(model)
    assert to_scipy(model.discretize(2, "tustin")).num.tolist() == [0.5, 0.5]
