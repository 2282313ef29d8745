"""Frequency response, margins, the Nyquist criterion and design in the w-plane."""

from zdomain_wplane._bode import Bode, bode
from zdomain_wplane._crossovers import GainCrossover, PhaseCrossover
from zdomain_wplane._design import w_plane
from zdomain_wplane._design_result import WPlaneDesign
from zdomain_wplane._margins import Margins, margins
from zdomain_wplane._nyquist import Nyquist, nyquist
from zdomain_wplane._sinusoid import SteadySinusoid, steady_sinusoid
from zdomain_wplane._transform import fictitious_frequency, from_w, to_w, true_frequency
from zdomain_wplane._winding import AxisCrossing

__all__ = [
    "AxisCrossing",
    "Bode",
    "GainCrossover",
    "Margins",
    "Nyquist",
    "PhaseCrossover",
    "SteadySinusoid",
    "WPlaneDesign",
    "bode",
    "fictitious_frequency",
    "from_w",
    "margins",
    "nyquist",
    "steady_sinusoid",
    "to_w",
    "true_frequency",
    "w_plane",
]
