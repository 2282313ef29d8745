"""Filling in probes until each change of verdict is pinned down and the rest is settled."""

from itertools import pairwise

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain.toolkit import read_number
from zdomain_stability._periods._probe import Probe, is_settled
from zdomain_stability._periods._time_scales import TimeScales

ACCURACY = 1e-11
"""The relative width to which a change of verdict is bracketed."""

# The limit on work, in probes of a low-order loop, which take about a millisecond each.
_BUDGET = 25_000


class Search:
    """The probes of a loop from the shortest period tried up to ``up_to``.

    Attributes
    ----------
    scales
        The loop's time scales.
    unsettled
        The stretches that the limit on work left without a closer look.
    """

    def __init__(self, loop: zd.Loop, up_to: float) -> None:
        self._loop = loop
        self._probes: dict[float, Probe] = {}
        self._work = 0.0
        self.unsettled: list[tuple[float, float]] = []
        # First, since a period too long for the loop fails here, and it shows what a probe costs.
        self._probe(up_to)
        self.scales = TimeScales.of(loop)
        grid = self.scales.grid(up_to, most=int(_BUDGET / 3 / self._work) + 64)
        if min(grid) < loop.dt < up_to:
            grid.append(loop.dt)
        for period in grid:
            self._probe(period)
        for period in self.scales.pathological(up_to):
            probe = self._probe(period)
            if -1e-12 < probe.gap < 0:
                # The hidden mode is on the circle at the exact period, which no double is.
                logs = np.concatenate([[1j * probe.logs[0].imag], probe.logs[1:]])
                self._probes[period] = Probe(period, stable=False, logs=logs)
        pending = list(pairwise(self.probes))
        while pending:
            pending = [part for low, high in pending for part in self._divide(low, high)]

    @property
    def probes(self) -> list[Probe]:
        """The probes by ascending period."""
        return [self._probes[period] for period in sorted(self._probes)]

    def _probe(self, period: float) -> Probe:
        if period not in self._probes:
            with zd.located(f"at a period of {number_text(period)} s"):
                try:
                    loop = _at_period(self._loop, period)
                except zd.InputError:
                    # The feedthrough may be exactly -1 at one period; any other fault will recur.
                    loop = _at_period(self._loop, period * (1 - ACCURACY / 100))
            self._probes[period] = Probe.of(loop, period)
            self._work += 1 + loop.plant.order**2 / 16 + loop.characteristic.degree / 4
        return self._probes[period]

    def _divide(self, low: Probe, high: Probe) -> list[tuple[Probe, Probe]]:
        """Probe between two neighbours, and return the parts that need another look.

        A change of verdict is always bracketed, even past the limit on work.
        """
        if high.period - low.period <= ACCURACY * high.period:
            return []
        for end, inwards in ((low, 0.9), (high, -0.9)):
            if self.scales.jumps_at(end.period):
                beside = self._probe(end.period * (1 + inwards * ACCURACY))
                return [(low, beside), (beside, high)]
        if low.stable != high.stable:
            return list(pairwise(self._bracket(low, high)))
        if self._work > _BUDGET:
            self.unsettled.append((low.period, high.period))
            return []
        corner = self.scales.corner_between(low.period, high.period)
        middle = self._probe(corner or (low.period + high.period) / 2)
        share = (middle.period - low.period) / (high.period - low.period)
        central = 0.25 < share < 0.75
        if central and middle.stable == low.stable and is_settled(low, middle, high, self.scales):
            return []
        return [(low, middle), (middle, high)]

    def _bracket(self, low: Probe, high: Probe) -> list[Probe]:
        """Return the ends and, between them, two probes close on either side of a change.

        This is regula falsi with the Illinois rule, on the spectral radius. The radius has
        corners and jumps, so after three steps that fail to halve the bracket it is bisected.

        References
        ----------
        "Function roots::find_root_regula_falsi", on the Illinois modification:
        https://docs.rs/roots/0.0.2/roots/fn.find_root_regula_falsi.html
        """
        ends, gaps, last = [low, high], [low.gap, high.gap], -1
        widths = [np.inf] * 3
        while (width := ends[1].period - ends[0].period) > ACCURACY * ends[1].period:
            slow = width > widths[-3] / 2 or gaps[0] == gaps[1]
            share = 0.5 if slow else gaps[0] / (gaps[0] - gaps[1])
            least = 0.4 * ACCURACY * ends[1].period
            probe = self._probe(ends[0].period + min(max(share * width, least), width - least))
            side = int(probe.stable != low.stable)
            ends[side], gaps[side] = probe, probe.gap
            if side == last:
                gaps[1 - side] /= 2
            last = side
            widths.append(width)
        return [low, *ends, high]


def _at_period(loop: zd.Loop, period: float) -> zd.Loop:
    """Return the loop run at another period; a part in z keeps its coefficients."""
    dt = read_number(period, "dt", "period")

    def retimed(block: zd.Model | zd.TwoDofController | None) -> object:
        if block is None or block.exact_dt is None:
            return block
        if isinstance(block, zd.TwoDofController):
            return zd.TwoDofController(retimed(block.feedback), retimed(block.feedforward))
        if isinstance(block, zd.StateSpace):
            return zd.StateSpace(*block.matrices, dt)
        return zd.TransferFunction(*block.to_tf().polynomials, dt)

    # In text, a law's parts in z take the period that they are given.
    law = str(loop.law) if isinstance(loop.law, zd.ControlLaw) else retimed(loop.controller)
    return loop.replace(
        dt=dt, controller=law, sensor=retimed(loop.sensor), feedforward=None, tracking_time=None
    )
