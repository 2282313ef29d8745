"""The table that a sweep gives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import zdomain as zd
from zdomain.toolkit import short_table
from zdomain_sweep._fields import VERDICT
from zdomain_sweep._judging._outcomes import Outcome
from zdomain_sweep._progress._finished import Finished
from zdomain_sweep._results._map import Axis, stability_map
from zdomain_sweep._results._wording import Wording, data_cell
from zdomain_sweep._source import split_inner

# Up to a screenful of points are listed in the summary. More are in the working, up to a few
# pages; a CSV file has them all.
_SUMMARY_ROWS = 25
_EXPLAINED_ROWS = 200


@dataclass(frozen=True)
class Sweep(zd.Result):
    """The analyses of a loop at many points, in the order in which the points were planned.

    Attributes
    ----------
    parameters, values
        The columns of what was varied, and of each ``analysis.field``. A value is None where it
        is undefined, skipped or failed.
    passed
        For each point, whether it meets every requirement. With none, whether it is stable.
        None for a point that was lost with its workers, and so not computed.
    reasons
        For each point, why a field is absent or cannot meet a requirement; often empty.
    share
        The fraction of the computed points that pass; None if none was done.
    worst
        The row of the point that misses most requirements. Ties go to the least room relative to
        a bound, then the smallest phase margin, then the largest spectral radius.
    requirements
        The :class:`Outcome` of each.
    failures
        The number of points at which the loop could not be built or an analysis failed, or which
        were lost.
    interrupted
        Whether the sweep was stopped, and holds only the points that were done.
    notes
        Cautions.
    not_computed
        The number of planned points that were lost, or not reached before an interrupt.
    """

    parameters: Mapping[str, tuple[float, ...]]
    values: Mapping[str, tuple[Any, ...]]
    passed: tuple[bool | None, ...]
    reasons: tuple[str, ...]
    share: float | None
    worst: Mapping[str, Any] | None
    requirements: tuple[Outcome, ...]
    failures: int
    interrupted: bool
    notes: tuple[str, ...]
    _is_grid: bool = field(repr=False)
    _wording: Wording = field(repr=False, compare=False)
    _loop: zd.Loop = field(repr=False, compare=False)
    not_computed: int = 0
    _finished: Finished | None = field(default=None, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        """False after an interrupt or a failure. Points that miss a requirement are an answer."""
        return not (self.interrupted or self.failures)

    def columns(self) -> dict[str, Sequence[Any]]:
        """Return the table by columns, which is what a CSV file holds."""
        own: dict[str, Sequence[Any]] = {"passed": self.passed, "reason": self.reasons}
        names = {f"sweep.{name}" if name in self.parameters else name: own[name] for name in own}
        values = {name: tuple(map(data_cell, column)) for name, column in self.values.items()}
        return {**self.parameters, **values, **names}

    def summary(self) -> list[zd.Block]:
        if self.worst is None:
            return []
        wording, passing = self._wording, self.passed.count(True)
        count = passing + self.passed.count(False)
        points = "computed points" if self.not_computed else "points"
        # Rounding must not make one miss in many read as 100 %.
        percent = 1000 * passing // count / 10
        outcomes = [(wording.requirement(o), o.misses, wording.worst(o)) for o in self.requirements]
        at = wording.point({name: self.worst[name] for name in self.parameters})
        worst = [(name, wording.cell(name, self.worst[name])) for name in self.values]
        blocks: list[zd.Block] = [
            zd.Text(f"{passing:,} of {count:,} {points} pass ({percent:g} %)."),
            zd.Table(outcomes, ("requirement", "misses", "worst")),
            zd.Table(worst, title=f"Worst case: {at}"),
        ]
        if len(self.passed) <= _SUMMARY_ROWS:
            blocks.append(self._table())
        return blocks

    def explain(self) -> list[zd.Block]:
        blocks: list[zd.Block] = []
        if len(self.parameters) == 2 and self.passed:
            across, up = map(self._axis, self.parameters)
            verdicts = self.values[VERDICT]
            blocks.append(stability_map(across, up, verdicts, self.passed, is_grid=self._is_grid))
        if len(self.passed) > _SUMMARY_ROWS:
            blocks.append(self._table())
        return blocks

    def _axis(self, name: str) -> Axis:
        label = self._wording.heading(name, name)
        return Axis(label, self._wording.column(name, self.parameters[name]))

    def _table(self) -> zd.Table:
        labels = {name: name for name in self.parameters} | _short_labels(self.values)
        header = [self._wording.heading(name, label) for name, label in labels.items()]
        columns = [
            self._wording.column(name, values[:_EXPLAINED_ROWS])
            for name, values in {**self.parameters, **self.values}.items()
        ]
        passed = ["not computed" if p is None else p for p in self.passed[:_EXPLAINED_ROWS]]
        rows = list(zip(*columns, passed, strict=True))
        return short_table(
            rows, (*header, "passed"), "Points", most=_EXPLAINED_ROWS, total=len(self.passed)
        )


def _short_labels(fields: Iterable[str]) -> dict[str, str]:
    """Label each field without its analysis, unless another analysis has one of that name."""
    short = {}
    for full in fields:
        depth, own = split_inner(full)
        short[full] = "inner " * depth + own.partition(".")[2]
    counts = Counter(short.values())
    return {
        field: name.replace("_", " ") if counts[name] == 1 else field
        for field, name in short.items()
    }
