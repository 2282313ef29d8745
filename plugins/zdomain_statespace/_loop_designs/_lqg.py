"""A loop's controller by LQG: a linear-quadratic regulator on a Kalman filter's estimate."""

import zdomain as zd
from zdomain.toolkit import echoing, read_choice
from zdomain_statespace._estimation._kalman import FilterKind, estimate
from zdomain_statespace._feedback import CONTROL, ESTIMATION, NAMED_WEIGHTS, check_stabilisable
from zdomain_statespace._integral_action._integrators import cost_problem
from zdomain_statespace._loop_designs._plant import DesignPlant
from zdomain_statespace._loop_designs._result import ObserverDesign, observer_design
from zdomain_statespace._optimal._lqr import regulate
from zdomain_statespace._optimal._weights import read_weight, weight_text
from zdomain_statespace._reachability import Split


@echoing
def lqg(
    loop: zd.Loop,
    *,
    output_weight: object = None,
    state_weight: object = None,
    control_weight: object = 1,
    integral: bool = False,
    integral_weight: object = None,
    input_noise: object = None,
    process_noise: object = None,
    measurement_noise: object = 1,
    observer: FilterKind = "current",
    tracked: object = None,
) -> ObserverDesign:
    """Join a linear-quadratic regulator and a Kalman filter.

    Each weight and covariance is that of one sample: a matrix, its diagonal, or a number that
    multiplies ``I``. LQG guarantees stability but no margins, so analyse the loop that it gives.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    output_weight
        On the measured output. It is 1 if neither this nor the state's is given.
    state_weight
        On the states of a plant in state space.
    control_weight
        On the control.
    integral
        Integrate the error, so that a constant load leaves none.
    integral_weight
        On that integral; 1 by default. Giving it implies integral action.
    input_noise
        The covariance of noise added to the control, which any feedthrough passes to the
        measurement too. It is 1 if no process noise is given.
    process_noise
        The covariance of noise added to the states of a plant in state space.
    measurement_noise
        The covariance of noise added to the measurement.
    observer
        Whether the filter uses the current measurement, or predicts from those before it.
    tracked
        The measurements whose errors are integrated, counted from 0; by default all. Giving it
        implies integral action.

    Raises
    ------
    NoSolutionError
        If the plant is not stabilisable or not detectable. The message names the mode.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_statespace import lqg
    >>> design = lqg(zd.Loop("1/(z-1)", dt=1))
    >>> design.loop.poles.real.round(6).tolist()  # both are (3 - √5)/2
    [0.381966, 0.381966]
    """
    read_choice(observer, "observer", FilterKind)
    loop = zd.as_loop(loop)
    plant = DesignPlant.of(loop, tracked, integral=integral or integral_weight is not None)
    pair = plant.pair()
    Q = plant.state_weight(state_weight, "state_weight")
    W = plant.state_weight(process_noise, "process_noise")
    outputs, controls = plant.model.shape
    weights = [
        _row("output_weight", output_weight, 1 if Q is None else 0, outputs),
        ("state weight", "0, by default" if Q is None else weight_text(Q)),
        _row("control_weight", control_weight, 1, controls),
    ]
    if plant.tracked:
        weights.append(_row("integral_weight", integral_weight, 1, len(plant.tracked)))
    if integral_weight is None:
        integral_weight = 1
    problem = cost_problem(plant.model, pair, Q, output_weight, control_weight, integral_weight)
    A, B, C, _ = plant.model.matrices
    # No weight mends a mode that is hidden, so that is said before the weights are judged.
    check_stabilisable(Split.of(A, B), CONTROL)
    check_stabilisable(Split.of(A.T, C.T), ESTIMATION)
    feedback = regulate(problem, NAMED_WEIGHTS)
    estimator = estimate(plant.model, W, input_noise, measurement_noise, observer)
    return observer_design(loop, plant, pair, feedback, estimator, weights)


def _row(name: str, value: object, default: int, size: int) -> tuple[str, str]:
    """Return a weight's line in the summary."""
    text = weight_text(read_weight(default if value is None else value, name, size))
    return name.replace("_", " "), f"{text}, by default" if value is None else text
