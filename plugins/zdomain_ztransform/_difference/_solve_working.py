"""The working of a solution: the equation once it is transformed."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import zdomain as zd
from zdomain import formatting
from zdomain_ztransform._difference._equation import LinearEquation
from zdomain_ztransform._difference._system import System
from zdomain_ztransform._difference._system_solution import SystemSolution
from zdomain_ztransform._formulas import sum_text
from zdomain_ztransform._working import MOST_ROWS, model_blocks


def transformed_equation(
    equation: LinearEquation,
    known: Mapping[int, Fraction],
    source: zd.TransferFunction | None,
    drive: zd.TransferFunction,
    from_conditions: zd.TransferFunction,
) -> zd.Section:
    """Show ``A Y = F + C``, where ``F`` is the ``drive`` and ``C`` is ``from_conditions``."""
    name = equation.output
    given = ", ".join(f"{name}({k}) = {formatting.value_text(known[k])}" for k in sorted(known))
    start = f"The initial conditions are {given}." if known else "The system starts at rest."
    blocks: list[zd.Block] = [
        zd.Text(
            f"{start} Write the newest sample as {name}(k) and transform each term. The right "
            "side gives F(z), and the initial conditions give C(z)."
        ),
        zd.Equation(f"A(z) {name.upper()}(z)", "F(z) + C(z)"),
    ]
    numerator, denominator = from_conditions.polynomials
    in_delays = {"A(z)": equation.characteristic, "C(z)": numerator.reversed(denominator.degree)}
    for label, polynomial in in_delays.items():
        if sum(map(bool, polynomial.coefficients)) <= MOST_ROWS:
            blocks.append(zd.Equation(label, formatting.polynomial_text(polynomial, "z^-1")))
    if source is not None:
        blocks += model_blocks(f"{str(equation.input).upper()}(z)", source)
    return zd.Section("The transformed equation", (*blocks, *model_blocks("F(z)", drive)))


def transformed_system(
    system: System, drives: Sequence[zd.TransferFunction], found: SystemSolution
) -> zd.Section:
    """Show each equation in z, with its right side and what the initial conditions add to it."""
    blocks: list[zd.Block] = [
        zd.Text(
            "Write each equation's newest unknown at k and transform each term. The input and "
            "the known terms give F(z), and the initial conditions give the terms after it."
        )
    ]
    rows = zip(system.matrix(), drives, found.from_conditions, strict=True)
    for number, (row, drive, conditions) in enumerate(rows, 1):
        left = (
            f"({formatting.polynomial_text(entry, 'z^-1')}) {name.upper()}(z)".removeprefix("(1) ")
            for name, entry in zip(system.unknowns, row, strict=True)
            if entry
        )
        right = [f"F_{number}(z)"]
        if conditions:
            right.append(formatting.polynomial_text(conditions, "z^-1"))
        blocks += [zd.Equation(sum_text(left), sum_text(right)), *model_blocks(right[0], drive)]
    blocks.append(zd.Text(f"Cramer's rule then gives {system.output.upper()}(z)."))
    return zd.Section("The transformed equations", blocks)
