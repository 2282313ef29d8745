"""The closed-loop poles as the gain varies."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

import zdomain as zd
from zdomain.exact import rational
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_array
from zdomain_rootlocus._construction._breakaways import Breakaway, breakaways
from zdomain_rootlocus._figures import rows_figure
from zdomain_rootlocus._geometry import (
    Geometry,
    Points,
    Reals,
    fits_a_double,
    is_affordable,
    open_loop,
    repeated,
)
from zdomain_rootlocus._tracing._branches import (
    exact_row,
    moving_poles,
    poles_at,
    starts,
    with_columns,
)
from zdomain_rootlocus._tracing._field import Field
from zdomain_rootlocus._tracing._gains import adaptive_logs
from zdomain_rootlocus._tracing._paths import trace
from zdomain_rootlocus._wording import points_text

# Gains times branches: 1.6 GB of complex doubles.
_MOST_POLES = 10**8
# The summary shows this many gains, spread over all of them.
_ROWS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class RootLocus(zd.Result):
    """The roots of ``1 + K L(z) = 0`` at each gain K.

    Attributes
    ----------
    gains
        The gains, in the order in which they were given.
    branches
        The closed-loop poles, one row a gain. A column is one continuous branch, which starts at
        the same open-loop pole for gains of either sign. A pole at infinity is ``inf``.
    fixed_poles
        Poles that cancel in the open loop. They are the last columns, and do not move.
    """

    gains: NDArray[np.float64]
    branches: NDArray[np.complex128]
    fixed_poles: tuple[complex, ...]
    loop: zd.Loop = field(repr=False)

    def summary(self) -> list[zd.Block]:
        span = f"from {number_text(self.gains.min())} to {number_text(self.gains.max())}"
        rows = [("branches", str(self.branches.shape[1])), ("gains", f"{len(self.gains)}, {span}")]
        if self.fixed_poles:
            rows.append(("fixed poles", points_text(self.fixed_poles, 2)))
        shown = np.unique(np.linspace(0, len(self.gains) - 1, _ROWS_SHOWN).round().astype(int))
        poles = [
            (
                self.gains[i],
                points_text(sorted(self.branches[i].tolist(), key=abs, reverse=True), 2),
            )
            for i in shown
        ]
        return [zd.Table(rows), zd.Table(poles, ("K", "closed-loop poles, the largest first"))]

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text("The gain K multiplies the open loop, so K = 1 is the loop as it is."),
            *zd.describe(self.loop.pulse.open_loop, "L"),
            zd.Equation("1 + K L(z)", 0),
            rows_figure(self.loop, self.gains, self.branches),
        ]


@echoing
def root_locus(
    loop: zd.Loop, gains: ArrayLike | str | None = None, *, negative: bool = False
) -> RootLocus:
    """Follow the closed-loop poles as the gain varies.

    The gain K multiplies the open loop. Each branch is followed on its own from its pole, whatever
    the gains, so branches never swap. Where several meet, each turns to its left.

    Parameters
    ----------
    loop
        A loop with one input and one output.
    gains
        Real gains of either sign, in any order. By default they rise from 0 so that the curves
        are smooth, and include 1 and the gains at the breakaway points.
    negative
        Choose gains that fall from 0 instead.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_rootlocus import root_locus
    >>> root_locus(zd.Loop("1/(z(z-1))", dt=1), [0.16, 0.5]).branches.round(6).tolist()
    [[(0.8+0j), (0.2+0j)], [(0.5-0.5j), (0.5+0.5j)]]
    """
    loop = zd.as_loop(loop)
    model = open_loop(loop)
    geometry = Geometry.of(model)
    with np.errstate(all="ignore"):
        if gains is None:
            chosen, moving = _adaptive(geometry, -1 if negative else 1)
        elif negative:
            raise zd.InputError("negative is for choosing the gains; give negative gains instead")
        else:
            chosen = _read_gains(gains, model.order)
            moving = moving_poles(geometry, chosen)
    fixed = repeated(geometry.fixed.roots())
    return RootLocus(
        gains=chosen, branches=with_columns(moving, fixed), fixed_poles=fixed, loop=loop
    )


def _adaptive(geometry: Geometry, sign: int) -> tuple[Reals, Points]:
    """Return gains of one sign that give smooth curves, and the moving poles at them."""
    plane = Field(geometry, sign)
    if not len(plane.places):
        return np.array([0.0, sign]), np.tile(starts(plane), (2, 1))
    meetings = breakaways(geometry, sign) if is_affordable(geometry) else ()
    reach = 2 * max([1.5, *abs(plane.places), *(abs(meeting.point) for meeting in meetings)])
    paths = trace(plane)
    landmarks = [1.0, *(abs(m.gain) for m in meetings if fits_a_double(abs(m.gain)))]
    sizes = np.unique(np.append(np.exp(adaptive_logs(paths, reach)), landmarks))
    poles, doubtful = poles_at(paths, np.log(sizes))
    for meeting in meetings:
        for row in np.flatnonzero(sizes == abs(meeting.gain)):
            doubtful[row] = False
            _gather(poles[row], meeting)
    # A row in doubt is dropped, unless it is the loop as it is.
    own = np.searchsorted(sizes, 1.0)
    if doubtful[own] and not plane.resting:
        poles[own], doubtful[own] = exact_row(poles[own], geometry.moving(rational(sign))), False
    gains = np.append(0.0, sign * sizes[~doubtful])
    return gains, np.vstack([starts(plane), with_columns(poles[~doubtful], plane.resting)])


def _gather(row: Points, meeting: Breakaway) -> None:
    """Put the branches that meet on their point, from which rounding the gain scatters them."""
    row[np.argsort(abs(row - meeting.point))[: meeting.branches]] = meeting.point


def _read_gains(gains: ArrayLike | str, order: int) -> Reals:
    is_list = isinstance(gains, str | list | tuple)
    values = read_array(gains if is_list else np.atleast_1d(gains), "gains")
    if len(values) * order > _MOST_POLES:
        raise zd.InputError(f"gains: these would give more than {_MOST_POLES:,} poles; give fewer")
    return values
