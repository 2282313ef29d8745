"""The linear equations of a PID controller."""

from fractions import Fraction

from zdomain import contracts
from zdomain_realization._signal_flow._flow import Step, assign

Sum = list[tuple[Fraction | int, str]]


def pid_steps(
    pid: contracts.PID, *, takes_both: bool, has_integral: bool
) -> tuple[list[Step], Sum]:
    """Return the controller's documented equations, without the parts that it lacks, and its sum.

    They read ``e`` and, if it takes both, ``r`` and ``y``. The update of ``integral`` from
    ``change`` is left to the anti-windup.
    """
    now, before = pid.integral_gains
    steps, p, d = [], "e", "e"
    if takes_both:
        p, d = "p", "d"
        steps.append(assign(p, [(pid.proportional_weight, "r"), (-1, "y")]))
    parts: Sum = [(pid.proportional_gain, p)]
    if has_integral:
        parts.append((1, "integral"))
    if now or before:
        steps.append(assign("change", [(now, "e"), (before, "last_e")]))
        parts.append((1, "change"))
    past = {"last_e": "e"} if before else {}
    if pid.derivative_gain:
        if takes_both:
            steps.append(assign(d, [(pid.derivative_weight, "r"), (-1, "y")]))
        steps.append(assign("rise", [(1, d), (-1, f"last_{d}")]))
        steps.append(
            assign(
                "derivative", [(pid.filter_pole, "last_derivative"), (pid.derivative_gain, "rise")]
            )
        )
        parts.append((1, "derivative"))
        past[f"last_{d}"] = d
    if pid.filter_pole:
        past["last_derivative"] = "derivative"
    steps += [assign(name, [(1, source)], delayed=True) for name, source in past.items()]
    return steps, parts
