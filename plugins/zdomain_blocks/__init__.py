"""The blocks of practical controllers, for use in any expression, and designs that return them."""

from zdomain_blocks._compensator import design_type2, design_type3
from zdomain_blocks._compensator_result import CompensatorDesign

__all__ = ["CompensatorDesign", "design_type2", "design_type3"]
