"""Named fields as other programs and people write them, turned into a model's table.

A field that changes what the numbers mean is honoured, refused or noted, and never dropped.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from zdomain._errors import InputError, located, quote
from zdomain._models._from_table import Table
from zdomain._models._from_text import Parameters
from zdomain.expressions import as_number, as_period, as_time
from zdomain.expressions._lists import entries_of
from zdomain.expressions._quantities import as_quantity
from zdomain.expressions._units import split_unit
from zdomain.formatting import list_text, number_text

# Names are compared in lower case, without spaces, dashes and underscores.
_FORMS = (
    {"a": "A", "b": "B", "c": "C", "d": "D", "e": "E"},
    {"num": "numerator", "numerator": "numerator", "den": "denominator"}
    | {"denominator": "denominator", "variable": "variable"},
    {"zeros": "zeros", "poles": "poles", "gain": "gain", "z": "zeros", "p": "poles", "k": "gain"},
)
_PERIOD = re.compile(r"dt|ts|tsam(p|ple|pling)?|period|(samp|sampl(e|ing))(time|period|interval)")
_RATE = re.compile(r"fs|fsam(p|ple|pling)?|sampl(e|ing)(rate|freq|frequency)")
_DELAY = re.compile(r"(input|output|io|time|transport)?delay|deadtime")
# A name may end in its unit, as dt_ms does.
_UNITS = {
    spelling: unit
    for unit, spellings in {
        "s": "s sec secs seconds",
        "ms": "ms msec millis milliseconds",
        "us": "us µs μs usec micros microseconds",
        "ns": "ns nanoseconds",
        "min": "min minutes",
        "Hz": "hz",
        "kHz": "khz",
        "samples": "samples steps",
    }.items()
    for spelling in spellings.split()
}
_WITH_UNIT = re.compile(
    rf"(?P<word>{_PERIOD.pattern}|{_RATE.pattern}|{_DELAY.pattern})(in)?(?P<unit>{'|'.join(_UNITS)})"
)
_UNIT_OF = re.compile(rf"({_PERIOD.pattern}|{_RATE.pattern}|{_DELAY.pattern})units?")
_GAIN = re.compile(r"k|gain")
_LIKE_GAIN = re.compile(r"k|kp|kdc|.*gain|scale|scaling|(scale)?factor")
_KIND = re.compile(r"time|(time)?domain|timebase|type|kind")
_DOUBTFUL = re.compile(
    r"^(t|h|td|deltat|step(size)?|rate(hz)?)$|^(dt|ts)(?![a-z]{3})|sampl|period|discret|timestep|cycletime"
)
_WORDS = {"discrete": True, "discretetime": True, "z": True, "sampled": True}
_WORDS |= {"continuous": False, "continuoustime": False, "s": False}
_SECONDS = {"s", "sec", "second", "seconds"}


def _plain(name: object) -> str:
    return re.sub(r"[\s_()\[\]-]", "", str(name)).lower()


def _word_and_unit(name: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(_plain(name))
    return (found["word"], _UNITS[found["unit"]]) if found else (_plain(name), "")


def may_be_period(name: str) -> bool:
    """Tell whether a value of this name is, or may well be, a sampling period or rate."""
    word = _word_and_unit(name)[0]
    return bool(_PERIOD.fullmatch(word) or _RATE.fullmatch(word)) or name in {"T", "h"}


def is_field(name: str) -> bool:
    """Tell whether this name says something about a model."""
    word = _word_and_unit(name)[0]
    is_timing = any(kind.fullmatch(word) for kind in (_PERIOD, _RATE, _DELAY))
    return is_timing or word == "discrete" or any(word in form for form in _FORMS)


def table_of(fields: Mapping[str, Any], parameters: Parameters = None) -> Table:
    """Return a table for :func:`from_table`. Fields that say nothing of the model are ignored."""
    given = {name: value for name, value in fields.items() if value is not None}
    table = _coefficients(given)
    if "numerator" in table and re.search(r"(?<![A-Za-z])w", str(given.get("text", ""))):
        table.setdefault("variable", "w")
    notes = _left_out(given, table, parameters)
    table |= _timing(given, parameters, notes)
    if delay := _dead_time(given, table, parameters):
        table["delay"] = delay
    return table | {"notes": notes}


def _coefficients(given: Mapping[str, Any]) -> Table:
    """Return the first form that is given. Poles beside matrices only describe them."""
    for form, needed in zip(_FORMS, ("A", "denominator", "poles"), strict=True):
        table: Table = {}
        # A name in its usual case wins: beside A, an a is something else.
        for name in sorted(given, key=lambda name: name not in form.values()):
            key = form.get(_plain(name))
            is_other = name == "e" and "a" not in given
            if key and not is_other:
                first = table.setdefault(key, given[name])
                if len(name) > 1 and str(first) != str(given[name]):
                    raise InputError(f"the {key} is given twice, once as {name}; keep one")
        if needed in table:
            return _with_complex_roots(table)
    held = list_text([quote(name, 30) for name in given])
    raise InputError(
        "a model needs A, B and C; numerator and denominator; or zeros, poles and gain. "
        f"The names here are: {held}"
    )


def _left_out(given: Mapping[str, Any], table: Table, parameters: Parameters) -> list[str]:
    """Return notes on fields that look like a part of the model, and are no part of its form."""
    taken = next(form for form in _FORMS if table.keys() & form.values())
    # Beside the poles, a gain is that of the same model in its factored form.
    is_factored = {"zeros", "poles"} <= set(map(_plain, given))
    names = []
    for name, value in given.items():
        word = _plain(name)
        is_second_gain = word == "k" and table.get("gain", value) != value
        if (word in taken and not is_second_gain) or (is_factored and name == "gain"):
            continue
        if "numerator" in table and _GAIN.fullmatch(word):
            if not _is_one(value, parameters):
                raise InputError(
                    f"{name} beside the coefficients could mean the model {name}*numerator/"
                    f"denominator, or numerator/denominator alone; multiply the numerator by it "
                    f"for the first, and leave {name} out for either"
                )
        elif _LIKE_GAIN.fullmatch(word) or (word in _FORMS[1] and word != "variable"):
            names.append(name)
        elif isinstance(value, Mapping):
            inner = (key for key in map(str, value) if len(key) > 1 and is_field(key))
            names += [f"{key} within {name}" for key in inner]
    return [f"The model does not use {list_text(names)}."] if names else []


def _is_one(value: object, parameters: Parameters) -> bool:
    try:
        return as_number(_only(value), parameters) == 1
    except InputError:
        return False


def _with_complex_roots(table: Table) -> Table:
    """Read a root that is a pair of numbers as JSON's form of a complex one."""
    for key in table.keys() & {"zeros", "poles"}:
        roots = table[key]
        if isinstance(roots, list) and any(isinstance(r, list) and len(r) == 2 for r in roots):
            table[key] = [_complex_text(root) for root in roots]
    return table


