"""Blocks that are one transfer function in s. Each frequency is in rad/s, or has a unit."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import PI, Polynomial, Real, elementary
from zdomain.expressions import as_whole_number
from zdomain.toolkit import read_number

_ONE = Polynomial([1])
_S = Polynomial.power(1)
_HIGHEST_ORDER = 12
# The damping of a Butterworth pair is irrational. This is far finer than a double.
_BITS = 128


def lead_lag(zero: Real, pole: Real) -> zd.TransferFunction:
    """``(1 + s/zero)/(1 + s/pole)``: a lead if the zero is the lower, and otherwise a lag."""
    return zd.TransferFunction(_corner(zero, "zero"), _corner(pole, "pole"))


def lowpass(frequency: Real, order: Real = 1) -> zd.TransferFunction:
    """A Butterworth filter, whose gain is 3 dB down at the frequency."""
    w = _frequency(frequency, "frequency")
    count = as_whole_number(order, "order", 1, _HIGHEST_ORDER)
    poles = Polynomial([1, w]) if count % 2 else _ONE
    for pair in range(count // 2):
        poles *= _pair(w, elementary("sin", PI * (2 * pair + 1) / (2 * count), _BITS))
    return zd.TransferFunction(_ONE * w**count, poles)


def notch(frequency: Real, zero_damping: Real, pole_damping: Real) -> zd.TransferFunction:
    """A filter whose gain at the frequency is ``zero_damping/pole_damping``, and 1 far from it."""
    w = _frequency(frequency, "frequency")
    zeros = _pair(w, read_number(zero_damping, "zero_damping", "share", at_least=0))
    poles = _pair(w, read_number(pole_damping, "pole_damping", "share", above=0))
    return zd.TransferFunction(zeros, poles)


def resonant(gain: Real, frequency: Real, damping: Real = 0) -> zd.TransferFunction:
    """``gain s/(s² + 2 damping w s + w²)``: an integrator for a sine of that frequency."""
    w, size = _frequency(frequency, "frequency"), read_number(gain, "gain", "gain")
    poles = _pair(w, read_number(damping, "damping", "share", at_least=0))
    return _unless_absent(zd.TransferFunction(_S * size, poles))


def type2(gain: Real, zero: Real, pole: Real) -> zd.TransferFunction:
    """``gain/s`` times ``lead_lag(zero, pole)``."""
    return _integrator(gain) * lead_lag(zero, pole)


def type3(gain: Real, zero1: Real, zero2: Real, pole1: Real, pole2: Real) -> zd.TransferFunction:
    """``gain/s`` times ``lead_lag(zero1, pole1)`` and ``lead_lag(zero2, pole2)``."""
    zeros = _corner(zero1, "zero1") * _corner(zero2, "zero2")
    poles = _corner(pole1, "pole1") * _corner(pole2, "pole2")
    return _integrator(gain) * zd.TransferFunction(zeros, poles)


def _unless_absent(model: zd.TransferFunction) -> zd.TransferFunction:
    """Let a gain of 0 switch a term off: its poles would otherwise stay in every closed loop."""
    return model if model.polynomials[0] else zd.TransferFunction(Polynomial(), _ONE)


def _integrator(gain: Real) -> zd.TransferFunction:
    return zd.TransferFunction(_ONE * read_number(gain, "gain", "gain"), _S)


def _frequency(value: Real, name: str) -> Fraction:
    return read_number(value, name, "frequency", above=0)


def _corner(frequency: Real, name: str) -> Polynomial:
    return Polynomial([1 / _frequency(frequency, name), 1])


def _pair(w: Fraction, damping: Fraction) -> Polynomial:
    return Polynomial([1, 2 * damping * w, w * w])
