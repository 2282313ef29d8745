"""Results and figures of every kind, as a plugin would make them."""

from dataclasses import dataclass

import numpy as np

import zdomain as zd

AWKWARD = (
    r'</title><b id="x">R&D</b> $\bad{$ 100% #1 a_b *c* _d_ `e` [f](g) ![h](i) ~~j~~ | '
    r"\end{document} ^^5c -- é ω 中"
)


@dataclass(frozen=True, eq=False)
class Shown(zd.Result):
    working: tuple = ()
    brief: tuple = ()
    heading: str = "Shown"

    @property
    def title(self):
        return self.heading

    def summary(self):
        return self.brief

    def explain(self):
        return self.working


def figure(*series, title="A figure", **options):
    return zd.Figure(title, (zd.Panel(series, "x", "y", **options),))


def pole_map(poles):
    poles = np.asarray(poles, complex)
    return figure(zd.Series(poles.real, poles.imag, "poles", "poles"), kind="z-plane")


def diagram(label="z⁻¹"):
    shapes = (
        zd.Shape("text", 0, 0, "r"),
        zd.Shape("sum", 1, 0),
        zd.Shape("box", 3, 0, label),
        zd.Shape("dot", 5, 0),
        zd.Shape("gain", 3, -1, "0.5"),
    )
    wires = (
        zd.Wire(((0, 0), (1, 0))),
        zd.Wire(((1, 0), (3, 0)), "e"),
        zd.Wire(((3, 0), (5, 0))),
        zd.Wire(((5, 0), (5, -1), (3, -1))),
        zd.Wire(((3, -1), (1, -1), (1, 0)), "-"),
    )
    return zd.Diagram(shapes, wires)


def every_style(text):
    styles = ("line", "stairs", "stem", "points", "poles", "zeros", "region", "guide", "mark")
    series = [zd.Series([1, 2, 3], [i + 1, i + 3, i + 2], s, s) for i, s in enumerate(styles)]
    cells = zd.Grid([1, 2, 3], [1, 2], [[0, 1, 1], [0, 0, 1]], ("low", "high"))
    return (cells, *series, zd.Series([2], [2], text, "mark"), zd.Series([1, 3], [5, 5], text))


def everywhere(text):
    """Return a result with this text in every place that takes text."""
    panels = (zd.Panel(every_style(text), text, text), diagram(text))
    blocks = (
        zd.Text(text),
        zd.Text(text, note=True),
        zd.Equation(text, 1),
        zd.Table([(text, text)], (text, "b"), text),
        zd.Code(f"{text}\n```\n\\end{{verbatim}}", text),
        zd.Figure(text, panels, text),
    )
    return Shown((zd.Section(text, blocks),), heading=text)
