"""Writing numbers, terms and closed forms as text that the forward transform reads back."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from zdomain import exact, formatting
from zdomain_ztransform._terms import Term

# The characters of an exact number that a reader would still rather see than a rounded one.
_LONGEST_EXACT = 25
# A number of more bits is not turned into text to find out. This many admit 1e-300.
_MOST_EXACT_BITS = 1200
# A surd is shown only if it is as small as a book's: these bound what is under the root, before
# and after its small square factors are taken out, and numerator times denominator of the rest.
_LARGEST_SQUARE, _LARGEST_RADICAND, _LARGEST_HEIGHT = 10**12, 10**4, 10**8
# An angle is shown as a fraction of π with a denominator up to this, which admits whole degrees.
_MOST_PARTS_OF_PI = 400
# A larger denominator would let a number that is right to 27 digits pass for a fraction by chance.
_LARGEST_DENOMINATOR = 10**10
_BARE_BASE = re.compile(r"^\(([\d.]+)\)\^")


def short_text(value: Fraction) -> str | None:
    """Write a number exactly, as a decimal or a fraction, unless that would be long."""
    if value.numerator.bit_length() + value.denominator.bit_length() > _MOST_EXACT_BITS:
        return None
    decimal, ratio = formatting.number_text(value, 20), str(value)
    ends = Fraction(decimal) == value
    text = decimal if ends and len(decimal) <= max(7, len(ratio)) else ratio
    return text if len(text) <= _LONGEST_EXACT else None


def simple_fraction(value: Fraction, tolerance: Fraction) -> Fraction | None:
    """Return the fraction with a small denominator that a rounded number is, if there is one."""
    simple = value.limit_denominator(_LARGEST_DENOMINATOR)
    is_short = abs(simple.numerator) * simple.denominator < _LARGEST_DENOMINATOR**2
    return simple if is_short and abs(simple - value) <= tolerance * abs(value) else None


def surd_text(rational: Fraction, factor: Fraction, square: Fraction) -> str | None:
    """Write ``rational + factor*sqrt(square)``, if it is irrational and short."""
    root = square.numerator * square.denominator
    if not factor or root > _LARGEST_SQUARE or math.isqrt(root) ** 2 == root:
        return None
    factor /= square.denominator
    for prime in (2, 3, 5, 7, 11, 13):
        while not root % prime**2:
            root, factor = root // prime**2, factor * prime
    height = max(abs(x.numerator) * x.denominator for x in (rational, factor))
    if height > _LARGEST_HEIGHT or root > _LARGEST_RADICAND:
        return None
    text = f"sqrt({root})"
    if abs(factor.numerator) > 1:
        text = f"{abs(factor.numerator)} {text}"
    if factor.denominator > 1:
        text += f"/{factor.denominator}"
    if not rational:
        return f"-{text}" if factor < 0 else text
    return f"{rational} {'-' if factor < 0 else '+'} {text}"


def exact_base_text(term: Term) -> str | None:
    """Write a term's base exactly, as a short number or a surd, if that can be done."""
    _, surd = term.surds
    return surd or short_text(term.base)


def coefficient_text(value: Fraction, digits: int) -> str:
    """Write a number exactly if it is short, and otherwise to so many digits."""
    return short_text(value) or formatting.number_text(value, digits)


def signed_sum(parts: Iterable[tuple[bool, str]]) -> str:
    """Join texts, each marked as negative or not."""
    text = "".join(f" {'-' if negative else '+'} {part}" for negative, part in parts)
    if text.startswith(" - "):
        return "-" + text.removeprefix(" - ")
    return text.removeprefix(" + ") or "0"


def sum_text(parts: Iterable[str]) -> str:
    """Join texts that carry their own signs."""
    return " + ".join(parts).replace("+ -", "- ") or "0"


def power_text(base: str, exponent: int) -> str:
    """Write a power with an exponent from 0 up. The power 0 is no text."""
    if not exponent:
        return ""
    return base if exponent == 1 else f"{base}^{exponent}"


