"""Finding the pieces of a result's working, and holding them to known values."""

import re
from decimal import Decimal

import numpy as np

import zdomain as zd
from tests.working.notation import NUMBER, evaluate
from zdomain.formatting import value_text


def blocks_of(shown, kind):
    """Return the blocks of one kind, from a result with its working or from a list of blocks.

    The echo of the input is left out, since it is the same for every method.
    """
    found = []
    for block in shown.blocks(explain=True) if isinstance(shown, zd.Result) else shown:
        if isinstance(block, zd.Section) and block.title == "Understood as":
            continue
        if isinstance(block, kind):
            found.append(block)
        if isinstance(block, zd.Section):
            found += blocks_of(block.blocks, kind)
    return found


def table_of(shown, word):
    """Return the rows of the one table that has ``word`` in its header or its title."""
    (table,) = [t for t in blocks_of(shown, zd.Table) if word in t.header or word in t.title]
    return [list(row) for row in table.rows]


def series_of(shown, label):
    """Return the ``x`` and ``y`` of every drawn series that has this label, in order."""
    panels = [panel for figure in blocks_of(shown, zd.Figure) for panel in figure.panels]
    drawn = [item for panel in panels if isinstance(panel, zd.Panel) for item in panel.series]
    return [
        (np.asarray(item.x), np.asarray(item.y))
        for item in drawn
        if isinstance(item, zd.Series) and item.label == label
    ]


def check_equations(shown, symbols, *, apart=(), rel=1e-4):
    """Assert that the sides of every equation are equal, when the symbols have these values.

    ``apart`` lists the first sides of equations that the test checks in another way. ``rel``
    allows for the six digits to which a side's numbers are shown.
    """
    equations = blocks_of(shown, zd.Equation)
    absent = set(apart) - {str(equation.sides[0]) for equation in equations}
    assert not absent, f"no equation starts with {absent}"
    checked = [equation for equation in equations if str(equation.sides[0]) not in apart]
    assert checked, "there is no equation to check"
    for equation in checked:
        first, *others = (evaluate(side, symbols) for side in equation.sides)
        for other in others:
            assert are_close(first, other, rel), f"{equation.sides}: {first} is not {other}"


def are_close(a, b, rel):
    if isinstance(a, tuple) and isinstance(b, tuple):
        return all(are_close(x, y, rel) for x, y in zip(a, b, strict=True))
    a, b = np.squeeze(np.asarray(a, complex)), np.squeeze(np.asarray(b, complex))
    if a.shape != b.shape and a.ndim and b.ndim:
        return False
    if np.isinf(a).any() or np.isinf(b).any():
        return bool((a == b).all())
    # Against a side that is 0, the other holds the rounding of terms of about 1.
    scale = max(abs(a).max(), abs(b).max()) if a.any() and b.any() else 1
    return bool(abs(a - b).max() <= rel * scale)


def lines_of(shown):
    """Return each paragraph, caption, equation and row of a table as one line."""
    lines = [block.text for block in blocks_of(shown, zd.Text)]
    lines += [f"{figure.title} {figure.caption}" for figure in blocks_of(shown, zd.Figure)]
    lines += [" = ".join(map(value_text, e.sides)) for e in blocks_of(shown, zd.Equation)]
    for table in blocks_of(shown, zd.Table):
        lines += [table.title, *(" ".join(map(value_text, row)) for row in table.rows)]
    return lines


def check_shows(shown, sentence, *values):
    """Assert that the sentence is shown, with each ``{}`` its value to the digits that it has.

    The cells of a table's row are joined by spaces.
    """
    pattern = f"(-?{NUMBER}|-?inf)".join(map(re.escape, sentence.split("{}")))
    lines = lines_of(shown)
    found = [match.groups() for line in lines for match in re.finditer(pattern, line)]
    assert found, f"{sentence!r} is not among {lines}"
    assert any(
        all(rounds_to(value, text) for value, text in zip(values, texts, strict=True))
        for texts in found
    ), f"{sentence!r} shows {found}, not {values}"


def rounds_to(value, text):
    """Tell whether text is the value to its last digit. Trailing zeros are taken as dropped."""
    number = Decimal(text)
    if not number.is_finite() or not number:
        return bool(value == float(number) or abs(value - float(number)) < 1e-9)
    # Nothing is shown to fewer than three digits, so 2 does not stand for 2.4.
    last_place = min(number.as_tuple().exponent, number.adjusted() - 2)
    return bool(abs(float(number) - value) <= 0.51 * 10.0**last_place)
