"""Digital PID controllers: from analog gains, run sample by sample, or tuned on a plant."""

from zdomain_pid._pid import PID
from zdomain_pid._rule_result import PIDRuleDesign
from zdomain_pid._runner import PIDRunner
from zdomain_pid._tuning import tune
from zdomain_pid._tuning_result import PIDDesign

__all__ = ["PID", "PIDDesign", "PIDRuleDesign", "PIDRunner", "tune"]
