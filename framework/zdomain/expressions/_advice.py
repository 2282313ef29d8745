"""What to tell someone whose expression holds a name or a character that cannot be read."""

import re
from collections.abc import Collection

from zdomain._errors import suggest
from zdomain.expressions._scope import way_to_give
from zdomain.expressions._units import RADIANS_PER_SECOND, SECONDS

ARRAY_FUNCTIONS = frozenset("array conv diag eye ones poly zeros".split())
MODEL_FUNCTIONS = frozenset("c2d dss feedback filt minreal parallel series ss tf zpk".split())
_OTHER_FUNCTIONS = frozenset(
    """abs append arg butter d2c d2d inv lead lag lqr max min pade pid pidstd pidtune place rand
    real rect roots round sign sinc size ss2tf tf2ss transpose""".split()
)


def names_a_file(text: str) -> bool:
    """Tell a file's name from an expression, in which no letter follows a final point."""
    return "\n" not in text.strip() and bool(re.search(r"\.[A-Za-z]\w{1,7}$", text))


def for_name(name: str, following: str, words: Collection[str]) -> str:
    """Return the advice for an unknown name, given the text after it and the known words."""
    is_called = following.lstrip().startswith("(")
    if is_called and name in MODEL_FUNCTIONS:
        return f"{name}(...) makes a model, which cannot be given here; write out its value"
    if is_called and name in ARRAY_FUNCTIONS:
        return f"{name}(...) makes a list, which cannot be given here; write out its value"
    if is_called and name in _OTHER_FUNCTIONS:
        return f"the function {name} is not read here; write out its value"
    if name.endswith("Hz") and name in RADIANS_PER_SECOND:
        size = {"mHz": "e-3", "kHz": "e3", "MHz": "e6", "GHz": "e9"}.get(name, "")
        return f"no unit is read here; for 50 {name} in rad/s, write 2*pi*50{size}"
    if name in {"dB", "deg", "rad", "rpm"} or (name in SECONDS and len(name) > 1):
        return "no unit is read here; write the plain number, in seconds, radians or as a ratio"
    if name.lower() in {"nan", "inf", "null", "none", "na"} or (name + following).lower() == "n/a":
        return "a finite number is needed"
    if name in {"s", "z"}:
        return f"{name} is a model's variable, which cannot be used here"
    if name in {"t", "k", "n"} and "s" in words:
        return (
            f"a model is in s or z, and zdomain transform finds the transform of a signal; if "
            f"{name} is a constant, give it a value as a parameter, {way_to_give(name)}"
        )
    hint = suggest(name, words)
    if hint.startswith("did") and len(name) > 2:
        return hint
    return f"give it a value as a parameter, {way_to_give(name)}"


def for_character(text: str, position: int) -> str:
    """Return the advice for an unexpected character, with its semicolon, or nothing."""
    character = text[position]
    if character == "," and re.fullmatch(r"\d,\d", text[max(0, position - 1) : position + 2]):
        return "; write decimals with a point, and thousands with no mark"
    if character in ",;":
        return "; one expression is needed here, not a list"
    if character == "=":
        return "; give one side of the equation"
    if character == "." and text[position + 1 : position + 2] in {"*", "/", "^"}:
        return "; leave out the point"
    return ""
