"""Models from and to python-control and SciPy, MATLAB and NumPy files, and CSV."""

from zdomain_interop._export import RoundingWarning, to_control, to_scipy
from zdomain_interop._signal import read_signal

__all__ = ["RoundingWarning", "read_signal", "to_control", "to_scipy"]
