"""Tables that several results share."""

from collections.abc import Iterable, Sequence

import zdomain as zd

MOST_ROWS = 24


def capped(rows: Iterable[Sequence[object]], header: Sequence[str], title: str = "") -> zd.Table:
    """Return a table of the first rows, which says so if there are more."""
    listed = list(rows)
    if len(listed) > MOST_ROWS:
        title = f"{title} The first {MOST_ROWS} of {len(listed)}:".strip()
    return zd.Table(listed[:MOST_ROWS], header, title)


def shown(value: complex) -> complex:
    """Return the number without a real or imaginary part that is only rounding."""
    real, imag = (x * (abs(x) > 1e-15 * abs(value)) for x in (value.real, value.imag))
    return complex(real, imag)
