"""Transcendental values as fractions, and mpmath without its global precision."""

import threading
from fractions import Fraction
from typing import Any, Final

from flint import arb

from zdomain._errors import InputError
from zdomain.exact._balls import Flint, magnitude, midpoint, precision, to_flint
from zdomain.exact._complex import Complex
from zdomain.exact._numbers import rounded, to_float

# Far finer than sampling rounds to, so that ωT = π and the like come out exactly there.
CONSTANT_BITS: Final = 640
ELEMENTARY: Final = frozenset(
    "exp expm1 log log1p sqrt sin cos tan sinh cosh tanh asin acos atan".split()
)
# A value beyond 2 to this power, up or down, would be a fraction too long to work with.
_LARGEST_EXPONENT = 4096
_contexts = threading.local()

with precision(CONSTANT_BITS) as _held:
    PI: Final = midpoint(_held.run(arb.pi))
    """π to 640 bits."""


def elementary(name: str, x: Fraction, bits: int = CONSTANT_BITS) -> Fraction:
    """Return a function of ``x`` to ``bits`` significant bits, the same on every call.

    ``name`` is ``exp``, ``expm1``, ``log``, ``log1p``, ``sqrt``, ``sin``, ``cos``, ``tan``,
    ``sinh``, ``cosh``, ``tanh``, ``asin``, ``acos`` or ``atan``. The root of a square is exact,
    and so is a sine or cosine of a multiple of :data:`PI` that is 0, ±1/2 or ±1.

    Raises
    ------
    InputError
        If the value is not real and finite, or is astronomically large or small.
    """
    if name not in ELEMENTARY:
        raise InputError(f"there is no elementary function {name!r}")
    if name == "sqrt" and x >= 0:
        top, bottom = to_flint(x).p.isqrt(), to_flint(x).q.isqrt()
        if (root := Fraction(int(top), int(bottom))) ** 2 == x:
            return root
    turns = x / PI if name in {"sin", "cos", "tan"} else None
    argument, method = x, name
    if turns is not None and turns.denominator < 2**64:
        argument, method = turns % 2, f"{name}_pi"
    for working in (bits + 64, 4 * bits + 4096):
        with precision(working) as held:
            value: Flint = held.run(getattr(held.run(arb, to_flint(argument)), method))
            if value.is_zero():
                return Fraction(0)
            if value.rel_accuracy_bits() > bits + 8 and abs(magnitude(value)) < _LARGEST_EXPONENT:
                return rounded(midpoint(value), bits)
    raise InputError(f"{name}({to_float(x):g}) is not a real number of a usable size")


def mp_context(digits: int) -> Any:
    """Return an mpmath context with ``digits`` decimal digits, for this thread alone.

    Use it as one would ``mpmath.mp``, but never change its precision: ask for another.
    """
    import mpmath

    known = _contexts.__dict__.setdefault("known", {})
    if digits not in known:
        if len(known) > 64:
            known.clear()
        known[digits] = mpmath.MPContext()
        known[digits].dps = digits
    return known[digits]


def to_mp(value: Fraction | Complex | int, context: Any) -> Any:
    """Return an exact number in an mpmath context. :func:`rational` is the way back."""
    if isinstance(value, Complex):
        return context.mpc(to_mp(value.real, context), to_mp(value.imag, context))
    return context.mpf(value.numerator) / value.denominator
