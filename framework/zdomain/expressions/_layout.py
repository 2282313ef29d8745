"""Text that is laid out on a page, brought to one line: fences, LaTeX and stacked fractions."""

import re

from zdomain._errors import InputError, quote

# Each character maps to one character, so that columns in messages are the user's own.
PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑‒－─━―", "-")
    | dict.fromkeys("×·⋅∙•∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("\u200b\ufeff\u2060\u00a0\u2009\u200a\u202f", " ")
    | {"ˆ": "^", "＋": "+", "（": "(", "）": ")"}
)
_FENCED = re.compile(
    r"(?P<fence>`{3,}|~{3,})[\w+-]*[ \t]*\n(?P<block>.*?)\n?[ \t]*(?P=fence)"
    r"|(?P<mark>`+|\$\$?)(?P<span>[^`$]*)(?P=mark)",
    re.DOTALL,
)
# A single dash is a bar only where it cannot be a minus sign.
_BAR = re.compile(r"(?<![^\s=*(])[-_]{2,}(?![^\s)])|(?:^|(?<=[=*+]))\s*(?P<short>-)\s*$")
# Two signs may meet as in 1 - -2, which a program that fills in numbers writes.
_SIGNS = re.compile(r"[-+](?:\s*[-+]){2,}|[-+]\s*[-+](?=\s)")
# After a value, ' transposes. Within a string, MATLAB doubles it.
STRING = re.compile(
    r'''"(?:\\"(?![,)])|[^"\n])*"'''
    r"""|(?:(?<![\w)\].'])|(?<=[(,= ][rf])(?='[\w${]))'(?:''|\\'(?=\w)|[^'\n])*'"""
)
# After a number, % is percent unless words follow it.
_REMARK = re.compile(r"(?:(?<![\d\s])[ \t]*%|^[ \t]*%|%(?=[ \t]*[^\W\d])|(?<!\S)#).*", re.MULTILINE)
_STRING_OR_REMARK = re.compile(f"(?P<string>{STRING.pattern})|{_REMARK.pattern}", re.MULTILINE)
_FRACTION = re.compile(r"\\[dt]?frac\s*(?=\{)")
# What numbers an equation or sets it apart, with the punctuation of the sentence around it.
_AROUND_EQUATION = re.compile(
    r"(?:(?<!\\)[.,]\s*)?(?:\\(?:tag\*?|label)\s*\{[^{}]*\}|\\no(?:number|tag)\b"
    r"|\\eqno\s*\{?\([^()]*\)\}?|\\(?:begin|end)\{(?:equation|align|gather|displaymath)\*?\})"
)
_IS_LATEX = re.compile(r"\\([dt]?frac|begin|left|cdot|times|,)|\{-\}|\$\$")
_LATEX = (
    (r"\{([-+])\}", r"\1"),
    (r"\$|\{\}|\\begin\{array\}\{\w*\}|\\end\{array\}", ""),
    (r"\\begin\{[bp]matrix\}", "["),
    (r"\\end\{[bp]matrix\}", "]"),
    (r"\\\\", ";"),
    (r"&", ","),
    (r"\\(?:cdot|times)(?![a-z])", "*"),
    (r"\\(?:mathrm|mathit|operatorname|text)\{(\w+)\}", r" \1"),
    (r"\\(?:left|right|[Bb]igg?[lr]?|displaystyle|q?quad)(?![a-z])|\\[,;! \[\]()]", " "),
    (r"\\(?=[A-Za-z])", " "),
)


def unfenced(text: str) -> str:
    """Return the text without Markdown's marks for code or mathematics around it."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text, marks = _AROUND_EQUATION.subn("", text)
    if marks and "matrix}" not in text:
        text = " ".join(text.replace("&=", "=").split())
    match = _FENCED.fullmatch(text.strip())
    if match is not None:
        text = match["block"] if match["fence"] else match["span"]
    return _without_latex(text) if marks or _IS_LATEX.search(text) else text


def without_remarks(text: str) -> str:
    """Return lines of code without comments, and with MATLAB's continued lines joined."""
    text = re.sub(r"\.\.\.[ \t]*(?:%.*)?\n", " ", text)
    return _STRING_OR_REMARK.sub(lambda found: found["string"] or "", text)


def closing(text: str, start: int) -> int:
    """Return the place just after the bracket that closes the one at ``start``."""
    depth = 0
    for match in re.compile(r"[(\[{]|(?P<closes>[)\]}])").finditer(text, start):
        depth += -1 if match["closes"] else 1
        if not depth:
            return match.end()
    raise InputError(f"{quote(text)} has an unclosed bracket at column {start + 1}")


