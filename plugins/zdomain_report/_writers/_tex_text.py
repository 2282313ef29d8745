"""Any text in the ASCII that pdflatex reads with its default fonts."""

import re
import unicodedata

from zdomain_report._mathematics._symbols import GREEK, MARKS, OPERATORS, SCRIPTS, plain_script
from zdomain_report._text import printable

_SPECIAL = {c: "\\" + c for c in "$%&#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\ensuremath{\sim}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    # After a line break these would be read as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_SYMBOLS = {c: rf"\ensuremath{{{name}}}" for c, name in (GREEK | OPERATORS | MARKS).items()}
_PUNCTUATION = {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: object) -> str:
    """Return LaTeX that prints the text."""
    line = unicodedata.normalize("NFC", printable(text))
    line = re.sub("-(?=-)", "-{}", "".join(_SPECIAL.get(c, c) for c in line))
    line = SCRIPTS.sub(
        lambda m: rf"\text{'super' if m['above'] else 'sub'}script{{{plain_script(m)}}}", line
    )
    return to_ascii(line)


def to_ascii(source: str) -> str:
    """Spell each other character as a command or, failing that, as its code: ``[U+4E2D]``."""
    return re.sub(r"[^\x00-\x7f][\u0300-\u036f]?|[A-Za-z][\u0300-\u036f]", _spelt, source)


def _spelt(match: re.Match[str]) -> str:
    split = unicodedata.normalize("NFD", match[0])
    base, accent = split[0], split[1:]
    if match[0] in _SYMBOLS or match[0] in _PUNCTUATION:
        return _PUNCTUATION.get(match[0]) or _SYMBOLS[match[0]]
    if match[0] in _LETTERS:
        return f"{{\\{_LETTERS[match[0]]}}}"
    if base.isascii() and base.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{base}}}"
    return "".join(c if c.isascii() else f"{{[U+{ord(c):04X}]}}" for c in match[0])
