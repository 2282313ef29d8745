"""Closing a loop in state space, in the plant's own coordinates."""

from collections.abc import Callable

from zdomain._errors import InputError
from zdomain._models._base import Model
from zdomain._models._state_space import StateSpace
from zdomain._models._transfer import TransferFunction
from zdomain._models._two_dof import TwoDofController
from zdomain.exact import Matrix


def fitted(block: Model, inputs: int, name: str) -> StateSpace:
    """Return a controller or sensor in state space; a single one is repeated on each channel."""
    model = block.to_ss().repeated(inputs) if block.is_siso and inputs > 1 else block.to_ss()
    if model.shape[1] != inputs:
        raise InputError(f"the {name} has {model.shape[1]} inputs, but is given {inputs} signals")
    return model


def with_measurement(
    plant: StateSpace, sensor: Model | None, sample: Callable[[Model], Model]
) -> StateSpace:
    """Return the sampled plant with the measurements as further outputs, its own states first."""
    outputs = plant.shape[0]
    if sensor is None or sensor.is_discrete:
        plant = sample(plant).to_ss()
    if sensor is None:
        return plant[[*range(outputs)] * 2, :]
    if sensor.exact_delay:
        raise InputError(
            "with several channels, a sensor cannot have a dead time of its own; give it to the "
            "plant, which delays the output too but leaves the loop's poles as they are"
        )
    (A1, B1, C1, D1), (A2, B2, C2, D2) = plant.matrices, fitted(sensor, outputs, "sensor").matrices
    both = StateSpace(
        Matrix.block([[A1, Matrix.zeros(A1.shape[0], A2.shape[0])], [B2 @ C1, A2]]),
        Matrix.block([[B1], [B2 @ D1]]),
        Matrix.block([[C1, Matrix.zeros(outputs, A2.shape[0])], [D2 @ C1, C2]]),
        Matrix.block([[D1], [D2 @ D1]]),
        plant.exact_dt,
        plant.exact_delay,
    )
    return both if sensor.is_discrete else sample(both).to_ss()


def sharing_states(plant: TransferFunction, measured: TransferFunction) -> StateSpace:
    """Return the output and the measurement from one controllable form."""
    first, second = plant.characteristic, measured.characteristic
    common = second * (first // first.gcd(second))
    (A, B, C1, D1), (_, _, C2, D2) = (
        TransferFunction(numerator * (common // denominator), common, plant.exact_dt)
        .to_ss()
        .matrices
        for numerator, denominator in (plant.polynomials, measured.polynomials)
    )
    return StateSpace(A, B, Matrix.block([[C1], [C2]]), Matrix.block([[D1], [D2]]), plant.exact_dt)


def folds_poles(model: Model, sampled: Model) -> bool:
    """Tell whether sampling took distinct poles to one point, other than z = 0.

    Their modes stay independent, but a controllable form would chain them in a Jordan block.
    """
    if model.is_discrete:
        return False
    before, after = (
        sum(factor.degree * (count - 1) for factor, count in poles.squarefree())
        for poles in (model.characteristic, sampled.characteristic.deflate(0)[1])
    )
    return after > before


def close(
    plant: StateSpace,
    outputs: int,
    controller: Model | TwoDofController,
    feedforward: Model | None = None,
) -> StateSpace:
    """Return the loop from the reference to the first ``outputs`` outputs of the plant."""
    measured, inputs = plant.shape[0] - outputs, plant.shape[1]
    if isinstance(controller, TwoDofController):
        # The transposed controllable forms share A and C, which is the observable form.
        (A, B, S, d), (_, _, T, f) = (
            path.to_ss().matrices for path in (controller.feedback, controller.feedforward)
        )
        A, C, B, D = A.T, B.T, Matrix.block([[T.T, -S.T]]), Matrix.block([[f, -d]])
    else:
        A, B, C, D = fitted(controller, measured, "controller").matrices
        B, D = Matrix.block([[B, -B]]), Matrix.block([[D, -D]])
    law = StateSpace(A, B, C, D, plant.exact_dt)
    back = Matrix.block_diagonal(Matrix.zeros(measured, outputs), Matrix.identity(measured))
    if law.shape[0] != inputs:
        raise InputError(f"the controller has {law.shape[0]} outputs for {inputs} plant inputs")
    if feedforward is not None:
        A, B, C, D = fitted(feedforward, measured, "feedforward").matrices
        if C.shape[0] != inputs:
            raise InputError(f"the feedforward has {C.shape[0]} outputs for {inputs} plant inputs")
        B, D = Matrix.block([[B, B * 0]]), Matrix.block([[D, D * 0]])
        law = (law + StateSpace(A, B, C, D, plant.exact_dt)).to_ss()
    return (plant * law).feedback(back, sign=1).to_ss()[:outputs, :measured]
