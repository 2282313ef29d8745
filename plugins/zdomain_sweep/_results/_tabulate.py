"""Judging the rows that were done, and making a :class:`Sweep` of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import zdomain as zd
from zdomain.exact import to_float
from zdomain_sweep._fields import PHASE_MARGIN, VERDICT
from zdomain_sweep._job import Absent, Job
from zdomain_sweep._judging._outcomes import judge, outcome, radius
from zdomain_sweep._judging._requirements import Finding, Requirement
from zdomain_sweep._progress._finished import Finished
from zdomain_sweep._results._sweep_result import Sweep
from zdomain_sweep._results._wording import Wording
from zdomain_sweep._variation._points import Point

_NamedRow = Mapping[str, Any]


def tabulate(
    job: Job,
    points: Mapping[int, Point],
    finished: Finished,
    lost: Mapping[int, str],
    requirements: Sequence[Requirement],
    *,
    loop: zd.Loop,
    wording: Wording,
    advice: str,
    notes: Sequence[str] = (),
    is_grid: bool = False,
) -> Sweep:
    """Judge the points that are ``finished``. A ``lost`` one has an empty row, and is not judged.

    The ``advice`` says how to compute what is missing.
    """
    keys, blank = (*job.names, *job.fields), (None,) * len(job.fields)
    table = {
        i: dict(zip(keys, (*map(to_float, point), *finished.rows.get(i, blank)), strict=True))
        for i, point in points.items()
        if i in finished.rows or i in lost
    }
    rows = {i: row for i, row in table.items() if i not in lost}
    findings = {i: [judge(each, row) for each in requirements] for i, row in rows.items()}
    passed = {i: all(finding.met for finding in findings[i]) for i in rows}
    reasons = {i: _reasons(rows[i], findings[i]) for i in rows}
    reasons |= {i: f"not computed: {why}" for i, why in lost.items()}
    worst = min(rows, key=lambda i: _health(rows[i], findings[i]), default=None)
    failed = [row for row in rows.values() if any(absent.failed for absent in _absent(row))]

    def place(row: _NamedRow) -> str:
        return wording.point({name: row[name] for name in job.names}) or "nominal values"

    def column(key: str) -> tuple[Any, ...]:
        return tuple(_shown(row[key]) for row in table.values())

    notes = list(notes)
    if failed:
        why = next(absent.reason for absent in _absent(failed[0]) if absent.failed)
        at = place(failed[0])
        notes.append(f"{len(failed):,} of the points could not be analysed. At {at}: {why}")
    if lost:
        notes.append(
            f"{len(lost):,} of the points could not be computed, and neither pass nor miss. "
            f"At {place(table[min(lost)])}: {lost[min(lost)].rstrip('.')}. {advice}"
        )
    if len(table) < len(points):
        notes.append(f"Interrupted after {len(rows):,} of {len(points):,} points. {advice}")
    return Sweep(
        parameters={name: column(name) for name in job.names},
        values={name: column(name) for name in job.fields},
        passed=tuple(map(passed.get, table)),
        reasons=tuple(reasons[i] for i in table),
        share=sum(passed.values()) / len(rows) if rows else None,
        worst=None if worst is None else {key: _shown(rows[worst][key]) for key in keys},
        requirements=tuple(
            outcome(each, list(rows.values()), found, job.names, is_all=len(rows) == len(points))
            for each, found in zip(requirements, zip(*findings.values(), strict=True), strict=False)
        ),
        failures=len(failed) + len(lost),
        interrupted=len(table) < len(points),
        notes=tuple(notes),
        not_computed=len(points) - len(rows),
        _is_grid=is_grid,
        _wording=wording,
        _loop=loop,
        _finished=finished,
    )


def _shown(value: object) -> object:
    return None if isinstance(value, Absent) else value


def _absent(row: _NamedRow) -> list[Absent]:
    return [value for value in row.values() if isinstance(value, Absent)]


def _reasons(row: _NamedRow, findings: Sequence[Finding]) -> str:
    reasons = [absent.reason for absent in _absent(row)] + [f.reason for f in findings if f.reason]
    return "; ".join(dict.fromkeys(reasons))


def _health(row: _NamedRow, findings: Sequence[Finding]) -> tuple[float, ...]:
    """Return a key by which the least point is :attr:`Sweep.worst`."""
    margin = row.get(PHASE_MARGIN) if row[VERDICT] == "stable" else 0.0
    return (
        sum(finding.met for finding in findings),
        min(finding.room for finding in findings),
        abs(margin) if isinstance(margin, float) else math.inf,
        -radius(row),
    )
