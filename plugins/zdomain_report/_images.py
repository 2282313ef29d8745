"""Figures as matplotlib objects and as image files."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

import zdomain as zd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(figure: zd.Figure, axes: Any = None) -> Figure:
    """Draw a figure with matplotlib, and return the matplotlib figure.

    Parameters
    ----------
    figure
        One of a result's :meth:`~zdomain.Result.figures`.
    axes
        One matplotlib axes for each panel. By default pyplot makes a new figure, so that a
        notebook or ``pyplot.show()`` shows it.
    """
    from zdomain_report._drawing._layout import new_figure, on_axes

    return new_figure(figure, managed=True) if axes is None else on_axes(figure, axes)


def write_png(result: zd.Result) -> bytes:
    """Draw all the figures on one PNG sheet."""
    sink = io.BytesIO()
    _sheet(result).savefig(sink, format="png", dpi=130)
    return sink.getvalue()


def write_svg(result: zd.Result) -> str:
    """Draw all the figures on one SVG sheet."""
    sink = io.StringIO()
    _sheet(result).savefig(sink, format="svg", dpi=130)
    return sink.getvalue()


def _sheet(result: zd.Result) -> Figure:
    from zdomain_report._drawing._layout import sheet

    figures = result.figures()
    if not figures:
        raise zd.NotApplicableError("this result has no figure; save it as .html, .md or .txt")
    return sheet(figures)
