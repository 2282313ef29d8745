"""What a document holds and in what order, whatever its format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import zdomain as zd
from zdomain.formatting import value_text
from zdomain_report._writers._key_figures import ANALYSES, KeyFigure, key_figures, verdict

_GALLERY_ORDER = ("stability", "root_locus", "margins", "nyquist", "step", "intersample")
_COMPARED_FIGURES = ("step", "stability", "margins")
_VERDICTS = {"stable": "Stable", "marginal": "Marginally stable", "unstable": "Unstable"}


@dataclass(frozen=True)
class Headline:
    """A verdict, in a word and in a sentence, and the key figures."""

    verdict: str
    sentence: str
    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Gallery:
    """Figures that may stand side by side."""

    figures: Sequence[zd.Figure]


@dataclass(frozen=True)
class Chapter:
    """Parts under a heading. A page shows a ``folded`` one closed."""

    title: str
    parts: Sequence[Part]
    folded: bool = False


@dataclass(frozen=True)
class Cells:
    """A table as text, with rows of one length."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Part: TypeAlias = zd.Text | zd.Equation | zd.Code | Cells | Headline | Gallery | Chapter


def arrange(result: zd.Result, *, explain: bool) -> list[Part]:
    """Return a result's parts. Without ``explain`` there is no working, and nothing is analysed."""
    if isinstance(result, zd.Report):
        return _report(result, explain=explain)
    summary, working = _summary(result), _working(result) if explain else []
    if not (explain and isinstance(result, zd.DesignResult)):
        return summary + working
    comparison = Chapter("Before and after", guarded(lambda: _comparison(result), "The comparison"))
    if result.original is None:
        comparison = replace(comparison, title="The designed loop")
    loop = Chapter("Loop", guarded(lambda: _parts(zd.describe(result.loop)), "The loop"))
    return [*summary, comparison, loop, *_folded(working)]


def guarded(make: Callable[[], list[Part]], what: str) -> list[Part]:
    """Return the parts or, if some plugin's code raises, a note in their place."""
    try:
        return make()
    except Exception as error:
        return [failure(what, error)]


def failure(what: str, error: Exception) -> zd.Text:
    """Return the note that stands for something that could not be shown."""
    reason = error if isinstance(error, zd.ZDomainError) else f"{type(error).__name__}: {error}"
    return zd.Text(f"{what} could not be shown: {reason}", note=True)


def _summary(result: zd.Result) -> list[Part]:
    return guarded(lambda: _parts(result.blocks()), "The summary")


def _working(result: zd.Result) -> list[Part]:
    if type(result).explain is zd.Result.explain:
        return []
    return guarded(lambda: _parts(result.explain()), "The working")


def _folded(working: list[Part]) -> list[Part]:
    return [Chapter("Working", working, folded=True)] if working else []


def _parts(blocks: Iterable[zd.Block]) -> list[Part]:
    parts: list[Part] = []
    for block in blocks:
        if isinstance(block, zd.Section):
            parts.append(Chapter(block.title, _parts(block.blocks)))
        elif isinstance(block, zd.Figure):
            if parts and isinstance(last := parts[-1], Gallery):
                parts[-1] = Gallery([*last.figures, block])
            else:
                parts.append(Gallery([block]))
        elif isinstance(block, zd.Table):
            parts += _cells(block)
        else:
            known = isinstance(block, zd.Text | zd.Equation | zd.Code)
            parts.append(block if known else zd.Text(str(block)))
    return parts


def _cells(table: zd.Table) -> list[Part]:
    lines = [[value_text(cell) for cell in row] for row in (table.header, *table.rows)]
    count = max(map(len, lines))
    header, *rows = (line + [""] * (count - len(line)) for line in lines)
    return [Cells(table.title, header if any(header) else (), rows)] if count else []


