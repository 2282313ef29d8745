"""Other code sets python-flint's precision at any moment, as another thread may."""

import random
import sys
from contextlib import contextmanager
from fractions import Fraction

import flint
import numpy as np
import pytest

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, elementary, partial_fractions, solve_liapunov
from zdomain.exact._crossings import CircleResponse
from zdomain.exact._global_precision import precision
from zdomain.exact._series import pulse_response

A = [["1/3", "1/7", 0], ["-2/7", "1/9", "1/11"], ["1/13", 0, "-3/7"]]
Z = Polynomial.power(1)


@contextmanager
def meddling(seed, share):
    """Before that share of the lines that run, lower the precision, and soon put it back."""
    chance, before, tracer = random.Random(seed), flint.ctx.prec, sys.gettrace()
    taken = None

    def trace(frame, event, argument):
        nonlocal taken
        if taken is None and chance.random() < share:
            taken, flint.ctx.prec = flint.ctx.prec, 20
        elif taken is not None and chance.random() < 0.3:
            flint.ctx.prec, taken = taken, None
        return trace

    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(tracer)
        flint.ctx.prec = before


def crossings(numerator, denominator):
    response = CircleResponse(Polynomial(numerator), Polynomial(denominator))
    found = (*response.phase_crossings(), *response.gain_crossings(Fraction(1)))
    return [x for c in found for x in (c.angle, complex(c.value), c.slope)]


def roots(polynomial):
    return [x for root in polynomial.roots() for x in (root.value, root.side == "on")]


def residues():
    parts = partial_fractions(Polynomial([1, 3]), Polynomial([1, 1, 3]) ** 2 * (Z - 2))
    return [complex(c) for _, part in parts for c in part]


def sampled():
    model = zd.tf("(s+2)/((s^2+s+3)(s+7))").discretize(0.1)
    return [*model.numerator, *model.denominator]


def near_the_circle():
    """Return a polynomial with 16 roots on the circle, and a mirrored pair 1e-9 off it."""
    r = 1 + Fraction(1, 10**9)
    return (Z**16 + 1) * (Z - r) * (Z - 1 / r)


# With the share of lines at which to meddle: a long step must get through some time.
WORK = {
    "crossings": (lambda: crossings([0.3, 0.2], [1, -1.9, 1.3, -0.31, 0]), 0.02),
    "crossings with dead time": (lambda: crossings([0.7], [1, -0.5, *[0] * 33]), 0.0003),
    "roots": (lambda: roots(Polynomial([3, 1, 4, 1, 5])), 0.02),
    "roots near the circle": (lambda: roots(near_the_circle()), 0.002),
    "real roots": (lambda: [*map(float, Polynomial([1, 1, -7, 1]).real_roots())], 0.05),
    "residues": (residues, 0.005),
    "sampling": (sampled, 0.005),
    "elementary": (lambda: [float(elementary("sin", Fraction(1, 3)))], 0.3),
    "rounded": (lambda: (Matrix(A) * Fraction(3**40, 7**23)).rounded(60).floats(), 0.3),
    "solve": (lambda: Matrix(A).solve(Matrix(A).T, bits=100).floats(), 0.3),
    "doubling": (lambda: solve_liapunov(Matrix(A), Matrix.identity(3), bits=100).floats(), 0.3),
    "series": (lambda: pulse_response(Polynomial([1]), Polynomial([3, 1, 1]), 20), 0.3),
}


@pytest.mark.parametrize("name", WORK)
def test_a_lower_precision_from_outside_changes_no_result(name):
    work, share = WORK[name]
    alone = np.array(work(), dtype=complex)
    for seed in range(3 if "dead time" in name else 15):
        with meddling(seed, share):
            found = work()
        assert np.array(found, dtype=complex) == pytest.approx(alone, rel=1e-15, abs=0)


def test_the_callers_precision_is_left_as_it_was(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 20)
    assert Polynomial([1, 0, -2]).real_roots()[1] == pytest.approx(2**0.5, rel=1e-15)
    assert flint.ctx.prec == 20


def test_a_step_that_is_always_spoilt_ends_in_an_error():
    def retry():
        for doublings in range(20):
            with precision(64 << doublings):
                flint.ctx.prec = 20

    with pytest.raises(zd.NoSolutionError, match="another thread"):
        retry()
