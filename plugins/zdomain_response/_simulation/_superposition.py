"""The sum of the responses of several paths to their inputs."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Floats, in_range
from zdomain_response._modal._cancellation import without_dust
from zdomain_response._modal._convolution import convolve
from zdomain_response._simulation._sources import Source, values_of


def respond(paths: Sequence[tuple[zd.TransferFunction, Source]], samples: int) -> Floats:
    """Return the sum of the responses of pulse transfer functions to their inputs.

    Transforms are multiplied and added exactly first, so what cancels among them leaves no trace.
    """
    parts = [convolve(model, u) for model, u in paths if isinstance(u, np.ndarray)]
    products = (_product(model, u) for model, u in paths if not isinstance(u, np.ndarray))
    transforms = [product for product in products if product.polynomials[0]]
    if transforms:
        parts.append(values_of(reduce(_add, transforms), samples))
    if not parts:
        return np.zeros(samples)
    with np.errstate(all="ignore"):
        return in_range(sum(parts[1:], parts[0]))


def _product(model: zd.TransferFunction, u: zd.TransferFunction) -> zd.TransferFunction:
    (n1, d1), (n2, d2) = model.polynomials, u.polynomials
    return zd.TransferFunction(n1 * n2, without_dust(d1) * d2, model.exact_dt)


def _add(a: zd.TransferFunction, b: zd.TransferFunction) -> zd.TransferFunction:
    """Return the sum over the least common denominator."""
    (n1, d1), (n2, d2) = a.polynomials, b.polynomials
    common = d1.gcd(d2)
    first, second = d1 // common, d2 // common
    return zd.TransferFunction(n1 * second + n2 * first, d1 * second, a.exact_dt)
