import pytest

import zdomain as zd
from tests.plugins.sweep.probe import PHASE_MARGIN, source
from zdomain_sweep import check


def outcome(line):
    return check(source(f"[requirements]\n{line}")).nominal[-1]


@pytest.mark.parametrize(
    "form",
    [
        '"margins.phase_margin" = { min = # }',
        "margins.phase_margin.min = #",
        '[requirements.margins]\nphase_margin = ">= #"',
        "[requirements.Margins.Phase-Margin]\nMIN = #\nmax = 90",
        '"Phase Margin" = "≥ #°"',
        'phase_margin = "> # deg and < 90"',
        'phase_margin = "at least #"',
        "phase_margin = [#, inf]",
    ],
)
def test_every_spelling_of_a_bound_passes_below_the_value_and_fails_above(form):
    met, missed = (outcome(form.replace("#", bound)) for bound in ("75.5", "75.6"))
    assert (met.passed, missed.passed) == (True, False)
    assert met.value == pytest.approx(PHASE_MARGIN)


@pytest.mark.parametrize(
    ("line", "passed"),
    [
        ('verdict = "Stable"', True),
        ('"stability.verdict" = "marginal"', False),
        ("system_type = 1", True),
        ("steady_state.kp = inf", True),
        ("margins.stable = true", True),
        ("gain_margin = { min = 4 }", True),
        ('gain_margin = "> 4"', False),
        ('gain_margin_db = ">= 12 dB"', True),
        ('step.overshoot = "<= 20 %"', True),
        ('step.settling_time = "<= 600 ms"', True),  # 0.5^6 is the first power below 2 %
        ('step.settling_time = "< 600 ms"', False),
        ("stability.damping = { min = 0.9 }", True),
        ("stability.poles = { max = 9 }", False),
        ("step.peak_time = { max = 9 }", False),
    ],
)
def test_bounds_on_each_kind_of_value(line, passed):
    assert outcome(line).passed is passed


def test_a_third_partys_fields_can_be_required(third_party):
    assert outcome("probe.k = 5").passed
    assert "too costly" in outcome("costly.max = 1").reason


@pytest.mark.parametrize(
    ("field", "met", "missed"),
    [
        ("gain_crossover", '">= 0.8 Hz"', '">= 0.81 Hz"'),  # 5.0536 rad/s is 0.8043 Hz
        ("gain_crossover", '{ max = "0.00081 kHz" }', '{ max = "800 mHz" }'),
        ("gain_crossover", '"> 5.05 rad/s"', '"> 5.06"'),
        ("gain_crossover", '"> 0.8 Hz and < inf"', '"> 0 and < 0.8 Hz"'),
        ("phase_crossover", '["4.9 Hz", "5.1 Hz"]', "[4.9, 5.1]"),
        ("natural_frequencies", '">= 1.1 Hz"', '">= 1.11 Hz"'),  # ln(2)/0.1 is 1.1032 Hz
        ("ripple_from", '"< 610 ms"', '"< 590 ms"'),
        ("delay_margin", '"> 260 ms"', '"> 261 ms"'),  # 75.52° at 5.0536 rad/s
        ("phase_margin", '">= 1.31 rad"', '">= 1.32 rad"'),
        ("stability.damping", '">= 99 %"', '"> 100 %"'),
        ("gain_margin", '">= 6 dB"', '">= 12.1 dB"'),  # 4 is 12.04 dB
        ("gain_margin", '["12 dB", "13 dB"]', '{ max = "12 dB" }'),
        ("kv", '">= 13.9 dB"', '">= 14 dB"'),  # 5 is 13.98 dB
    ],
)
def test_a_bound_is_converted_to_the_unit_of_its_field(field, met, missed):
    assert outcome(f"{field} = {met}").passed
    assert not outcome(f"{field} = {missed}").passed


@pytest.mark.parametrize(("k", "passed"), [(62_000, False), (63_000, True)])
def test_a_crossover_of_ten_kilohertz_is_62832_radians_a_second(k, passed):
    text = f'plant = "{k}/s"\ndt = "1 us"\n[requirements]\ngain_crossover = ">= 10 kHz"'
    assert check(source(text=text)).passed is passed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('gain_crossover = "> 5 ms"', "is not a frequency"),
        ('gain_crossover = "> 1 and < 2 Hz"', "1 has no unit"),
        ('settling_time = "< 5 Hz"', "is not a time"),
        ("settling_time.max = -1", "at least 0 s"),
        ('recommended_periods = ">= 10 Hz"', "is not a time"),
        ('phase_margin = ">= 45 dB"', "is not an angle"),
        ('modulus_margin = ">= 6 dB"', "unit of margins.modulus_margin$"),
    ],
)
def test_the_unit_of_another_quantity_is_refused(line, message):
    with pytest.raises(zd.InputError, match=message):
        outcome(line)
