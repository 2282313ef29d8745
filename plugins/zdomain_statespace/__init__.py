"""State-space analysis and design: forms, controllability, placement, observers, LQ and LQG."""

from zdomain_statespace._controllability import (
    Controllability,
    Observability,
    controllability,
    observability,
)
from zdomain_statespace._designs import ObserverDesign, lqg, state_feedback
from zdomain_statespace._forms import StateForm, canonical_form, similarity
from zdomain_statespace._gramians import Gramians, gramians
from zdomain_statespace._horizon import FiniteRegulator, finite_lqr
from zdomain_statespace._kalman import KalmanFilter, kalman
from zdomain_statespace._lqr import Regulator, lqr
from zdomain_statespace._minimal import MinimalRealization, minimal_realization
from zdomain_statespace._observers import Estimator, Observer, observer, observer_controller
from zdomain_statespace._place import Placement, place
from zdomain_statespace._powers import TransitionMatrix, TransitionTerm, transition_matrix
from zdomain_statespace._resolvent import Resolvent, resolvent
from zdomain_statespace._sampled_cost import DiscreteCost, discrete_cost, sampled_lqr
from zdomain_statespace._sampling_loss import PathologicalPeriod, SamplingLoss, sampling_loss
from zdomain_statespace._servo import Servo, lq_servo, servo
from zdomain_statespace._steering import Steering, steer
from zdomain_statespace._zeros import TransferMatrix, transfer_matrix

__all__ = [
    "Controllability",
    "DiscreteCost",
    "Estimator",
    "FiniteRegulator",
    "Gramians",
    "KalmanFilter",
    "MinimalRealization",
    "Observability",
    "Observer",
    "ObserverDesign",
    "PathologicalPeriod",
    "Placement",
    "Regulator",
    "Resolvent",
    "SamplingLoss",
    "Servo",
    "StateForm",
    "Steering",
    "TransferMatrix",
    "TransitionMatrix",
    "TransitionTerm",
    "canonical_form",
    "controllability",
    "discrete_cost",
    "finite_lqr",
    "gramians",
    "kalman",
    "lq_servo",
    "lqg",
    "lqr",
    "minimal_realization",
    "observability",
    "observer",
    "observer_controller",
    "place",
    "resolvent",
    "sampled_lqr",
    "sampling_loss",
    "servo",
    "similarity",
    "state_feedback",
    "steer",
    "transfer_matrix",
    "transition_matrix",
]
