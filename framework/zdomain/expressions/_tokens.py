"""Cutting text, typed or pasted from a document, into tokens."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from zdomain import limits
from zdomain._errors import InputError, quote
from zdomain.expressions._advice import for_character, for_name, names_a_file
from zdomain.expressions._layout import PASTED, closing

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻⁺", "0123456789-+")
_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<raised>[⁻⁺]?[{_RAISED}]+)
    |(?P<name>[^\W\d{_RAISED}][^\W{_RAISED}]*)
    |(?P<symbol>\*\*|[-+*/^()\[\]{{}}])""",
    re.VERBOSE,
)
LABEL = re.compile(r"\s*[^\W\d]\w*\s*(?:[(\[]\s*\w+(?:\^-1|⁻¹)?\s*[)\]])?\s*=")
_SYNONYMS = {"π": "pi", "ln": "log"}


class Token(NamedTuple):
    kind: str
    text: str
    column: int
    spaced: bool


def check_length(text: str) -> None:
    if len(text) > limits.EXPRESSION_LENGTH:
        raise InputError(
            f"{quote(text)} is longer than the limit of {limits.EXPRESSION_LENGTH} characters"
        )


def tokenize(
    text: str, words: Collection[str], whole: re.Pattern[str] | None = None
) -> list[Token]:
    """Return the tokens, with each run of letters cut into known ``words``.

    Where ``whole`` matches, all up to the end of the match or of the bracket that it opens is one
    name, which the caller reads: a list, or a call with several arguments.
    """
    check_length(text)
    if names_a_file(text):
        raise InputError(f"{quote(text)} looks like a file's name; give the numbers themselves")
    plain = text.translate(PASTED).rstrip().removesuffix(";")
    label = LABEL.match(plain)
    position, spaced = label.end() if label else 0, False
    tokens = []
    while position < len(plain):
        match, column = _TOKEN.match(plain, position), position + 1
        if whole and (start := whole.match(plain, position)):
            end = closing(plain, start.end() - 1) if start[0][-1] in "([" else start.end()
            end += plain.startswith("'", end)
            tokens.append(Token("name", plain[position:end], column, spaced))
            position, spaced = end, False
            continue
        if match is None:
            hint = for_character(plain, position)
            raise InputError(
                f"{quote(text)} has an unexpected {plain[position]!r} at column {column}{hint}"
            )
        kind, piece = str(match.lastgroup), match[0]
        if kind == "raised":
            digits = piece.translate(_LOWERED)
            tokens.append(Token("symbol", "^", column, spaced))
            if digits[0] in "+-":
                tokens.append(Token("symbol", digits[0], column, False))
            tokens.append(Token("raised", digits.lstrip("+-"), column, False))
        elif kind == "name":
            for i, word in enumerate(_split(piece, words, text, column)):
                tokens.append(Token(kind, word, column, spaced and not i))
        elif kind != "space":
            tokens.append(Token(kind, "^" if piece == "**" else piece, column, spaced))
        position, spaced = match.end(), kind == "space"
    return [*tokens, Token("end", "", len(plain) + 1, True)]


def _split(letters: str, words: Collection[str], text: str, column: int) -> list[str]:
    """Read ``Ts`` as ``T`` and ``s``, where just one such reading exists."""
    if letters in words:
        return [letters]
    letters = unicodedata.normalize("NFKC", letters)
    spellings = {word.upper(): word for word in ("s", "z") if word in words}
    spellings |= {other: word for other, word in _SYNONYMS.items() if word in words}
    spellings |= {unicodedata.normalize("NFKC", word): word for word in words}
    if letters in spellings:
        return [spellings[letters]]

    def readings(rest: str) -> Iterator[list[str]]:
        if not rest:
            yield []
        for size in range(len(rest), 0, -1):
            if rest[:size] in spellings:
                yield from ([spellings[rest[:size]], *tail] for tail in readings(rest[size:]))

    # A doubled letter is a slip or an unknown name far more often than it is a square.
    found = [r for r in readings(letters) if len(set(r)) == len(r)] if len(letters) <= 12 else []
    if len(found) == 1:
        return found[0]
    where = f"name {quote(letters)} at column {column}"
    if found:
        raise InputError(f"{quote(text)} has the ambiguous {where}; put * between its factors")
    hint = for_name(letters, text[column - 1 + len(letters) :], words, text[: column - 1])
    raise InputError(f"{quote(text)} has the unknown {where}; {hint}")
