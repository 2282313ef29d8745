"""z-transforms in closed form, both ways; their theorems; and difference equations."""

from zdomain_ztransform._complex._transform import ComplexTransform
from zdomain_ztransform._difference._solve import solve_difference
from zdomain_ztransform._difference._transfer_function import (
    DifferenceEquation,
    difference_equation,
)
from zdomain_ztransform._forward._ztransform import modified_ztransform, ztransform
from zdomain_ztransform._inverse._closed_form import ClosedForm, inverse
from zdomain_ztransform._inverse._first_samples import FirstSamples, long_division, recursion
from zdomain_ztransform._inverse._inversion_integral import inversion_integral
from zdomain_ztransform._symbolic._table import TransformTable, transform_table
from zdomain_ztransform._symbolic._transform import SymbolicTransform, symbolic_transform
from zdomain_ztransform._terms import Term
from zdomain_ztransform._theorems._initial_and_final import Limit, final_value, initial_value
from zdomain_ztransform._theorems._operations import (
    advance,
    combine,
    convolve,
    delay,
    multiply_by_k,
    multiply_by_power,
)
from zdomain_ztransform._transform import ForwardTransform, transform
from zdomain_ztransform._two_sided._pair import TransformPair
from zdomain_ztransform._two_sided._region import Region

__all__ = [
    "ClosedForm",
    "ComplexTransform",
    "DifferenceEquation",
    "FirstSamples",
    "ForwardTransform",
    "Limit",
    "Region",
    "SymbolicTransform",
    "Term",
    "TransformPair",
    "TransformTable",
    "advance",
    "combine",
    "convolve",
    "delay",
    "difference_equation",
    "final_value",
    "initial_value",
    "inverse",
    "inversion_integral",
    "long_division",
    "modified_ztransform",
    "multiply_by_k",
    "multiply_by_power",
    "recursion",
    "solve_difference",
    "symbolic_transform",
    "transform",
    "transform_table",
    "ztransform",
]
