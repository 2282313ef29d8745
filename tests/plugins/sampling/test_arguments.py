import pytest

import zdomain as zd
import zdomain_sampling as sampling
from zdomain_pid import PID


class Lag:
    def __init__(self, dt=None):
        self.model = zd.tf("1/(s+1)") if dt is None else zd.tf("1/(s+1)").discretize(dt)

    def to_model(self):
        return self.model


@pytest.mark.parametrize(
    ("call", "dt"),
    [
        (lambda model: sampling.explain_discretize(model, 0.1), None),
        (lambda model: sampling.cascade(model, model, dt=0.1), None),
        (lambda model: sampling.sampled_loop(1, model, dt=0.1, sensor=model), None),
        (lambda model: sampling.folded_spectrum(model, 0.1), None),
        (sampling.to_continuous, 0.1),
        (lambda model: sampling.resample(model, 0.3), 0.1),
    ],
)
def test_a_users_plant_is_taken_as_its_model(call, dt):
    assert call(Lag(dt)).to_dict() == call(Lag(dt).model).to_dict()


def test_a_pid_controller_with_weights_is_resampled_on_both_paths():
    slow, fast = (PID(2, dt, ki=3, proportional_weight=0.5) for dt in (0.2, 0.1))
    assert sampling.resample(slow, 0.1, "tustin").feedforward == fast.to_model().feedforward
