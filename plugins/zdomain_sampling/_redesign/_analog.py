"""The analog loop that a redesign starts from."""

import cmath
import math

import zdomain as zd
from zdomain import contracts
from zdomain.exact import RootCounts
from zdomain.formatting import number_text
from zdomain_sampling._bode import bode_figure
from zdomain_sampling._redesign._analog_stability import is_analog_stable, unit_gain_frequencies


def analog_controller(loop: zd.Loop) -> zd.Model | zd.TwoDofController:
    """Return the controller of a single loop that is continuous throughout."""
    loop.pulse  # noqa: B018 - refuses several channels, saying how to pick one
    law = loop.controller
    if isinstance(loop.law, zd.ControlLaw):
        if _has_predictor(loop.sampled_law):
            raise zd.NotApplicableError(
                "a predictor has no rational analog form to redesign from; the loop discretises it "
                "itself, so analyse the loop as it is"
            )
        for part in loop.law.blocks():
            _require_continuous(f"part {part}", part.to_model())
        law = loop.law.to_model()
    for name, block in {"controller": law, "plant": loop.plant, "sensor": loop.sensor}.items():
        _require_continuous(name, block)
    return law.to_tf() if isinstance(law, zd.Model) else law


def _has_predictor(stage: zd.Stage) -> bool:
    return stage.kind == "predictor" or any(map(_has_predictor, stage.parts))


def _require_continuous(name: str, block: zd.Model | zd.TwoDofController | None) -> None:
    if block is not None and block.exact_dt is not None:
        raise zd.InputError(
            f"redesign starts from an analog loop; give the {name} in s, to which "
            "to_continuous takes it back"
        )


def with_controller(loop: zd.Loop, law: zd.Model | zd.TwoDofController) -> zd.Loop:
    """Return the loop with a discretised controller, and any limits that the analog one had."""
    return loop.replace(controller=law, control_limits=loop.exact_control_limits)


def feedback_path(law: zd.Model | zd.TwoDofController) -> zd.TransferFunction:
    """Return the part of a controller that is inside the loop."""
    return law.to_tf() if isinstance(law, zd.Model) else law.feedback


def analog_open_loop(loop: zd.Loop) -> zd.TransferFunction:
    """Return the product of the blocks, with no hold and no computation delay."""
    open_loop = feedback_path(analog_controller(loop)) * _analog_plant(loop)
    return open_loop if loop.sensor is None else open_loop * loop.sensor.to_tf()


def _analog_plant(loop: zd.Loop) -> zd.TransferFunction:
    """Return the plant, after the analog form of any closed inner loop."""
    inner = loop.inner
    if inner is None:
        return loop.plant.to_tf()
    with zd.located("inner"):
        law, open_loop = analog_controller(inner), analog_open_loop(inner)
        forward = law.to_tf() if isinstance(law, zd.Model) else law.feedforward
        if inner.feedforward is not None:
            added = inner.feedforward.to_model()
            _require_continuous("feedforward", added)
            forward += feedback_path(added)
    if open_loop.exact_delay:
        raise zd.NotApplicableError(
            "the inner loop has dead time, so it has no rational analog form to redesign from; "
            "design for the sampled cascade with pid or w_plane"
        )
    (N, D), (above, below) = open_loop.polynomials, (forward * _analog_plant(inner)).polynomials
    # The poles of the controller and the plant are the open loop's, and are counted once.
    shared = D.gcd(below)
    closed = zd.TransferFunction(above * (D // shared), below // shared * (N + D))
    return loop.plant.to_tf() * closed


def analog_crossing(loop: zd.Loop) -> tuple[float | None, float]:
    """Return the crossover with the smallest phase margin, and that margin."""
    open_loop = analog_open_loop(loop)
    margins = [
        (frequency, math.degrees(cmath.phase(-open_loop(1j * frequency))))
        for frequency, _, _ in unit_gain_frequencies(open_loop)
    ]
    return min(margins, key=lambda pair: abs(pair[1])) if margins else (None, math.inf)


def analog_fault(loop: zd.Loop) -> str | None:
    """Return why the loop is not stable however fast it is sampled, or None."""
    open_loop = analog_open_loop(loop)
    if is_analog_stable(open_loop):
        return None
    numerator, denominator = open_loop.polynomials
    verdict, where = "unstable", ""
    if not open_loop.exact_delay and (characteristic := numerator + denominator):
        roots = characteristic.roots(boundary="axis")
        verdict = RootCounts.of(roots).verdict
        where = f", with a pole at s = {number_text(roots[0].value)}"
    return (
        f"the analog loop is itself {verdict}{where}, so faster sampling cannot help; "
        "change the controller, or design a new one with pid, w_plane or pole_placement"
    )


def digital_margins(loop: zd.Loop) -> contracts.Margins:
    """Return the ``margins`` analysis. It is not optional here, so its errors are passed on."""
    analyses = zd.current_host().offerings("analyses")
    if "margins" not in analyses:
        raise zd.PluginError("this needs the margins analysis, which the plugin wplane offers")
    margins: contracts.Margins = analyses["margins"](loop)
    return margins


def is_stable(loop: zd.Loop) -> bool:
    """Tell whether the digital loop is internally stable."""
    return RootCounts.of(loop.characteristic.roots()).verdict == "stable"


def controller_figure(
    loop: zd.Loop, models: dict[str, zd.TransferFunction], crossover: float | None
) -> zd.Figure:
    """Draw discrete controllers against the loop's analog one."""
    nyquist = math.pi / loop.dt
    lowest = min(crossover or nyquist, nyquist) / 30
    curves = {"analog": feedback_path(analog_controller(loop)), **models}
    return bode_figure("The controller's frequency response", curves, lowest, nyquist)
