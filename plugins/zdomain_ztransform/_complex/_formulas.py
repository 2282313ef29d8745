"""Writing complex numbers, poles and sequences as text that the forward transform reads back."""

from collections.abc import Sequence
from fractions import Fraction

import zdomain as zd
from zdomain import exact
from zdomain.exact import Complex
from zdomain_ztransform._complex._modes import (
    NOISE,
    modes_of,
    separated,
    size_of,
    without_noise,
)
from zdomain_ztransform._formulas import (
    angle_text,
    coefficient_text,
    index_text,
    power_text,
    product_text,
    scaled,
    signed_sum,
    simple_fraction,
    step_text,
)
from zdomain_ztransform._shifts import shifted


def _simple(x: Fraction) -> Fraction | None:
    return simple_fraction(x, NOISE)


def _size_text(x: Fraction, digits: int) -> str:
    return coefficient_text(abs(_simple(x) or x), digits)


def signed_text(value: Complex, digits: int) -> tuple[bool, str]:
    """Write a number that is not zero as whether it is negative, and the rest."""
    size = _size_text(value.imag, digits)
    imag = "j" if size == "1" else scaled(size, "j")
    if not value.real:
        return value.imag < 0, imag
    real, negative = _size_text(value.real, digits), value.real < 0
    if not value.imag:
        return negative, real
    return negative, f"({real} {'+' if (value.imag < 0) == negative else '-'} {imag})"


def times(value: Complex, rest: str, digits: int) -> tuple[bool, str]:
    negative, size = signed_text(value, digits)
    if "j" in size:
        return negative, product_text(size, rest)
    return negative, scaled(size, rest)


def _polar(pole: Complex, k: str, digits: int) -> tuple[str, str] | None:
    """Return the modulus, and ``exp(θjk)``; or None if the pole reads better by its two parts."""
    if not pole.imag or None not in (_simple(pole.real), _simple(pole.imag)):
        return None
    context = exact.mp_context(digits + 40)
    point = exact.to_mp(pole, context)
    angle = angle_text(abs(exact.rational(context.arg(point))), f"j{k}", digits)
    sign = "-" if pole.imag < 0 else ""
    return _size_text(exact.rational(abs(point)), digits), f"exp({sign}{angle})"


def factor_text(pole: Complex, digits: int) -> str:
    """Write ``(z - pole)``."""
    if polar := _polar(pole, "", digits):
        return f"(z - {scaled(*polar)})"
    negative, text = signed_text(pole, digits)
    return f"(z {'+' if negative else '-'} {text})"


def _geometric_text(pole: Complex, k: str, digits: int) -> str:
    if polar := _polar(pole, k, digits):
        modulus, wave = polar
        return wave if modulus == "1" else f"({modulus})^{k} {wave}"
    negative, text = signed_text(pole, digits)
    if negative:
        parts = [signed_text(x, digits) for x in (Complex(pole.real), pole - pole.real) if x]
        return f"({signed_sum(parts)})^{k}"
    if text == "1":
        return ""
    is_bare = text == "j" or (text.startswith("(") and text.endswith(")"))
    return f"{text}^{k}" if is_bare else f"({text})^{k}"


def complex_formula(parts: Sequence[zd.TransferFunction], digits: int, *, before: bool) -> str:
    """Write the sequence whose parts have these transforms; ``before`` mirrors it about k = 0."""
    delay = _common_delay(parts, before=before)
    (real, *real_ratio), (imag, *imag_ratio) = (
        separated(shifted(x, delay).minimal()) for x in parts
    )
    sign = -1 if before else 1
    impulses = []
    for m in range(max(real.degree, imag.degree) + 1):
        c = Complex(real.coefficient(m), imag.coefficient(m))
        # The sample at k = 0 belongs to the other side.
        if c and (m + delay or not before):
            impulses.append(
                times(without_noise(c, size_of(c)), f"δ({index_text(sign * (m + delay))})", digits)
            )
    k = f"({index_text(sign * delay)})" if delay else "k"
    lasting = []
    ratios = [(numerator, denominator) for numerator, denominator in (real_ratio, imag_ratio)]
    for mode in modes_of(ratios, digits):
        geometric = _geometric_text(mode.pole**sign, k, digits)
        lasting += [
            times(weight * sign**n, product_text(power_text(k, n), geometric), digits)
            for n, weight in enumerate(mode.weights)
            if weight
        ]
    if delay and lasting:
        negative, text = lasting[0] if len(lasting) == 1 else (False, f"({signed_sum(lasting)})")
        lasting = [(negative, f"{text} {step_text(sign * delay)}")]
    return signed_sum([*impulses, *lasting])


def _common_delay(parts: Sequence[zd.TransferFunction], *, before: bool) -> int:
    """Return the first sample that is not zero, if starting there saves impulses."""
    present = [part for part in parts if part.polynomials[0]]
    most_impulses = max((separated(part)[0].degree + 1 for part in present), default=0)
    if most_impulses <= (1 if before else 0):
        return 0
    return min(part.relative_degree for part in present)
