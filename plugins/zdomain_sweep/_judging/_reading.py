"""Reading the ``[requirements]`` table."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import zdomain as zd
from zdomain.exact import to_float
from zdomain.toolkit import read_number
from zdomain_sweep._fields import VERDICT, Catalogue, tidy
from zdomain_sweep._judging._requirements import Bound, Requirement
from zdomain_sweep._source import INNER
from zdomain_sweep._units import is_in_decibels, is_in_hertz, quantity_of, refuse_shared_unit

_KEYS = {"min": ">=", "max": "<=", "equals": "="}
_SIGNS = {"≥": ">=", "at least": ">=", "≤": "<=", "at most": "<=", "==": "="}
_COMPARISON = re.compile(r"\s*([<>=]=?|[≥≤]|at least|at most)(.*)", re.IGNORECASE | re.DOTALL)
_NO_BOUND = re.compile(r"\d.*\.\.|=[<>]|!=")
_DECIMAL_COMMA = re.compile(r"\d,\d")


def read_requirements(
    source: zd.LoopFile, loop: zd.Loop, catalogue: Catalogue
) -> tuple[Requirement, ...]:
    """Return the requirements of the file and of the loops inside it.

    They are led by stability, unless the file names the verdict itself.
    """
    leaves = list(_leaves(source.requirements, ()))
    outer: tuple[str, ...] = ("inner",)
    inner = loop.inner
    while inner is not None:
        leaves += _leaves(inner.source.requirements if inner.source else {}, outer)
        inner, outer = inner.inner, (*outer, "inner")
    found: dict[str, list[Bound]] = {}
    for path, value in leaves:
        with zd.located(f"requirement {'.'.join(path)}"):
            field, bounds = _entry(path, value, catalogue)
        found.setdefault(field, []).extend(bounds)
    if VERDICT not in found:
        found = {VERDICT: [Bound("=", "stable")]} | found
    return tuple(Requirement(field, tuple(bounds)) for field, bounds in found.items())


def _leaves(table: Mapping[str, Any], outer: tuple[str, ...]) -> Iterator[tuple[list[str], Any]]:
    """Flatten the table, so that quoted keys, dotted keys and sub-tables read alike."""
    for key, value in table.items():
        path = [*outer, *str(key).split(".")]
        if isinstance(value, Mapping) and value:
            yield from _leaves(value, tuple(path))
        else:
            yield path, value


def _entry(path: list[str], value: object, catalogue: Catalogue) -> tuple[str, list[Bound]]:
    """Return the field that a key names, and its bounds. The key may end in ``min`` or the like."""
    if rest := catalogue.within_inner(".".join(path)):
        field, bounds = _entry(rest.split("."), value, catalogue.inner)
        return INNER + field, bounds
    *names, last = path
    if names and tidy(last) in _KEYS and not _COMPARISON.match(str(value)):
        field = catalogue.field(".".join(names))
        return field, [_bound(_KEYS[tidy(last)], value, field)]
    is_bare = names and tidy(names[0]) not in catalogue.analyses
    if len(names) > 1 or (is_bare and catalogue.owners(names[0])):
        raise zd.InputError(f'"{last}" is not a bound; {zd.suggest(last, _KEYS)}')
    field = catalogue.field(".".join(path))
    return field, _bounds(value, field)


def _bounds(value: object, field: str) -> list[Bound]:
    if isinstance(value, list | tuple) and len(value) == 2:
        _refuse_shared_decibels(value, field)
        return [_bound(">=", value[0], field), _bound("<=", value[1], field)]
    if isinstance(value, list | tuple | Mapping) or _NO_BOUND.search(str(value)):
        raise zd.InputError('write a bound such as { min = 45 }, ">= 45" or [45, 60]')
    if not (isinstance(value, str) and _COMPARISON.match(value)):
        return [_bound("=", value, field)]
    if _DECIMAL_COMMA.search(value):
        raise zd.InputError(
            f'"{value}" has a comma in a number; write 4.5 for 4,5, and 1000 for 1,000'
        )
    bounds, limits = [], []
    for part in re.split(r",|\band\b", value, flags=re.IGNORECASE):
        match = _COMPARISON.match(part)
        if match is None:
            raise zd.InputError(f'"{part.strip()}" does not start with >=, >, <=, < or =')
        sign, limit = match.groups()
        bounds.append(_bound(_SIGNS.get(sign.lower(), sign), limit, field))
        limits.append(limit)
    if any(map(is_in_hertz, limits)):
        refuse_shared_unit(limits)
    _refuse_shared_decibels(limits, field)
    return bounds


def _refuse_shared_decibels(limits: Sequence[object], field: str) -> None:
    """Refuse ``> 6 and < 20 dB`` on a ratio, where the 6 alone would be 15.6 dB."""
    if quantity_of(field) == "gain" and any(map(is_in_decibels, limits)):
        refuse_shared_unit([str(limit) for limit in limits])


def _bound(sign: str, value: object, field: str) -> Bound:
    word = str(value).strip().lower()
    if word.lstrip("+-") in {"inf", "infinity"}:
        return Bound(sign, -math.inf if word[0] == "-" else math.inf)
    if sign == "=" and word in {"true", "false"}:
        return Bound(sign, word == "true")
    if sign == "=" and isinstance(value, str) and word[:1].isalpha():
        return Bound(sign, word)
    return Bound(sign, _number(value, field))


def _number(value: object, field: str) -> float:
    """Return a bound in the field's own unit: a gain margin of "6 dB" is one of 1.995."""
    quantity = quantity_of(field)
    least = 0 if quantity == "time" else None
    typed = value.strip() if isinstance(value, str) else value
    try:
        return to_float(read_number(typed, "the bound", quantity, at_least=least))
    except zd.InputError:
        word = str(typed).lower()
        if quantity != "number" and word != "nan":
            raise  # the reader's own message names the units
        message = f'"{str(typed)[:60]}" is not a number in the unit of {field}'
        raise zd.InputError(message) from None
