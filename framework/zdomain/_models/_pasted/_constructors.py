"""The calls that make a model in MATLAB, Octave, python-control and SciPy. Nothing is run."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from zdomain._errors import InputError, quote
from zdomain._models._base import Model
from zdomain._models._from_table import Table, from_table
from zdomain._models._from_text import from_text
from zdomain._models._operands import at_period
from zdomain._models._pasted._pid import parallel_pid
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Polynomial
from zdomain.expressions import as_period, as_time
from zdomain.expressions._array import Array
from zdomain.expressions._workspace import Workspace, arguments_of

_KEYS = {
    "tf": ("numerator", "denominator"),
    "filt": ("numerator", "denominator"),
    "zpk": ("zeros", "poles", "gain"),
    "ss": ("A", "B", "C", "D"),
    "dss": ("A", "B", "C", "D", "E"),
}
CLASSES = {
    name + kind: function
    for name, function in {
        "TransferFunction": "tf",
        "ZerosPolesGain": "zpk",
        "StateSpace": "ss",
    }.items()
    for kind in ("", "Continuous", "Discrete")
}
"""The names in the ``repr`` of python-control's and SciPy's systems."""
OTHERS = frozenset({"dlti", "lti", "pid", "sample_system"})
"""Further calls that make a model."""
DELAYS = frozenset({"inputdelay", "outputdelay", "iodelay", "iodelaymatrix"})
LABELS = frozenset(
    """name inputname outputname statename inname outname stname inputunit outputunit stateunit
    inputs outputs states notes displayformat display_format u y""".split()
)
"""Options that change how a model is shown, and not what it is."""
_VARIABLES = {"s": "s", "p": "s", "z": "z", "q": "z", "z^-1": "z^-1", "q^-1": "z^-1"}
_METHODS = {"zoh": "zoh", "foh": "foh", "tustin": "tustin", "bilinear": "tustin"}
_METHODS |= {
    "bilin": "tustin",
    "prewarp": "tustin",
    "euler": "forward",
    "backward_diff": "backward",
}


def unquoted(text: str) -> str | None:
    """Return what is between quotes, or None if the text is not in quotes."""
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else None


def as_operand(value: Any) -> Model:
    """Return a model, or a number or a matrix as a gain."""
    if not isinstance(value, Array):
        model: Model = value
        return model
    if value.imag:
        raise InputError("a complex gain cannot be part of a real model")
    if value.number is not None:
        return TransferFunction(Polynomial([value.number.real]), Polynomial([1]))
    return from_table({"A": [], "B": [], "C": [], "D": value.real}, None, None)


def with_delay(model: Model, delay: Fraction) -> Model:
    """Return the model with a dead time that is counted as MATLAB does: in z, in samples."""
    return model.delayed(delay * (model.exact_dt or 1))


def check_time_unit(text: str) -> None:
    unit = unquoted(text) or text
    if unit.lower() != "seconds":
        raise InputError(
            f"its TimeUnit is {unit}, and times here are in seconds; paste what "
            f"chgTimeUnit(G, 'seconds') prints, or leave TimeUnit out and take every time, dt "
            f"too, as a plain number of {unit}"
        )


@dataclass
class Call:
    """One call. ``dt`` is the period of a discrete model that states none."""

    workspace: Workspace
    arguments: str
    dt: Fraction | None

    def __post_init__(self) -> None:
        self.ordered, named = arguments_of(self.arguments)
        self.options = {name.lower(): value for name, value in named.items()}

    def value(self, name: str) -> Model:
        name = CLASSES.get(name, name)
        if name in {"lti", "dlti"}:
            name = self._scipy_form(is_discrete=name == "dlti")
        others: dict[str, Callable[[], Model]] = {
            "c2d": self._sampled,
            "feedback": self._feedback,
            "minreal": lambda: self._models(1)[0].minimal(),
            "parallel": lambda: reduce(add, self._models(2)),
            "pid": self._pid,
            "sample_system": self._sampled,
            "series": lambda: reduce(mul, self._models(2)[::-1]),
        }
        model = self._made(name) if name in _KEYS else others[name]()
        check_time_unit(self.options.pop("timeunit", "'seconds'"))
        for option in sorted(self.options.keys() - LABELS):
            raise InputError(
                f"the option {option} is not read, and may change the model; paste the printout "
                "of the model in place of this line"
            )
        return model

    def _scipy_form(self, *, is_discrete: bool) -> str:
        """Return the form that SciPy tells from the number of arguments."""
        if not 2 <= len(self.ordered) <= 4:
            raise InputError("it needs num and den; zeros, poles and gain; or A, B, C and D")
        if is_discrete:
            self.options.setdefault("dt", "True")
        return ("tf", "zpk", "ss")[len(self.ordered) - 2]

    def _take_options(self) -> None:
        """Move MATLAB's pairs of a quoted name and a value to the options."""
        while len(self.ordered) > 2 and (option := unquoted(self.ordered[-2])):
            self.options[option.lower()] = self.ordered.pop()
            self.ordered.pop()

    def _pid(self) -> Model:
        self._take_options()
        if not self.ordered:
            raise InputError("it needs Kp, and may have Ki, Kd, Tf and Ts, in that order")
        integral, derivative = (
            self.options.pop(option, "ForwardEuler").strip("'\"")
            for option in ("iformula", "dformula")
        )
        gains = [self.workspace.number(text) for text in self.ordered[:4]]
        return parallel_pid(gains, self._period(4), integral, derivative)

    def _models(self, count: int) -> list[Model]:
        if len(self.ordered) != count:
            raise InputError(f"it is read with {count} arguments, not {len(self.ordered)}")
        return [as_operand(self.workspace.value(text)) for text in self.ordered]

    def _made(self, name: str) -> Model:
        self._take_options()
        keys = _KEYS[name]
        if self.ordered and (text := unquoted(self.ordered[0])) is not None:
            period = self._period(1, is_discrete=text == "z")
            model: Model = from_text(text, period, self.workspace.numbers)[0]
            self.workspace.notes += model.notes
        elif len(self.ordered) == 1:
            model = self._models(1)[0]
            model = at_period(model.to_ss() if name == "ss" else model.to_tf(), self._period(1))
        else:
            model = from_table(self._table(name, keys), None, None)
        for option in self.options.keys() & DELAYS:
            model = with_delay(model, self.workspace.number(self.options.pop(option)))
        if "delay" in self.options:
            model = model.delayed(self._time(self.options.pop("delay"), as_time))
        return model

    def _table(self, name: str, keys: tuple[str, ...]) -> Table:
        if len(self.ordered) < len(keys):
            raise InputError(f"it needs {', '.join(keys)}")
        table: Table = {}
        for key, text in zip(keys, self.ordered, strict=False):
            if text.startswith("{"):
                raise InputError("it has several channels; give one, or the model in state space")
            table[key] = self.workspace.array(text).entries
        if name in {"ss", "dss"} and self.ordered[3] == "[]":
            del table["D"]
        shown = (unquoted(self.options.pop("variable", "")) or "").lower()
        if shown and shown not in _VARIABLES:
            raise InputError(f"the variable {quote(shown)} is not known")
        variable = "z^-1" if name == "filt" else _VARIABLES.get(shown, "s")
        period = self._period(len(keys), is_discrete=variable != "s")
        # Of zeros and poles, 'Variable' changes only the printout.
        if variable == "z^-1" and "numerator" in table:
            table["variable"] = variable
        return table if period is None else table | {"dt": period}

    def _period(self, place: int, *, is_discrete: bool = False) -> Fraction | None:
        """Return the period that is given at this place or by name. 0 means continuous."""
        given = [*self.ordered[place:], *(self.options.pop(key, "") for key in ("dt", "ts"))]
        given = [text for text in given if text]
        if len(given) > 1:
            raise InputError(f"{quote(given[1])} is one argument too many")
        word = given[0].lower() if given else "none"
        if word in {"true", "-1", "[]"} or (word == "none" and is_discrete):
            if self.dt is None:
                raise InputError("the model is discrete, but has no period; give dt")
            return self.dt
        if word == "none" or (not unquoted(given[0]) and not self.workspace.number(given[0])):
            return None
        return self._time(given[0], as_period)

    def _time(self, text: str, read: Callable[[object], Fraction]) -> Fraction:
        return read(unquoted(text) or self.workspace.number(text))

    def _feedback(self) -> Model:
        sign = self.ordered.pop() if len(self.ordered) == 3 else self.options.pop("sign", "-1")
        if len(self.ordered) == 1:
            self.ordered.append("1")
        forward, back = self._models(2)
        return forward.feedback(back, self.workspace.number(sign))  # type: ignore[arg-type]

    def _sampled(self) -> Model:
        if len(self.ordered) == 1:
            self.ordered += [self.options.pop(key) for key in ("ts", "dt") if key in self.options]
        if not 2 <= len(self.ordered) <= 4:
            raise InputError("it needs a model and a period, and may have a method")
        model, period, *rest = self.ordered
        word = rest.pop(0) if rest else self.options.pop("method", "'zoh'")
        if (method := _METHODS.get((unquoted(word) or "").lower())) is None:
            raise InputError(
                f"the method {word} is not read, since tools differ on it; give the continuous "
                "model, and name the method as hold or controller_method"
            )
        frequency = rest.pop() if rest else self.options.pop("prewarp_frequency", None)
        options = {"prewarp": self.workspace.number(frequency)} if frequency else {}
        continuous = as_operand(self.workspace.value(model))
        return continuous.discretize(self._time(period, as_period), method, **options)
