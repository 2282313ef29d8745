"""The work at one point, in a form that can be sent to another process."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain.formatting import frequencies_in, frequency_unit
from zdomain_sweep._fields import RADIUS, VERDICT
from zdomain_sweep._source import with_free_period
from zdomain_sweep._variation._points import Point
from zdomain_sweep._workers._hosts import PortableHost
from zdomain_sweep._workers._tasks import NotSentError

Row: TypeAlias = tuple[Any, ...]


@dataclass(frozen=True)
class Absent:
    """Stands in a row for a field that was skipped, or that failed."""

    reason: str
    failed: bool = True


def failure(error: BaseException) -> Absent:
    """Return what stands for a field after an error: with its class, unless we worded it."""
    known = isinstance(error, zd.ZDomainError | NotSentError | ChildProcessError)
    return Absent(str(error) if known else f"{type(error).__name__}: {error}")


@dataclass(frozen=True)
class Job:
    """Reads ``fields`` from the loop at points that give values to ``names``.

    It carries the caller's host and unit of frequency, since neither reaches another thread or
    process by itself. The unit shows only in the reason for an absent field.
    """

    source: zd.LoopFile
    names: tuple[str, ...]
    fields: tuple[str, ...]
    host: PortableHost
    unit: Literal["rad/s", "Hz"]

    @cached_property
    def _paths(self) -> list[list[str]]:
        return [field.split(".", 1) for field in self.fields]

    def row(self, point: Point) -> Row:
        """Return the fields at a point."""
        with self.host.here().activate() as host, frequencies_in(self.unit):
            try:
                report = host.analyze(self._loop(point), [analysis for analysis, _ in self._paths])
            except Exception as error:
                return (failure(error),) * len(self.fields)
            return tuple(_read(report, *path) for path in self._paths)

    def _loop(self, point: Point) -> zd.Loop:
        values = dict(zip(self.names, point, strict=True))
        is_parameter = "gain" in self.source.document.get("parameters", ())
        gain = 1 if is_parameter else values.pop("gain", 1)
        dt = values.pop("dt", None)
        loop = self.source.loop(values, dt)
        if gain == 1:
            return loop
        law = loop.controller
        if isinstance(law, zd.TwoDofController):
            scaled = zd.TwoDofController(law.feedback * gain, law.feedforward * gain)
            return loop.replace(controller=scaled)
        return loop.replace(controller=law * gain)


def job_for(source: zd.LoopFile, names: Iterable[str], fields: Iterable[str]) -> Job:
    """Return a job for the current host, which reads the loop's stability besides ``fields``."""
    host = zd.current_host()
    if "stability" not in host.offerings("analyses"):
        raise zd.PluginError("sweeps and checks need the stability plugin, which is left out")
    read = tuple(dict.fromkeys([VERDICT, RADIUS, *fields]))
    return Job(
        source=with_free_period(source) if "dt" in names else source,
        names=tuple(names),
        fields=read,
        host=PortableHost(host),
        unit=frequency_unit(),
    )


def _read(report: zd.Report, analysis: str, field: str) -> object:
    if analysis in report.skipped:
        return Absent(f"{analysis} was skipped: {report.skipped[analysis]}", failed=False)
    if analysis in report.failed:
        return Absent(f"{analysis} failed: {report.failed[analysis]}")
    try:
        return _plain(getattr(report.results[analysis], field))
    except zd.NotApplicableError as error:
        return Absent(f"{analysis}.{field} was skipped: {error}", failed=False)
    except Exception as error:
        return Absent(f"{analysis}.{field} failed: {failure(error).reason}")


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    return to_float(value) if isinstance(value, Fraction) else value
