"""Users' text, made fit to show."""

import zdomain as zd


def printable(text: object) -> str:
    """Return one line, with a visible sign for each control character."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in str(text))


def listing(code: zd.Code) -> list[str]:
    """Return a listing's lines."""
    return [printable(line) for line in code.text.expandtabs(4).splitlines()]
