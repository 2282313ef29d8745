"""Deadbeat design for any plant, its weaknesses measured, and their remedies."""

from zdomain_deadbeat._dahlin import DahlinDesign, dahlin
from zdomain_deadbeat._designs import characteristic_deadbeat, deadbeat
from zdomain_deadbeat._result import DeadbeatDesign, MeasuredDesign, Tracking

__all__ = [
    "DahlinDesign",
    "DeadbeatDesign",
    "MeasuredDesign",
    "Tracking",
    "characteristic_deadbeat",
    "dahlin",
    "deadbeat",
]
