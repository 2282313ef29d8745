"""Stability of polynomials and loops."""

from zdomain_stability._analysis import Stability, stability
from zdomain_stability._cancellations import Cancellation

__all__ = ["Cancellation", "Stability", "stability"]
