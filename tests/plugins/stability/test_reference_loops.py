import numpy as np
import pytest

import zdomain as zd
from tests.cases import LOOPS
from zdomain_stability import stability


@pytest.mark.parametrize("case", LOOPS)
def test_the_reference_loops_agree_with_150_digit_arithmetic(case):
    result = stability(zd.Loop(case["plant"], case["controller"], case["dt"]))
    expected = case["expected"]["stability"]
    assert result.verdict == expected["verdict"]
    assert result.spectral_radius == pytest.approx(expected["spectral_radius"], rel=1e-12)
    ranges = np.array(expected["gain_ranges"], dtype=float)
    assert np.array(result.gain_ranges) == pytest.approx(ranges, rel=1e-9, abs=0)
