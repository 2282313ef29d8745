"""Reading a region of convergence, alone or after the function that it belongs to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import zdomain as zd
from zdomain import exact, expressions
from zdomain_ztransform._syntax import quoted, unfenced

_MODULUS = r"[|∣]\s*[zZ]\s*[|∣]|\b(?:abs|mod)\s*\(\s*[zZ]\s*\)"
_LABEL = r"\b(?i:R\.?O\.?C\b\.?|region(?: of convergence)?\b)(?:\s+is\b)?\s*[:=]?"
_WORDS = r"causal|anti-?causal|stable|(?:right|left)[- ]sided|all z"
_JOINT = r"[,;\n]|\b(?:for|with|where|when|if)\b"
_START = re.compile(rf"(?P<name>{_LABEL}|{_MODULUS}|\b(?:{_WORDS})\s*$)|[<>≤≥≠]")
# Such as the <TransferFunction> of a printout, or a session's prompt.
_NO_COMPARISON = re.compile(r"(?m)<[A-Z]\w{3}[^<>\n]*>|^[ \t]*(?:>>>?|octave:\d+>)")
_COMPARISON = re.compile(r"(<=?|>=?|=)")
_INFINITY = {"∞", "+∞", "inf", "infinity", "oo"}
_EXAMPLES = 'write it like "0.5 < |z| < 2", "|z| > 2" or "|z| < 0.5"'


class Edge(NamedTuple):
    """A radius, and whether its circle was said to belong to the region."""

    radius: Fraction
    is_closed: bool = False


@dataclass(frozen=True)
class GivenRegion:
    """A ring as it was typed, or a ``side``: the ring beyond all poles, or the one within them."""

    text: str
    inner: Edge = Edge(Fraction(0))  # noqa: RUF009
    outer: Edge | None = None
    side: Literal["causal", "right-sided", "left-sided"] | None = None


def split_region(text: str) -> tuple[str, str | None]:
    """Return the function, and the region that follows it, if one does."""
    given, text = text, unfenced(text)
    start = _START.search(_NO_COMPARISON.sub(lambda found: " " * len(found[0]), text))
    if start is None:
        return given, None
    at = start.start()
    if not start["name"]:
        joints = list(re.finditer(_JOINT, text[:at]))
        if not joints or re.search(r"\s\d+,\d", text[: joints[-1].end() + 1]):
            raise zd.InputError(
                f"in {quoted(text)} it is not clear where the region starts; put a semicolon "
                "before it, and write decimals with a point"
            )
        at = joints[-1].end()
    function, region = text[:at].rstrip(), text[at:].strip()
    if function.endswith("(") and region.endswith(")"):
        function, region = function[:-1], region[:-1]
    if not re.search(rf"[zZ]|{_WORDS}", region) and re.search(r"\b[knt]\b", region):
        raise zd.InputError(
            f"{quoted(region)} is a range of samples; multiply by a step instead: u(k) for "
            "k >= 0, u(k - 2) for k >= 2, u(-k - 1) for k < 0"
        )
    while (shorter := re.sub(rf"(?:{_JOINT})$", "", function.rstrip())) != function:
        function = shorter
    return function, region


def one_region(typed: str | None, argument: object) -> str | None:
    """Return the region that followed the function, or the one that was given apart."""
    if argument is None:
        return typed
    if not isinstance(argument, str):
        raise zd.InputError(f"the region must be text; {_EXAMPLES}")
    if typed is not None:
        raise zd.InputError(
            f"there are two regions, {quoted(typed)} and {quoted(argument)}; give one"
        )
    return argument


def conditions_of(text: str) -> list[tuple[str, str]]:
    """Return each ``(relation, bound)`` that ``|z|`` must meet."""
    plain = re.sub(_MODULUS, "z", re.sub(_LABEL, "", text)).strip().rstrip(".;")
    plain = plain.replace("≤", "<=").replace("≥", ">=")
    plain = re.sub(r"(?:all )?z\s*(?:≠|!=|except(?: z\s*=)?)\s*0$", "z > 0", plain)
    no_ring = zd.InputError(f"{quoted(text)} is not a ring about the origin; {_EXAMPLES}")
    conditions = []
    for chain in re.split(r",\s|;|&+|∩|\band\b", "z > 0" if plain == "all z" else plain):
        pieces = [piece.strip() for piece in _COMPARISON.split(chain)]
        if len(pieces) < 3:
            raise no_ring
        for left, relation, right in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
            if (left == "z") == (right == "z"):
                raise no_ring
            if right == "z":
                relation, right = relation.translate(str.maketrans("<>", "><")), left
            if not (relation.startswith("<") and right.lower() in _INFINITY):
                conditions.append((relation, right))
    return conditions


def read_region(text: str, parameters: Mapping[str, Fraction]) -> GivenRegion:
    with zd.located("region"):
        match re.sub(rf"{_LABEL}|[-\s]", "", text).lower():
            case "causal":
                return GivenRegion(text, side="causal")
            case "rightsided":
                return GivenRegion(text, side="right-sided")
            case "anticausal" | "leftsided":
                return GivenRegion(text, side="left-sided")
            case "stable":
                conditions = [("=", "1")]
            case _:
                conditions = conditions_of(text)
        edges = [
            (relation, Edge(_radius(bound, parameters), "=" in relation))
            for relation, bound in conditions
        ]
        lower = [edge for relation, edge in edges if "<" not in relation]
        upper = [edge for relation, edge in edges if ">" not in relation]
        inner = max(lower, key=lambda edge: edge.radius, default=Edge(Fraction(0)))
        outer = min(upper, default=None)
        if outer is not None:
            is_circle = inner == outer and outer.is_closed and outer.radius > 0
            if inner.radius >= outer.radius and not is_circle:
                raise zd.InputError(f"{quoted(text)} is empty; {_EXAMPLES}")
        return GivenRegion(re.sub(_LABEL, "", text).strip(), inner, outer)


def _radius(text: str, parameters: Mapping[str, Fraction]) -> Fraction:
    def modulus(found: re.Match[str]) -> str:
        value = expressions.as_complex(found[1] or found[2], parameters)
        size = exact.elementary("sqrt", value.norm()) if value.imag else abs(value.real)
        return f"({exact.exact_text(size)})"

    radius = expressions.as_number(
        re.sub(r"\|([^|]+)\||abs\(([^()]+)\)", modulus, text), parameters
    )
    if radius < 0:
        raise zd.InputError(f"the radius {quoted(text)} is negative; write |{text}| for its size")
    return radius
