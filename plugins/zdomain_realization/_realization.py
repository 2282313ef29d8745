"""A controller as difference equations."""

import textwrap
from dataclasses import dataclass, field, replace
from functools import cached_property

from numpy.typing import ArrayLike

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_choice, read_number
from zdomain_realization._arithmetic._fixed_point import inner_range, plan
from zdomain_realization._arithmetic._formats import MOST_BITS, Format
from zdomain_realization._arithmetic._runner import Overflow, Runner
from zdomain_realization._law import Law, Subject, feedback_of, placed, read_law
from zdomain_realization._running._assembly import assemble
from zdomain_realization._running._loop_runner import finite
from zdomain_realization._running._scheme import cautions
from zdomain_realization._signal_flow._diagram import MOST_SIGNALS, diagram
from zdomain_realization._signal_flow._flow import Flow, renamed
from zdomain_realization._signal_flow._linear import matrices, unlimited, without
from zdomain_realization._signal_flow._transfer import exact_model
from zdomain_realization._structures._catalogue import Structure
from zdomain_realization._structures._fir import truncated
from zdomain_realization._structures._ladder import continued_fraction

# The equations that a summary lists, and the characters of each: about a page of either.
_MOST_LINES, _LONGEST_LINE = 60, 2000


@dataclass(frozen=True)
class Realization(zd.Result):
    """A structure: the sums, multiplications and delays that compute a controller.

    The input is the error ``e``, or the reference ``r`` and the measurement ``y``; the output is
    ``u``. The other functions of this package take a realization in place of a controller.

    Attributes
    ----------
    structure
        Its name.
    delays, multiplications, additions
        The cost of one sample. A coefficient of 1 or -1 needs no multiplication.
    error_bound
        For ``fir``, a bound on the sum of the sizes of the dropped terms, and so on the error
        for any input within 1 and on that of the frequency response. Otherwise 0.
    ladder
        For ``ladder``, ``A0, B1, A1, ...`` in ``A0 + 1/(B1 z + 1/(A1 + ...))``. Otherwise None.
    anti_windup
        The scheme that acts at a limit, or ``none``.
    """

    structure: str
    delays: int
    multiplications: int
    additions: int
    error_bound: float
    ladder: tuple[float, ...] | None
    notes: tuple[str, ...]
    _law: Law = field(repr=False)
    _flow: Flow = field(repr=False)
    anti_windup: str = "none"

    @cached_property
    def _inner(self) -> "Realization | None":
        """The inner loop's law, in its default structure."""
        law = self._law.inner
        return None if law is None else of_law(law, None)

    @zd.lazy_field
    def equations(self) -> tuple[str, ...]:
        """The difference equations in the order of their execution, to ten digits."""
        return tuple(map(str, self._flow.steps))

    @zd.lazy_field
    def coefficients(self) -> tuple[tuple[str, str, float], ...]:
        """The target, the source and the coefficient of each term of the equations."""
        steps = self._flow.steps
        return tuple((s.target, source, to_float(c)) for s in steps for c, source in s.terms)

    def _format(self, dtype: object) -> Format:
        """Return the format in which these coefficients are held. A plain wire needs none."""
        terms = (term for step in self._flow.steps for term in step.terms)
        return Format.named(dtype).holding(c for c, _ in terms if abs(c) != 1)

    def to_model(self, dtype: str = "double") -> zd.Model | zd.TwoDofController:
        """Return the exact linear law that the coefficients make once rounded to ``dtype``.

        It has no limits and no feedforward.
        """
        flow = unlimited(self._flow.rounded(self._format(dtype).round), feedforward=False)
        model = exact_model(flow, self._law.dt)
        # A PID controller's equations have two inputs even where its law has one.
        return feedback_of(model) if isinstance(self._law.model, zd.Model) else model

    def _loop_with(self, model: zd.Model | zd.TwoDofController, dtype: str) -> zd.Loop | None:
        """Return the loop with this controller, and its feedforward and inner loops as rounded."""
        loop, changes = self._law.loop, {"controller": model}
        if loop is None:
            return None
        if self._flow.feedforward:
            changes["feedforward"] = self._feedforward(dtype)
        inner = self._inner and self._inner._loop_with(self._inner.to_model(dtype), dtype)
        return loop.replace(**changes, inner=inner)

    def _feedforward(self, dtype: str) -> zd.Model:
        flow = self._flow.rounded(self._format(dtype).round)
        references = tuple(name for name in flow.inputs if name.startswith("r"))
        path = without(replace(flow, inputs=references, outputs=flow.feedforward), ())
        if self._law.has_channels:
            model: zd.Model = zd.StateSpace(*matrices(path), self._law.dt)
        else:
            steps = renamed(path.steps, lambda name: "u" if name in path.outputs else name)
            model = feedback_of(exact_model(Flow.of("r", "u", steps), self._law.dt))
        if any(root.side != "inside" for root in model.characteristic.roots()):
            raise zd.NoSolutionError(
                f"rounded to {dtype}, the feedforward is not stable; use a wider dtype"
            )
        return model

    def start(
        self,
        dtype: str = "double",
        *,
        input_range: Real | None = None,
        output_range: Real | None = None,
        signal_bits: int = 32,
        overflow: Overflow = "saturate",
        control: ArrayLike | None = None,
        reference: ArrayLike = 0,
        measurement: ArrayLike = 0,
    ) -> Runner:
        """Return the structure at rest, to run sample by sample as its C code would.

        The ranges, ``signal_bits`` and ``overflow`` are for fixed point, and are those of
        :func:`simulate_rounded`. Given a ``control``, it starts without a bump from that, the
        ``reference`` and the ``measurement``, as the exported ``NAME_init_from`` does.
        """
        form = self._format(dtype)
        read_choice(overflow, "overflow", Overflow)
        flow = self._flow.rounded(form.round)
        bits = as_whole_number(signal_bits, "signal_bits", 2, MOST_BITS)
        program = None
        if form.is_fixed:
            program = plan(self._law, flow, form, input_range, output_range, bits)
        runner = Runner(flow, form, program, wrap=overflow == "wrap")
        if self._inner:
            runner.inner = self._inner.start(
                dtype,
                input_range=inner_range(program, form) if program else None,
                signal_bits=signal_bits,
                overflow=overflow,
            )
        count = sum(not name.startswith("y") for name in flow.inputs)
        r, y = finite(reference, "reference", count), finite(measurement, "measurement", count)
        if control is not None or any(r + y):
            inputs = (
                r + y if count < len(flow.inputs) else [a - b for a, b in zip(r, y, strict=True)]
            )
            controls = finite(0 if control is None else control, "control", len(flow.outputs))
            runner._take_over(controls, inputs)
        return runner

    @property
    def title(self) -> str:
        return f"Realisation: {self.structure}"

    def summary(self) -> list[zd.Block]:
        steps = self._flow.steps
        lines = [
            textwrap.shorten(str(step), _LONGEST_LINE, placeholder=" ...")
            for step in steps[:_MOST_LINES]
        ]
        if len(steps) > _MOST_LINES:
            lines.append(f"and {len(steps) - _MOST_LINES} more")
        rows: list[tuple[str, float]] = [
            ("delays", self.delays),
            ("multiplications", self.multiplications),
            ("additions", self.additions),
        ]
        if self.structure == "fir":
            rows.append(("error bound", self.error_bound))
        return [zd.Code("\n".join(lines)), zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        blocks = zd.describe(self._law.model, "C")
        if self.ladder:
            blocks.append(zd.Equation("C(z)", _ladder_text(self.ladder)))
        if len(self._flow.steps) > MOST_SIGNALS:
            return [*blocks, zd.Text(f"A diagram is drawn for up to {MOST_SIGNALS} equations.")]
        return [*blocks, zd.Figure(self.title, (diagram(self._flow),))]


def _ladder_text(ladder: tuple[float, ...]) -> str:
    rungs = [f"{number_text(c)} z" if i % 2 else number_text(c) for i, c in enumerate(ladder)]
    return " + 1/(".join(rungs) + ")" * (len(rungs) - 1)


@echoing
def realize(
    controller: Subject,
    dt: Real | None = None,
    *,
    structure: Structure | None = None,
    taps: int | None = None,
) -> Realization:
    """Write a controller as the difference equations of a structure.

    Parameters
    ----------
    controller
        A model or text; in Python also a PID controller, a loop or a design. For a loop file,
        the command is show-loop.
    dt
        The sampling period, for text, in seconds or such as "10 kHz". A controller in s is
        discretised by Tustin's rule.
    structure
        By default, one that stays accurate at this sampling rate.
    taps
        The length of the structure fir. By default, what leaves out 0.1 % of the pulse response.

    Raises
    ------
    NoSolutionError
        If the controller has no such structure.

    Examples
    --------
    >>> from zdomain_realization import realize
    >>> realize("(2z - 0.6)/(z + 0.5)", dt=1, structure="standard").equations
    ('w[k] = e[k] - 0.5 w1[k]', 'u[k] = 2 w[k] - 0.6 w1[k]', 'w1[k+1] = w[k]')
    """
    return realized(controller, dt, structure, taps=taps)


def realized(
    subject: object,
    dt: Real | None,
    structure: str | None,
    *,
    taps: int | None = None,
    loop: zd.Loop | None = None,
) -> Realization:
    """Return the realization that the arguments of a public function describe."""
    if not isinstance(subject, Realization):
        return of_law(read_law(subject, dt, loop), structure, taps)
    law = subject._law
    if loop is not None or dt is not None:
        period = None if dt is None else read_number(dt, "dt", "period")
        with zd.located("loop"):
            law = placed(law, period, loop and zd.as_loop(loop))
    if structure in (None, subject.structure) and taps is None:
        if law is subject._law:
            return subject
        if subject.structure == "fir":
            taps = subject.delays + 1
    return of_law(law, structure or subject.structure, taps)


def of_law(law: Law, structure: str | None, taps: int | None = None) -> Realization:
    """Return the named structure, or the default."""
    if structure is not None:
        read_choice(structure, "structure", Structure)
    if taps is not None and structure != "fir":
        raise zd.InputError("taps is an option of the structure fir")
    if law.pid and law.takes_both and law.is_limited and structure not in (None, "pid"):
        raise zd.NoSolutionError(
            f"the structure {structure} has no limits; use pid, or pass the controller's to_model()"
        )
    bound, ladder, run = 0.0, None, law
    if structure == "fir":
        flow, bound = truncated(law, taps)
        # The filter then stands for the law, and has nothing to wind up.
        run = replace(law, model=exact_model(flow, law.dt), pid=None, stage=None)
        flow, _, scheme = assemble(replace(run, anti_windup="none"), "direct")
    else:
        flow, structure, scheme = assemble(law, structure)
    if structure == "ladder" and not (law.stage or law.is_limited or law.is_held):
        ladder = tuple(map(to_float, continued_fraction(law)))
    return Realization(
        structure=structure,
        delays=len(flow.states),
        multiplications=flow.multiplications,
        additions=flow.additions,
        error_bound=bound,
        ladder=ladder,
        notes=(*law.notes, *cautions(law, scheme)),
        anti_windup=scheme.name,
        _law=law,
        _flow=flow,
    )
