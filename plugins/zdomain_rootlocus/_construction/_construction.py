"""The ``root_locus`` analysis: what one works out before sketching a locus."""

from dataclasses import dataclass, field

import zdomain as zd
from zdomain.formatting import frequency_text, number_text, pair_text
from zdomain.toolkit import echoing
from zdomain_rootlocus._construction import _rules, _working
from zdomain_rootlocus._construction._breakaways import Breakaway, breakaways
from zdomain_rootlocus._construction._rules import CircleCrossing, Directions
from zdomain_rootlocus._figures import asymptote_guide
from zdomain_rootlocus._geometry import check_affordable, moving_geometry, repeated
from zdomain_rootlocus._wording import points_text

# The summary has this many breakaways, and leaves the rest to the working.
_MOST_BREAKAWAYS = 3


@dataclass(frozen=True)
class Construction(zd.Result):
    """The landmarks of the locus of ``1 + K L(z) = 0``, where K = 1 is the loop as it is.

    Attributes
    ----------
    breakaway_points
        Every point where branches meet, break-in points too, the smallest gain first. A real one
        is a float.
    breakaways
        The same with their gains and kinds.
    negative
        Whether this is the locus for K < 0.
    branch_count
        The number of closed-loop poles, fixed ones included.
    real_segments
        The intervals of the real axis that are on the locus, from left to right.
    asymptote_centre, asymptote_angles
        Where the asymptotes meet the real axis, and their angles in degrees.
    departures, arrivals
        The directions of the branches at each pole and at each zero that is not cancelled.
    circle_crossings
        Where the locus meets the upper unit circle, the smallest gain first.
    gain_through_infinity
        With as many zeros as poles, the gain at which a branch passes through infinity, if any.
    fixed_poles
        Poles that cancel in the open loop, and so are closed-loop poles at every gain.
    notes
        Cautions.
    """

    breakaway_points: tuple[float | complex, ...]
    breakaways: tuple[Breakaway, ...]
    negative: bool
    branch_count: int
    real_segments: tuple[tuple[float, float], ...]
    asymptote_centre: float | None
    asymptote_angles: tuple[float, ...]
    departures: tuple[Directions, ...]
    arrivals: tuple[Directions, ...]
    circle_crossings: tuple[CircleCrossing, ...]
    gain_through_infinity: float | None
    fixed_poles: tuple[complex, ...]
    notes: tuple[str, ...]
    loop: zd.Loop = field(repr=False)

    @property
    def title(self) -> str:
        return "Root locus for negative gain" if self.negative else "Root locus"

    def summary(self) -> list[zd.Block]:
        count = f"{self.branch_count}, of which {len(self.asymptote_angles)} to infinity"
        rows = [("branches", count)]
        upper = [b for b in self.breakaways if b.point.imag >= 0]
        for b in upper[:_MOST_BREAKAWAYS]:
            rows.append((b.kind, f"z = {pair_text(b.point)} at K = {number_text(b.gain)}"))
        if not upper:
            rows.append(("breakaway", "none"))
        elif len(upper) > _MOST_BREAKAWAYS:
            rows.append(("", f"and {len(upper) - _MOST_BREAKAWAYS} more"))
        if self.circle_crossings:
            first = self.circle_crossings[0]
            where = f"K = {number_text(first.gain)}, {frequency_text(first.frequency)}"
            if len(self.circle_crossings) > 1:
                where += f" (first of {len(self.circle_crossings)})"
            rows.append(("unit circle", where))
        if self.fixed_poles:
            rows.append(("fixed poles", points_text(self.fixed_poles, 2)))
        return [zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        geometry, sign = moving_geometry(self.loop), -1 if self.negative else 1
        locus_angle = geometry.locus_angle(sign)
        asymptotes = asymptote_guide(self.asymptote_centre, self.asymptote_angles)
        return [
            zd.Text(
                "The gain K multiplies the open loop L = N/D, so K = 1 is the loop as it is. "
                "Branches start at the poles of L, and end at its zeros or at infinity."
            ),
            *zd.describe(self.loop.pulse.open_loop, "L"),
            zd.Equation("D(z) + K N(z)", 0),
            _working.real_axis_rule(locus_angle, self.real_segments),
            _working.asymptote_rule(self.asymptote_centre, self.asymptote_angles),
            _working.breakaway_rule(geometry, sign, self.breakaways),
            _working.angle_rule(locus_angle, self.departures, self.arrivals),
            _working.crossing_rule(self.circle_crossings),
            _working.construction_figure(
                self.loop, sign, asymptotes, self.breakaway_points, self.circle_crossings
            ),
        ]


@echoing
def construction(loop: zd.Loop, *, negative: bool = False) -> Construction:
    """Find the breakaways, asymptotes, angles and crossings.

    These, and the segments of the real axis, come from the exact polynomials, not from a grid of
    gains. The branches are traced only if the working is asked for.

    Parameters
    ----------
    loop
        A loop with one input and one output. The gain multiplies its controller.
    negative
        Construct the locus for negative gain.

    Raises
    ------
    NotApplicableError
        If no pole moves with the gain, or the order is so high that it would take many seconds.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_rootlocus import construction
    >>> built = construction(zd.Loop("1/(z(z-1))", dt=1))
    >>> built.real_segments, built.breakaway_points, built.asymptote_angles
    (((0.0, 1.0),), (0.5,), (-90.0, 90.0))
    """
    loop = zd.as_loop(loop)
    geometry, sign = moving_geometry(loop), -1 if negative else 1
    check_affordable(geometry, "the exact construction")
    meetings = breakaways(geometry, sign)
    crossings = _rules.circle_crossings(loop.pulse.open_loop, sign)
    infinite = _rules.gain_through_infinity(geometry, sign)
    centre, angles = _rules.asymptotes(geometry, sign)
    departures, arrivals = _rules.directions(geometry, sign)
    notes = []
    if crossings is None:
        notes.append(
            "The open loop is real all round the unit circle, so the locus may run along the "
            "circle, and no crossings are listed."
        )
    if infinite is not None:
        notes.append(f"A branch passes through infinity at K = {number_text(infinite)}.")
    if any(root.side != "inside" for root in geometry.fixed.roots()):
        notes.append("A cancelled pole is on or outside the unit circle, and no gain moves it.")
    return Construction(
        breakaway_points=tuple(meeting.point for meeting in meetings),
        breakaways=meetings,
        negative=sign < 0,
        branch_count=loop.pulse.open_loop.order,
        real_segments=_rules.real_segments(geometry, sign),
        asymptote_centre=centre,
        asymptote_angles=angles,
        departures=departures,
        arrivals=arrivals,
        circle_crossings=crossings or (),
        gain_through_infinity=infinite,
        fixed_poles=repeated(geometry.fixed.roots()),
        notes=tuple(notes),
        loop=loop,
    )


def analyze_root_locus(loop: zd.Loop) -> Construction:
    """Construct the root locus for positive gain.

    Examples
    --------
    >>> import zdomain as zd
    >>> report = zd.analyze(zd.Loop("1/(s(s+1))", dt=1), only=["root_locus"])
    >>> round(report["root_locus"].circle_crossings[0].gain, 3)
    2.392
    """
    return construction(loop)
