"""A model as MATLAB, Octave, python-control or a report prints it, with its captions."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from zdomain._errors import InputError, located, quote
from zdomain._models._base import Model
from zdomain._models._fields import table_of
from zdomain._models._from_table import Table
from zdomain._models._from_text import Parameters, from_text
from zdomain._models._operands import at_period
from zdomain._models._pasted._listing import named_fields
from zdomain.expressions import as_period, as_time
from zdomain.expressions._layout import has_bar
from zdomain.expressions._lists import entries_of


def _line(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_HEADING = _line(
    r"model properties|name: .*|(static gain|p-only controller)\.?"
    r"|<\w+>: .*|(inputs|outputs|states) \(\d+\): .*"
    r"|(transfer function|zero/pole/gain):|Out ?\[\d+\]:"
)
_CHANNEL = _line(r"(transfer function .*|zero/pole/gain )?(from )?input .* to output.*")
_OUTPUT = re.compile(r"^\s*(#?\d+|[^\W\d][\w ()]*):(?= )")
_KIND = _line(r"(?P<kind>continuous|discrete)-time [\w /,()-]+[.:]?")
_PERIOD = _line(r"(?:sampl(?:e|ing) (?:time|period)(?: \(seconds\))?:?|dt ?=) *(?P<period>.+)")
_DELAY = _line(r"(?:input|output|i/o) (?:time )?delays?(?: \((?P<unit>[^)]*)\))?: *(?P<delay>.+)")
_OURS = _line(r"\S+ in state space[^:]*: .*")
_WITH = _line(r"with (?P<values>\w+ *=.*)")
_CAPTIONS = (_HEADING, _CHANNEL, _KIND, _DELAY, _OURS, _line(r"sampl(e|ing) (time|period)\b.*"))
_LONG_UNITS = {"minutes": "min", "hours": "h", "milliseconds": "ms", "microseconds": "us"}
# MATLAB and the others print four digits of a coefficient, and five or six of a period.
_PRINTED_DIGITS = 4
_ROUNDED = (
    "The model was read from a printout, which rounds its coefficients. That can move a pole near "
    "z = 1 a long way; give the continuous model, or all the digits, if you have them."
)


@dataclass
class _Printout:
    """The lines that hold the model, and what the captions say of it."""

    body: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)
    periods: list[str] = field(default_factory=list)
    delays: list[tuple[str, str]] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    inputs: int = 0
    outputs: int = 0
    is_ours: bool = False


def is_printout(text: str) -> bool:
    lines = [line.strip() for line in uncommented(text).split("\n")]
    has_caption = any(caption.fullmatch(line) for line in lines for caption in _CAPTIONS)
    return has_caption or has_bar("\n".join(lines))


def is_caption(line: str) -> bool:
    return any(caption.fullmatch(line.strip()) for caption in (*_CAPTIONS, _PERIOD))


def ends_printout(line: str) -> bool:
    return bool(_KIND.fullmatch(line.strip())) or line.strip().lower().startswith("static gain")


def uncommented(text: str) -> str:
    """Return a printout that was kept as a comment in a program without the marks."""
    if all(line.lstrip()[:1] in "%#" for line in text.split("\n")):
        return re.sub(r"(?m)^\s*?[%#]", "", text)
    return text


def read_printout(text: str, dt: Fraction | None, parameters: Parameters) -> Model | Table:
    printout = _sorted_out(uncommented(text))
    if len(printout.kinds) > 1 or len(printout.periods) > 1:
        raise InputError(f"{quote(text)} holds more than one model; paste one")
    if printout.inputs > 1 or printout.outputs > 1:
        raise InputError(
            f"{quote(text)} has several channels; paste one of them, or the model in state space"
        )
    is_discrete, period = _timing(printout, dt)
    body = "\n".join(printout.body).strip("\n")
    if printout.is_ours and "A =" not in body:  # a gain, which has only D
        body = "A = []\nB = []\nC = []\n\n" + body
    delay = sum((_dead_time(*given, period) for given in printout.delays), Fraction(0))
    if (fields := named_fields(body)) is not None:
        table = table_of(fields, parameters)
        table |= {"dt": period} if is_discrete else {}
        return table | ({"delay": delay} if delay else {})
    values = {**(parameters or {}), **printout.values}
    if "Ts" in printout.values and period is not None:
        values["Ts"] = period
    model, variable = from_text(body, period or dt, values)
    if variable is not None and is_discrete not in {None, variable == "z"}:
        kind = "discrete" if is_discrete else "continuous"
        raise InputError(f"{quote(text)} is in {variable}, but its caption says that it is {kind}")
    found = at_period(model, period).delayed(delay)
    found = found if found.notes else found.with_notes(*model.notes)
    is_rounded = re.search(rf"[1-9](\.?\d){{{_PRINTED_DIGITS - 1}}}", body) and not printout.is_ours
    return found.with_notes(_ROUNDED) if is_rounded and is_discrete and found.order > 1 else found


def _sorted_out(text: str) -> _Printout:
    printout = _Printout()
    # A narrow terminal wraps a report's caption.
    text = re.sub(r"(?s)\S+ in state space:.*?\.(?=\s*\n)", lambda m: " ".join(m[0].split()), text)
    # An identified model's printout ends with an account of the fit.
    for line in re.split(r"(?m)^\s*Parameterization:", text)[0].split("\n"):
        words = line.strip()
        if "internal delay" in words.lower():
            raise InputError("a model with internal delays is not read; give it without them")
        if _HEADING.fullmatch(words):
            continue
        if _CHANNEL.fullmatch(words):
            printout.inputs += 1
        elif match := _KIND.fullmatch(words):
            printout.kinds.append(match["kind"].lower())
        elif match := _PERIOD.fullmatch(words):
            printout.periods.append(match["period"])
        elif match := _DELAY.fullmatch(words):
            printout.delays.append((match["delay"], match["unit"] or ""))
        elif match := _WITH.fullmatch(words):
            pairs = (pair.partition("=") for pair in match["values"].split(","))
            printout.values |= {name.strip(): value for name, _, value in pairs}
        elif _OURS.fullmatch(words):
            printout.is_ours = True
            printout.periods += re.findall(r"dt = (\S+) s", words)
            printout.delays += [(time, "s") for time in re.findall(r"dead time (\S+) s", words)]
        else:
            printout.outputs += bool(_OUTPUT.match(line))
            printout.body.append(_OUTPUT.sub(lambda match: " " * len(match[0]), line))
    return printout


def _timing(printout: _Printout, dt: Fraction | None) -> tuple[bool | None, Fraction | None]:
    """Return whether the captions call the model discrete, if they say, and its period if so."""
    shown = printout.periods[0].strip().removesuffix(".") if printout.periods else None
    if shown is None or shown.lower() in {"none", "0"}:
        if "discrete" not in printout.kinds:
            return (False if printout.kinds else None), None
    elif shown.lower() not in {"unspecified", "true", "-1"}:
        return True, _period(shown, dt)
    if dt is None:
        raise InputError("the model is discrete, but its period is not shown; give dt")
    return True, dt


def _period(shown: str, dt: Fraction | None) -> Fraction:
    """Return the period that is shown, or ``dt`` if what is shown is that one, rounded."""
    number, _, unit = shown.partition(" ")
    with located("sample time"):
        period = as_period(f"{number} {_LONG_UNITS.get(unit, unit)}")
    if dt is None or not re.fullmatch(r"[\d.]+(e[-+]?\d+)?", number):
        return period
    _, digits, exponent = Decimal(number).as_tuple()
    last_place = Fraction(10) ** int(exponent) * period / Fraction(Decimal(number))
    is_same = len(digits) >= _PRINTED_DIGITS and abs(period - dt) <= last_place / 2
    return dt if is_same else period


def _dead_time(shown: str, unit: str, period: Fraction | None) -> Fraction:
    with located("delay"):
        times = set(map(as_time, entries_of(shown)))
        if len(times) != 1:
            raise InputError("it differs between the channels, and a model has one dead time")
        if period is not None and unit.lower() in {"", "sampling periods", "listed by channel"}:
            return times.pop() * period
        if unit.lower() not in {"", "s", "seconds", "listed by channel"}:
            raise InputError(f"it is in {unit}; convert the model to seconds")
        return times.pop()
