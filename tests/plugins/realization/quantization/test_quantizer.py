import numpy as np
import pytest

import zdomain as zd
from zdomain_realization import quantizer, realize
from zdomain_response import simulate_loop


def test_a_quantiser_has_the_textbook_step_and_variance():
    adc = quantizer(12, 20)
    assert (adc.step, adc.error_bound, adc.variance) == (
        20 / 4096,
        10 / 4096,
        (20 / 4096) ** 2 / 12,
    )
    assert adc([-99, 0.003, 99]).tolist() == [-10, adc.step, 10 - adc.step]
    values = np.random.default_rng(0).uniform(-9, 9, 50_000)
    assert np.var(adc(values) - values) == pytest.approx(adc.variance, rel=0.02)
    assert quantizer(2, 4, unipolar=True)([-1, 9]).tolist() == [0, 3]


@pytest.mark.parametrize(
    ("steps", "count"), [(2.5, 3), (-2.5, -3), (0.5, 1), (1.5, 2), (0.49999999999999994, 0)]
)
def test_every_quantiser_rounds_a_tie_away_from_zero(steps, count):
    assert quantizer(8, 256)(steps) == count
    loop = zd.Loop("1/z", dt=1)
    assert simulate_loop(loop, steps, samples=1, dac_step=1).control[0] == count
    assert simulate_loop(loop, 0, noise=steps, samples=1, adc_step=1).measurement[0] == count
    wire = realize(1, dt=1).start("int16")
    assert wire.step(steps * wire.input_step) == count * wire.output_step
