"""The result of tuning by a rule, and its working."""

from dataclasses import dataclass, field

import zdomain as zd
from zdomain_pid._tuning_result import PIDDesign
from zdomain_pid._tuning_rules import RULE_NAMES, Rule, Setting

# A smaller phase margin, in degrees, gets a caution.
_SMALL_PHASE_MARGIN = 30


@dataclass(frozen=True, eq=False)
class PIDRuleDesign(PIDDesign):
    """A PID controller that was tuned by a rule, and its loop, which is stable.

    Attributes
    ----------
    rule
        ``simc``, ``lambda`` or ``ziegler_nichols``.
    model, time_constant
        The model in s that the rule was given, and the closed loop's wanted time constant in
        seconds. None for Ziegler and Nichols's rule.
    ultimate_gain, ultimate_period
        For that rule, the plain gain at which the sampled loop oscillates, and the seconds of one
        cycle. Otherwise None.
    """

    rule: Rule
    model: zd.TransferFunction | None
    time_constant: float | None
    ultimate_gain: float | None
    ultimate_period: float | None
    _setting: Setting = field(repr=False)

    @property
    def title(self) -> str:
        return f"{self.pid.title} by the {RULE_NAMES[self.rule]} rule"

    def _cautions(self) -> tuple[str, ...]:
        notes = [*self.pid.notes, *self._setting.notes]
        if self._kept.parallel.polynomials[0]:
            notes.append("The rule knows nothing of the blocks in parallel; the margins have them.")
        if abs(self.phase_margin) < _SMALL_PHASE_MARGIN:
            notes.append(f"The phase margin is only {abs(self.phase_margin):.3g}°.")
        return tuple(notes)

    def summary(self) -> list[zd.Block]:
        return [*super().summary(), zd.Table(self._setting.facts)]

    def explain(self) -> list[zd.Block]:
        return [
            *self._setting.working,
            zd.Text(
                "The rule is for an analog controller. The sampled loop's poles and all its gain "
                "crossings were then found exactly."
            ),
            *self._figure_and_controller(),
        ]
