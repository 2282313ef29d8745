"""A loop's plant in the state-space form that a controller is designed for."""

from dataclasses import dataclass

import zdomain as zd
from zdomain.exact import Matrix, Polynomial
from zdomain.expressions import as_matrix
from zdomain_statespace._integral_action._integrators import read_tracked, with_integrators
from zdomain_statespace._optimal._weights import read_weight


@dataclass(frozen=True)
class DesignPlant:
    """The plant from the control to the measurement.

    Attributes
    ----------
    model
        In state space, but for ``delay``.
    delay
        Samples of dead time at its input that have no states. A prediction spans them.
    own_states
        How many of the first states are those of a plant that was given in state space.
    idle_states
        How many states only hold dead time, so that their poles may stay at 0.
    tracked
        The measurements whose errors are integrated.
    """

    model: zd.StateSpace
    delay: int
    own_states: int
    idle_states: int
    tracked: list[int]

    @classmethod
    def of(cls, loop: zd.Loop, tracked: object, *, integral: object) -> "DesignPlant":
        if is_in_state_space(loop) or not loop.is_siso:
            model, delay = loop.measured_state_space, 0
            own = loop.plant.order if _keeps_states(loop) else 0
            idle = model.order - _origin_free(model.matrices[0])
        else:
            numerator, denominator = loop.pulse.measured_plant.polynomials
            at_origin = denominator.deflate(0)[0]
            delay = max(0, min(at_origin, denominator.degree - numerator.degree - 1))
            denominator //= Polynomial.power(delay)
            model = zd.TransferFunction(numerator, denominator, loop.exact_dt).delta_form()
            own, idle = 0, at_origin - delay
        if not model.order:
            raise zd.NotApplicableError("the plant is a plain gain, with no state to feed back")
        outputs = read_tracked(tracked, model.shape[0], integral=integral)
        return cls(model=model, delay=delay, own_states=own, idle_states=idle, tracked=outputs)

    def pair(self) -> tuple[Matrix, Matrix]:
        """Return ``A`` and ``B`` for the state feedback, with integrators if it has them."""
        if self.tracked:
            return with_integrators(self.model, self.tracked)
        return self.model.matrices[:2]

    def state_weight(self, value: object, name: str) -> Matrix | None:
        """Read a weight or covariance on the plant's own states, or on all of them."""
        if value is None:
            return None
        if not self.own_states:
            raise zd.InputError(
                f"{name} needs a plant in state space. A transfer function has no states of its "
                "own, and an inner loop, matched poles or a sensor that is improper or has dead "
                "time make one of the plant; use output_weight and input_noise"
            )
        n = self.model.order
        with zd.located(name):
            size = n if n in as_matrix(value).shape else self.own_states
        unweighted = Matrix.zeros(n - size, n - size)
        return Matrix.block_diagonal(read_weight(value, name, size), unweighted)


def is_in_state_space(loop: zd.Loop) -> bool:
    """Tell whether the plant was given so. An inner loop makes a transfer function of it."""
    return isinstance(loop.plant, zd.StateSpace) and loop.inner is None


def _keeps_states(loop: zd.Loop) -> bool:
    """Tell whether the model from the control to the measurement starts with the plant's states."""
    sensor = loop.sensor
    if sensor is not None and (sensor.exact_delay or not sensor.is_proper):
        return False
    return not loop.is_siso or isinstance(loop.sampled_plant, zd.StateSpace)


def _origin_free(A: Matrix) -> int:
    """Return the number of eigenvalues that are not 0."""
    rank = A.rank()
    return rank if rank == A.shape[0] else A.characteristic().deflate(0)[1].degree
