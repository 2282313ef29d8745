"""Guessing the code page of text that is not Unicode.

A loop file or a log is nearly all ASCII, with a word or two in its title or headings. That is too
little for a statistical detector: charset-normalizer takes "50 µs" in Windows-1252 for Chinese. So
each code page is judged by how much of what it makes of the other bytes looks like its script.

All of them agree on digits, signs, quotes, commas and line ends, and none takes such a byte for
the second half of a character.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

# The bytes of the lines that are judged. A log may be long, and its headings come first.
_JUDGED = 20_000
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_SYMBOLS = r"(?<![^\0-\x7f])[°µ±²³×·–—€§…\xa0]{1,2}(?![^\0-\x7f]|\\)|[«»“”„‘’№](?!\\)"
# An accented letter, or two, in a word of plain ones; or alone, as French has "à".
_WESTERN = re.compile(rf"(?<![^\0-\x7f])[À-ÖØ-öø-ÿœŒ]{{1,2}}(?![^\0-\x7f])|{_SYMBOLS}")
_CYRILLIC = re.compile(rf"\b(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+)(?![^\W\d_])|{_SYMBOLS}")


class CodePage(NamedTuple):
    """A code page's name, its codec, and what counts the likely bytes of text beyond ASCII."""

    name: str
    codec: str
    likely: Callable[[str], int]


def _in_words(words: re.Pattern[str], text: str) -> int:
    return sum(len(word) for word in words.findall(text))


def _in_rows(codec: str, first_bytes: set[int], lowest_second: int, text: str) -> int:
    """Count the bytes of characters in the rows that a standard gives to those of daily use."""
    pairs = (character.encode(codec) for character in _BEYOND_ASCII.findall(text))
    return sum(2 for pair in pairs if pair[0] in first_bytes and pair[-1] >= lowest_second)


def _in_utf_8(text: str) -> int:
    return len("".join(_BEYOND_ASCII.findall(text)).encode())


_WINDOWS_1252 = CodePage("Windows-1252", "cp1252", partial(_in_words, _WESTERN))
_NEARLY_UTF_8 = CodePage("UTF-8 with stray bytes", "utf-8", _in_utf_8)
# The first of those that do equally well is taken.
_CODE_PAGES = (
    _WINDOWS_1252,
    _NEARLY_UTF_8,
    CodePage("GBK", "gbk", partial(_in_rows, "gbk", {0xA1, 0xA3, 0xA6, *range(0xB0, 0xD8)}, 0xA1)),
    CodePage("Windows-1251", "cp1251", partial(_in_words, _CYRILLIC)),
    CodePage("Shift-JIS", "cp932", partial(_in_rows, "cp932", set(range(0x81, 0x99)), 0x40)),
)


def likeliest(data: bytes) -> CodePage:
    """Return the code page in which the bytes beyond ASCII look most like words."""
    judged = b"\n".join(line for line in data.splitlines() if not line.isascii())
    scores = {_WINDOWS_1252: 0}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            if page is not _NEARLY_UTF_8:
                data.decode(page.codec)
            scores[page] = page.likely(judged[:_JUDGED].decode(page.codec, errors="ignore"))
    return max(scores, key=scores.__getitem__)
