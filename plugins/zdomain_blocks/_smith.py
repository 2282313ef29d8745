"""The Smith predictor, as a block."""

from collections.abc import Callable
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial


def smith(
    controller: zd.ControlLaw,
    model: zd.Model,
    *,
    dt: Fraction | None = None,
    sample: Callable[[zd.ControlLaw], zd.Stage] | None = None,
) -> zd.Stage:
    """A controller that acts on what a model with dead time predicts of the output.

    The model is sampled through a hold twice: ``G0`` without its dead time and ``G`` with it. The
    controller sees the measurement plus ``(G0 - G) u``. Both have the same poles, which the
    predictor holds once. They stay in the closed loop, so the model must be stable.
    """
    if dt is None or sample is None:
        raise zd.InputError("a predictor has no model in s; give it as a loop's controller")
    if not model.is_siso:
        raise zd.InputError("the model has several channels; pick one with model[output, input]")
    prompt, late = with_and_without_dead_time(model.to_tf(), dt)
    inner = sample(controller)
    (B0, A0), (B, A) = prompt.polynomials, late.polynomials
    prediction = B0 * (A // A0) - B
    feedback: zd.Model
    forward: zd.Model
    if isinstance(inner.model, zd.TwoDofController):
        feedback, forward = inner.model.feedback, inner.model.feedforward
    else:
        feedback = forward = inner.model
    (S, R), T = feedback.to_tf().polynomials, forward.to_tf().polynomials[0]
    poles = R * A + S * prediction
    law: zd.Model | zd.TwoDofController
    law = back = zd.TransferFunction(S * A, poles, dt).with_notes(*feedback.notes, *late.notes)
    if T != S:
        law = zd.TwoDofController(back, zd.TransferFunction(T * A, poles, dt))
    return zd.Stage(law, "predictor", (inner, zd.Stage(prompt), zd.Stage(late)))


def with_and_without_dead_time(
    model: zd.TransferFunction, dt: Fraction
) -> tuple[zd.TransferFunction, zd.TransferFunction]:
    """Return the model in z as the controller is to see it, and as it is."""
    numerator, denominator = model.polynomials
    if model.is_discrete:
        if model.exact_dt != dt:
            raise zd.InputError(f"the model has dt={model.dt}, which is not the loop's")
        # One sample of the delay is the hold's, and stays.
        samples = min(denominator.deflate(0)[0], model.relative_degree - 1)
        late = model
        shortened = denominator // Polynomial.power(max(samples, 0))
        prompt = zd.TransferFunction(numerator, shortened, dt)
    else:
        late = model.discretize(dt).to_tf()
        prompt = zd.TransferFunction(numerator, denominator).discretize(dt).to_tf()
        if not prompt.relative_degree and late.relative_degree > 0:
            # A model with no lag keeps one sample of its dead time.
            prompt = prompt.delayed(dt)
    if prompt.relative_degree < 1:
        raise zd.InputError(
            "the model passes its input straight through, so the control would depend on itself; "
            "give it a lag"
        )
    if prompt == late:
        raise zd.InputError(
            "the model has no dead time to predict; write it as exp(-delay*s), or in z as a "
            "division by a power of z"
        )
    return prompt, late
