"""Cautions for a decision that rounding in the input could flip.

The models are exact, but their numbers may be doubles that another tool computed. Such numbers
are told by their length: what a person types is shorter, and what zdomain samples is much longer.
The thresholds here choose only whether to add a note, never a verdict.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Complex, Polynomial, Root, elementary, looks_like_doubles
from zdomain.formatting import number_text
from zdomain_stability._controller import controller_parts

# A distance that some tens of roundings in doubles could make.
_BLUR = 1e-14
# The relative error of a coefficient that was computed in doubles: two units in its last place.
_COEFFICIENT_ERROR = Fraction(1, 2**51)
# The length of a monic factor made from doubles: from 13 digits to the ratio of two full doubles.
_DOUBLE_BITS = range(43, 111)
# Only this many of the least stable poles are examined, since each takes exact evaluations.
_MOST_ROOTS = 6


def rounding_notes(loop: zd.Loop, verdict: str) -> tuple[str, ...]:
    """Return a note for each decision that lies within the rounding of the input."""
    blocks = dict(_blocks(loop))
    notes = [note for name, model in blocks.items() if (note := _block_note(name, model))]
    if _verdict_in_doubt(loop, blocks):
        notes.append(
            f"The loop is {verdict} with the numbers exactly as given, but a change in their "
            "last digits, as doubles, could alter that."
        )
    return tuple(notes)


def _blocks(loop: zd.Loop) -> Iterator[tuple[str, zd.Model]]:
    yield "plant", loop.plant
    # A law's product in z has long coefficients that no one gave, and that are not rounded.
    yield from controller_parts(loop)
    if loop.sensor is not None:
        yield "sensor", loop.sensor


def _rounded_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return the irreducible factors whose coefficients seem to have been doubles."""
    rest = polynomial.deflate(0)[1].monic()
    if rest.bits < _DOUBLE_BITS.start:
        return []
    return [
        (factor, count)
        for factor, count in rest.factors()
        if factor.bits in _DOUBLE_BITS or looks_like_doubles(factor)
    ]


def _has_doubles(model: zd.Model) -> bool:
    if isinstance(model, zd.StateSpace):
        return looks_like_doubles(model.matrices[0])
    return bool(_rounded_factors(model.characteristic))


def _block_note(name: str, model: zd.Model) -> str | None:
    """Caution against a block whose own poles may not be on the side that was meant."""
    if not _has_doubles(model):
        return None
    roots = model.characteristic.roots(boundary="circle" if model.is_discrete else "axis")
    if near := _near_boundary(roots, discrete=model.is_discrete):
        return (
            f"The {name} has {near}, within the rounding of its numbers. It is taken as given; "
            "if it is meant to be there exactly, write it so: gain limits near 0 depend on it."
        )
    if model.is_discrete and isinstance(model, zd.TransferFunction):
        poles = _Blurred((model.characteristic, [model.characteristic]))
        if any(poles.reaches_circle(root) for root in _nearest(roots) if root.side != "on"):
            return (
                f"The {name}'s coefficients in z seem to be doubles, and their rounding is enough "
                "to move its poles across the unit circle, so the poles and gain ranges may not be "
                "those of the system meant. Give it in s, in factors or in state space."
            )
    return None


def _near_boundary(roots: tuple[Root, ...], *, discrete: bool) -> str | None:
    """Describe poles that rounding may have moved off the boundary."""
    scale = 1.0 if discrete else max((abs(root.value) for root in roots), default=0.0)
    origin, boundary = ("z = 1", "unit circle") if discrete else ("s = 0", "imaginary axis")
    off = [root for root in roots if root.side != "on"]
    offsets = sorted((root.offset if discrete else root.value for root in off), key=abs)
    # Rounding splits m integrators by its m-th root, and leaves their mean in place.
    for m in range(1, min(3, len(offsets)) + 1):
        spread, mean = abs(offsets[m - 1]), abs(sum(offsets[:m])) / m
        if spread <= scale * _BLUR ** (1 / m) and mean <= scale * _BLUR:
            poles = "a pole" if m == 1 else f"{m} poles"
            return f"{poles} {number_text(spread, 2)} from {origin}"
    gap = min((abs(r.log.real if discrete else r.value.real) for r in off), default=math.inf)
    return f"a pole {number_text(gap, 2)} from the {boundary}" if gap <= scale * _BLUR else None


def _nearest(roots: tuple[Root, ...]) -> list[Root]:
    """Return the least stable few of the upper half-plane, other than 0."""
    return [root for root in roots if root.point.imag >= 0 and root.point][:_MOST_ROOTS]


def _size(z: Complex) -> Fraction:
    return max(abs(z.real), abs(z.imag))


def _value(polynomial: Polynomial, z: Complex) -> Complex:
    """Evaluate a polynomial, rounding only the power of z that a long dead time makes huge."""
    samples, rest = polynomial.deflate(0)
    power = Complex(Fraction(1))
    for bit in f"{samples:b}":
        power = (power * power * (z if bit == "1" else 1)).rounded(128)
    return rest(z) * power


class _Blurred:
    """A sum of products of polynomials, some factors of which are known only as doubles."""

    def __init__(self, *terms: tuple[Polynomial, list[Polynomial]]) -> None:
        """Each term is a summand, and those of its factors that the user gave."""
        self.terms = [term for term, _ in terms]
        self.errors = [
            (term // factor, count * _COEFFICIENT_ERROR * sum(map(abs, factor.coefficients)))
            for term, given in terms
            for polynomial in given
            for factor, count in _rounded_factors(polynomial)
            if not term % factor  # the zeros of a part in parallel are not the loop's
        ]

    def may_vanish(self, z: Complex) -> bool:
        """Tell whether the errors, to first order, could put a root at a point near the circle."""
        z = z.rounded(64)
        total = sum((_value(term, z) for term in self.terms), Complex(Fraction(0)))
        return _size(total) <= sum(_size(_value(rest, z)) * error for rest, error in self.errors)

    def reaches_circle(self, root: Root) -> bool:
        """Tell whether they could put one at the circle's nearest point, and on the way there."""
        if not self.errors or abs(root.log.real) > 0.5:
            return False
        nearest = root.point / elementary("sqrt", root.point.norm(), 96)
        return self.may_vanish(nearest) and self.may_vanish((nearest + root.point) / 2)


def _verdict_in_doubt(loop: zd.Loop, blocks: dict[str, zd.Model]) -> bool:
    roots = _nearest(loop.characteristic.roots())
    discrete = [model for model in blocks.values() if model.is_discrete]
    in_state_space = any(isinstance(m, zd.StateSpace) and _has_doubles(m) for m in discrete)
    given = [model.polynomials for model in discrete if isinstance(model, zd.TransferFunction)]
    blurred, at_gain_limit = None, False
    if loop.is_siso:
        numerator, denominator = loop.pulse.open_loop.polynomials
        terms = (numerator, [n for n, _ in given]), (denominator, [d for _, d in given])
        blurred = _Blurred(*terms)
        closed_at_one = numerator(1) + denominator(1)
        at_gain_limit = 0 < abs(closed_at_one) < abs(denominator(1)) * Fraction(_BLUR)

    def doubtful(root: Root) -> bool:
        log = root.log
        if root.side != "on":
            if abs(log.real) <= _BLUR * (1 if in_state_space else abs(log.imag)):
                return True
            if at_gain_limit and root is min(roots, key=lambda other: abs(other.log)):
                return True
        return blurred is not None and blurred.reaches_circle(root)

    if outside := [root for root in roots if root.side == "outside"]:
        return all(map(doubtful, outside))
    return any(map(doubtful, roots))
