import numpy as np
import pytest

import zdomain as zd
import zdomain_ztransform as zt

k = np.arange(30)
X, x = "(k+1) 0.8^k cos(k) + δ(k-2)", (k + 1) * 0.8**k * np.cos(k) + (k == 2)
Y, y = "z/(z+0.5)", (-0.5) ** k


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        (lambda: zt.combine(X, Y, weights=(2, -3)), 2 * x - 3 * y),
        (lambda: zt.delay(X, samples=3), np.r_[0, 0, 0, x]),
        (lambda: zt.advance(X, samples=0), x),
        (lambda: zt.advance(X, samples=5), x[5:]),
        (lambda: zt.advance(zt.delay(X, samples=4), samples=2), np.r_[0, 0, x]),
        (lambda: zt.convolve(X, Y), np.convolve(x, y)),
        (lambda: zt.convolve([1, 2], zt.inverse(Y)), np.convolve([1, 2], y)),
        (lambda: zt.multiply_by_power(X, base=-1.1), (-1.1) ** k * x),
        (lambda: zt.multiply_by_power(X, base=0), 0**k * x),
        (lambda: zt.multiply_by_k(X), k * x),
        (lambda: zt.multiply_by_k("0"), 0 * x),
    ],
)
def test_each_theorem_does_to_the_samples_what_it_says(operation, expected):
    result = operation()
    np.testing.assert_allclose(result.samples(20), expected[:20], rtol=1e-12, atol=1e-14)
    np.testing.assert_allclose(
        [float(result.value(i)) for i in range(20)], expected[:20], atol=1e-12
    )
    assert isinstance(result, zd.RationalSignal)
    assert "The theorem" in result.render(explain=True)


def test_text_takes_its_period_from_the_other_signal():
    assert zt.combine("t", zt.delay("t", 0.5, samples=0), weights="1 -1").formula == "0"


def test_signals_with_different_periods_do_not_combine():
    with pytest.raises(zd.InputError, match="same period"):
        zt.convolve(zt.inverse(Y, 0.1), zt.inverse(Y, 0.2))
    with pytest.raises(zd.InputError, match="resample"):
        zt.multiply_by_k(zd.RecordedSignal([1, 2], 0.1), 0.2)


def test_bad_options_are_refused():
    with pytest.raises(zd.InputError, match="two real numbers"):
        zt.combine(X, Y, weights=[1])
    with pytest.raises(zd.InputError, match="whole number from 0"):
        zt.delay(X, samples=-1)
    with pytest.raises(zd.InputError, match="base"):
        zt.multiply_by_power(X, base="x")


@pytest.mark.parametrize("shift", [zt.delay, zt.advance])
def test_a_count_in_the_place_of_the_period_is_not_a_shift_by_one(shift):
    with pytest.raises(TypeError, match="samples"):
        shift("0.5^k", 2)
