"""All the equilibria of a map in a box."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.toolkit import echoing
from zdomain_liapunov._maps._calculus import enclose
from zdomain_liapunov._maps._interval import Interval
from zdomain_liapunov._maps._map import Array, read_map
from zdomain_liapunov._nonlinear._boxes import (
    as_tuple,
    box_rows,
    centres,
    point_text,
    read_box,
    scatter,
    subdivide,
    within,
)
from zdomain_liapunov._nonlinear._fixed_points import Fixed, newton, prove
from zdomain_liapunov._nonlinear._linearization import (
    INDIRECT_METHOD,
    Linearization,
    jacobian_blocks,
    linearized,
    verdict_table,
)

# The most equilibria that are listed. A map with a whole line of them would give no end.
_MOST = 50
# The states from which Newton's method starts, in each round of the search.
_STARTS = 200


@dataclass(frozen=True, eq=False)
class Equilibria(zd.Result):
    """The equilibria in a box.

    Attributes
    ----------
    points
        The linearisation at each; at most 50.
    complete
        Whether it is proved that the box holds no others.
    """

    points: tuple[Linearization, ...]
    complete: bool

    def summary(self) -> list[zd.Block]:
        others = "other equilibrium" if self.points else "equilibrium"
        if self.complete:
            text = zd.Text(f"The box is proved to hold no {others}.")
        else:
            text = zd.Text(f"It is not proved that the box holds no {others}.")
        return [verdict_table(self.points), text] if self.points else [text]

    def explain(self) -> list[zd.Block]:
        parts = [
            zd.Section(f"At {point_text(p.equilibrium)}", jacobian_blocks(p)) for p in self.points
        ]
        return [INDIRECT_METHOD, *parts]


@echoing
def equilibria(
    f: object, box: object, *, states: object = None, parameters: object = None
) -> Equilibria:
    """Find the equilibria of ``x[k+1] = f(x[k])`` in a box, and linearise at each.

    Parameters
    ----------
    f
        An expression for each state, such as ``"x2; -0.5 sin(x1)"``, or a callable on an array.
    box
        A row of limits for each state, one row for all, or a half-width about the origin.
    states
        The names of the states, in place of ``x1, x2, ...``.
    parameters
        The values of other names in the expressions, which may have SI prefixes, as in ``4.7k``.

    Examples
    --------
    >>> from zdomain_liapunov import equilibria
    >>> [(p.equilibrium, p.verdict) for p in equilibria("2.5 x (1 - x)", 1).points]
    [((0.0,), 'unstable'), ((0.6,), 'stable')]
    """
    with np.errstate(all="ignore"):
        law = read_map(f, states, parameters, lambda: box_rows(box))
        limits = read_box(box, law.outputs)
        scales = np.ptp(limits, axis=1)
        found: list[Fixed] = []

        def add(starts: Array) -> None:
            for x in newton(law, starts, scales).T:
                inside = (np.abs(x - limits.mean(axis=1)) <= scales * (0.5 + 1e-12)).all()
                if inside and len(found) < _MOST and not any(p.is_at(x, scales) for p in found):
                    found.append(prove(law, x, scales))

        def is_open(parts: list[Interval]) -> Any:
            steps = enclose(lambda x: [a - b for a, b in zip(law(x), x, strict=True)], parts)
            moving = [(step.lo > 0) | (step.hi < 0) for step in steps]
            known = [within(parts, p.alone) for p in found if p.alone is not None]
            return ~np.any(moving + known, axis=0)

        def is_complete() -> bool:
            """Rule out the rest of the box, or else search what is left of it."""
            left = centres(subdivide(limits, is_open))
            if left.size:
                add(left[:, :: left.shape[1] // _STARTS + 1])
            return not left.size

        add(scatter(limits, _STARTS))
        # The second try has the equilibria that the first one led to.
        complete = law.is_symbolic and any(is_complete() for _ in range(2))
        found.sort(key=lambda p: as_tuple(p.point))
        points = tuple(linearized(law, p, scales) for p in found)
    return Equilibria(points=points, complete=complete)