def _complex_text(root: object) -> object:
    return f"({root[0]}) + ({root[1]})j" if isinstance(root, list) and len(root) == 2 else root


def _truth(name: str, value: object) -> bool:
    word = _plain(value)
    if word not in {"true", "yes", "1", "1.0", "false", "no", "0", "0.0"}:
        raise InputError(f"{name} must be true or false, not {quote(value)}")
    return word in {"true", "yes", "1", "1.0"}


def _timing(given: Mapping[str, Any], parameters: Parameters, notes: list[str]) -> Table:
    """Return the keys ``dt`` and ``discrete``, and add a note on how they were decided."""
    said: dict[str, bool] = {}
    periods: dict[str, Fraction] = {}
    doubtful = []
    for name, value in given.items():
        word, unit = _word_and_unit(name)
        if word in {"discrete", "isdiscrete", "discretetime"}:
            said[name] = _truth(name, value)
        elif word in {"continuous", "iscontinuous", "continuoustime"}:
            said[name] = not _truth(name, value)
        elif _KIND.fullmatch(word) and isinstance(value, str) and _plain(value) in _WORDS:
            said[name] = _WORDS[_plain(value)]
        elif word in {"timeunit", "timeunits"} and _plain(value) not in _SECONDS:
            notes.append(f"{name} is {quote(value)}, but every time is shown as if in seconds.")
        elif _UNIT_OF.fullmatch(word) and _plain(value) not in {*_SECONDS, "hz"}:
            raise InputError(f'{name} is not read; put the unit after the number, as in "20 ms"')
        elif _PERIOD.fullmatch(word) or _RATE.fullmatch(word):
            with located(name):
                period = _period(value, unit or ("Hz" if _RATE.fullmatch(word) else ""), parameters)
            if isinstance(period, Fraction):
                periods[name] = period
            elif period is not None:
                said[name] = period
        elif _DOUBTFUL.search(word) and np.isscalar(value):
            doubtful.append(name)
    for found in (said, periods):
        if len(set(found.values())) > 1:
            raise InputError(f"{' and '.join(found)} disagree about the sampling; keep one")
    if False in said.values():
        for name in periods:
            notes.append(f"The model is marked as continuous, so its {name} is not used.")
        return {}
    for name, period in periods.items():
        if not said and name != "dt":
            notes.append(
                f"{name} is taken to give the sampling period, {number_text(period)} s, and so the "
                f"model as discrete. If it is continuous, remove {name} or rename it."
            )
        return {"dt": period}
    if said:
        return {"discrete": True}
    for name in doubtful:
        notes.append(
            f"The model is taken as continuous, although it comes with {name}. If that is its "
            "sampling period, call it dt."
        )
    return {}


