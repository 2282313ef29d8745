"""Transfer functions with one input and one output."""

from __future__ import annotations

import cmath
import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zdomain import limits
from zdomain._errors import InputError
from zdomain._models._base import Model, root_array
from zdomain._models._evaluation import Evaluation
from zdomain.exact import Complex, Crossing, Matrix, Polynomial, Real, rational, to_float
from zdomain.exact._crossings import CircleResponse
from zdomain.expressions import as_time
from zdomain.formatting import bracketed, factored_text, number_text, ratio_text

if TYPE_CHECKING:
    from zdomain._models._state_space import StateSpace

_ONE = Polynomial([1])


def whole_samples(delay: Fraction, dt: Fraction) -> int:
    samples = delay / dt
    # Allows for a delay that the caller computed in doubles, as 3 * 0.1.
    if abs(samples - round(samples)) * 10**12 > samples:
        raise InputError(
            f"a discrete model's dead time must be a whole number of periods, not "
            f"{to_float(samples):g}; put it in the continuous model and sample that"
        )
    if samples > limits.DELAY_SAMPLES:
        raise InputError(f"the dead time is past the limit of {limits.DELAY_SAMPLES} samples")
    return round(samples)


class TransferFunction(Model):
    """A ratio of exact polynomials in s or z. :func:`tf` and :func:`zpk` make one from any input.

    Attributes
    ----------
    polynomials
        The exact numerator and the exact monic denominator.
    variable
        ``"z"`` if discrete; otherwise ``"s"``, or ``"w"`` for a model in the w-plane.
    """

    polynomials: tuple[Polynomial, Polynomial]
    variable: str

    def __init__(
        self,
        numerator: Polynomial,
        denominator: Polynomial,
        dt: Fraction | None = None,
        delay: Fraction = Fraction(0),
        variable: str = "s",
    ) -> None:
        if not denominator:
            raise InputError("the denominator is zero")
        self._set_times(dt, delay)
        if (monic := denominator.monic()) is not denominator:
            numerator, denominator = numerator / denominator.leading, monic
        self.__dict__.update(
            polynomials=(numerator, denominator), variable=variable if dt is None else "z"
        )

    def _with(self, above: Polynomial, below: Polynomial, delay: Fraction) -> Self:
        return type(self)(above, below, self.exact_dt, delay, self.variable)

    @property
    def shape(self) -> tuple[int, int]:
        return 1, 1

    @property
    def characteristic(self) -> Polynomial:
        return self.polynomials[1]

    @property
    def relative_degree(self) -> int:
        """The number of poles less the number of zeros: in z, the samples of delay."""
        return self.polynomials[1].degree - self.polynomials[0].degree

    @property
    def is_proper(self) -> bool:
        return self.relative_degree >= 0

    @property
    def zeros(self) -> NDArray[np.complex128]:
        return root_array(self.polynomials[0], discrete=self.is_discrete)

    def low_frequency(self) -> tuple[int, Fraction]:
        """Return ``n, c`` such that the model tends to ``c/s**n``, or ``c/(z - 1)**n``."""
        point = int(self.is_discrete)
        (zeros, above), (poles, below) = (p.deflate(point) for p in self.polynomials)
        return (poles - zeros, above(point) / below(point)) if above else (0, Fraction(0))

    @property
    def dc_gain(self) -> float:
        integrators, constant = self.low_frequency()
        if integrators > 0:
            return math.inf if constant > 0 else -math.inf
        return 0.0 if integrators else to_float(constant)

    @cached_property
    def _coprime(self) -> tuple[Polynomial, Polynomial]:
        above, below = self.polynomials
        common = above.gcd(below)
        return (above // common, below // common) if common.degree else self.polynomials

    @cached_property
    def _evaluation(self) -> Evaluation:
        return Evaluation(self._coprime, self.dt)

    def minimal(self) -> Self:
        return self._with(*self._coprime, self.exact_delay)

    @overload
    def __call__(self, point: complex | Fraction | Complex) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, point: ArrayLike) -> NDArray[np.complex128]: ...
    def __call__(self, point: Any) -> Any:
        if np.ndim(point):
            points = np.asarray(point, dtype=complex)
            values = self._evaluation.at_points(points, points - 1)
            return self._delay(values, points) if self.exact_delay else values
        x = Complex.of(point)
        above, below = (p(x) for p in self._coprime)
        if not below:
            return complex(math.inf, 0)
        value = complex(above / below)
        return value * cmath.exp(-self.delay * complex(x)) if self.exact_delay else value

    def _delay(
        self, values: NDArray[np.complex128], points: NDArray[np.complex128]
    ) -> NDArray[np.complex128]:
        np.multiply(values, np.exp(-self.delay * points), out=values, where=np.isfinite(values))
        return values

    def frequency_response(self, frequencies: ArrayLike) -> NDArray[np.complex128]:
        try:
            omega = np.asarray_chkfinite(frequencies, dtype=float)
        except (TypeError, ValueError):
            raise InputError("frequencies must be finite real numbers") from None
        flat = omega.ravel()
        values = self._evaluation.at_frequencies(flat)
        return (self._delay(values, 1j * flat) if self.exact_delay else values).reshape(omega.shape)

    @cached_property
    def _on_circle(self) -> CircleResponse:
        if not self.is_discrete:
            raise InputError("crossings of the unit circle need a discrete model")
        return CircleResponse(*self._coprime)

    @cached_property
    def _phase_crossings(self) -> tuple[Crossing, ...] | None:
        return self._on_circle.phase_crossings()

    def phase_crossings(self) -> tuple[Crossing, ...] | None:
        """Return every point of the upper unit circle where the response is real.

        Both signs are included, and so are z = 1 and z = -1, but no pole or zero. The answer is
        None if the response is real at every frequency.
        """
        return self._phase_crossings

    def gain_crossings(self, squared_gain: Real = 1) -> tuple[Crossing, ...] | None:
        """Return every point of the upper unit circle where the gain squared is as given.

        The answer is None if it is so at every frequency.
        """
        return self._on_circle.gain_crossings(rational(squared_gain))

    def to_tf(self) -> Self:
        return self

    def to_ss(self) -> StateSpace:
        from zdomain._models._state_space import StateSpace, check_states

        if not self.is_proper:
            raise InputError("an improper transfer function has no state-space form")
        n, below = self.order, self.characteristic
        check_states(n)
        direct, rest = divmod(self.polynomials[0], below)
        A, B, C = Matrix.zeros(0, 0), Matrix.zeros(0, 1), Matrix.zeros(1, 0)
        if n:
            last = Matrix([[-below.coefficient(k) for k in range(n)]])
            A = Matrix.block([[Matrix.identity(n)[1:, :]], [last]])
            B = Matrix.identity(n)[:, n - 1 :]
            C = Matrix([[rest.coefficient(k) for k in range(n)]])
        return StateSpace(A, B, C, Matrix([[direct.leading]]), self.exact_dt, self.exact_delay)

    def delayed(self, delay: Real) -> Self:
        (above, below), time = self.polynomials, as_time(delay)
        if self.exact_dt is None:
            return self._with(above, below, self.exact_delay + time)
        shift = Polynomial.power(whole_samples(time, self.exact_dt))
        return self._with(above, below * shift, Fraction(0))

    def __getitem__(self, channel: Any) -> Self:
        if channel != (0, 0):
            raise InputError(f"a transfer function has only the channel [0, 0], not {channel}")
        return self

    def _pair(self, other: Any) -> tuple[Any, Any]:
        """Return both operands as one kind of model, with one period."""
        from zdomain._models._convert import operands

        if isinstance(other, TransferFunction) and (other.exact_dt, other.variable) == (
            self.exact_dt,
            self.variable,
        ):
            return self, other
        return operands(self, other)

    @overload
    def __add__(self, other: TransferFunction | Real) -> TransferFunction: ...
    @overload
    def __add__(self, other: Model) -> Model: ...
    def __add__(self, other: Any) -> Any:
        a, b = self._pair(other)
        if not isinstance(a, TransferFunction):
            return a + b
        (n1, d1), (n2, d2) = a.polynomials, b.polynomials
        if a.exact_delay != b.exact_delay and n1 and n2:
            raise InputError("models with different dead times do not add; sample them first")
        return a._with(n1 * d2 + n2 * d1, d1 * d2, (a if n1 else b).exact_delay)

    def __radd__(self, other: Real) -> TransferFunction:
        return self + other

    def __neg__(self) -> Self:
        return self._with(-self.polynomials[0], self.polynomials[1], self.exact_delay)

    @overload
    def __sub__(self, other: TransferFunction | Real) -> TransferFunction: ...
    @overload
    def __sub__(self, other: Model) -> Model: ...
    def __sub__(self, other: Any) -> Any:
        return -(-self + other)

    def __rsub__(self, other: Real) -> TransferFunction:
        return -self + other

    @overload
    def __mul__(self, other: TransferFunction | Real) -> TransferFunction: ...
    @overload
    def __mul__(self, other: Model) -> Model: ...
    def __mul__(self, other: Any) -> Any:
        a, b = self._pair(other)
        if not isinstance(a, TransferFunction):
            return a * b
        (n1, d1), (n2, d2) = a.polynomials, b.polynomials
        return a._with(n1 * n2, d1 * d2, a.exact_delay + b.exact_delay)

    def __rmul__(self, other: Real) -> TransferFunction:
        return self * other

    def __truediv__(self, other: Model | Real) -> TransferFunction:
        a, b = (model.to_tf() for model in self._pair(other))
        (n1, d1), (n2, d2) = a.polynomials, b.polynomials
        if not n2:
            raise InputError("cannot divide by a model that is zero")
        quotient: TransferFunction = a._with(n1 * d2, d1 * n2, a.exact_delay - b.exact_delay)
        return quotient

    def __rtruediv__(self, other: Real) -> TransferFunction:
        return self._with(_ONE, _ONE, Fraction(0)) * other / self

    def __pow__(self, power: int) -> TransferFunction:
        if not isinstance(power, int) or abs(power) > limits.DELAY_SAMPLES:
            raise InputError(f"a power must be a whole number up to {limits.DELAY_SAMPLES}")
        above, below = (p ** abs(power) for p in self.polynomials)
        raised = self._with(above, below, self.exact_delay * abs(power))
        return raised if power >= 0 else 1 / raised

    @overload
    def feedback(self, other: TransferFunction | Real = 1, sign: int = -1) -> TransferFunction: ...
    @overload
    def feedback(self, other: Model, sign: int = -1) -> Model: ...
    def feedback(self, other: Any = 1, sign: int = -1) -> Any:
        a, b = self._pair(other)
        if not isinstance(a, TransferFunction):
            return a.feedback(b, sign)
        check_feedback(a, b, sign)
        (n1, d1), (n2, d2) = a.polynomials, b.polynomials
        return a._with(n1 * d2, closed_denominator(-sign * n1 * n2, d1 * d2), Fraction(0))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TransferFunction) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.polynomials, self.exact_dt, self.exact_delay, self.variable

    def texts(self) -> tuple[str, str]:
        """Return the factored numerator, with any dead time, and denominator as text."""
        above, below = (factored_text(p, self.variable) for p in self.polynomials)
        if self.exact_delay:
            delay = f"exp(-{number_text(self.exact_delay)}s)"
            above = delay if above == "1" else f"{bracketed(above)} {delay}"
        return above, below

    def __str__(self) -> str:
        return ratio_text(*self.texts())

    def __repr__(self) -> str:
        return f"<TransferFunction {self}{'' if self.dt is None else f', dt={self.dt}'}>"

    def to_dict(self) -> dict[str, Any]:
        return {
            "text": str(self),
            "numerator": self.numerator.tolist(),
            "denominator": self.denominator.tolist(),
            "dt": self.dt,
            "delay": self.delay,
        }


def check_feedback(forward: Model, back: Model, sign: int) -> None:
    if sign not in {-1, 1}:
        raise InputError(f"the sign of feedback is -1 or 1, not {sign}")
    if forward.exact_delay or back.exact_delay:
        raise InputError(
            "a continuous loop around a dead time is not rational; sample it first, or use Loop"
        )


def closed_denominator(above: Polynomial, below: Polynomial) -> Polynomial:
    """Return the characteristic polynomial of an open loop under negative feedback."""
    total = above + below
    if total.degree < max(above.degree, below.degree):
        raise InputError(
            "this is an algebraic loop with no solution: the direct feedthrough around it is "
            "exactly -1; add a delay or change a gain"
        )
    return total
