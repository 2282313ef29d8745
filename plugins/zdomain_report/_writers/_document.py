"""What a document holds and in what order, whatever its format."""

from dataclasses import replace

import zdomain as zd
from zdomain_report._writers._comparison import compare
from zdomain_report._writers._key_figures import ANALYSES, VERDICTS, key_figures, verdict
from zdomain_report._writers._parts import (
    Chapter,
    Gallery,
    Headline,
    Part,
    absent,
    guarded,
    parts_of,
    summary_of,
    take_figure,
    working_of,
)

_GALLERY_ORDER = ("stability", "root_locus", "margins", "nyquist", "step", "intersample")


def arrange(result: zd.Result, *, explain: bool) -> list[Part]:
    """Return a result's parts. Without ``explain`` there is no working, and nothing is analysed."""
    if isinstance(result, zd.Report):
        return _report(result, explain=explain)
    summary, working = summary_of(result), working_of(result) if explain else []
    if not (explain and isinstance(result, zd.DesignResult)):
        return summary + working
    comparison = Chapter("Before and after", guarded(lambda: compare(result), "The comparison"))
    if result.original is None:
        comparison = replace(comparison, title="The designed loop")
    loop = Chapter("Loop", guarded(lambda: parts_of(zd.describe(result.loop)), "The loop"))
    return [*summary, *_folded(working), comparison, loop]


def _folded(working: list[Part]) -> list[Part]:
    return [Chapter("Working", working, folded=True)] if working else []


def _report(report: zd.Report, *, explain: bool) -> list[Part]:
    chapters: list[Part] = []
    leading: dict[str, zd.Figure] = {}
    for name, result in report.results.items():
        figure, working = take_figure(working_of(result) if explain else [])
        if figure is not None:
            leading[name] = figure
        chapters.append(Chapter(result.title, [*summary_of(result), *_folded(working)]))
    order = [name for name in dict.fromkeys([*_GALLERY_ORDER, *leading]) if name in leading]
    return [
        *guarded(lambda: _headline(report), "The key figures"),
        *([Gallery([leading[name] for name in order])] if order else []),
        Chapter("Loop", guarded(lambda: parts_of(zd.describe(report.loop)), "The loop")),
        *chapters,
        *absent(report),
    ]


def _headline(report: zd.Report) -> list[Part]:
    word, figures = verdict(report), key_figures(report)
    sentence = f"The closed loop is {VERDICTS[word].lower()}." if word in VERDICTS else ""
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
