"""The first samples of a sequence, exactly: by long division, and by recursion."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

import zdomain as zd
from zdomain import exact, limits
from zdomain.exact import Real
from zdomain.expressions import as_whole_number
from zdomain_ztransform._arguments import given_transform
from zdomain_ztransform._figures import sequence_figure
from zdomain_ztransform._inverse._first_samples_working import (
    division_steps,
    integral_steps,
    late_start_steps,
    recursion_steps,
)
from zdomain_ztransform._shifts import leading_samples
from zdomain_ztransform._syntax import Parameters
from zdomain_ztransform._working import MOST_ROWS, model_blocks

# Enough to reach past the longest delay of a model of the highest order.
_MOST_SAMPLES = limits.DELAY_SAMPLES + limits.ORDER
# A limit on the time: the products of fractions, each counted as the square of its bits.
_MOST_WORK = 2**39


class Contour(NamedTuple):
    """The circle of an inversion integral, and the points that are taken on it."""

    radius: float
    points: int


@dataclass(frozen=True)
class FirstSamples(zd.Result):
    """The first values of a sequence, and how they were found.

    Attributes
    ----------
    transform
        ``X(z)``, in lowest terms.
    method
        ``long division``, ``recursion`` or ``inversion integral``.
    values
        ``x(0)``, ``x(1)`` and so on, as fractions. Only the integral's are rounded.
    """

    transform: zd.TransferFunction
    method: Literal["long division", "recursion", "inversion integral"]
    values: tuple[Fraction, ...]
    contour: Contour | None = field(default=None, repr=False)

    @property
    def title(self) -> str:
        article = "the " if self.method == "inversion integral" else ""
        return f"Inverse z-transform by {article}{self.method}"

    def summary(self) -> Sequence[zd.Block]:
        table = zd.Table(list(enumerate(self.values)), ("k", "x(k)"))
        return [*model_blocks("X(z)", self.transform), table]

    def explain(self) -> Sequence[zd.Block]:
        floats = [exact.to_float(x) for x in self.values]
        figure = sequence_figure(range(len(floats)), floats, "x")
        if self.transform.order > MOST_ROWS:
            return [zd.Text("The order is too high to show the steps."), figure]
        if self.method == "long division":
            steps = division_steps(self.transform, self.values)
        elif self.method == "recursion":
            steps = recursion_steps(self.transform)
        elif self.contour is None:
            steps = late_start_steps(self.transform)
        else:
            steps = integral_steps(self.transform, *self.contour)
        return [*steps, figure]


def _exact_count(transform: zd.TransferFunction, samples: int) -> int:
    """Refuse a count at which exact fractions, which lengthen with each sample, take too long."""
    count = as_whole_number(samples, "samples", 1, _MOST_SAMPLES)
    _, denominator = transform.characteristic.deflate(0)
    busy = count - min(count, transform.relative_degree)
    taps = sum(map(bool, denominator.coefficients))
    if taps * busy * (busy * denominator.bits) ** 2 > _MOST_WORK:
        raise zd.InputError(
            f"{count} exact samples would be too long; ask for fewer, or use inverse(...).samples"
        )
    return count


def long_division(
    model: str | zd.Model,
    dt: Real | None = None,
    *,
    samples: int = 10,
    parameters: Parameters = None,
) -> FirstSamples:
    """Find the first samples exactly, by dividing out X(z) in powers of 1/z.

    Parameters
    ----------
    model
        A proper function of z.
    dt
        The sampling period of text, in seconds or like "20 ms"; 1 unless given.
    samples
        How many values to find.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import long_division
    >>> [float(x) for x in long_division("(10z+5)/((z-1)(z-0.2))", samples=5).values]
    [0.0, 10.0, 17.0, 18.4, 18.68]
    """
    transform = given_transform(model, dt, parameters)
    values = leading_samples(transform, _exact_count(transform, samples))
    return FirstSamples(transform, "long division", values)


def recursion(
    model: str | zd.Model,
    dt: Real | None = None,
    *,
    samples: int = 10,
    parameters: Parameters = None,
) -> FirstSamples:
    """Find the first samples exactly, by running the difference equation of X(z).

    Parameters
    ----------
    model
        A proper function of z.
    dt
        The sampling period of text, in seconds or like "20 ms"; 1 unless given.
    samples
        How many values to find.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import recursion
    >>> [int(x) for x in recursion("z/(z^2 - z - 1)", samples=8).values]
    [0, 1, 1, 2, 3, 5, 8, 13]
    """
    transform = given_transform(model, dt, parameters)
    numerator, denominator = transform.polynomials
    taps = [(i, a) for i, a in enumerate(denominator.coefficients) if i and a]
    values: list[Fraction] = []
    for k in range(_exact_count(transform, samples)):
        past = sum(a * values[k - i] for i, a in taps if i <= k)
        values.append(numerator.coefficient(denominator.degree - k) - past)
    return FirstSamples(transform, "recursion", tuple(values))
