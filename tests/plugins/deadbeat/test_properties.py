import numpy as np
import pytest

import zdomain as zd
from tests.plugins.deadbeat.oracles import is_internally_stable, least_steps, random_loop, response
from zdomain_response import continuous_output

REFERENCES = ("step", "ramp", "parabola")
SEEDS = [*range(32), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(32, 96))]


def assert_settles(design, reference):
    steps = design.settling_steps
    errors = [abs(e) for e in response(design.loop, reference, steps + 30)]
    assert is_internally_stable(design.loop)
    assert max(errors[steps:]) <= max(errors) * (design.residual + 1e-250)
    assert design.residual < 1e-30
    assert errors[steps - 1] > 1e9 * max(errors[steps:])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_error_ends_at_settling_steps_and_no_design_is_shorter(seed):
    loop, reference = random_loop(seed), REFERENCES[seed % 3]
    design = zd.design("deadbeat", loop, reference=reference)
    assert_settles(design, reference)
    assert design.settling_steps == least_steps(loop, reference, ripple_free=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ripple_free_design_is_shortest_and_settles_between_the_samples(seed):
    loop, reference = random_loop(seed, integrators=seed % 3), REFERENCES[seed % 3]
    design = zd.design("deadbeat", loop, reference=reference, ripple_free=True)
    assert_settles(design, reference)
    assert design.settling_steps == least_steps(loop, reference, ripple_free=True)
    run = continuous_output(design.loop, reference, samples=design.settling_steps + 8)
    error = np.abs(run.reference - run.output)
    assert error[design.settling_steps * run.points :].max() < 1e-9 * error.max()


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_characteristic_deadbeat_leaves_only_the_leading_power(seed):
    design = zd.design("characteristic_deadbeat", random_loop(seed), reference="step")
    assert_settles(design, "step")
    assert sum(map(abs, design.loop.characteristic.coefficients[1:])) < 1e-40


@pytest.mark.parametrize("seed", range(16))
def test_extra_steps_lengthen_the_error_and_never_raise_the_control(seed):
    loop = random_loop(seed)
    least, longer = (zd.design("deadbeat", loop, ripple_free=True, extra_steps=n) for n in (0, 3))
    assert_settles(longer, "step")
    assert longer.settling_steps <= least.settling_steps + 3
    peak = max(map(abs, response(longer.loop, "step", 40, "control")))
    assert longer.peak_control == pytest.approx(float(peak), rel=1e-12)
    assert longer.peak_control <= least.peak_control * (1 + 1e-9)
