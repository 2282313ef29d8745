"""Spending extra settling steps on a smaller control."""

import math

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import number_text
from zdomain_deadbeat._signals import Plan, control, final_value, peak, samples, span

MOST_STEPS = 256
_TAIL = 300
# The steps are found in doubles, and the least peak may equal the limit.
_SLACK = 1 + 1e-12


def gentlest(plan: Plan, reference: zd.TransferFunction, steps: int) -> Plan:
    """Return the design with the least peak control of those that take ``steps`` more.

    They are ``x + b t, y - a t`` for a polynomial t with that many coefficients. The control is
    linear in those, so this is a linear programme.
    """
    from scipy.linalg import solve_triangular, toeplitz
    from scipy.optimize import linprog

    start, change = (control(plan, reference, y) for y in (plan.y, plan.a))
    if peak(start) == math.inf:
        raise zd.NoSolutionError(
            "the control must grow without bound for this plant to follow this reference, so "
            "there is no peak to lower; design for a step"
        )
    count = steps + max(span(start, _TAIL), span(change, _TAIL))
    # The shifted responses are nearly dependent when sampling is fast; an orthogonal basis is not.
    basis, triangle = np.linalg.qr(toeplitz(samples(change, count), np.zeros(steps)))
    u, ones = samples(start, count), np.ones((count, 1))
    nearest = basis.T @ u
    rest = u - basis @ nearest
    scale = np.abs(rest).max() or 1
    found = linprog(
        np.eye(steps + 1)[-1],
        np.block([[-basis, -ones], [basis, -ones]]),
        np.concatenate([-rest, rest]) / scale,
        bounds=(None, None),
    )
    if not found.success or found.x is None:
        raise zd.NoSolutionError(f"the least peak for {steps} extra steps was not found; try fewer")
    t = solve_triangular(triangle, nearest + scale * found.x[:-1])
    return plan.moved(Polynomial(t[::-1]))


def within_limit(plan: Plan, reference: zd.TransferFunction, limit: float) -> Plan:
    """Return the design with the fewest extra steps whose control stays within the limit."""

    def effort(candidate: Plan) -> float:
        return peak(control(candidate, reference, candidate.y))

    if effort(plan) <= limit * _SLACK:
        return plan
    steady = abs(final_value(control(plan, reference, plan.y)) or 0)
    if limit * _SLACK < steady < math.inf:
        raise zd.NoSolutionError(
            f"holding the reference takes a control of {number_text(steady)}; raise control_limit"
        )
    fails, steps = 0, 1
    while (least := effort(best := gentlest(plan, reference, steps))) > limit * _SLACK:
        if steps >= MOST_STEPS:
            raise zd.NoSolutionError(
                f"with {steps} extra steps the control still reaches {number_text(least)}; raise "
                "control_limit or sample more slowly"
            )
        fails, steps = steps, 2 * steps
    while steps - fails > 1:
        middle = (fails + steps) // 2
        if effort(candidate := gentlest(plan, reference, middle)) <= limit * _SLACK:
            best, steps = candidate, middle
        else:
            fails = middle
    return best
