"""The working of a closed form: its partial fractions, and its figure."""

import math
from collections.abc import Iterator

import zdomain as zd
from zdomain import exact
from zdomain.exact import Complex
from zdomain_ztransform._expansion._accuracy import Solution
from zdomain_ztransform._expansion._partial_fractions import Piece
from zdomain_ztransform._figures import STEMS, first_drawn, samples_figure, sequence_figure
from zdomain_ztransform._formulas import formula, sum_text
from zdomain_ztransform._terms import Evaluator
from zdomain_ztransform._working import MOST_ROWS, fraction_text

# The samples that are drawn one by one, and the points of a line through more than that.
_MOST_DRAWN, _POINTS = 2500, 400
# The radians between two points. With fewer than ten points a cycle a line shows a false frequency.
_LARGEST_TURN = 0.5


def fraction_blocks(found: Solution, name: str) -> list[zd.Block]:
    """Show the expansion of ``X(z)/z``, and each pole's part of the sequence."""
    if len(found.terms) > MOST_ROWS:
        return [zd.Text(f"The expansion has {len(found.terms)} terms, too many to list.")]
    letter = name.upper()
    blocks: list[zd.Block] = []
    if len(found.pieces) > 1:
        delays = ", ".join(str(piece.delay) for piece in found.pieces)
        blocks.append(zd.Text(f"{letter}(z) is a sum of parts, delayed by {delays} samples."))
    for number, piece in enumerate(found.pieces, 1):
        part = f"{letter}_{number}" if len(found.pieces) > 1 else letter
        left = f"z^{piece.delay} {part}(z)/z" if piece.delay else f"{part}(z)/z"
        blocks.append(zd.Equation(left, sum_text(_fractions(piece, found))))
    rows = []
    for pole in found.poles:
        if terms := [term for term in pole.terms if term in found.terms]:
            rows.append((pole.point, len(pole.coefficients), formula(terms, found.shown)))
    table = zd.Table(rows, ("pole", "order", "its part of the sequence"))
    return [zd.Section("Partial fractions", [*blocks, zd.Text(_rule(found)), table])]


def _fractions(piece: Piece, found: Solution) -> Iterator[str]:
    for power, impulse in enumerate(piece.impulses, 1):
        if impulse:
            yield fraction_text(Complex(impulse), Complex.of(0), power, "z", found.shown)
    for pole in found.poles:
        for power, c in enumerate(pole.coefficients, 1):
            if c and pole.delay == piece.delay:
                yield fraction_text(c, pole.point, power, "z", found.shown)
                if pole.point.imag:
                    lower = pole.point.conjugate()
                    yield fraction_text(c.conjugate(), lower, power, "z", found.shown)


def _rule(found: Solution) -> str:
    rule = "Multiplied by z, c/(z - p)^j is the transform of c C(k, j - 1) p^(k - j + 1)."
    if any(any(piece.impulses) for piece in found.pieces):
        rule += " At p = 0 that is the impulse c δ(k - j + 1)."
    if any(pole.point.imag for pole in found.poles):
        rule += " A pair r exp(±jθ) adds up to r^k times a cosine and a sine of θk."
    if any(piece.delay for piece in found.pieces):
        rule += " A delay of d samples puts k - d for k, from k = d on."
    return rule


def closed_form_figure(signal: zd.RationalSignal, found: Solution, name: str) -> zd.Figure:
    """Draw a signal until its slowest mode has shown itself, which may take millions of samples."""
    start = first_drawn(signal.transform)
    span = found.horizon + max((term.delay for term in found.terms), default=0) - start
    if span <= _MOST_DRAWN:
        return samples_figure(signal, name, max(STEMS, span + 1))
    stride = span // _POINTS
    fastest = max(math.pi if t.base < 0 else exact.to_float(t.angle) for t in found.terms)
    if fastest * stride > _LARGEST_TURN:
        stride = int(_LARGEST_TURN / fastest)
    if stride < 2 or len(found.terms) > MOST_ROWS:
        return samples_figure(signal, name, _POINTS)
    evaluator = Evaluator(found.terms, exact.mp_context(found.shown + 10))
    k = range(start, start + _POINTS * stride + 1, stride)
    return sequence_figure(k, [float(evaluator.value(i)) for i in k], name)
