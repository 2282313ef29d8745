"""A law's polynomials, and what they say of its low frequencies."""

import operator
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_realization._law import feedback_of

Linear = zd.Model | zd.TwoDofController
_Z, INTEGRATOR = Polynomial([1, 0]), Polynomial([1, -1])


class Paths(NamedTuple):
    """``R u = T r - S y``, with ``R`` monic."""

    R: Polynomial
    S: Polynomial
    T: Polynomial

    @classmethod
    def of(cls, model: Linear) -> "Paths":
        """Return those of a model with one channel."""
        S, R = feedback_of(model).to_tf().polynomials
        T = model.feedforward.polynomials[0] if isinstance(model, zd.TwoDofController) else S
        return cls(R, S, T)

    def to_model(self, dt: Fraction) -> Linear:
        """Return the model, with two paths only if they differ."""
        back = zd.TransferFunction(self.S, self.R, dt)
        if self.T == self.S:
            return back
        return zd.TwoDofController(back, zd.TransferFunction(self.T, self.R, dt))

    @property
    def hidden(self) -> Polynomial:
        """The poles that zeros cancel in both paths."""
        return self.R.gcd(self.S).gcd(self.T).monic()


class Asymptote(NamedTuple):
    """``gain/(z - 1)^integrators``, which a path approaches at z = 1."""

    gain: Fraction = Fraction(1)
    integrators: int = 0

    @classmethod
    def of(cls, numerator: Polynomial, denominator: Polynomial) -> "Asymptote":
        """Return that of a ratio."""
        if not numerator:
            return cls(Fraction(0))
        (zeros, above), (poles, below) = numerator.deflate(1), denominator.deflate(1)
        return cls(above(Fraction(1)) / below(Fraction(1)), poles - zeros)

    def then(self, other: "Asymptote") -> "Asymptote":
        """Return that of the two paths in series."""
        return Asymptote(self.gain * other.gain, self.integrators + other.integrators)

    @property
    def sign(self) -> int:
        """That of the gain, with 1 for none."""
        return -1 if self.gain < 0 else 1

    @property
    def is_gain(self) -> bool:
        """Whether a constant passes as a constant."""
        return bool(self.gain) and not self.integrators


def without_predictors(stage: zd.Stage) -> Paths:
    """Return the part of a law that can wind up: each predictor stands for its controller."""
    if stage.kind == "predictor":
        return without_predictors(stage.parts[0])
    if all(part.kind == "block" for part in stage.parts):
        return Paths.of(stage.model)
    parts = [without_predictors(part) for part in stage.parts]
    R = reduce(operator.mul, (part.R for part in parts))
    if stage.kind == "series":
        _, S, T = (reduce(operator.mul, column) for column in zip(*parts, strict=True))
    else:
        S = sum((part.S * (R // part.R) for part in parts), Polynomial())
        T = sum((part.T * (R // part.R) for part in parts), Polynomial())
    return Paths(R, S, T)


def split_integrators(paths: Paths) -> tuple[list[tuple[Fraction, Fraction]], Paths]:
    """Return the gains of ``(z/(z - 1))^k`` in ``S/R`` and ``T/R``, highest first, and the rest."""
    (R, S, T), gains = paths, []
    count, others = R.deflate(1)
    for power in range(count, 0, -1):
        back, forward = (p(Fraction(1)) / others(Fraction(1)) for p in (S, T))
        gains.append((back, forward))
        unit = _Z**power * others
        R, S, T = (p // INTEGRATOR for p in (R, S - unit * back, T - unit * forward))
    return gains, Paths(R, S, T)
