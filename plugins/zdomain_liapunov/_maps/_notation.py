"""Maps and Liapunov functions as a book prints them."""

import re

import zdomain as zd

_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_NAME = r"[^\W\d]\w*"
# A left side: x[k+1] =, x(n+1) =, x+ =, x' = or x =.
_NEXT = re.compile(rf"\s*({_NAME}?)\s*(?:_?[(\[{{]\s*([kn])\s*\+\s*1\s*[)\]}}]|\^?\+|⁺|')?\s*=")
_INNERMOST = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
# A divisor followed by another factor. Here _ stands for a bracket that has been looked into.
_LOOSE = re.compile(r"/\s*[\w.]+(?:\^-?[\w.]+)?\s+[\w.]|(?<![\w.^])[0-9.]+\s*/\s*[0-9.]+[^\W\d²³]")


def plain_digits(text: str) -> str:
    """Write ``x₁`` as ``x1``."""
    return text.translate(_LOWERED)


def without_bars(text: str) -> str:
    """Write ``|x|`` as ``abs(x)``. Bars within bars are left for the parser to refuse."""
    return re.sub(r"\|([^|]*[\w)]\s*)\|", r" abs(\1)", text)


def check_quotients(text: str) -> None:
    """Refuse ``1/2 x^2`` and ``g/l sin(x)``.

    The parser puts the whole product below the line, as ``1/s(s+1)`` needs. Here the other reading
    is the likelier, and the result would be a proof about a function that nobody meant.
    """
    rest = re.sub(r"(?<=[0-9.])[eE][-+−]?[0-9]+", "", text)
    while True:
        inner = _INNERMOST.search(rest)
        if _LOOSE.search(inner[1] if inner else rest):
            raise zd.InputError(
                f'"{text.strip()[:60]}" has a product after "/", which can be read in two ways; '
                "write (a/b) c or a/(b c)"
            )
        if inner is None:
            return
        rest = f"{rest[: inner.start()]}_{rest[inner.end() :]}"


def split_equations(parts: list[str]) -> tuple[tuple[str, ...], list[str]]:
    """Return the states that equations such as ``x1[k+1] = x2[k]`` name, and their right sides."""
    found = [match for part in parts if (match := _NEXT.match(part))]
    names = tuple(match[1] for match in found)
    if len(found) < len(parts) or any(re.fullmatch("[fF]_?[0-9]*", name) for name in names):
        if any(not re.match("[fF]", name) for name in names):
            raise zd.InputError("give every equation a left side such as x1[k+1] =, or none")
        return (), parts
    present = rf"({'|'.join(names)})_?[(\[{{]\s*{found[0][2] or 'k'}\s*[)\]}}]"
    return names, [re.sub(present, r"(\1)", match.string[match.end() :]) for match in found]
