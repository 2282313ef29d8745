"""Polynomial design: the Diophantine equation, pole placement, model matching, direct synthesis."""

from zdomain_polynomial._designs import (
    PolynomialDesign,
    direct_synthesis,
    model_matching,
    pole_placement,
)
from zdomain_polynomial._diophantine import DiophantineSolution, diophantine

__all__ = [
    "DiophantineSolution",
    "PolynomialDesign",
    "diophantine",
    "direct_synthesis",
    "model_matching",
    "pole_placement",
]