def _without_latex(text: str) -> str:
    if "{aligned}" in text:  # one equation, broken over rows
        text = " ".join(re.sub(r"\\(begin|end)\{aligned\}|\\\\|&", " ", text).split())
    while match := _FRACTION.search(text):
        middle = closing(text, match.end())
        rest = text[middle:].lstrip()
        if not rest.startswith("{"):
            raise InputError(f"{quote(text)} has a \\frac with no denominator in braces")
        end = closing(rest, 0)
        numerator, denominator = text[match.end() + 1 : middle - 1], rest[1 : end - 1]
        text = f"{text[: match.start()]}(({numerator})/({denominator})){rest[end:]}"
    for pattern, plain in _LATEX:
        text = re.sub(pattern, plain, text)
    return text


def has_bar(text: str) -> bool:
    """Tell whether a line of the text is the bar of a fraction, with a line above and below."""
    lines = _lines(text)
    return any(_BAR.search(line) for line in lines[1:-1])


def _lines(text: str) -> list[str]:
    return [line for line in text.translate(PASTED).expandtabs().split("\n") if line.strip()]


def one_line(text: str) -> str:
    """Return an expression with its stacked fractions written with a slash.

    A line break between two terms and a run of signs are refused: either may be a fraction that
    lost its bar or its shape on the way.
    """
    text = unfenced(text)
    lines = _lines(re.sub(r"\.\.\.[ \t]*\n", " ", text))
    if "\n" in text.strip():
        bars = [i for i in range(1, len(lines) - 1) if _BAR.search(lines[i])]
        if len(bars) > 1:
            raise InputError(f"{quote(text)} has fractions on several lines; give one model")
        text = _unstacked(lines, bars[0]) if bars else _joined(lines)
    plain = text.translate(PASTED)
    if signs := _SIGNS.search(plain):
        before, after = _bare(plain[: signs.start()]), _bare(plain[signs.end() :])
        sign = "-" if signs[0].count("-") % 2 else "+"
        meant = f"{before} {sign} {after}".strip()
        way = either(f"({before})/({after})", meant) if before and after else "write one sign"
        raise InputError(f"{quote(text)} has a run of signs at column {signs.start() + 1}; {way}")
    return text


def either(first: str, second: str) -> str:
    """Return the end of a message about text with two readings."""
    readings = f"{quote(first, 200)} or {quote(second, 200)}"
    return f"it could mean {readings}, so write the one that is meant"


def _bare(text: str) -> str:
    """Return a part of an expression without a label or a final ``;``, to go between brackets."""
    return text.rpartition("=")[2].strip().removesuffix(";")


def _joined(lines: list[str], *, is_under_bar: bool = False) -> str:
    """Join lines where an open bracket or an operator shows that the expression goes on."""
    text = lines[0].strip()
    for i, line in enumerate(map(str.strip, lines[1:]), 1):
        is_open = sum(map(text.count, "([{")) > sum(map(text.count, ")]}"))
        # A printout breaks a long product between its factors.
        is_factor = is_under_bar and line.startswith("(")
        is_term = re.match(r"-\s", line) and (is_under_bar or not _starts_anew(text, line))
        if not (is_open or is_factor or is_term or text[-1] in "+-*/^=" or line[0] in "+*/^;"):
            above, below = _bare(text), _bare(" ".join(map(str.strip, lines[i:])))
            joined = f"{above} {below}" if line.startswith("-") else f"({above})*({below})"
            raise InputError(
                f"there is a line break between {quote(text, 30)} and {quote(line, 30)}; "
                + either(f"({above})/({below})", joined)
            )
        text += " " + line
    return text


def _starts_anew(text: str, line: str) -> bool:
    """Tell a second polynomial from more of the first, which has come down to its constant."""
    ends = re.search(r"(?:^|[^^][-+=])\s*[\d.]+$", text)
    starts = re.match(r"-\s[\d.\s*]*[sz](?!\w|\^\(?-|⁻)", line)
    return bool(ends and starts) and "/" not in text + line


def _unstacked(lines: list[str], row: int) -> str:
    above, middle, below = lines[:row], lines[row], lines[row + 1 :]
    label = above.pop(0).strip() if len(above) > 1 and above[0].rstrip().endswith("=") else ""
    bars = [match.span("short" if match["short"] else 0) for match in _BAR.finditer(middle)]
    if len(bars) == 1:
        numerators = [_joined(above, is_under_bar=True)]
        denominators = [_joined(below, is_under_bar=True)]
        # A label may have been put before the first line, not before the bar.
        numerators[0] = numerators[0].rpartition("=")[2].strip()
    else:
        numerators, denominators = _over(above, bars), _over(below, bars)
    text, start = label, 0
    for (left, right), numerator, denominator in zip(bars, numerators, denominators, strict=True):
        text += f"{middle[start:left]}(({numerator})/({denominator}))"
        start = right
    return (text + middle[start:]).strip()


def _over(lines: list[str], bars: list[tuple[int, int]]) -> list[str]:
    """Return the part of a line that belongs to each of several bars."""
    parts = re.split(r" {3,}", lines[0].strip())
    if len(lines) > 1 or len(parts) != len(bars):
        raise InputError(
            f"{quote(' '.join(lines).strip())} does not divide among {len(bars)} fraction bars; "
            "write the fractions on one line, with /"
        )
    return parts
