"""Tuning by a rule: its gains as a digital controller, checked on the sampled loop."""

from collections.abc import Callable

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.formatting import number_text
from zdomain.toolkit import Kept, checked_margin, read_number
from zdomain_pid._pid import PID
from zdomain_pid._rule_result import PIDRuleDesign
from zdomain_pid._tuning_rules import RULE_NAMES, Rule, Setting, from_model, from_ultimate_gain

# The significant digits of a gain. No rule is nearly that accurate.
_DIGITS = 6
# The multiples of the time constant that are tried after a refusal.
_SLOWER = (2, 5, 20, 100)


def by_rule(
    kept: Kept,
    rule: Rule,
    make: Callable[..., PID],
    *,
    derivative: bool,
    filter_ratio: float,
    time_constant: Real | None,
    count_hold: bool | None,
) -> PIDRuleDesign:
    """Return the design. ``make`` is :class:`PID` with the period and the user's options."""

    def setting_for(wanted: float | None) -> Setting:
        if rule == "ziegler_nichols":
            return from_ultimate_gain(kept, derivative=derivative)
        return from_model(
            kept, rule, derivative=derivative, time_constant=wanted, count_hold=count_hold
        )

    def checked(setting: Setting) -> PIDRuleDesign:
        filter_time = setting.kd / setting.kp / filter_ratio if setting.kd else 0
        kp, ki, kd, lag = map(_short, (setting.kp, setting.ki, setting.kd, filter_time))
        return _checked(kept, rule, make(kp, ki=ki, kd=kd, filter_time=lag), setting)

    wanted = None
    if time_constant is not None:
        wanted = to_float(
            read_number(time_constant, "time_constant", "time", above=0, at_most=1e100)
        )
    setting = setting_for(wanted)
    try:
        return checked(setting)
    except zd.NoSolutionError as fault:
        problem = f"the {RULE_NAMES[rule]} rule gives kp = {number_text(setting.kp)}, but {fault}"
    for factor in _SLOWER if setting.time_constant else ():
        slower = float(f"{max(setting.time_constant or 0, kept.loop.dt) * factor:.2g}")
        try:
            checked(setting_for(slower))
        except zd.NoSolutionError:
            continue
        raise zd.NoSolutionError(f"{problem}; it works with time_constant={slower:g}")
    raise zd.NoSolutionError(f"{problem}; try another rule, or give a crossover in its place")


def _checked(kept: Kept, rule: Rule, pid: PID, setting: Setting) -> PIDRuleDesign:
    finished = kept.finished(pid.to_expression())
    margin, crossover = checked_margin(finished)
    return PIDRuleDesign(
        controller=finished.sampled_controller,
        loop=finished,
        pid=pid,
        crossover=crossover,
        phase_margin=margin,
        rule=rule,
        model=setting.model,
        time_constant=setting.time_constant,
        ultimate_gain=setting.ultimate_gain,
        ultimate_period=setting.ultimate_period,
        _kept=kept,
        _setting=setting,
    )


def _short(value: float) -> str:
    return f"{value:.{_DIGITS}g}"
