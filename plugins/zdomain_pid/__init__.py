"""Digital PID controllers: from analog gains, run sample by sample, or tuned on a plant."""

from zdomain_pid._design import tune
from zdomain_pid._design_result import PIDDesign
from zdomain_pid._pid import PID
from zdomain_pid._runner import PIDRunner

__all__ = ["PID", "PIDDesign", "PIDRunner", "tune"]
