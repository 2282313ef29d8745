"""What all polynomial designs share: a controller for a given characteristic polynomial."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import factored_text, polynomial_text
from zdomain_polynomial._arithmetic import (
    ONE,
    has_outer_root,
    lost_bits,
    norm,
    series,
    solve,
    split,
    unstable,
)
from zdomain_polynomial._diophantine import LARGEST_SHOWN


def backward(model: zd.TransferFunction) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and denominator in q = 1/z, in lowest terms."""
    above, below = model.minimal().polynomials
    return above.reversed(below.degree), below.reversed()


def equations(named: dict[str, Polynomial]) -> list[zd.Block]:
    """Show polynomials in q, or the degrees of those with too many terms."""
    return [
        zd.Equation(name, polynomial_text(p, "z^-1"))
        if sum(map(bool, p.coefficients)) <= 2 * LARGEST_SHOWN
        else zd.Text(f"{name} has degree {p.degree}.")
        for name, p in named.items()
    ]


def plant_of(loop: zd.Loop) -> zd.TransferFunction:
    """Return the measured plant, unless no controller could stabilise it."""
    plant = loop.pulse.measured_plant
    above, below = plant.polynomials
    if not above:
        raise zd.NoSolutionError("the plant is zero: the control does not reach the measurement")
    if modes := unstable(above.gcd(below)):
        raise zd.NoSolutionError(
            f"the sampled plant has a hidden mode at {modes}, where a zero cancels a pole, so no "
            "controller can stabilise it; change the plant, its sensor or the period"
        )
    return plant


def closed(loop: zd.Loop, R: Polynomial, S: Polynomial, T: Polynomial | None = None) -> zd.Loop:
    """Return the loop under ``R u = T r - S y``, in q, having proved it internally stable."""
    order = max(R.degree, S.degree, (T or S).degree)
    back, forward = (
        zd.TransferFunction(p.reversed(order), R.reversed(order), loop.exact_dt)
        for p in (S, S if T is None else T)
    )
    loop = loop.replace(controller=back if T is None else zd.TwoDofController(back, forward))
    if poles := unstable(loop.characteristic):
        raise zd.NoSolutionError(
            f"the designed loop would be unstable, with poles at {poles}; ask for a slower response"
        )
    return loop


def loop_notes(loop: zd.Loop) -> tuple[str, ...]:
    """Return the cautions that hold for a designed loop whatever the method."""
    plant, notes = loop.pulse.measured_plant, []
    above, below = plant.polynomials
    if (hidden := above.gcd(below).deflate(0)[1]).degree:
        notes.append(
            f"The samples do not show the plant's modes at {factored_text(hidden)} = 0. They stay "
            "in the loop, and the output may still move with them once the samples have settled."
        )
    if loop.sensor is not None:
        notes.append("It is the sensor's measurement that follows the reference, not the output.")
    if not loop.pulse.open_loop.relative_degree:
        notes.append(
            "The plant and the controller both have direct feedthrough, so each sample depends on "
            "the control computed from it. A computation delay gives a design without that."
        )
    if has_outer_root(loop.pulse.controller.characteristic):
        notes.append("The controller is itself unstable: it must not run with the loop open.")
    return tuple(notes)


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
        other = other if other.x(0) else other.moved(ONE / self.b(0))
        return other if other.x.degree < self.x.degree else self

    def moved(self, t: Polynomial) -> Self:
        """Return the solution ``x + b t, y - a t``."""
        return replace(self, x=self.x + self.b * t, y=self.y - self.a * t)

    def without(self, factor: Polynomial) -> Self:
        """Return the controller with a stable factor of ``R`` replaced by its value at z = 1."""
        own = self.cancelled_zeros * self.x
        x = series(own, factor, own.degree - factor.degree + 1, self.bits + lost_bits(self.c))
        return replace(self, cancelled_zeros=ONE, x=x * factor(1))

    def finite(self, above: Polynomial) -> tuple[Polynomial, Fraction]:
        """Return the polynomial that ``above/c`` nearly is, and a bound on every other term."""
        lost, count = lost_bits(self.c), above.degree - self.c.degree + 1
        places = self.bits + lost + int(1 / norm(above)).bit_length()
        terms, remainder = divmod(above, self.c)
        if remainder:
            terms = series(above, self.c, count, places)
        return terms, norm(above - (self.a * self.x + self.b * self.y) * terms) * 2 ** (lost + 1)

    def loop(self, T: Polynomial | None = None) -> zd.Loop:
        """Return the finished loop, proved internally stable."""
        return closed(self.original, self.R, self.S, T)

    def notes(self, loop: zd.Loop) -> tuple[str, ...]:
        """Return cautions about the finished loop."""
        rounded = (
            "The exact controller would have thousands of digits, so it is rounded. The "
            "characteristic polynomial is right to 40 digits on the unit circle, but a repeated "
            "pole, such as that at the origin, shows as a ring of poles."
        )
        return loop_notes(loop) + (rounded,) * (not self.exact)

    def explain(self) -> list[zd.Block]:
        """Return the working, from the plant to the controller."""
        factors = {
            "A_c": self.cancelled_poles,
            "B_c": self.cancelled_zeros,
            "R_f": self.fixed_poles,
            "S_f": self.fixed_zeros,
        }
        near = (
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
            zd.Text(
                "With a = R_f A/A_c and b = S_f B/B_c, the other closed-loop poles are the roots "
                "of c and the origin if a x + b y = c." + near * bool(self.near.degree)
            ),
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
    """
    plant = plant_of(loop).minimal()
    (above, below), (B, A) = plant.polynomials, backward(plant)
    shared = below.gcd(tracked)
    poles, near_poles = split(below // shared if cancel_poles else ONE, bits)
    zeros, near_zeros = split(above // above.gcd(kept_zeros) if cancel_zeros else ONE, bits)
    own, near_own = split(wanted, bits)
    R, S = ((p.monic().reversed()) for p in (tracked // shared * fixed_poles, fixed_zeros))
    a, b, near = A // poles * R, B // zeros * S, near_poles * near_zeros
    c = own * near_own * near
    if (common := a.gcd(b)).degree:
        raise zd.NoSolutionError(
            f"the open loop needs the poles of {factored_text(common.reversed().monic())}, for the "
            "reference or a fixed factor, but has zeros there: nothing passes at that frequency. "
            "Change the reference, the fixed factors or the plant"
        )
    x, y = solve(a, b, c, bits)
    if not x(0):
        # With direct feedthrough the least solution may have infinite gain: wait for one sample.
        b, S = b * Polynomial.power(1), S * Polynomial.power(1)
        x, y = solve(a, b, c, bits)
    return Assignment(loop, A, B, poles, zeros, R, S, near, a, b, c, x, y, bits)
