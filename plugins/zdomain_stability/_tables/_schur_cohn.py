"""The Schur-Cohn test, for real or complex coefficients."""

from dataclasses import dataclass, field

import zdomain as zd
from zdomain.exact import elementary
from zdomain.formatting import number_text
from zdomain.toolkit import echoing
from zdomain_stability._tables._polynomial_reader import PolynomialLike, read_complex
from zdomain_stability._tables._reduction import Step, count, reduce, singular_case
from zdomain_stability._tables._table_test import MOST_COLUMNS, TableTest, too_wide


@dataclass(frozen=True)
class SchurCohnTest(TableTest):
    """What :func:`schur_cohn` found.

    Attributes
    ----------
    reflection_coefficients
        The constant term ``k`` of each monic row, the given polynomial's first.
    """

    reflection_coefficients: tuple[complex, ...]
    steps: tuple[Step, ...] = field(repr=False)

    @property
    def title(self) -> str:
        return "Schur-Cohn test"

    def explain(self) -> list[zd.Block]:
        if not self.steps:
            return []
        degree = self.steps[0].row.degree
        blocks: list[zd.Block] = [
            zd.Text(
                "Each row is monic, and k is its constant term. Q is the row with its coefficients "
                "reversed and conjugated. All roots are inside if and only if every |k| < 1."
            ),
            zd.Equation("P_(i+1)", "(P_i - k_i Q_i)/(z (1 - |k_i|^2))"),
        ]
        if degree >= MOST_COLUMNS:
            return [*blocks, too_wide(degree)]
        rows = [
            (f"P{i}", *[""] * (degree - step.row.degree), *step.row.coefficients)
            for i, step in enumerate(self.steps)
        ]
        checks = [
            (f"P{i}", step.k, _size_text(step), step.outcome == "below")
            for i, step in enumerate(self.steps)
        ]
        blocks += [
            zd.Table(rows, ("row", *(f"z^{power}" for power in range(degree, -1, -1)))),
            zd.Table(checks, ("row", "k", "|k|", "|k| < 1")),
        ]
        cases = [singular_case(step, f"P{i}") for i, step in enumerate(self.steps)]
        blocks += [zd.Text(case) for case in cases if case]
        if any(step.outcome == "above" for step in self.steps):
            counting = (
                "Counting from the last row up, |k| < 1 adds a root inside, while |k| > 1 "
                "exchanges the two sides and adds a root outside."
            )
            blocks.append(zd.Text(counting))
        return blocks


def _size_text(step: Step) -> str:
    """Write ``abs(k)`` so that it never reads 1 unless it is."""
    if step.k.imag:
        squared = step.k.norm()
        size, gap = elementary("sqrt", squared, 64), (squared - 1) / 2
    else:
        size = abs(step.k.real)
        gap = size - 1
    if 0 < abs(gap) < 1e-9:
        return f"1 {'+' if gap > 0 else '-'} {number_text(abs(gap), 4)}"
    return number_text(size)


@echoing
def schur_cohn(p: PolynomialLike) -> SchurCohnTest:
    """Count the roots of a real or complex polynomial in z by the Schur-Cohn recursion.

    With ``p`` monic, ``k = p(0)`` and ``q`` its conjugate coefficients reversed, ``p`` is stable
    if and only if ``abs(k) < 1`` and ``(p - k q)/z`` is stable. The arithmetic is exact.

    Parameters
    ----------
    p
        Coefficients in descending powers, text such as ``z^2 - 0.5j z + 0.1``, or a Polynomial.
        Text may be in ``z^-1``, or an equation such as ``1 + 0.5/(z - 1) = 0``.

    Examples
    --------
    >>> from zdomain_stability import schur_cohn
    >>> test = schur_cohn("(z - 0.5j)(z - j)(z + 2)")
    >>> test.inside, test.on, test.outside
    (1, 1, 1)
    """
    steps = reduce(read_complex(p))
    counts = count(steps)
    failures = (
        f"|k| < 1 in row P{i}, where |k| = {_size_text(step)}"
        for i, step in enumerate(steps)
        if step.outcome != "below"
    )
    return SchurCohnTest(
        verdict=counts.verdict,
        inside=counts.inside,
        on=counts.on,
        outside=counts.outside,
        failed=next(failures, None),
        reflection_coefficients=tuple(complex(step.k) for step in steps),
        steps=steps,
    )
