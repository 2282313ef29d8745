"""Finding the field that a name means, among those of every registered analysis."""

import dataclasses
import typing
from collections.abc import Iterable
from functools import cached_property

import zdomain as zd
from zdomain.toolkit import field_names
from zdomain_sweep._source import INNER, split_inner

VERDICT, RADIUS = "stability.verdict", "stability.spectral_radius"
GAIN_MARGIN, PHASE_MARGIN = "margins.gain_margin", "margins.phase_margin"


def tidy(name: object) -> str:
    """Return a name without its case, and with _ for spaces and hyphens."""
    return "_".join(str(name).lower().replace("-", " ").split())


def verdict_for(field: str) -> str:
    """Return the field that holds the verdict of the loop to which this one belongs."""
    return INNER * split_inner(field)[0] + VERDICT


class Catalogue:
    """The fields of each analysis, learnt without computing any of the lazy ones."""

    def __init__(self, nominal: zd.Loop) -> None:
        self._nominal = nominal
        self._offered = zd.current_host().offerings("analyses")
        self.analyses = {tidy(name): name for name in self._offered}

    @cached_property
    def inner(self) -> "Catalogue":
        """That of the inner loop."""
        if self._nominal.inner is None:
            raise zd.InputError("the loop has no inner loop")
        return Catalogue(self._nominal.inner)

    def within_inner(self, name: str) -> str | None:
        """Return the rest of a name such as ``inner.phase_margin`` or ``margins.inner.stable``."""
        parts = name.split(".")
        for place in range(min(2, len(parts) - 1)):
            if tidy(parts[place]) == "inner" and "inner" not in self.analyses:
                return ".".join(parts[:place] + parts[place + 1 :])
        return None

    def _declared(self, analysis: str) -> list[type]:
        try:
            hint = typing.get_type_hints(self._offered[analysis].function).get("return")
        except (NameError, TypeError):
            return []
        return [k for k in typing.get_args(hint) or [hint] if isinstance(k, type) and _names([k])]

    def _returned(self, analysis: str) -> list[type]:
        return [type(result) for result in zd.analyze(self._nominal, [analysis]).results.values()]

    def _kinds(self, analysis: str) -> list[type]:
        # The annotation serves even where the nominal loop is one that the analysis skips.
        return self._declared(analysis) or self._returned(analysis)

    def owners(self, field: str) -> list[str]:
        """Return the full name of this field in each analysis that has it."""
        return [full for full in self._all if tidy(full.partition(".")[2]) == tidy(field)]

    @cached_property
    def _all(self) -> list[str]:
        return [f"{a}.{name}" for a in self._offered for name in _names(self._kinds(a)).values()]

    def field(self, name: str) -> str:
        """Return ``analysis.field`` as it is really spelt."""
        if rest := self.within_inner(name):
            return INNER + self.inner.field(rest)
        head, dot, tail = (tidy(part) for part in name.partition("."))
        if not dot:
            return self._bare(head)
        if head not in self.analyses:
            raise zd.InputError(f'there is no analysis "{head}"; {zd.suggest(head, self.analyses)}')
        analysis = self.analyses[head]
        known = _names(self._declared(analysis))
        if tail not in known:
            known |= _names(self._returned(analysis))
        if known and tail not in known:
            raise zd.InputError(f'{analysis} has no field "{tail}"; {zd.suggest(tail, known)}')
        # If nothing is known yet, a wrong name is a failure at each point instead.
        return f"{analysis}.{known.get(tail, name.partition('.')[2].strip())}"

    def _bare(self, name: str) -> str:
        owners = self.owners(name)
        if VERDICT in owners:  # other analyses' verdicts are second opinions on this one
            return VERDICT
        if len(owners) > 1:
            raise zd.InputError(f'"{name}" is ambiguous; write {" or ".join(owners)}')
        if not owners and name in self.analyses:
            fields = ", ".join(_names(self._kinds(self.analyses[name])).values())
            raise zd.InputError(f"{name} is an analysis; write {name}.FIELD, with one of {fields}")
        if not owners:
            hint = zd.suggest(name, {full.partition(".")[2] for full in self._all})
            if hint.startswith("choose"):
                hint = f"write ANALYSIS.FIELD, with one of {', '.join(self._offered)}"
            raise zd.InputError(f'no analysis has a field "{name}"; {hint}')
        return owners[0]

    def fields(self, name: str) -> list[str]:
        """Return the named field or, for an analysis, the fields that it always computes."""
        if rest := self.within_inner(name):
            return [INNER + field for field in self.inner.fields(rest)]
        analysis = self.analyses.get(tidy(name))
        if analysis is None:
            return [self.field(name)]
        kinds = self._returned(analysis) or self._declared(analysis)[:1]
        names = _names(kinds, lazy=False)
        if not names:
            raise zd.InputError(f"the fields of {analysis} are not known; write {analysis}.FIELD")
        return [f"{analysis}.{field}" for field in names.values()]


def _names(kinds: Iterable[type], *, lazy: bool = True) -> dict[str, str]:
    """Return the fields of these classes of result, less the notes, by their tidy names."""
    classes = filter(dataclasses.is_dataclass, kinds)
    names = [name for kind in classes for name in field_names(kind, lazy=lazy)]
    return {tidy(name): name for name in names if name != "notes"}
