"""The blocks that are one transfer function, against their formulas and SciPy's filters."""

import numpy as np
import pytest
from scipy import signal

import zdomain as zd

W = np.array([0.3, 2, 7, 40])
S = 1j * W


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lead_lag(2, 1 Hz)", (1 + S / 2) / (1 + S / (2 * np.pi))),
        ("notch(5, 3 %, 0.5)", (S**2 + 0.3 * S + 25) / (S**2 + 5 * S + 25)),
        ("resonant(3, 5)", 3 * S / (S**2 + 25)),
        ("resonant(3, 5, 0.1)", 3 * S / (S**2 + S + 25)),
        ("type2(-3, 2, 9)", -3 / S * (1 + S / 2) / (1 + S / 9)),
        ("type3(20 dB, 1, 2, 8, 9)", 10 / S * (1 + S) * (1 + S / 2) / (1 + S / 8) / (1 + S / 9)),
    ],
)
def test_a_block_is_its_formula(text, expected):
    assert zd.tf(text).frequency_response(W) == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, 2, 3, 6, 12])
def test_a_sampled_lowpass_is_scipys_butterworth_filter(order):
    found = zd.as_law(f"lowpass(2 Hz, {order})").sampled("20 Hz").model.frequency_response(W)
    _, expected = signal.freqz_zpk(*signal.butter(order, 2, fs=20, output="zpk"), W / 20)
    assert found == pytest.approx(expected)


def test_a_resonator_with_no_gain_adds_no_poles():
    assert zd.Loop("1/s", "2 + resonant(0, 5)", 0.1).controller.order == 0


@pytest.mark.parametrize(
    "text",
    ["lowpass(2, 1.5)", "lowpass(2, 13)", "lead_lag(0, 1)", "notch(5, 0.1, 0)", "type2(1, -2, 3)"],
)
def test_a_number_out_of_range_is_refused(text):
    with pytest.raises(zd.InputError, match=text.partition("(")[0]):
        zd.Loop("1/s", text, 0.1)
