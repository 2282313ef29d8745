"""The blocks of practical controllers, for use in any expression, and designs that return them."""

from zdomain_blocks._compensator import design_type2, design_type3
from zdomain_blocks._compensator_result import CompensatorDesign
from zdomain_blocks._smith_design import design_smith
from zdomain_blocks._smith_result import SmithDesign

__all__ = ["CompensatorDesign", "SmithDesign", "design_smith", "design_type2", "design_type3"]
