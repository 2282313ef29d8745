import cmath
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import zdomain as zd
from tests.working import blocks_of, check_equations, check_shows, series_of, table_of
from zdomain_sampling import compare_methods, redesign

T, Z = 0.15, 1.3 + 0.6j
LOOP = zd.Loop("1/(s(s+1))", "20(s+0.2)(s+1.5)/(s(s+10))", T)


def pi_part(s):
    return (s + 0.2) / s


def lead(s):
    return 20 * (s + 1.5) / (s + 10)


def redesigned(z, w):
    ratio = (z - 1) / (z + 1)
    return pi_part(2 / T * ratio) * lead(w / math.tan(w * T / 2) * ratio)


def test_each_part_is_shown_with_its_own_substitution():
    result = redesign(LOOP, crossover=2.5)
    check_equations(result.summary(), {"z": Z, "C(z)": redesigned(Z, 2.5)})
    equations, z = blocks_of(result.explain(), zd.Equation), cmath.exp(2.5j * T)
    s = 2j / T * math.tan(2.5 * T / 2)
    check_equations(equations[:2], {"s": s, "z": z, "C_PI": pi_part})
    # The rest is exact at the frequency of prewarping.
    symbols = {"s": 2.5j, "z": z, "C_r": lead, "ω": 2.5, "T": T}
    check_equations(equations[2:], symbols | {"γ": 2.5j * (z + 1) / (z - 1)})
    check_shows(result, "prewarped at {} rad/s", 2.5)
    check_shows(result, "margin {}° (analog: {}°)", result.phase_margin, result.analog_phase_margin)
    check_shows(result, "gain margin {} dB", result.gain_margin_db)


def test_the_figure_has_the_analog_and_the_digital_controller():
    result = redesign(LOOP, crossover=2.5)
    for label, response in (
        ("analog", lambda w: pi_part(1j * w) * lead(1j * w)),
        ("digital", lambda w: redesigned(np.exp(1j * w * T), 2.5)),
    ):
        (w, gain), (_, phase) = series_of(result, label)
        assert_allclose(10 ** (gain / 20), abs(response(w)))
        assert_allclose(np.radians(phase), np.angle(response(w)), atol=1e-9)


def test_the_comparison_shows_each_method_with_its_own_margins_and_controller():
    result = compare_methods(LOOP)
    rows = {name: rest for name, *rest in table_of(result, "method")}
    w, margin = result.analog_crossover, result.analog_phase_margin
    assert rows["analog"] == [True, margin, "", w]
    assert rows["analog, delayed"] == ["", pytest.approx(margin - math.degrees(w * T / 2)), "", w]
    for found, section in zip(result.outcomes, blocks_of(result, zd.Section), strict=True):
        expected = [found.stable, found.phase_margin, found.gain_margin_db, found.crossover]
        assert rows[section.title] == expected
        check_equations([section], {"z": Z, "C(z)": found.controller(Z)})
        frequencies, gain = series_of(result, found.method)[0]
        assert_allclose(10 ** (gain / 20), abs(found.controller(np.exp(1j * frequencies * T))))


def test_a_resonance_is_shown_as_a_factor_with_its_own_substitution():
    w, dt = 100 * math.pi, 1e-4
    result = redesign(zd.Loop("1/(0.003s+0.1)", "10+1000s/(s^2+(100pi)^2)", dt))
    symbols = {"s": 70j, "C_1": lambda s: 1 + 100 * s / (s * s + w * w), "ω": w, "T": dt}
    equations = blocks_of(result.explain(), zd.Equation)[-2:]
    check_equations(equations, symbols | {"γ": w / math.tan(w * dt / 2)})
    check_shows(result, "kept at {} rad/s", w)
