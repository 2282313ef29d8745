"""The poles that a design is asked for, in z or in s."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.exact import Complex, elementary
from zdomain.toolkit import read_choice, read_poles
from zdomain_statespace._precision import BITS

Plane = Literal["z", "s"]


def wanted_poles(value: object, name: str, plane: str, dt: Fraction) -> Sequence[Complex]:
    """Read poles in either plane, and return them in z."""
    read_choice(plane, "plane", Plane)
    return in_z(read_poles(value, name, plane), name, plane, dt)


def in_z(poles: Sequence[Complex], name: str, plane: str, dt: Fraction) -> Sequence[Complex]:
    """Return poles that were read in either plane, in z."""
    if plane == "z":
        return poles
    with zd.located(name):
        images = [_exponential(pole * dt) for pole in poles]
    return read_poles(images, name)


def _exponential(x: Complex) -> Complex:
    """Return ``exp(x)``, exactly on the circle for an imaginary ``x``."""
    if x.real or not x.imag:
        turn = Complex(elementary("cos", x.imag, BITS), elementary("sin", x.imag, BITS))
        return turn * elementary("exp", x.real, BITS)
    half = Complex(elementary("cos", x.imag / 2, BITS), elementary("sin", x.imag / 2, BITS))
    return half / half.conjugate()


def plane_hint(poles: Sequence[Complex]) -> str:
    """Return the end of a sentence for poles in z that would all be stable in s."""
    return "; for continuous poles give plane s" if all(pole.real < 0 for pole in poles) else ""
