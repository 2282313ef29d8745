"""The working of a step response: its final value, its terms and its first samples."""

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, partial_fractions, to_float
from zdomain_response._modal._transient import step_transient

# The highest order of a closed loop that is written out, with a row for each pole.
_MOST_TERMS = 12
# The terms are found to 38 digits, so a part below this share of the largest is a rounded zero.
_BITS, _ZERO = 128, 1e-25
# The samples that are listed, which fit on one line.
_FIRST_SAMPLES = 6


def working(model: zd.TransferFunction, *, closed: bool) -> list[zd.Block]:
    """Return the final value theorem, the terms of the response and its first samples."""
    numerator, denominator = model.polynomials
    final = numerator(1) / denominator(1)
    subject = "closed loop" if closed else "pulse transfer function"
    blocks: list[zd.Block] = [
        zd.Text(
            f"A unit step through the {subject} F(z) gives Y(z). It is stable, so the final value "
            "theorem holds."
        ),
        zd.Equation("Y(z)", "F(z) z/(z - 1)"),
    ]
    if model.order <= _MOST_TERMS:
        blocks.append(zd.Equation("F(z)", model))
    blocks.append(zd.Equation("final value", "F(1)", to_float(final)))
    if 0 < model.order <= _MOST_TERMS:
        blocks += _terms((numerator - denominator * final) // Polynomial([1, -1]), denominator)
    return blocks + _first_samples(model, to_float(final))


def _terms(numerator: Polynomial, denominator: Polynomial) -> list[zd.Block]:
    """Return the partial fractions of what is left of Y(z)/z without its pole at z = 1."""
    rows = [
        (root.value if root.point.imag else root.value.real, j, complex(term))
        for root, terms in partial_fractions(numerator, denominator, _BITS)
        for j, term in enumerate(terms)
    ]
    floor = _ZERO * max(abs(term) for _, _, term in rows)
    rows = [(pole, j, _tidy(term, floor)) for pole, j, term in rows]
    if all(j == 0 for _, j, _ in rows):
        text = "The partial fractions of Y(z)/z add r p^k to the final value for each pole p."
        return [zd.Text(text), zd.Table([(pole, term) for pole, _, term in rows], ("pole p", "r"))]
    text = (
        "The partial fractions of Y(z)/z add r C(k, j) p^(k - j) to the final value for each row, "
        "where C is the binomial coefficient."
    )
    return [zd.Text(text), zd.Table(rows, ("pole p", "j", "r"))]


def _tidy(term: complex, floor: float) -> complex:
    return complex(*(x if abs(x) > floor else 0 for x in (term.real, term.imag)))


def _first_samples(model: zd.TransferFunction, final: float) -> list[zd.Block]:
    """Return a table of them, unless the output has hardly begun to move."""
    k = np.arange(_FIRST_SAMPLES)
    y = step_transient(model).samples(k)
    # Each is the final value and a transient, so a zero comes out as the rounding of those.
    y[np.abs(y) < 1e-12 * max(abs(final), np.abs(y).max())] = 0
    if np.abs(y).max() <= 1e-3 * abs(final):
        return []
    return [zd.Table([("y[k]", *y.tolist())], ("k", *map(str, k)))]
