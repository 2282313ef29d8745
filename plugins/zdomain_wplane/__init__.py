"""Frequency response, margins, the Nyquist criterion and design in the w-plane."""

from zdomain_wplane._crossovers import GainCrossover, PhaseCrossover
from zdomain_wplane._margins import Margins, margins

__all__ = ["GainCrossover", "Margins", "PhaseCrossover", "margins"]
