"""Type II and III designs, against SciPy's sampling and the K factor worked by hand."""

import math
import re

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.working import check_equations
from zdomain_blocks import design_type2, design_type3

L, C, RC, RL, R = 10e-6, 220e-6, 0.02, 0.015, 1.1
BUCK = zd.tf(
    [12 * RC * C, 12], [L * C * (1 + RC / R), L / R + RC * C + RL * C * (1 + RC / R), 1 + RL / R]
)


def buck(**options):
    return zd.Loop(BUCK, dt="200 kHz", computation_delay="2.5 us", **options)


def test_the_buck_converter_gets_the_known_compensator(tmp_path):
    loop = buck(prewarp="15 kHz", control_limits=(0, 0.9))
    design = zd.design("type3", loop, crossover="15 kHz", phase_margin=55)
    found = [design.gain, *design.zeros, *design.poles]
    assert found == pytest.approx([3320.9, 14570, 14570, 609670, 609670], rel=1e-4)
    assert 55 <= design.phase_margin < 55.002
    assert design.gain_margin_db == pytest.approx(8.18, abs=0.005)
    assert design.controller == design.loop.sampled_controller
    design.save(tmp_path / "x.toml")
    text = (tmp_path / "x.toml").read_text()
    assert re.search(r'controller = "type3\(([\d.]{1,7}(, )?){5}\)"', text)
    assert zd.load(tmp_path / "x.toml") == design.loop
    assert design.loop.control_limits == (0, 0.9)


@pytest.mark.parametrize("options", [{}, {"prewarp": 5000}, {"controller_method": "matched"}])
def test_the_digital_compensator_does_not_depend_on_the_loops_rule(options):
    first, second = (
        design_type3(buck(**each), crossover="15 kHz", phase_margin=55)
        for each in (options, {"prewarp": "15 kHz"})
    )
    at = [1e3, 1e5, 5e5]
    expected = second.controller.frequency_response(at)
    assert first.controller.frequency_response(at) == pytest.approx(expected, rel=1e-4)
    assert any("now tustin" in note for note in first.notes) == ("controller_method" in options)


@pytest.mark.parametrize(
    ("design", "numerator", "denominator", "crossover", "margin"),
    [
        (design_type2, [1], [1, 1], 3, 60),
        (design_type2, [-2], [1, 1], 3, 60),
        (design_type2, [1], [1, -1], 6, 45),
        (design_type2, [1], [1, 1], 0.1, 50),
        (design_type3, [1], [1, 0, 0], 2, 50),
        (design_type3, [-1, 10], [1, 0.4, 1], 2, 40),
    ],
)
def test_scipy_finds_the_margin_and_a_stable_loop(
    design, numerator, denominator, crossover, margin
):
    dt = 0.02
    loop = zd.Loop(zd.tf(numerator, denominator), dt=dt, computation_delay=dt)
    found = design(loop, crossover=crossover, phase_margin=margin)
    b, a, _ = signal.cont2discrete((numerator, denominator), dt)
    zeros, poles = -np.array(found.zeros), -np.array([*found.poles, 0])
    gain = found.gain * np.prod(found.poles) / np.prod(found.zeros)
    s, r = signal.zpk2tf(*signal.bilinear_zpk(zeros, poles, gain, 1 / dt))
    above, below = np.polymul(s, b[0]), np.polymul(r, [*a, 0])
    z = np.exp(1j * crossover * dt)
    expected = -np.exp(1j * math.radians(margin))
    assert np.polyval(above, z) / np.polyval(below, z) == pytest.approx(expected, abs=1e-4)
    assert abs(np.roots(np.polyadd(above, below))).max() < 1
    assert found.phase_margin >= margin
    assert found.figures()


@pytest.mark.parametrize(
    ("name", "loop", "crossover", "reason"),
    [
        ("type2", buck(), "15 kHz", "needs a boost of 149.8°"),
        ("type3", buck(), "45 kHz", "needs a boost of 181.6°"),
        ("type2", zd.Loop("100/((s+1)(s^2+0.02s+100))", dt=0.01), 2, "not stable"),
    ],
)
def test_a_refusal_names_changes_that_work(name, loop, crossover, reason):
    with pytest.raises(zd.NoSolutionError, match=reason) as refusal:
        zd.design(name, loop, crossover=crossover)
    changes = str(refusal.value).partition("it works with ")[2].split(", or with ")
    for change in changes:
        if change.startswith("the design"):
            assert zd.design(change[-5:], loop, crossover=crossover).phase_margin >= 60
        else:
            option, value = change.replace('"', "").split("=")
            assert zd.design(name, loop, **{"crossover": crossover, option: value}).phase_margin > 0


@pytest.mark.parametrize("plant", ["0", "s/(s+1)^2"])
def test_a_plant_that_no_integrator_can_hold_is_refused(plant):
    with pytest.raises(zd.NoSolutionError):
        design_type2(zd.Loop(plant, dt=0.1), crossover=3)


def test_a_crossover_past_the_nyquist_frequency_is_refused():
    with pytest.raises(zd.InputError, match="Nyquist"):
        design_type3(buck(), crossover="100 kHz")


@pytest.mark.parametrize(("design", "plant"), [(design_type2, "1/s"), (design_type3, "1/s^2")])
def test_the_equations_of_the_working_hold(design, plant):
    loop = zd.Loop(plant, dt=0.1)
    found = design(loop, crossover=2, phase_margin=40)
    centre = 20 * math.tan(0.1)
    symbols = {"C": found.controller, "G": loop.sampled_plant, "z": 0.3 + 0.8j, "T": 0.1, "ω": 2}
    symbols |= {"φ": math.radians(40), "ν": centre, "k": centre / found.zeros[0], "K": found.gain}
    check_equations(found, symbols | {"ω_z": found.zeros[0], "ω_p": found.poles[0]})
