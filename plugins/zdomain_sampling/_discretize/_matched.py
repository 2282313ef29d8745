"""Matched poles and zeros, also called the matched z-transform."""

from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.exact import Polynomial, map_poles
from zdomain.toolkit import read_choice
from zdomain_sampling._discretize._dead_time import with_whole_delay
from zdomain_sampling._discretize._resonances import mapped_image, with_moves

InfiniteZeros = Literal["keep-one", "keep-all", "map-all"]


def matched(
    model: zd.Model, dt: Fraction, *, infinite_zeros: InfiniteZeros = "keep-one"
) -> zd.Model:
    """Map each pole and zero by ``z = exp(s dt)``, and match the gain at low frequency.

    A model that tends to ``c/s**n`` becomes one that tends to ``c dt**n/(z - 1)**n``, so
    integrators and differentiators need no special frequency. The result is a transfer function.

    Parameters
    ----------
    infinite_zeros
        Zeros at infinity go to z = -1. ``keep-one`` leaves one, so that a strictly proper model
        stays so; ``map-all`` leaves none; ``keep-all`` moves none.
    """
    read_choice(infinite_zeros, "infinite_zeros", InfiniteZeros)
    given = single_channel(model)
    numerator, denominator = given.polynomials
    zeros, poles = numerator, map_poles(denominator, dt)
    if numerator:
        with zd.located("a zero cannot be matched"):
            zeros = map_poles(numerator, dt)
        for before, after in ((numerator, zeros), (denominator, poles)):
            if before.deflate(0)[0] != after.deflate(1)[0]:
                raise zd.InputError(
                    "a pole or zero at a multiple of the sampling frequency lands on z = 1, so "
                    "no gain matches at low frequency; change the period"
                )
        zeros *= Polynomial([1, 1]) ** nyquist_zeros(given.relative_degree, infinite_zeros)
        integrators, constant = given.low_frequency()
        unscaled = zd.TransferFunction(zeros, poles, dt).low_frequency()[1]
        zeros *= constant * dt**integrators / unscaled
    sampled = zd.TransferFunction(zeros, poles, dt)
    delayed = with_whole_delay(sampled, model.exact_delay, dt, "matched")
    if not delayed.is_proper:
        raise zd.InputError(
            "matching a model with more zeros than poles needs future samples; filter the "
            "derivative, or use tustin or backward"
        )
    return with_moves(delayed, given, "Matching", mapped_image(dt))


def nyquist_zeros(relative_degree: int, infinite_zeros: InfiniteZeros) -> int:
    """Return how many zeros at infinity go to z = -1."""
    kept = {"keep-one": 1, "keep-all": relative_degree, "map-all": 0}[infinite_zeros]
    return max(0, relative_degree - kept)


def single_channel(model: zd.Model) -> zd.TransferFunction:
    """Return the transfer function whose poles and zeros are to be matched."""
    if not model.is_siso:
        raise zd.InputError(
            "matched is defined for one input and one output; pick model[output, input], or use "
            "zoh, foh or tustin"
        )
    return model.to_tf()
