"""Sweeps over a grid, or by Monte Carlo."""

from collections.abc import Collection, Iterable
from concurrent.futures import Executor

import zdomain as zd
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing
from zdomain_sweep._fields import GAIN_MARGIN, PHASE_MARGIN, Catalogue
from zdomain_sweep._job import job_for
from zdomain_sweep._judging._reading import read_requirements
from zdomain_sweep._progress._keeper import Keeper
from zdomain_sweep._progress._plan import plan_of
from zdomain_sweep._results._sweep_result import Sweep
from zdomain_sweep._results._tabulate import tabulate
from zdomain_sweep._results._wording import Wording
from zdomain_sweep._resume import Resume, keeper_for
from zdomain_sweep._source import Subject, as_source
from zdomain_sweep._variation._axes import Axes, read_axes
from zdomain_sweep._variation._points import MOST_POINTS, draw, grid, read_seed
from zdomain_sweep._variation._tolerances import EVIDENCE, read_tolerances
from zdomain_sweep._workers._running import Workers
from zdomain_sweep._workers._signals import Stop


@echoing
def sweep(
    loop: Subject,
    vary: Axes | None = None,
    *,
    fields: Iterable[str] | str | None = None,
    samples: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: Resume = None,
) -> Sweep:
    """Analyse a loop over a grid of values, or at random points within its tolerances.

    A point that fails is recorded, and one whose worker dies is tried again. Ctrl-C or SIGTERM
    returns the points that are done. The result does not depend on what runs them.

    Parameters
    ----------
    loop
        A loop, a :class:`zdomain.LoopFile` or the path of one.
    vary
        Values for some of the file's parameters, ``dt``, or ``gain``, a factor on the controller.
        Those of an inner loop begin with ``inner.``, as its fields do.
        Each has a list, or text such as ``"1..10:19"`` or ``"0.1..10:21 log"``. A value may have a
        unit or an SI prefix, as in ``"100u..300u:5"`` and ``["45 Hz", "55 Hz"]``.
    fields
        What to read, as ``"step.overshoot"`` or a whole analysis; by default, the gain and phase
        margins. The verdict, the spectral radius and the requirements' fields are always read.
    samples
        How many points to draw, uniformly, from the tolerances: 1,000 if there is no grid. With a
        grid, the same draws of the other parameters are used at each of its points.
    seed
        Fixes the draws.
    workers
        The number of local processes; 1 keeps the work in this one. By default a sweep that would
        take seconds uses one for each core.
    executor
        Runs the points instead, and is left open.
    resume
        What the same call returned when it was interrupted, or the path of a progress file, which
        is made if it does not exist and gets each point as it is finished. Points that are in
        either are not computed again. One from a different call is refused.

    Examples
    --------
    The closed-loop pole of a sampled integrator is ``1 - gain dt``.

    >>> import zdomain as zd
    >>> from zdomain_sweep import sweep
    >>> found = sweep(zd.Loop("1/s", dt="100 ms"), {"gain": [5, 20, 25]})
    >>> found.values["stability.verdict"]
    ('stable', 'marginal', 'unstable')
    >>> found.values["margins.gain_margin"]
    (4.0, 1.0, 0.8)
    """
    with Stop() as stop:
        return run_sweep(
            loop,
            vary,
            fields=fields,
            samples=samples,
            seed=seed,
            workers=Workers(stop, workers, executor),
            keeper=keeper_for(resume),
        )


def run_sweep(
    loop: Subject,
    vary: Axes | None,
    *,
    fields: Iterable[str] | str | None,
    samples: int | None,
    seed: int,
    workers: Workers,
    keeper: Keeper,
) -> Sweep:
    """Do the work of :func:`sweep`, for it and for the command."""
    source = as_source(loop)
    nominal = source.loop()
    catalogue = Catalogue(nominal)
    requirements = read_requirements(source, nominal, catalogue)
    axes = read_axes({} if vary is None else vary, source, nominal)
    on_grid = {variable.name for variable in axes}
    tolerances = read_tolerances(source, nominal)
    ranges = {each: ends for each, ends in tolerances.items() if each.name not in on_grid}
    if axes and samples is None:
        ranges, samples = {}, 1
    elif not ranges:
        raise zd.InputError(f"there is nothing to sample; {_way_to_points(axes, tolerances)}")
    count = as_whole_number(1000 if samples is None else samples, "samples", 1, MOST_POINTS)
    seed = read_seed(seed)
    points = dict(enumerate(grid(axes.values(), draw(ranges.values(), count, seed))))

    variables = [*axes, *ranges]
    read = [*_fields_named(fields, catalogue), *(each.field for each in requirements)]
    job = job_for(source, [variable.name for variable in variables], read)
    notes = [*source.notes, *(note for variable in variables for note in variable.notes())]
    if ranges:
        notes.append(EVIDENCE)
    with keeper.following(plan_of("sweep", source, job, points.values(), requirements, seed)):
        lost = keeper.compute(job, points, workers)
    return tabulate(
        job,
        points,
        keeper.finished,
        lost,
        requirements,
        advice=keeper.advice,
        loop=nominal,
        wording=Wording.of(variables, job.fields, requirements),
        notes=notes,
        is_grid=not ranges,
    )


def _way_to_points(axes: Collection[object], tolerances: Collection[object]) -> str:
    if not axes:
        return "vary a parameter, gain or dt, or add [tolerances] to a loop file"
    if tolerances:
        return "every tolerance is on the grid, so leave out samples"
    return "leave out samples, or add [tolerances] to a loop file"


def _fields_named(fields: Iterable[str] | str | None, catalogue: Catalogue) -> list[str]:
    if fields is None:
        fields = [GAIN_MARGIN, PHASE_MARGIN] if "margins" in catalogue.analyses else []
    typed = fields if isinstance(fields, Iterable) and not isinstance(fields, str) else [fields]
    names = [name for text in typed for name in str(text).split(",") if name.strip()]
    return [field for name in names for field in catalogue.fields(name)]
