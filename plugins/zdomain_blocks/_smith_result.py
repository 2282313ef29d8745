"""The result of the design ``smith``, and its working."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import zdomain as zd
from zdomain import contracts
from zdomain.formatting import frequency_text, number_text
from zdomain.toolkit import optional_result
from zdomain_blocks._tolerance import stable_changes

# A loop that this share of error in its dead time would make unstable gets a caution.
_SMALL_TOLERANCE = 0.25
# So does one that a doubled gain would.
_SMALL_GAIN_MARGIN_DB = 6


@dataclass(frozen=True, eq=False)
class SmithDesign(zd.DesignResult):
    """A ``smith`` block and its loop, which is stable.

    Attributes
    ----------
    primary
        The controller inside the predictor.
    model
        The predictor's model: the plant with its sensor and the computation delay. It is in z if
        any of them is, and in a cascade, and then rounded to about one part in 10⁹.
    dead_time
        All the dead time of those three, in seconds.
    """

    primary: zd.ControlLaw
    model: zd.TransferFunction
    dead_time: float
    _free: zd.Loop = field(repr=False)
    _tuning: zd.DesignResult | None = field(repr=False)

    @property
    def title(self) -> str:
        return "Smith predictor"

    @cached_property
    def _margins(self) -> contracts.Margins | None:
        return optional_result("margins", self.loop)

    @zd.lazy_field
    def stable_dead_times(self) -> tuple[float, float]:
        """The least and the greatest true dead time around the model's that keep the loop stable.

        It is the plant's own that changes, and the rest of the model is taken to be right. For a
        discrete plant the interval is proved, in whole samples. Otherwise it is searched: the loop
        is proved stable at its ends, and at every quarter of a period from the model's dead time.
        """
        shorter, longer = stable_changes(self.loop)
        low, high = max(0.0, self.dead_time - shorter), self.dead_time + longer
        return float(f"{low:.12g}"), float(f"{high:.12g}")

    @zd.lazy_field
    def phase_margin(self) -> float | None:
        """Of the whole loop, at the plant's input; None without the margins analysis."""
        return None if self._margins is None else self._margins.phase_margin

    @zd.lazy_field
    def gain_margin_db(self) -> float | None:
        """Likewise: how wrong the model's gain may be."""
        return None if self._margins is None else self._margins.gain_margin_db

    @zd.lazy_field
    def notes(self) -> tuple[str, ...]:
        """Cautions about the loop."""
        notes, (low, high) = [], self.stable_dead_times
        errors = [high - self.dead_time]
        if self._has_lower_end:
            errors.append(self.dead_time - low)
        if min(errors) < _SMALL_TOLERANCE * self.dead_time:
            notes.append(
                f"The dead time must be known to {100 * min(errors) / self.dead_time:.2g} %; a "
                "slower controller tolerates more."
            )
        if self.gain_margin_db is not None and abs(self.gain_margin_db) < _SMALL_GAIN_MARGIN_DB:
            notes.append(f"The gain margin is only {abs(self.gain_margin_db):.3g} dB.")
        return tuple(notes)

    @property
    def _has_lower_end(self) -> bool:
        """Whether the interval ends before the plant's own dead time is all gone."""
        loop = self.loop
        fixed = loop.computation_delay + (0 if loop.sensor is None else loop.sensor.delay)
        return self.stable_dead_times[0] > fixed + loop.dt / 100

    def summary(self) -> list[zd.Block]:
        low, high = (number_text(end, 4) for end in self.stable_dead_times)
        span = f"{low} s to {high} s"
        if math.isinf(self.stable_dead_times[1]):
            span = f"{low} s or more"
        how = "proved, in whole samples" if self.loop.plant.is_discrete else "searched"
        delay = ", with the computation delay" if self.loop.computation_delay else ""
        rows = [
            ("controller", str(self.primary)),
            ("model", str(self.model if self.model.is_discrete else zd.as_law(self.model))),
            ("dead time", f"{number_text(self.dead_time)} s{delay}"),
            ("stable for", f"a true dead time of {span} ({how})"),
        ]
        if (found := self._margins) is not None:
            if found.gain_crossover is not None:
                at = frequency_text(found.gain_crossover, 4)
                rows.append(("phase margin", f"{found.phase_margin:.4g}° at {at}"))
            rows.append(("gain margin", f"{number_text(found.gain_margin_db, 4)} dB"))
        return [zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        blocks: list[zd.Block] = [
            zd.Text(
                "The controller C sees the measurement plus (G_0 - G) u, where G is the sampled "
                "model and G_0 is that without its dead time:"
            ),
            zd.Equation("G_0(z)", self._free.pulse.measured_plant),
            zd.Text("If the model is right, the measurement follows the reference by"),
            zd.Equation("Y/R", "C G/(1 + C G_0)"),
            zd.Text(
                "so the dead time is outside the loop. The plant's own poles stay in the response "
                "to a load. The finished loop's poles were found exactly."
            ),
        ]
        if not self.loop.plant.is_discrete:
            blocks.append(
                zd.Text(
                    "With the predictor fixed and the plant's dead time changed, the loop was "
                    "proved stable at both ends of the interval and at every quarter of a period "
                    "inside it. The dead times between those were not examined."
                )
            )
        if isinstance(self._margins, zd.Result):
            blocks += self._margins.figures()[:1]
        if self._tuning is not None:
            blocks.append(
                zd.Section("Tuned for the loop without dead time", self._tuning.summary())
            )
        return blocks
