"""Long lists, cut to what a reader can take in."""

from collections.abc import Sequence

import zdomain as zd
from zdomain.formatting import pair_text

_MOST_ROWS = 12


def capped(rows: Sequence[Sequence[object]], header: Sequence[str]) -> list[zd.Block]:
    """Return a table of the first rows, and a line for those that are left out."""
    if not rows:
        return [zd.Text("There are none.")]
    left = len(rows) - _MOST_ROWS
    return [zd.Table(rows[:_MOST_ROWS], header), *([zd.Text(f"And {left} more.")] * (left > 0))]


def listed(values: Sequence[complex], most: int) -> str:
    """Write the first numbers, with each conjugate pair as one."""
    texts = [pair_text(value) for value in values if value.imag >= 0]
    return ", ".join(texts[:most]) + f" and {len(texts) - most} more" * (len(texts) > most)
