"""A controller as difference equations."""

import textwrap
from dataclasses import dataclass, field, replace

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_choice
from zdomain_realization._arithmetic._fixed_point import plan
from zdomain_realization._arithmetic._formats import MOST_BITS, Format
from zdomain_realization._arithmetic._runner import Overflow, Runner
from zdomain_realization._law import Law, Subject, feedback_of, read_law
from zdomain_realization._signal_flow._diagram import MOST_SIGNALS, diagram
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._transfer import exact_model
from zdomain_realization._structures._catalogue import Structure, build
from zdomain_realization._structures._default import default_structure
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
        """Return the exact linear law that the coefficients make once rounded to ``dtype``."""
        model = exact_model(self._flow.rounded(self._format(dtype).round), self._law.dt)
        # A PID controller's equations have two inputs even where its law has one.
        return feedback_of(model) if isinstance(self._law.model, zd.Model) else model

    def start(
        self,
        dtype: str = "double",
        *,
        input_range: Real | None = None,
        output_range: Real | None = None,
        signal_bits: int = 32,
        overflow: Overflow = "saturate",
    ) -> Runner:
        """Return the structure at rest, to run sample by sample as its C code would.

        The options are for fixed point, and are those of :func:`simulate_rounded`.
        """
        form = self._format(dtype)
        read_choice(overflow, "overflow", Overflow)
        flow = self._flow.rounded(form.round)
        bits = as_whole_number(signal_bits, "signal_bits", 2, MOST_BITS)
        if not form.is_fixed:
            return Runner(flow, form, None)
        program = plan(self._law, flow, form, input_range, output_range, bits)
        return Runner(flow, form, program, wrap=overflow == "wrap")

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
        law = read_law(law.pid or law.model, dt, loop or law.loop)
    if structure in (None, subject.structure) and taps is None:
        return replace(subject, _law=law)
    return of_law(law, structure or subject.structure, taps)


def of_law(law: Law, structure: str | None, taps: int | None = None) -> Realization:
    """Return the named structure, or the default."""
    if structure is not None:
        read_choice(structure, "structure", Structure)
    if taps is not None and structure != "fir":
        raise zd.InputError("taps is an option of the structure fir")
    bound, ladder = 0.0, None
    if structure is None:
        structure, flow = default_structure(law)
    elif structure == "fir":
        flow, bound = truncated(law, taps)
    else:
        flow = build(law, structure)
    if structure == "ladder":
        ladder = tuple(map(to_float, continued_fraction(law)))
    return Realization(
        structure=structure,
        delays=len(flow.states),
        multiplications=flow.multiplications,
        additions=flow.additions,
        error_bound=bound,
        ladder=ladder,
        notes=law.notes,
        _law=law,
        _flow=flow,
    )
