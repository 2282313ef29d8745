from fractions import Fraction

import numpy as np
import pytest

from zdomain.exact import mp_context
from zdomain_liapunov._maps._calculus import enclose, hessians, jacobian, slopes_about
from zdomain_liapunov._maps._interval import Interval
from zdomain_liapunov._maps._map import read_map


@pytest.mark.parametrize(
    "name", "exp log sqrt sin cos tan sinh cosh tanh asin acos atan abs sat".split()
)
def test_intervals_enclose_values_and_two_derivatives(name):
    mp, random = mp_context(40), np.random.default_rng(0)
    inner = (lambda x: max(-1, min(1, x))) if name == "sat" else getattr(mp, name, abs)
    law = read_map(f"{name}(x) x^3/(3 + x^2) - pi", None, None, int)
    lo = np.append(random.uniform(-7, 7, 30), random.uniform(0.1, 0.9, 10))
    hi = lo + 10 ** random.uniform(-15, 0.5, 40)
    with np.errstate(all="ignore"):
        box = [Interval(lo, hi)]
        bounds = [enclose(law, box)[0], jacobian(law, box)[1][0][0], hessians(law, box)[0][0][0]]
    for order, bound in enumerate(bounds):
        known = np.flatnonzero(np.isfinite(bound.lo))
        assert len(known) >= 8
        for k in known:
            for x in np.linspace(lo[k], hi[k], 4):
                true = mp.diff(lambda x: inner(x) * x**3 / (3 + x**2) - mp.pi, mp.mpf(x), order)
                assert bound.lo[k] <= true <= bound.hi[k]


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("x |x|^0.5 + sin(x)", lambda x: x * abs(x) ** 0.5 + np.sin(x)),
        ("sign(x) x^2 exp(x)", lambda x: x * abs(x) * np.exp(x)),
        ("(1 + x) sat(3x)/(2 + |x|)", lambda x: (1 + x) * np.clip(3 * x, -1, 1) / (2 + abs(x))),
        ("|x|^2.5 - x cos(x)", lambda x: abs(x) ** 2.5 - x * np.cos(x)),
    ],
)
def test_slopes_enclose_every_chord_from_the_centre(text, function):
    radii = 0.5 ** np.arange(12)
    with np.errstate(all="ignore"):
        law = read_map(text, None, None, int)
        [[slope]] = slopes_about(law, [Fraction(0)], [Interval(-radii, radii)])
    x = np.outer(np.linspace(-0.99, 0.99, 20), radii)
    assert ((slope.lo <= function(x) / x) & (function(x) / x <= slope.hi)).all()
    assert slope.hi[-1] - slope.lo[-1] < 0.1
