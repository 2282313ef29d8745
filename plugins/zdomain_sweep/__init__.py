"""Sweeps over a loop's parameters, and checks of its requirements over their tolerances."""

from zdomain_sweep._check import Check, check
from zdomain_sweep._outcomes import Outcome
from zdomain_sweep._sweep import sweep
from zdomain_sweep._sweep_result import Sweep

__all__ = ["Check", "Outcome", "Sweep", "check", "sweep"]
