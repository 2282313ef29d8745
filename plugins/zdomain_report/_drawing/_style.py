"""The look of every figure, set on each artist and never in matplotlib's global settings."""

from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart in the common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
INK = "#1f2429"
MUTED = "#6b7280"
FAINT = "#dfe3e8"
SIZE = 10.0
SMALL = 9.0
WIDTH = 5.8
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def drawable(text: object) -> str:
    """Replace control characters, and those that no chosen font has, by a visible sign."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))
    if text.isascii():
        return text
    fonts = [
        font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[name])))
        for name in font_manager.FontProperties().get_family()
    ]
    return "".join(
        c if c.isascii() or any(font.get_char_index(ord(c)) for font in fonts) else "?"
        for c in text
    )


def dress(axes: Axes, x_label: str, y_label: str) -> None:
    """Label the axes and lighten their frame."""
    axes.set_xlabel(drawable(x_label), size=SIZE, color=INK, **LITERAL)
    axes.set_ylabel(drawable(y_label), size=SIZE, color=INK, **LITERAL)
    axes.tick_params(which="both", labelsize=SMALL, color=MUTED, labelcolor=INK, width=0.6)
    axes.set_axisbelow(True)
    for spine in axes.spines.values():
        spine.set(color=MUTED, linewidth=0.6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_offset_text().set_fontsize(SMALL)
