"""What all polynomial designs share: a controller for a given characteristic polynomial."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import factored_text
from zdomain_polynomial._closed_loop import backward, closed, loop_notes, plant_of
from zdomain_polynomial._equations import equations
from zdomain_polynomial._rounding import lost_bits, norm, series
from zdomain_polynomial._solver import solve
from zdomain_polynomial._stable_factors import ONE, split


@dataclass(frozen=True)
class Assignment:
    """A solution of ``a x + b y = c`` and the controller ``S/R`` that it gives, all in q = 1/z.

    The plant is ``B/A``. The controller cancels ``cancelled_poles`` and ``cancelled_zeros``, which
    are exact stable factors of those, and has the fixed factors ``fixed_poles`` and
    ``fixed_zeros``; ``a`` and ``b`` are what is left times what is fixed. The error function is
    ``a x/c`` and the closed loop ``b y/c``.

    A stable root that shares an irreducible factor with an unstable one is never divided out. It
    stays in ``a`` or ``b`` and is put into ``c``, rounded, as a root of ``near``. That comes to
    the same controller to ``bits`` bits, and the characteristic polynomial stays exactly known.
    """

    original: zd.Loop
    A: Polynomial
    B: Polynomial
    cancelled_poles: Polynomial
    cancelled_zeros: Polynomial
    fixed_poles: Polynomial
    fixed_zeros: Polynomial
    near: Polynomial
    a: Polynomial
    b: Polynomial
    c: Polynomial
    x: Polynomial
    y: Polynomial
    bits: int

    @property
    def R(self) -> Polynomial:
        return self.cancelled_zeros * self.fixed_poles * self.x

    @property
    def S(self) -> Polynomial:
        return self.cancelled_poles * self.fixed_zeros * self.y

    @property
    def exact(self) -> bool:
        """Whether the equation holds exactly."""
        return self.a * self.x + self.b * self.y == self.c

    def shortest(self) -> Self:
        """Return the solution whose ``x``, rather than ``y``, has the least degree."""
        other = self.moved(-(self.x // self.b))
        if not other.x(0):
            other = other.moved(ONE / self.b(0))  # It would have had infinite gain.
        return other if other.x.degree < self.x.degree else self

    def moved(self, t: Polynomial) -> Self:
        """Return the solution ``x + b t, y - a t``."""
        return replace(self, x=self.x + self.b * t, y=self.y - self.a * t)

    def without(self, factor: Polynomial) -> Self:
        """Return the controller with a stable factor of ``R`` replaced by its value at z = 1."""
        own = self.cancelled_zeros * self.x
        x = series(own, factor, own.degree - factor.degree + 1, self.bits + lost_bits(self.c))
        return replace(self, cancelled_zeros=ONE, x=x * factor(1))

    def finite(self, numerator: Polynomial) -> tuple[Polynomial, Fraction]:
        """Return the polynomial that ``numerator/c`` nearly is, and a bound on every other term."""
        lost, count = lost_bits(self.c), numerator.degree - self.c.degree + 1
        places = self.bits + lost + int(1 / norm(numerator)).bit_length()
        terms, remainder = divmod(numerator, self.c)
        if remainder:
            terms = series(numerator, self.c, count, places)
        left_over = numerator - (self.a * self.x + self.b * self.y) * terms
        return terms, norm(left_over) * 2 ** (lost + 1)

    def loop(self, T: Polynomial | None = None) -> zd.Loop:
        """Return the finished loop, proved internally stable."""
        return closed(self.original, self.R, self.S, T)

    def notes(self, loop: zd.Loop) -> tuple[str, ...]:
        """Return cautions about the finished loop."""
        if self.exact:
            return loop_notes(loop, self.original)
        rounded = (
            "The exact controller would have thousands of digits, so it is rounded. The "
            "characteristic polynomial is right to 40 digits on the unit circle, but a repeated "
            "pole, such as that at the origin, shows as a ring of poles."
        )
        return (*loop_notes(loop, self.original), rounded)

    def explain(self) -> list[zd.Block]:
        """Return the working, from the plant to the controller."""
        factors = {
            "A_c": self.cancelled_poles,
            "B_c": self.cancelled_zeros,
            "R_f": self.fixed_poles,
            "S_f": self.fixed_zeros,
        }
        equation = (
            "With a = R_f A/A_c and b = S_f B/B_c, the other closed-loop poles are the roots of c "
            "and the origin if a x + b y = c."
        )
        if self.near.degree:
            equation += (
                " Stable roots that cannot be split off in rational numbers stay in a or b and are "
                "repeated in c, which cancels them as well."
            )
        return [
            zd.Text("In powers of 1/z the sampled plant is B/A, and the controller S/R."),
            *equations({"B": self.B, "A": self.A}),
            zd.Text(
                "The controller cancels the stable factors A_c and B_c of the plant, and has the "
                "fixed factors R_f and S_f. Those not listed are 1."
            ),
            *equations({name: p for name, p in factors.items() if p != ONE}),
            zd.Text(equation),
            *equations({"a": self.a, "b": self.b, "c": self.c}),
            zd.Text("Equating powers gives"),
            *equations({"x": self.x, "y": self.y}),
            zd.Equation("S/R", "(A_c S_f y)/(B_c R_f x)"),
        ]


def assign_poles(
    loop: zd.Loop,
    wanted: Polynomial,
    *,
    tracked: Polynomial = ONE,
    fixed_poles: Polynomial = ONE,
    fixed_zeros: Polynomial = ONE,
    kept_zeros: Polynomial = ONE,
    cancel_poles: bool = False,
    cancel_zeros: bool = False,
    bits: int = 160,
) -> Assignment:
    """Find the least controller whose loop has the stable roots of ``wanted`` among its poles.

    Other plugins get this function as the service ``assign_poles``. Its polynomials are in z.

    Parameters
    ----------
    tracked
        Poles that the open loop must have: the controller supplies those that the plant lacks.
    fixed_poles, fixed_zeros
        Factors that the controller must have.
    cancel_poles, cancel_zeros
        Whether to cancel the plant's stable poles, and its stable zeros except ``kept_zeros``.
    bits
        The precision of whatever has to be rounded.
    """
    loop = zd.as_loop(loop)
    plant = plant_of(loop).minimal()
    numerator, denominator = plant.polynomials
    B, A = backward(plant)
    shared = denominator.gcd(tracked)
    A_c, near_poles = split(denominator // shared if cancel_poles else ONE, bits)
    B_c, near_zeros = split(numerator // numerator.gcd(kept_zeros) if cancel_zeros else ONE, bits)
    own, near_own = split(wanted, bits)
    R_f = (tracked // shared * fixed_poles).monic().reversed()
    S_f = fixed_zeros.monic().reversed()
    near = near_poles * near_zeros
    a, b, c = A // A_c * R_f, B // B_c * S_f, own * near_own * near
    common = a.gcd(b)
    if common.degree:
        raise zd.NoSolutionError(
            f"the open loop needs the poles of {factored_text(common.reversed().monic())}, for the "
            "reference or a fixed factor, but has zeros there: nothing passes at that frequency. "
            "Change the reference, the fixed factors or the plant"
        )
    x, y = solve(a, b, c, bits)
    if not x(0):
        # With direct feedthrough the least solution may have infinite gain: wait for one sample.
        b, S_f = b * Polynomial.power(1), S_f * Polynomial.power(1)
        x, y = solve(a, b, c, bits)
    return Assignment(
        original=loop,
        A=A,
        B=B,
        cancelled_poles=A_c,
        cancelled_zeros=B_c,
        fixed_poles=R_f,
        fixed_zeros=S_f,
        near=near,
        a=a,
        b=b,
        c=c,
        x=x,
        y=y,
        bits=bits,
    )