def _report(report: zd.Report, *, explain: bool) -> list[Part]:
    chapters: list[Part] = []
    leading: dict[str, zd.Figure] = {}
    for name, result in report.results.items():
        figure, working = _take_figure(_working(result) if explain else [])
        if figure is not None:
            leading[name] = figure
        chapters.append(Chapter(result.title, [*_summary(result), *_folded(working)]))
    order = [name for name in dict.fromkeys([*_GALLERY_ORDER, *leading]) if name in leading]
    return [
        *guarded(lambda: _headline(report), "The key figures"),
        *([Gallery([leading[name] for name in order])] if order else []),
        Chapter("Loop", guarded(lambda: _parts(zd.describe(report.loop)), "The loop")),
        *chapters,
        *_absent(report),
    ]


def _take_figure(parts: Sequence[Part]) -> tuple[zd.Figure | None, list[Part]]:
    """Return the first figure, and the parts without it."""
    for i, part in enumerate(parts):
        if isinstance(part, Gallery):
            first, *rest = part.figures
            return first, [*parts[:i], *([Gallery(rest)] if rest else []), *parts[i + 1 :]]
        if isinstance(part, Chapter):
            figure, inner = _take_figure(part.parts)
            if figure is not None:
                kept = [replace(part, parts=inner)] if inner else []
                return figure, [*parts[:i], *kept, *parts[i + 1 :]]
    return None, list(parts)


def _headline(report: zd.Report) -> list[Part]:
    word, figures = verdict(report), key_figures(report)
    sentence = f"The closed loop is {_VERDICTS[word].lower()}." if word in _VERDICTS else ""
    parts: list[Part] = [Headline(word, sentence, figures)] if sentence or figures else []
    if report.failed:
        parts.append(zd.Text(f"These analyses failed: {', '.join(report.failed)}.", note=True))
    # A caution about a headline number must not wait until far down the page.
    cautious = [
        result.title
        for name, result in report.results.items()
        if name in ANALYSES and getattr(result, "notes", None)
    ]
    if places := ["Loop"] * bool(report.loop.notes) + cautious:
        parts.append(zd.Text(f"See the notes under: {', '.join(places)}."))
    return parts


def _absent(report: zd.Report, suffix: str = "") -> list[Part]:
    parts: list[Part] = []
    for title, reasons in (("Skipped", report.skipped), ("Failed", report.failed)):
        rows = [
            (", ".join(name for name in reasons if reasons[name] == reason), reason)
            for reason in dict.fromkeys(reasons.values())
        ]
        parts += [Chapter(title + suffix, [Cells("", (), rows)])] * bool(rows)
    return parts


def _comparison(design: zd.DesignResult) -> list[Part]:
    offered = [name for name in ANALYSES if name in zd.current_host().offerings("analyses")]
    loops = {"before": design.original, "after": design.loop}
    reports = {when: zd.analyze(loop, offered) for when, loop in loops.items() if loop is not None}
    columns = [_column(report) for report in reports.values()]
    names = dict.fromkeys(name for column in reversed(columns) for name in column)
    rows = [(name, *(column.get(name, "—") for column in columns)) for name in names]
    parts: list[Part] = [Cells("", ("", *map(str.title, reports)), rows)] if rows else []
    if design.original is not None:
        former = zd.describe(design.original.sampled_controller, "C")
        parts += [zd.Text("The controller before the design:"), *_parts(former)]
    if missing := [name for name in ANALYSES if name not in offered]:
        parts.append(zd.Text(f"No plugin offers these analyses: {', '.join(missing)}.", note=True))
    for name in _COMPARED_FIGURES:
        pair = []
        for when, report in reports.items():
            figure, _ = _take_figure(_working(report[name]) if name in report else [])
            pair += [replace(figure, title=f"{figure.title}, {when}")] if figure else []
        parts += [Gallery(pair)] * bool(pair)
    for when, report in reports.items():
        notes = (n for result in report.results.values() for n in getattr(result, "notes", ()))
        parts += [zd.Text(f"{when.title()}: {note}", note=True) for note in notes]
    return parts + [p for when, report in reports.items() for p in _absent(report, f" {when}")]


def _column(report: zd.Report) -> dict[str, str]:
    word = verdict(report)
    return ({"Verdict": _VERDICTS.get(word, word)} if word else {}) | {
        figure.name: figure.value + f" ({figure.remark})" * bool(figure.remark)
        for figure in key_figures(report)
    }
