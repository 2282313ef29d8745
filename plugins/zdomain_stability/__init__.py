"""Stability of polynomials and loops: exact tables, and the stable gains and periods."""

from zdomain_stability._analysis import Stability, stability
from zdomain_stability._cancellations import Cancellation
from zdomain_stability._jury import JuryTest, jury
from zdomain_stability._period_ranges import PeriodRanges, period_ranges
from zdomain_stability._routh import RouthTest, routh
from zdomain_stability._schur_cohn import SchurCohnTest, schur_cohn
from zdomain_stability._table_test import TableTest

__all__ = [
    "Cancellation",
    "JuryTest",
    "PeriodRanges",
    "RouthTest",
    "SchurCohnTest",
    "Stability",
    "TableTest",
    "jury",
    "period_ranges",
    "routh",
    "schur_cohn",
    "stability",
]
