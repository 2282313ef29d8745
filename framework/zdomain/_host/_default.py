"""The default host, and the module-level functions that use whichever host is running."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, overload

from zdomain import _bundled
from zdomain._host._host import ACTIVE, Host
from zdomain._loop._loop import Loop
from zdomain._results._report import Report

# A host loads its plugins only when it is first used.
_DEFAULT = Host()


def current_host() -> Host:
    """Return the host that is running this code, or else the default one."""
    return ACTIVE.get() or _DEFAULT


def analyze(loop: Loop, only: Iterable[str] | str | None = None, **options: Any) -> Report:
    """Run every analysis on a loop, or ``only`` those named.

    An analysis that does not apply is listed as skipped, and one that raises as failed; the
    others still run. Each option goes to the analyses that have one of that name.

    Examples
    --------
    >>> import zdomain as zd
    >>> report = zd.analyze(zd.Loop("1/(s(s+1))", dt=1), only=["stability", "margins"])
    >>> report["stability"].verdict, round(report["margins"].phase_margin, 1)
    ('stable', 30.4)
    """
    return current_host().analyze(loop, only, **options)


@overload
def design(name: Literal["dahlin"], loop: Loop, /, **options: Any) -> _bundled.DahlinDesign: ...
@overload
def design(
    name: Literal["deadbeat", "characteristic_deadbeat"], loop: Loop, /, **options: Any
) -> _bundled.DeadbeatDesign: ...
@overload
def design(
    name: Literal["lqg", "state_feedback"], loop: Loop, /, **options: Any
) -> _bundled.ObserverDesign: ...
@overload
def design(name: Literal["pid"], loop: Loop, /, **options: Any) -> _bundled.PIDDesign: ...
@overload
def design(
    name: Literal["direct_synthesis", "model_matching", "pole_placement"],
    loop: Loop,
    /,
    **options: Any,
) -> _bundled.PolynomialDesign: ...
@overload
def design(name: Literal["redesign"], loop: Loop, /, **options: Any) -> _bundled.Redesign: ...
@overload
def design(
    name: Literal["root_locus"], loop: Loop, /, **options: Any
) -> _bundled.RootLocusDesign: ...
@overload
def design(name: Literal["w_plane"], loop: Loop, /, **options: Any) -> _bundled.WPlaneDesign: ...
@overload
def design(
    name: Literal["type2", "type3"], loop: Loop, /, **options: Any
) -> _bundled.CompensatorDesign: ...
@overload
def design(name: Literal["smith"], loop: Loop, /, **options: Any) -> _bundled.SmithDesign: ...
@overload
def design(name: str, loop: Loop, /, **options: Any) -> Any: ...
def design(name: str, loop: Loop, /, **options: Any) -> Any:
    """Design a controller for the loop's plant, and return the method's :class:`DesignResult`.

    The loop's limits, feedforward and inner loop stay. So do the blocks that the option ``keep``
    names or writes out, such as ``keep="notch"``; every single-channel design takes it.

    Examples
    --------
    >>> import zdomain as zd
    >>> print(zd.design("deadbeat", zd.Loop("1/(z-0.5)", dt=1)).controller)
    (z - 0.5)/(z - 1)
    """
    return current_host().design(name, loop, **options)
