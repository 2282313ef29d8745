"""Plain stand-ins for the symbols that a console's code page lacks."""

import re
import sys
import unicodedata
from typing import Self

_STAND_INS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("·⋅∙•", "*"),
    **dict.fromkeys("“”„«»", '"'),
    **dict.fromkeys("‘’′", "'"),
    **dict(zip("±×÷≤≥≠≈→←‖…", "+/- x / <= >= != ~ -> <- || ...".split(), strict=True)),
    **dict(zip("µßæøł", "u ss ae o l".split(), strict=True)),
    "ᵀ": "'",
}
_WORDS = {"°": "deg", "√": "sqrt", "∞": "inf", "∠": "angle", "Σ": "sum", "λ": "lambda"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
# An exponent is replaced whole, even where the code page has some of its characters.
_SYMBOL = re.compile(rf"[{_RAISED}]+|[^\0-\x7f]")


class Printable(str):
    """Text that is written and saved as it is, and of which ``print`` shows a plainer form."""

    _plain: str

    def __new__(cls, text: str, plain: str = "") -> Self:
        made = super().__new__(cls, text)
        made._plain = plain
        return made

    def __str__(self) -> str:
        return self._plain


def console_encoding() -> str:
    return getattr(sys.stdout, "encoding", None) or "utf-8"


def can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def with_stand_ins(text: str, encoding: str) -> str:
    """Return the text with a stand-in for each character that the encoding lacks."""

    def replace(match: re.Match[str]) -> str:
        symbol = match[0]
        if can_encode(symbol, encoding):
            return symbol
        if word := _word_for(symbol):
            # Spaces keep "jωT" from running together as "jomegaT".
            before, after = (
                text[match.start() - 1 : match.start()],
                text[match.end() : match.end() + 1],
            )
            left = " " if before.isalnum() and not _word_for(before) else ""
            right = " " if after.isalpha() or (after.isdecimal() and symbol == "√") else ""
            return left + word + right
        return _stand_in(symbol)

    return _SYMBOL.sub(replace, text)


def _word_for(symbol: str) -> str | None:
    if len(symbol) > 1:
        return None
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(symbol, ""))
    if symbol in _WORDS or not greek:
        return _WORDS.get(symbol)
    return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()


def _stand_in(symbol: str) -> str:
    if symbol in _STAND_INS:
        return _STAND_INS[symbol]
    # This takes off accents, and brings raised and lowered characters back to the line.
    plain = unicodedata.normalize("NFKD", symbol).replace("−", "-")
    plain = plain.encode("ascii", errors="ignore").decode()
    return f"^{plain}" if symbol[0] in _RAISED else plain or "?"
