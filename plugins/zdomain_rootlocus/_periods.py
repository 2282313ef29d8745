"""How the locus, and the poles of the loop as it is, change with the sampling period."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Real, RootCounts, Verdict
from zdomain.formatting import number_text, pair_text
from zdomain.toolkit import echoing, plane_series, read_numbers
from zdomain_rootlocus._construction._construction import construction
from zdomain_rootlocus._figures import locus_line, z_plane_figure
from zdomain_rootlocus._geometry import Geometry, open_loop, repeated

# Each period costs a sampling and an exact construction.
_MOST_PERIODS = 1000
# More loci than this in one figure could not be told apart.
_MOST_LOCI = 5
_FORMULA = re.compile(r"pi|π|\(")


@dataclass(frozen=True)
class PeriodLocus:
    """The locus at one sampling period.

    Attributes
    ----------
    dt
        The period.
    critical_gain
        The least positive gain that puts a pole on the unit circle, if there is one.
    breakaway_points
        Where branches meet.
    poles, verdict
        Of the closed loop at K = 1, the least stable pole first.
    damping
        That pole's damping ratio.
    """

    dt: float
    critical_gain: float | None
    breakaway_points: tuple[float | complex, ...]
    poles: tuple[complex, ...]
    verdict: Verdict
    damping: float | None
    loop: zd.Loop = field(repr=False)


@dataclass(frozen=True)
class PeriodLoci(zd.Result):
    """The locus at several sampling periods.

    Attributes
    ----------
    loci
        One for each period, in the order given.
    """

    loci: tuple[PeriodLocus, ...]

    @property
    def title(self) -> str:
        return "Root locus by sampling period"

    def summary(self) -> list[zd.Block]:
        rows = [
            (at.dt, at.critical_gain, pair_text(at.poles[0]), at.damping, at.verdict)
            for at in self.loci
        ]
        return [
            zd.Table(rows, ("T (s)", "critical K", "slowest pole, K = 1", "damping", "verdict"))
        ]

    def explain(self) -> list[zd.Block]:
        ordered = sorted(self.loci, key=lambda at: at.dt)
        picks = {round(k * (len(ordered) - 1) / (_MOST_LOCI - 1)) for k in range(_MOST_LOCI)}
        drawn, landmarks = list[zd.Series](), list[complex]()
        for at in (ordered[k] for k in sorted(picks)):
            label = f"T = {number_text(at.dt, 3)} s"
            drawn += locus_line(Geometry.of(at.loop.pulse.open_loop), 1, label)
            drawn.append(plane_series(at.poles, label, "points"))
            landmarks += [*at.poles, *at.breakaway_points]
        poles = [pole for at in ordered for pole in at.poles]
        track = [plane_series(poles, "closed-loop poles", "points")]
        shortest, longest = ordered[0], ordered[-1]
        for at in (shortest, longest) if shortest.dt < longest.dt else (shortest,):
            track.append(plane_series(at.poles[:1], f"T = {number_text(at.dt, 3)} s", "mark"))
        return [
            zd.Text(
                "At each period the plant, and a continuous controller, are sampled afresh. The "
                "critical gain is the least that puts a closed-loop pole on the unit circle."
            ),
            z_plane_figure(self.title, drawn, landmarks, "The dots are the poles at K = 1."),
            z_plane_figure("Closed-loop poles as the period varies", track, poles, "At K = 1."),
        ]


@echoing
def period_loci(loop: zd.Loop, periods: Sequence[Real] | str) -> PeriodLoci:
    """Compare the locus at several sampling periods.

    Parameters
    ----------
    loop
        A loop whose plant, controller and sensor are continuous, or plain gains. Blocks such as
        ``pid`` are discretised at each period. An inner loop keeps its own.
    periods
        In seconds or with units, such as ``0.5, 1, 2`` or ``10 ms, 20 ms``.

    Raises
    ------
    NotApplicableError
        If a block is given in z, and so belongs to one period.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_rootlocus import period_loci
    >>> compared = period_loci(zd.Loop("1/s", dt=1), "100 ms, 500 ms")
    >>> [at.critical_gain for at in compared.loci]
    [20.0, 4.0]
    """
    loop = zd.as_loop(loop)
    open_loop(loop)  # refuses a loop that has no locus
    blocks: list[tuple[str, object]] = [("plant", loop.plant), ("sensor", loop.sensor)]
    if isinstance(loop.law, zd.ControlLaw):
        blocks += [(f"part {part}", part.given) for part in loop.law.blocks()]
    else:
        blocks.insert(1, ("controller", loop.controller))
    for name, block in blocks:
        if isinstance(block, zd.Controller) and block.to_model().exact_dt is not None:
            raise zd.NotApplicableError(
                f"the {name} is given in z, so it belongs to one period; give it in s"
            )
    given = _read_periods(periods)
    with zd.located("periods"):
        loops = [loop.replace(dt=period, feedforward=None, tracking_time=None) for period in given]
    return PeriodLoci(tuple(map(_at_period, loops)))


def periods_command(source: zd.LoopFile, periods: str) -> PeriodLoci:
    """Compare the locus at several sampling periods.

    The loop needs no period of its own. Its blocks must be continuous, or plain gains.

    Parameters
    ----------
    periods
        In seconds or with units, such as ``0.5, 1, 2`` or ``10 ms, 20 ms``.
    """
    first = _read_periods(periods)[0]
    return period_loci(source.loop() if "dt" in source.document else source.loop(dt=first), periods)


def _read_periods(periods: object) -> tuple[Fraction, ...]:
    if isinstance(periods, Set):
        periods = list(periods)
    elif isinstance(periods, str) and _FORMULA.search(periods) and "]" not in periods.strip("[] "):
        # A space parts the entries of a plain list, but "2 pi" is one period.
        periods = periods.strip("[] ").split(",")
    given = read_numbers(periods, "periods", "period")
    if len(given) > _MOST_PERIODS:
        raise zd.InputError(f"periods: from 1 to {_MOST_PERIODS} are needed, not {len(given)}")
    return given


def _at_period(loop: zd.Loop) -> PeriodLocus:
    roots = loop.characteristic.roots()
    critical, points = None, tuple[float | complex, ...]()
    # A pathological period can cancel every pole, which leaves the poles but no locus.
    if Geometry.of(loop.pulse.open_loop).denominator.degree:
        built = construction(loop)
        critical = built.circle_crossings[0].gain if built.circle_crossings else None
        points = built.breakaway_points
    return PeriodLocus(
        dt=loop.dt,
        critical_gain=critical,
        breakaway_points=points,
        poles=repeated(roots),
        verdict=RootCounts.of(roots).verdict,
        damping=roots[0].damping,
        loop=loop,
    )
