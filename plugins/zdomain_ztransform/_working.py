"""Pieces that several explanations share."""

import itertools
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain import formatting
from zdomain.exact import Complex

MOST_ROWS = 30
SERIES_TERMS = 8
STEMS = 40


def model_blocks(label: str, model: zd.TransferFunction) -> list[zd.Block]:
    """Show a transform, unless it would fill pages."""
    above, below = model.polynomials
    if max(p.deflate(0)[1].degree for p in (above, below)) <= MOST_ROWS:
        return [zd.Equation(label, model)]
    if sum(bool(c) for p in (above, below) for c in p.coefficients) <= MOST_ROWS:
        texts = (formatting.polynomial_text(p) for p in (above, below))
        return [zd.Equation(label, formatting.ratio_text(*texts))]
    return [zd.Text(f"{label} has {below.degree} poles and {max(0, above.degree)} zeros.")]


def fraction_text(c: Complex, pole: Complex, power: int, variable: str, digits: int = 0) -> str:
    """Write ``c/(x - pole)**power``."""
    above, place = (formatting.number_text(x, digits or None) for x in (c, -pole))
    below = f"({variable} + {place})".replace("+ -", "- ") if pole else variable
    return f"{formatting.bracketed(above)}/{below}" + f"^{power}" * (power > 1)


def samples_figure(signal: zd.RationalSignal, name: str = "x") -> zd.Figure:
    """Draw the first samples, from just before the first that is not zero."""
    above = signal.transform.polynomials[0]
    first = signal.transform.relative_degree if above else 0
    start = first - 5 if first > STEMS // 2 else 0
    values = signal.samples(start + STEMS)[start:]
    return sequence_figure(np.arange(start, start + STEMS), values, name)


def sequence_figure(k: ArrayLike, values: ArrayLike, name: str, *, thin: bool = False) -> zd.Figure:
    y = np.array(values, dtype=float)
    # Past this a plotting library's own arithmetic overflows.
    y[~(np.abs(y) < 1e300)] = np.nan
    series = zd.Series(np.array(k, dtype=float), y, style="line" if thin else "stem")
    caption = "The samples are too close to draw one by one." if thin else ""
    return zd.Figure("The sequence", (zd.Panel((series,), "sample k", f"{name}(k)"),), caption)


def series_text(values: Iterable[Fraction | float]) -> str:
    """Write the start of a series in 1/z."""
    first = enumerate(itertools.islice(values, SERIES_TERMS))
    terms = [formatting.number_text(x) + f" z^-{k}" * bool(k) for k, x in first if x]
    return " + ".join([*(terms or ["0"]), "..."]).replace("+ -", "- ")
