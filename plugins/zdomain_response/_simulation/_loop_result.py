"""The signals of a simulated loop, as a table and a figure."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import zdomain as zd
from zdomain_response._arrays import Floats
from zdomain_response._drawing import LISTED, TIME, curve, listing, named, sequence

# The outputs that get a panel each, since their units may differ. More share one.
_MOST_PANELS = 4


@dataclass(frozen=True, eq=False)
class LoopSimulation(zd.Result):
    """A loop's signals: one value a sample, or with several channels a row with one for each.

    Attributes
    ----------
    time
        In seconds, from 0.
    reference, output
        What is asked of the plant, and what it does.
    error
        The reference less the output; less the measurement, if those differ in number.
    control
        What leaves the D/A converter and the limits, before the disturbance is added.
    measurement
        What the controller reads: the sensor's output with the noise, after the A/D converter.
    saturated_samples
        At how many samples a control is on a limit, of its size or its rate.
    notes
        Cautions, with the loop's own.
    inner
        The same for the inner loop of a cascade, at its own rate; otherwise None.
    state
        The states of a nonlinear plant, one row a sample; otherwise None.
    """

    time: Floats
    reference: Floats
    output: Floats
    error: Floats
    control: Floats
    measurement: Floats
    saturated_samples: int = 0
    notes: tuple[str, ...] = ()
    inner: "LoopSimulation | None" = None
    state: Floats | None = None
    loop: zd.Loop = field(kw_only=True, repr=False)

    def _levels(self) -> list[tuple[str, "LoopSimulation"]]:
        """Return this loop and those inside it, each with the words that go before its signals."""
        found, inner = [("", self)], self.inner
        while inner is not None:
            found.append((f"inner{'' if len(found) == 1 else f' {len(found)}'} ", inner))
            inner = inner.inner
        return found

    def summary(self) -> Sequence[zd.Block]:
        columns = {TIME: self.time}
        for name in ("reference", "output", "error", "control"):
            if name != "error" or self.loop.is_siso:
                columns |= named(name, getattr(self, name))
        blocks: list[zd.Block] = [listing(columns)]
        if len(self.time) > LISTED or self.inner is not None:
            blocks.append(zd.Table(self._ranges(), ("signal", "least", "greatest", "last")))
        blocks += [
            zd.Text(
                f"The {words}control is on a limit at {one.saturated_samples} of {len(one.time)} "
                "samples."
            )
            for words, one in self._levels()
            if one.saturated_samples
        ]
        return blocks

    def _ranges(self) -> list[tuple[str, float, float, float]]:
        return [
            (name, float(values.min()), float(values.max()), float(values[-1]))
            for words, one in self._levels()
            for signal in ("output", "control")
            for name, values in named(words + signal, getattr(one, signal)).items()
        ]

    def explain(self) -> Sequence[zd.Block]:
        panels = self._output_panels("")
        if self.inner is None and self.loop.is_siso:
            panels.append(zd.Panel((sequence(self.time, self.error, ""),), TIME, "error"))
        for words, inner in self._levels()[1:]:
            panels += inner._output_panels(words)
        # The control of each outer loop is drawn as the reference of the next.
        words, last = self._levels()[-1]
        controls = named("control", last.control)
        held = (
            curve(last.time, u, name if len(controls) > 1 else "", held=True)
            for name, u in controls.items()
        )
        panels.append(zd.Panel(tuple(held), TIME, f"{words}control"))
        order = (
            "At each sample the noise is added to the sensor's output, which is then quantised and "
            "limited. The controller's answer is quantised and limited in turn, and with the "
            "disturbance added it is held and drives the plant."
        )
        return [zd.Text(order), zd.Figure("Loop simulation", tuple(panels))]

    def _output_panels(self, words: str) -> list[zd.Panel]:
        time, outputs = self.time, named(f"{words}output", self.output)
        if len(outputs) > _MOST_PANELS or self.output.shape != self.reference.shape:
            series = (sequence(time, y, name) for name, y in outputs.items())
            return [zd.Panel(tuple(series), TIME, f"{words}output")]
        references = named("reference", self.reference).values()
        return [
            zd.Panel(
                (sequence(time, y, "output"), curve(time, r, "reference", held=True)), TIME, name
            )
            for (name, y), r in zip(outputs.items(), references, strict=True)
        ]
