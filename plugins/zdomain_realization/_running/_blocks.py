"""A law's blocks as linear steps, each in a structure of its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import zdomain as zd
from zdomain import contracts
from zdomain.exact import Polynomial
from zdomain_realization._law import Law, pid_of
from zdomain_realization._running._paths import (
    INTEGRATOR,
    Asymptote,
    Linear,
    Paths,
    split_integrators,
)
from zdomain_realization._signal_flow._flow import Flow, Step, assign, renamed
from zdomain_realization._signal_flow._schedule import SHORTEST_LINE
from zdomain_realization._structures._catalogue import build
from zdomain_realization._structures._chains import around_dead_time
from zdomain_realization._structures._default import default_structure
from zdomain_realization._structures._pid import Sum, pid_steps

# The signals that a stage reads, by their parts: ``e``, and perhaps ``r`` and ``y`` as well.
Inputs = dict[str, str]


class Integral(NamedTuple):
    """The state ``{prefix}integral``, which has no update yet, and its path to the control.

    If it ``integrates``, it is to add up ``{prefix}change``. ``tracking_gain`` is an observer's
    gain to it from the excess.
    """

    prefix: str
    onward: Asymptote
    integrates: bool = True
    tracking_gain: Fraction = Fraction(0)


class Prediction(NamedTuple):
    """A predictor's output, and the signal that drives it, which has no step yet.

    That signal is to be the ``control`` of the predictor, with its share of the excess.
    """

    output: str
    drive: str
    control: str
    onward: Asymptote


@lru_cache(maxsize=256)
def _default_of(paths: Paths, dt: Fraction) -> tuple[str, Flow]:
    return default_structure(Law(paths.to_model(dt), dt))


@dataclass
class Blocks:
    """The steps of the stages that have been added.

    Attributes
    ----------
    structure
        That of every block, or None for each one's default.
    splits
        Whether integrators are taken out of their blocks, so that they can be held.
    tracks
        Whether a PID controller in the velocity form needs its integral, even with no gain.
    used
        The structure of each block so far.
    """

    dt: Fraction
    structure: str | None = None
    splits: bool = False
    tracks: bool = False
    steps: list[Step] = field(default_factory=list)
    integrals: list[Integral] = field(default_factory=list)
    predictions: list[Prediction] = field(default_factory=list)
    used: list[str] = field(default_factory=list)

    def add(self, stage: zd.Stage, inputs: Inputs, onward: Asymptote, prefix: str = "") -> Sum:
        """Add a stage whose output reaches the control through ``onward``, and return its sum."""
        names = [f"{prefix or 'b'}{i + 1}_" for i in range(len(stage.parts))]
        parts = list(zip(stage.parts, names, strict=True))
        if stage.kind == "parallel":
            return [term for part, name in parts for term in self.add(part, inputs, onward, name)]
        if stage.kind == "series":
            return self._series(parts, inputs, onward)
        if stage.kind == "predictor":
            return self._predictor(stage, inputs, onward, names)
        pid = pid_of(stage)
        if pid and self.structure is None:
            return self._pid(pid, inputs, onward, prefix)
        if pid and self.splits and pid.ki:
            return self._split_pid(pid, inputs, onward, prefix)
        if pid and self.tracks:
            raise zd.NoSolutionError(
                f"the structure {self.structure} has no velocity form without an integral; use pid"
            )
        if self.splits:
            return self._split(stage.model, inputs, onward, prefix)
        return self._linear(stage.model, inputs, prefix)

    def signal(self, name: str, terms: Sum) -> str:
        """Return a signal that is this sum, making one of this name if there is none."""
        step = assign(name, terms)
        if step.copied is None:
            self.steps.append(step)
        return step.copied or name

    def place(self, steps: Iterable[Step], known: Inputs, prefix: str) -> Callable[[str], str]:
        """Add a block's steps under names of their own, and return the map to those."""

        def name(own: str) -> str:
            return known.get(own) or prefix + ("v" if own == "u" else own)

        self.steps += renamed(steps, name)
        return name

    def _series(self, parts: list[tuple[zd.Stage, str]], inputs: Inputs, onward: Asymptote) -> Sum:
        # Only the first part can see the reference apart from the measurement.
        parts = sorted(parts, key=lambda part: not isinstance(part[0].model, zd.TwoDofController))
        terms: Sum = []
        for i, (part, prefix) in enumerate(parts):
            if i:
                inputs = {"e": self.signal(f"{prefix}in", terms)}
            path = onward
            for later, _ in parts[i + 1 :]:
                R, S, _ = Paths.of(later.model)
                path = path.then(Asymptote.of(S, R))
            terms = self.add(part, inputs, path, prefix)
        return terms

    def _predictor(
        self, stage: zd.Stage, inputs: Inputs, onward: Asymptote, names: list[str]
    ) -> Sum:
        controller, prompt, late = stage.parts
        (A0, B0, _), (A, B, _) = Paths.of(prompt.model), Paths.of(late.model)
        delays = A.degree - A0.degree
        samples = min(delays, A.degree - B.degree - 1)
        padding = Polynomial.power(delays - samples)
        own, model, _ = names
        steps = around_dead_time({"drive": (B0 * padding, -B)}, A0 * padding, samples)
        name = self.place(steps, {}, model)
        seen = {"e": self.signal(f"{own}e", [(1, inputs["e"]), (-1, name("u"))])}
        if isinstance(controller.model, zd.TwoDofController):
            measured = self.signal(f"{own}y", [(1, inputs["y"]), (1, name("u"))])
            seen |= {"r": inputs["r"], "y": measured}
        control = self.signal(f"{own}out", self.add(controller, seen, onward, own))
        self.predictions.append(Prediction(name("u"), name("drive"), control, onward))
        return [(1, control)]

    def _pid(self, pid: contracts.PID, inputs: Inputs, onward: Asymptote, prefix: str) -> Sum:
        integrates = any(pid.integral_gains)
        has_integral = integrates or (self.tracks and bool(pid.tracking_gain))
        steps, terms = pid_steps(pid, takes_both="r" in inputs, has_integral=has_integral)
        name = self.place(steps, inputs, prefix)
        if has_integral:
            self.integrals.append(Integral(prefix, onward, integrates))
        self.used.append("pid")
        return [(c, name(source)) for c, source in terms]

    def _split_pid(self, pid: contracts.PID, inputs: Inputs, onward: Asymptote, prefix: str) -> Sum:
        """Add a PID controller's own integral, so that it acts alike at a limit, and the rest."""
        (R, S, T), (now, before) = Paths.of(pid.to_model()), pid.integral_gains
        integral = Polynomial([now, before]) * (R // INTEGRATOR)
        rest = Paths(*(p // INTEGRATOR for p in (R, S - integral, T - integral)))
        steps = [assign("change", [(now, "e"), (before, "last_e")])]
        if before:
            steps.append(assign("last_e", [(1, "e")], delayed=True))
        name = self.place(steps, inputs, prefix)
        self.integrals.append(Integral(prefix, onward))
        terms = self._linear(rest.to_model(self.dt), inputs, prefix)
        return [*terms, (1, name("integral")), (1, name("change"))]

    def _split(self, model: Linear, inputs: Inputs, onward: Asymptote, prefix: str) -> Sum:
        """Add a block as a chain of integrators beside the rest, after any dead time."""
        R, S, T = Paths.of(model)
        if R(Fraction(1)):
            return self._linear(model, inputs, prefix)
        delays = min(R.deflate(0)[0], R.degree - S.degree)
        if delays >= SHORTEST_LINE and S == T:
            power = Polynomial.power(delays)
            line = zd.TransferFunction(Polynomial([1]), power, self.dt)
            late = self.signal(f"{prefix}late", self._linear(line, inputs, f"{prefix}late_"))
            R, inputs = R // power, {"e": late}
        gains, rest = split_integrators(Paths(R, S, T))
        total: Sum = []
        for i, (back, forward) in enumerate(gains, 1):
            following = len(gains) - i
            own = f"{prefix}i{following + 1}_" if following else prefix
            fed: Sum = [(back, inputs["e"])]
            if back != forward:
                fed = [(forward, inputs["r"]), (-back, inputs["y"])]
            self.steps.append(assign(f"{own}change", fed + total))
            self.integrals.append(Integral(own, onward.then(Asymptote(Fraction(1), following))))
            total = [(1, f"{own}integral"), (1, f"{own}change")]
        return self._linear(rest.to_model(self.dt), inputs, prefix) + total

    def _linear(self, model: Linear, inputs: Inputs, prefix: str) -> Sum:
        if self.structure is None:
            used, flow = _default_of(Paths.of(model), self.dt)
        else:
            if self.structure == "state_space" and isinstance(model, zd.Model):
                model = model.to_ss()
            used, flow = self.structure, build(Law(model, self.dt), self.structure)
        self.used.append(used)
        name = self.place(flow.steps, inputs | {"e0": inputs["e"]}, prefix)
        return [(1, name(flow.outputs[0]))]