def product_text(*factors: str) -> str:
    """Join those factors that are not empty."""
    return " ".join(filter(None, factors))


def scaled(size: str, rest: str) -> str:
    """Put a number before a factor, in a way that reads back as their product."""
    if not rest:
        return formatting.bracketed(size)
    if size == "1":
        return rest
    if "/" in size or "sqrt" in size:
        size = f"({size})"
    # 2k, 2(0.5)^k and 2δ(k) need no space; 2 cos(k) and 1e-5 k do.
    starts_short = rest[0] in "k(" or rest[1:2] in {"", "(", "^", " "}
    return size + rest if starts_short and "e" not in size else f"{size} {rest}"


def formula(terms: Sequence[Term], digits: int) -> str:
    """Write a sum of terms: the impulses, and then each pole's terms, delay by delay."""
    impulses = [term for term in terms if term.kind == "impulse"]
    parts = [
        (
            t.coefficient < 0,
            scaled(coefficient_text(abs(t.coefficient), digits), f"δ({index_text(t.delay)})"),
        )
        for t in impulses
    ]
    lasting = (term for term in terms if term.kind != "impulse")
    for delay, same in itertools.groupby(lasting, lambda term: term.delay):
        poles = itertools.groupby(same, lambda term: (term.base, term.angle))
        own = [part for _, group in poles for part in _pole_parts(list(group), digits)]
        if delay:
            negative, text = own[0] if len(own) == 1 else (False, f"({signed_sum(own)})")
            step = step_text(delay)
            own = [(negative, f"{text} {step}" if "k" in text else scaled(text, step))]
        parts += own
    return signed_sum(parts)


def index_text(delay: int) -> str:
    return f"k {'-' if delay > 0 else '+'} {abs(delay)}" if delay else "k"


def step_text(delay: int) -> str:
    """Write the step that is 1 from ``delay`` on or, if that is negative, up to it."""
    return f"step(k - {delay})" if delay > 0 else f"step(-k - {-delay})"


def _pole_parts(terms: list[Term], digits: int) -> list[tuple[bool, str]]:
    first = terms[0]
    k = f"({index_text(first.delay)})" if first.delay else "k"
    base = exact_base_text(first) or formatting.number_text(first.base, digits)
    geometric = "" if base == "1" else f"({base})^{k}"
    # The terms of one pole share its power, which is then written once, before a bracket.
    shared, own = (geometric, "") if len(terms) > 1 else ("", geometric)
    parts = []
    for term in terms:
        wave = "" if term.kind == "real" else f"{term.kind}({angle_text(term.angle, k, digits)})"
        surd, _ = term.surds
        size = surd or coefficient_text(abs(term.coefficient), digits)
        factors = product_text(power_text(k, term.power), own, wave)
        parts.append((term.coefficient < 0, scaled(size, factors)))
    if shared:
        negative = first.coefficient < 0
        inner = signed_sum((sign != negative, text) for sign, text in parts)
        parts = [(negative, f"{shared} ({inner})")]
    return [(negative, _BARE_BASE.sub(r"\1^", text)) for negative, text in parts]


def angle_text(angle: Fraction, k: str, digits: int) -> str:
    context = exact.mp_context(digits + 40)
    turns = exact.rational(exact.to_mp(angle, context) / context.pi)
    simple = turns.limit_denominator(_MOST_PARTS_OF_PI)
    if abs(simple - turns) * 10 ** max(30, digits) > turns:
        size = formatting.number_text(angle, digits)
        if size == "1":
            return k[1:-1] if k.startswith("(") else k
        return size + k if k.startswith("j") and "e" not in size else scaled(size, k)
    text = f"pi {k}" if simple.numerator == 1 else f"{simple.numerator}pi {k}"
    return text if simple.denominator == 1 else f"{text}/{simple.denominator}"
