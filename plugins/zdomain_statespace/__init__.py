"""State-space analysis and design."""

from zdomain_statespace._lqr import Regulator, lqr
from zdomain_statespace._place import Placement, place

__all__ = ["Placement", "Regulator", "lqr", "place"]
