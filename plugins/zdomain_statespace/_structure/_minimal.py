"""Minimal realisation, with an account of what was removed."""

from dataclasses import dataclass, field

import zdomain as zd
from zdomain.exact import Real
from zdomain.toolkit import echoing, matrix_block
from zdomain_statespace._modes import boundary_of, named, unstable, values
from zdomain_statespace._reachability import Split, doubt_notes
from zdomain_statespace._state_model import read_state_model
from zdomain_statespace._tables import model_blocks


@dataclass(frozen=True, eq=False)
class MinimalRealization(zd.Result):
    """The model with the fewest states that has the same transfer functions.

    Attributes
    ----------
    model
        That model.
    uncontrollable_modes
        The modes removed first, because the input cannot move them.
    unobservable_modes
        The modes removed from the rest, because the output does not show them.
    notes
        Cautions, such as that a removed mode is unstable.
    """

    model: zd.StateSpace
    uncontrollable_modes: tuple[complex, ...]
    unobservable_modes: tuple[complex, ...]
    notes: tuple[str, ...]
    _reached: Split = field(repr=False)
    _seen: Split = field(repr=False)

    @property
    def title(self) -> str:
        return "Minimal realisation"

    def summary(self) -> list[zd.Block]:
        rows = [
            ("states", f"{self.model.order} of {self._reached.A.shape[0]}"),
            ("uncontrollable modes", self.uncontrollable_modes),
            ("unobservable modes", self.unobservable_modes),
        ]
        return [zd.Table(rows), *model_blocks(self.model)]

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text("The states that the input reaches are x = V w. Keep only w."),
            matrix_block("V", self._reached.basis),
            zd.Text("Of w, the output shows only W w, which is the minimal model's state."),
            matrix_block("W", self._seen.basis.T),
        ]


@echoing
def minimal_realization(model: zd.Model | str, dt: Real | None = None) -> MinimalRealization:
    """Remove the modes that are exactly uncontrollable or unobservable, and name them.

    Parameters
    ----------
    model
        Discrete or continuous.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.

    Examples
    --------
    >>> from zdomain_statespace import minimal_realization
    >>> print(minimal_realization("(z-0.5)/((z-0.5)(z-1))", dt=1).model.to_tf())
    1/(z - 1)
    """
    system = read_state_model(model, dt)
    A, B, C, _ = system.matrices
    boundary, variable = boundary_of(system), system.variable
    reached = Split.of(A, B)
    seen = Split.of(reached.reached[0].T, (C @ reached.basis).T)
    unreached, unseen = reached.fixed_modes(boundary), seen.fixed_modes(boundary)
    notes = doubt_notes(reached.doubtful_modes(), "controllable", variable)
    notes += doubt_notes(seen.doubtful_modes(), "observable", variable)
    if hidden := values(unstable(unreached + unseen)):
        notes += (
            f"The minimal model hides {named(hidden, variable)}. The real system is not "
            "asymptotically stable, and no controller can make it so.",
        )
    return MinimalRealization(
        model=system.minimal(),
        uncontrollable_modes=values(unreached),
        unobservable_modes=values(unseen),
        notes=notes,
        _reached=reached,
        _seen=seen,
    )