def _period(value: object, unit: str, parameters: Parameters) -> Fraction | bool | None:
    """Return the period, or whether a model that has none is discrete, if the value says."""
    word = str(value).strip().lower()
    # MATLAB and python-control write 0 for continuous, and -1 or True for an unknown period.
    if word in {"true", "-1", "-1.0", "unspecified"}:
        return True
    if word in {"false", "0", "0.0", "none", "null", "", "[]"}:
        return None
    entry = value if isinstance(value, str) else _only(value)
    return as_period(_in_unit(entry, unit), parameters)


def _in_unit(value: object, unit: str) -> object:
    """Return the value with the unit that its name gives, unless it has one of its own."""
    return f"{value} {unit}" if unit and not split_unit(str(value))[1] else value


def _only(value: object) -> object:
    entries = entries_of(value)
    if not entries or any(entry != entries[0] for entry in entries):
        raise InputError("it must be one number, the same for every channel")
    return entries[0]


def _dead_time(given: Mapping[str, Any], table: Table, parameters: Parameters) -> Fraction:
    """Return the dead time in seconds. MATLAB counts that of a discrete model in samples."""
    total = Fraction(0)
    is_discrete = "dt" in table or "discrete" in table
    for name, value in given.items():
        word, unit = _word_and_unit(name)
        if ("delay" not in word and "deadtime" not in word) or _UNIT_OF.fullmatch(word):
            continue
        with located(name):
            entries = [value] if isinstance(value, str) else np.ravel(value).tolist()
            if not any(as_quantity(entry, "time", parameters) for entry in entries):
                continue
            if not _DELAY.fullmatch(word):
                raise InputError("this kind of dead time is not read; give it as delay, in seconds")
            if unit == "samples":
                total += _counted(as_number(_only(entries), parameters), table, in_samples=True)
                continue
            delay = as_time(_in_unit(_only(entries), unit), parameters)
            is_bare = not unit and not re.search(r"[a-z]\s*$", str(entries[0]))
            if is_discrete and is_bare and delay.denominator == 1 and table.get("dt") != 1:
                delay = _counted(
                    delay, table, in_samples=word.startswith(("input", "output", "io"))
                )
        total += delay
    return total


def _counted(count: Fraction, table: Table, *, in_samples: bool) -> Fraction:
    if not in_samples:
        raise InputError(
            f"in a discrete model it could be {count} seconds or {count} samples; write "
            f'"{count} s" for seconds, '
            f"or InputDelay = {count} for samples"
        )
    if "dt" not in table:
        raise InputError("a dead time in samples needs the period beside it; add dt")
    period: Fraction = table["dt"]
    return count * period
