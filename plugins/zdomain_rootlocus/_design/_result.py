"""The result of the ``root_locus`` design, and its working."""

import cmath
import math
from dataclasses import dataclass, field

import zdomain as zd
from zdomain.formatting import frequency_text, number_text, pair_text
from zdomain.toolkit import Kept, plane_series
from zdomain_rootlocus._figures import selection_figure
from zdomain_rootlocus._wording import pole_table


@dataclass(frozen=True, eq=False)
class RootLocusDesign(zd.DesignResult):
    """``C(z) = gain (z - zero)/(z - pole)``, with a lag if an error constant needs one.

    Attributes
    ----------
    placed_pole
        The wanted closed-loop pole, in the upper half-plane.
    damping, natural_frequency, samples_per_cycle
        Its damping ratio, its frequency in rad/s, and the samples in one of its cycles.
    angle_deficiency
        The degrees that the compensator adds there: positive for a lead.
    gain, zero, pole
        Of the section that places it.
    lag_zero, lag_pole
        Of the lag, if there is one.
    error_constant
        What the loop has of the constant that was asked for, if one was.
    poles
        All the closed-loop poles. The loop is stable.
    dominant
        Whether the modes that decay less than three times as quickly as the placed pair make up
        at most 15 % of its size in the step response.
    overshoot, settling_time
        Of the finished loop's step response, in percent and seconds. Zeros and other poles make
        them differ from those of the pair alone. None without the ``step`` analysis.
    notes
        Cautions.
    """

    placed_pole: complex
    damping: float
    natural_frequency: float
    samples_per_cycle: float
    angle_deficiency: float
    gain: float
    zero: float
    pole: float
    lag_zero: float | None
    lag_pole: float | None
    error_constant: float | None
    poles: tuple[complex, ...]
    dominant: bool
    overshoot: float | None
    settling_time: float | None
    notes: tuple[str, ...]
    _kept: Kept = field(repr=False)

    @property
    def title(self) -> str:
        return "Root-locus design"

    def summary(self) -> list[zd.Block]:
        kind = "lead" if self.angle_deficiency > 0 else "lag"
        dominate = "dominate" if self.dominant else "do not dominate"
        rows: list[tuple[str, object]] = [
            ("placed poles", pair_text(self.placed_pole)),
            ("damping", self.damping),
            ("natural frequency", frequency_text(self.natural_frequency)),
            ("samples a cycle", self.samples_per_cycle),
            ("angle added", f"{abs(self.angle_deficiency):.2f}° of {kind}"),
            ("closed loop", f"stable; the placed poles {dominate}"),
        ]
        if self.error_constant is not None:
            rows.append(("error constant", self.error_constant))
        if self.overshoot is not None:
            settles = f"settles in {number_text(self.settling_time, 4)} s"
            rows.append(("step response", f"{self.overshoot:.3g} % overshoot, {settles}"))
        return [*zd.describe(self.controller, "C"), zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        wanted = zd.Equation("z_d", "exp(T (-ζ ω_n + j ω_d))", self.placed_pole)
        mark = plane_series([self.placed_pole], "placed pole", "mark")
        return [
            zd.Section("Wanted pole", [wanted]),
            zd.Section("Angle condition", self._angle_condition()),
            zd.Section("Magnitude condition", self._magnitude_condition()),
            zd.Section("Closed-loop poles", [pole_table(self.poles, "z")]),
            selection_figure("The compensated locus", self.loop, self.poles, self.damping, mark),
        ]

    def _angle_condition(self) -> list[zd.Block]:
        z, plant = self.placed_pole, self._kept.plant
        total = "180°" if self.gain > 0 else "0°, since the gain is negative"
        text = (
            f"At the wanted pole the plant's angle is {_degrees(plant(z)):.2f}°. The open loop's "
            f"must be {total}, so the compensator adds {self.angle_deficiency:.2f}°: the angles "
            "from its zeros less those from its poles. With the zero α chosen, that fixes the "
            "pole β."
        )
        if self._kept.laws:
            text += " The blocks that are kept count as part of the plant."
        points = {"zero α": self.zero, "pole β": self.pole}
        if self.lag_zero is not None and self.lag_pole is not None:
            points |= {"zero α_l": self.lag_zero, "pole β_l": self.lag_pole}
            text += " The lag raises the gain at z = 1, and its own small angle is allowed for."
        arms = [(name, x, _degrees(z - x), abs(z - x)) for name, x in points.items()]
        table = zd.Table(arms, ("from", "at", "angle (°)", "distance"))
        return [*zd.describe(plant), zd.Text(text), table]

    def _magnitude_condition(self) -> list[zd.Block]:
        if self.lag_zero is None:
            gain = "|z_d - β| /(|z_d - α| |G(z_d)|)"
        else:
            gain = "|z_d - β| |z_d - β_l| /(|z_d - α| |z_d - α_l| |G(z_d)|)"
        return [
            zd.Equation("|G(z_d)|", abs(self._kept.plant(self.placed_pole))),
            zd.Equation("|K|", gain, abs(self.gain)),
        ]


def _degrees(value: complex) -> float:
    return math.degrees(cmath.phase(value))
