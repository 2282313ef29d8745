"""The continuous output of a cascade, whose fastest control changes within the outer period."""

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Complexes, Floats, Integers
from zdomain_response._intersample._held_plant import HeldPlant, check_held
from zdomain_response._stepping._linear_cascade import linear_record
from zdomain_response._stepping._machine import Machine

# The instants that are drawn in each fast period, and at most in the outer one.
_DRAWN, _MOST_DRAWN = 16, 4096
# The values that are held at once in a search, and the best periods that are looked at closely.
_MOST_VALUES, _RIVALS = 2_000_000, 8
# Each zoom narrows the stretch around a summit 32 times.
_ZOOM, _ZOOMS = np.linspace(0, 1, 65), 5


class CascadeOutput:
    """The linear response to a reference, known until its last sample. Times are in outer periods.

    Attributes
    ----------
    plant
        All the continuous plants from the nearest hold to the output, within one fast period.
    sampled, control
        The outer loop's output and control at its samples.
    """

    def __init__(
        self,
        machine: Machine,
        reference: Floats,
        largest_order: int | None,
        *,
        is_open: bool = False,
    ) -> None:
        run, (outer, _) = machine.outer_run, machine.blocks[0]
        path, dt = run.path_to(outer), run.loop.exact_dt
        check_held(path, run.hold, largest_order)
        self.plant = HeldPlant(path, dt)
        probes = [zd.TransferFunction(n, self.plant.denominator, dt) for n in self.plant.numerators]
        record = linear_record(machine, reference, probes, is_open=is_open)
        self.sampled, self.control = record.loops[0].output[:, 0], record.loops[0].control[:, 0]
        self._ratio = int(machine.loops[0].exact_dt / dt)
        nodes = record.probes[: (len(reference) - 1) * self._ratio + 1]
        self._nodes = np.hstack([nodes[:-1], nodes[1:]])
        self.instants = np.linspace(0, 1, min(_DRAWN * self._ratio, _MOST_DRAWN) + 1)

    @property
    def poles(self) -> Complexes:
        """The plant's poles in s, times the outer period."""
        return np.asarray(self.plant.poles * self._ratio)

    def samples(self, k: Integers) -> Floats:
        """Return the outer samples; past the end of the response, its last."""
        return np.asarray(self.sampled[np.minimum(k, len(self.sampled) - 1)])

    def output(self, k: Integers, instants: Floats) -> tuple[Floats, Floats]:
        """Return the times and the output at these instants of each period ``k``."""
        places = instants * self._ratio
        # An instant that is a fast sample must not fall into the period before it by rounding.
        ticks = np.minimum(np.floor(places * (1 + 1e-15)), self._ratio - 1).astype(np.int64)
        rows = self.plant.rows(np.clip(places - ticks, 0, 1))
        starts = np.minimum(k, len(self.sampled) - 2) * self._ratio
        values = np.array([np.einsum("in,in->i", self._nodes[s + ticks], rows) for s in starts])
        return (k[:, None] + instants).ravel(), values.ravel()

    def greatest(
        self,
        level: float,
        unit: float,
        begin: int = 0,
        *,
        off_the_line: bool = False,
        either_sign: bool = False,
    ) -> tuple[float, float]:
        """Return the greatest ``(output - level)/unit`` from sample ``begin`` on, and its time.

        ``off_the_line`` measures from the straight line between the outer samples.
        """

        def values(ticks: Integers, instants: Floats) -> Floats:
            found = self._nodes[ticks] @ self.plant.rows(instants).T - level
            if off_the_line:
                times = (ticks[:, None] + instants) / self._ratio
                found -= np.interp(times, np.arange(len(self.sampled)), self.sampled)
            return np.asarray(found / unit)

        def height(found: Floats) -> Floats:
            return np.abs(found) if either_sign else found

        grid, ticks = self.plant.instants, np.arange(begin * self._ratio, len(self._nodes))
        if not len(ticks):
            return 0.0, 0.0
        chunks = np.array_split(ticks, len(ticks) * len(grid) // _MOST_VALUES + 1)
        tops = np.concatenate([height(values(chunk, grid)).max(axis=1) for chunk in chunks])
        summits = []
        for tick in np.sort(ticks[(-tops).argsort(kind="stable")[:_RIVALS]]):
            instants = grid
            for _ in range(_ZOOMS + 1):
                [found] = values(np.array([tick]), instants)
                best = int(height(found).argmax())
                summit = float(found[best]), float(tick + instants[best]) / self._ratio
                low, high = instants[np.clip([best - 1, best + 1], 0, len(instants) - 1)]
                instants = np.union1d(low + (high - low) * _ZOOM, instants[best])
            summits.append(summit)
        return max(summits, key=lambda summit: abs(summit[0]) if either_sign else summit[0])
