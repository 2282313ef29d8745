"""The bundled plugins' results, so that an editor knows what a report or a design returns.

The kernel never imports a plugin when it runs, and uses these names in overloads alone.
"""

from zdomain_blocks import CompensatorDesign, SmithDesign
from zdomain_deadbeat import DahlinDesign, DeadbeatDesign
from zdomain_liapunov import Certificate
from zdomain_pid import PIDDesign
from zdomain_polynomial import PolynomialDesign
from zdomain_response import Intersample, SteadyState, StepResponse
from zdomain_rootlocus import Construction, RootLocusDesign
from zdomain_sampling import Redesign, SamplingEffects
from zdomain_stability import Stability
from zdomain_statespace import ObserverDesign
from zdomain_wplane import Margins, Nyquist, WPlaneDesign

__all__ = [
    "Certificate",
    "CompensatorDesign",
    "Construction",
    "DahlinDesign",
    "DeadbeatDesign",
    "Intersample",
    "Margins",
    "Nyquist",
    "ObserverDesign",
    "PIDDesign",
    "PolynomialDesign",
    "Redesign",
    "RootLocusDesign",
    "SamplingEffects",
    "SmithDesign",
    "Stability",
    "SteadyState",
    "StepResponse",
    "WPlaneDesign",
]
