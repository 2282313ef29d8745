import pytest

import zdomain as zd
from tests.cases import LOOPS
from zdomain_wplane import margins


@pytest.mark.parametrize("case", LOOPS)
def test_margins_agree_with_150_digit_arithmetic(case):
    found = margins(zd.Loop(case["plant"], case["controller"], case["dt"]))
    for name, expected in case["expected"]["margins"].items():
        wanted = None if expected is None else pytest.approx(float(expected), rel=1e-6, abs=0)
        assert getattr(found, name) == wanted, name
