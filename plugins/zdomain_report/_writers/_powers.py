"""Powers in a sentence or a cell, so that ``z^-2`` looks as it does in an equation.

Subscripts are left as typed, since ``k_p`` may be a user's name for something.
"""

import re
from collections.abc import Callable

_POWER = re.compile(
    r"(?<=[\w)\]])(?<!\^\w)\^(\([\w +-]{1,16}\)|-?(?:[0-9]+|[^\W\d_])(?![\w^]|\.\w))"
)


def with_powers(text: str, escape: Callable[[str], str], markup: str) -> str:
    """Escape text, and put each unmistakable exponent in place of the ``%s`` of the markup."""
    return "".join(
        markup % escape(piece.strip("()").replace("-", "−")) if i % 2 else escape(piece)
        for i, piece in enumerate(_POWER.split(text))
    )
