"""The design ``smith``: a predictor for the loop's plant, around a PID or the loop's controller."""

import re
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import Any, Literal

import zdomain as zd
from zdomain.exact import Polynomial, Real
from zdomain.formatting import number_text
from zdomain.toolkit import Kept, echoing, read_kept
from zdomain_blocks._smith import with_and_without_dead_time
from zdomain_blocks._smith_result import SmithDesign

# The significant digits that are tried for a model in z, and the relative error that it may have.
_DIGITS, _ACCURACY = (12, 15, 20, 25), Fraction(1, 10**9)
# The limits in the text of a PID block. The loop takes them over.
_OWN_LIMITS = re.compile(r", control_limits=(\[[^\]]*\]|[^,)]*)")


@echoing
def design_smith(
    loop: zd.Loop,
    *,
    time_constant: Real | None = None,
    crossover: Real | None = None,
    phase_margin: Real | None = None,
    rule: Literal["simc", "lambda"] | None = None,
    terms: Literal["pi", "pid"] | None = None,
    keep: object = None,
) -> SmithDesign:
    """Design a Smith predictor for the plant's dead time and the computation delay.

    With no option, the loop's own controller goes inside the predictor. With any, or if the loop
    has no controller yet, the design pid tunes one for the plant without its dead time. The result
    says over which true dead times the loop stays stable.

    Parameters
    ----------
    time_constant
        That wanted of the closed loop, after its dead time, in seconds or such as "2 min". By
        default the dead time, or two periods if that is longer.
    crossover
        In place of that, the crossover of the loop without dead time, in rad/s or such as "2 Hz".
    phase_margin
        The margin there, in degrees or such as "1 rad". By default 60°.
    rule
        The rule that takes the time constant. By default lambda, which cancels the plant's lag;
        simc recovers sooner from a load.
    terms
        The parts that the controller has. By default pid with a rule, which gives a PI controller
        for one lag, and pi with a crossover.
    keep
        Blocks that stay fixed, inside the predictor: their names in the loop's controller, such as
        "notch", or an expression, such as "notch(300 Hz, 0.03, 0.5)".

    Raises
    ------
    NoSolutionError
        If the plant has no dead time, or is not stable: its poles stay in a predictor's loop. Also
        if the loop's own controller does not make the loop without dead time stable.

    Examples
    --------
    >>> import zdomain as zd
    >>> design = zd.design("smith", zd.Loop("2 exp(-5s)/(10s+1)", dt=1), time_constant=2)
    >>> print(design.primary)
    pid(2, 0.2)
    >>> [round(end, 1) for end in design.stable_dead_times]
    [0.0, 12.9]
    """
    loop = zd.as_loop(loop)
    options = {
        "time_constant": time_constant,
        "crossover": crossover,
        "phase_margin": phase_margin,
        "rule": rule,
        "terms": terms,
        "keep": keep,
    }
    options = {name: value for name, value in options.items() if value is not None}
    start = read_kept(None, loop)
    model, prompt, dead_time = _models(start)
    own = _own_controller(start.loop)
    free = start.loop.replace(
        plant=prompt,
        controller=own or 0,
        sensor=None,
        computation_delay=0,
        hold="zoh",
        inner=None,
    )
    tuning = None
    if options or own is None:
        tuning = _tuned(free, options, dead_time)
        free = tuning.loop
    primary = zd.as_law(free.law)
    if isinstance(primary.given, zd.TwoDofController):
        raise zd.InputError(
            "the loop's controller has two paths, which no block holds; write it as a pid block "
            "with weights, or give a time_constant to have one tuned"
        )
    finished = start.finished(f"smith({primary}, {zd.as_law(model)})")
    for worst in finished.characteristic.roots()[:1]:
        if worst.side != "inside":
            raise zd.NoSolutionError(
                f"the controller {primary} does not make the loop stable even without its dead "
                f"time: it has a pole of modulus {number_text(abs(worst.value))}; give a "
                "time_constant to have one tuned"
            )
    return SmithDesign(
        controller=finished.sampled_controller,
        loop=finished,
        original=loop,
        primary=primary,
        model=model,
        dead_time=dead_time,
        _free=free,
        _tuning=tuning,
    )


def _models(start: Kept) -> tuple[zd.TransferFunction, zd.TransferFunction, float]:
    """Return the predictor's model, that without its dead time, and the dead time in seconds."""
    loop, sampled = start.loop, start.plant
    _check_stable(sampled)
    parts = [part.to_tf() for part in (loop.plant, loop.sensor) if part is not None]
    is_plain = loop.inner is None and loop.hold == "zoh"
    if is_plain and not any(part.is_discrete for part in parts):
        model = parts[0] * parts[1] if len(parts) > 1 else parts[0]
        model = model.delayed(loop.exact_computation_delay)
    else:
        numerator, denominator = map(_short, sampled.polynomials)
        model = zd.TransferFunction(numerator, denominator, loop.exact_dt)
    try:
        prompt, late = with_and_without_dead_time(model, loop.exact_dt)
    except zd.InputError:
        raise zd.NoSolutionError(
            "the plant has no dead time that a predictor could take out; use the design pid, or "
            "write the dead time in the plant as exp(-delay*s)"
        ) from None
    if not model.is_discrete:
        if model.relative_degree:
            prompt = zd.TransferFunction(*model.polynomials)
        return model, prompt, model.delay
    if any(part.is_discrete for part in parts):
        return model, prompt, (late.order - prompt.order) * loop.dt
    return model, prompt, sum(part.delay for part in parts) + loop.computation_delay


def _short(polynomial: Polynomial) -> Polynomial:
    """Round the coefficients to the fewest digits that keep those in powers of ``z - 1`` too."""
    exact = polynomial.shifted(1).coefficients
    for digits in _DIGITS:
        context = Context(digits, ROUND_HALF_EVEN, traps=[])
        rounded = Polynomial(
            Fraction(context.divide(c.numerator, c.denominator)) for c in polynomial.coefficients
        )
        pairs = zip(rounded.shifted(1).coefficients, exact, strict=True)
        if all(abs(found - wanted) <= _ACCURACY * abs(wanted) for found, wanted in pairs):
            return rounded
    return polynomial


def _check_stable(plant: zd.TransferFunction) -> None:
    for worst in plant.characteristic.deflate(0)[1].roots()[:1]:
        if worst.side == "inside":
            return
        if worst.value == 1:
            raise zd.NoSolutionError(
                "the plant integrates, and a Smith predictor leaves that pole in the loop, so a "
                'steady load would leave an error; use the design pid with rule="simc", or '
                "pole_placement, which predicts with a stable observer"
            )
        raise zd.NoSolutionError(
            f"the plant has a pole at z = {number_text(worst.value)}, which is not stable, and a "
            "Smith predictor leaves it in the loop; use the design pole_placement or lqg, which "
            "predict with a stable observer"
        )


def _own_controller(loop: zd.Loop) -> zd.ControlLaw | None:
    """Return the loop's law without a predictor or limits, or None for a mere 0 or 1."""
    law = zd.as_law(loop.law)
    if law.name == "smith":
        law = zd.as_law(law.arguments["controller"])
    if str(law) in {"0", "1"}:
        return None
    if isinstance(law.given, zd.TwoDofController):
        return law
    return zd.as_law(_OWN_LIMITS.sub("", str(law)), loop.exact_dt)


def _tuned(free: zd.Loop, options: dict[str, Any], dead_time: float) -> zd.DesignResult:
    if "crossover" in options:
        usual: dict[str, Any] = {"terms": "pi"}
    elif "phase_margin" in options:
        raise zd.InputError("a phase_margin needs a crossover; give that too")
    else:
        usual = {"rule": "lambda", "time_constant": max(dead_time, 2 * free.dt)}
    try:
        return zd.current_host().design("pid", free, **usual | options)
    except zd.NoSolutionError as error:
        raise zd.NoSolutionError(f"for the plant without its dead time, {error}") from None
