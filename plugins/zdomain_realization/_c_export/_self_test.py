"""``NAME_self_test``, which checks the code on the processor and with the compiler that run it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from zdomain_realization._c_export._code import Code, Function, indented
from zdomain_realization._c_export._state import can_start
from zdomain_realization._c_export._step_function import Statements
from zdomain_realization._c_export._vectors import Level, Vector, tolerances, vectors

_REMARK = (
    "Run test vectors on a state of its own. Return 0 if every control is as zdomain computed it, "
    "or else the number of the first vector that fails, from 1."
)
_TABLE = """\
/* Hold the inputs for so many samples, and expect the controls u. With 0, start afresh from u. */
typedef struct {{
    unsigned samples;
    {T} in[{inputs}];
    {T} u[{controls}];
}} {name}_vector;

static const {name}_vector {name}_vectors[] = {{
{rows}
}};"""


def with_self_test(code: Code, levels: Sequence[Level]) -> Code:
    """Return the code with its test. ``levels`` are its loops, the outermost first."""
    name, found = code.name, vectors(levels)
    spellings = [Statements(x.name, x.flow, x.form, x.program) for x in levels]
    outer = spellings[0]
    count = sum(len(level.flow.outputs) for level in levels)
    table = _TABLE.format(
        name=name,
        T=outer.word_type,
        inputs=sum(len(level.flow.inputs) for level in levels),
        controls=count,
        rows=indented(_row(vector, spellings) for vector in found),
    )
    starts, steps = _calls(spellings)
    if outer.program:
        check = ["if (u[j] != v->u[j]) {"]
    else:
        allowed = (outer.literal(Fraction(f"{x:.1e}")) for x in tolerances(levels, found))
        table += (
            "\n\n/* A compiler may fuse or reorder operations, and so round differently. */\n"
            f"static const {outer.word_type} {name}_tolerances[] = {{{', '.join(allowed)}}};"
        )
        check = [
            f"const {outer.word_type} off = u[j] < v->u[j] ? v->u[j] - u[j] : u[j] - v->u[j];",
            f"if (!{name}_finite(off) || off > {name}_tolerances[j]) {{",
        ]
    body = [
        f"{name}_state s;",
        f"{name}_init(&s);",
        f"for (int i = 0; i < {len(found)}; i++) {{",
        f"    const {name}_vector *v = &{name}_vectors[i];",
        f"    {outer.word_type} u[{count}] = {{0}};",
        "    if (v->samples == 0) {",
        *(f"        {line}" for line in [*starts, "continue;"]),
        "    }",
        "    for (unsigned k = 0; k < v->samples; k++) {",
        *(f"        {line}" for line in steps),
        "    }",
        f"    for (int j = 0; j < {count}; j++) {{",
        *(f"        {line}" for line in [*check, "    return i + 1;", "}"]),
        "    }",
        "}",
        "return 0;",
    ]
    test = Function(f"int {name}_self_test(void)", indented(body), _REMARK)
    return replace(code, helpers=[*code.helpers, table], functions=[*code.functions, test])


def _row(vector: Vector, spellings: Sequence[Statements]) -> str:
    inputs: list[str] = []
    controls: list[str] = []
    for c, given, expected in zip(spellings, vector.inputs, vector.controls, strict=True):
        if c.program:
            inputs += (str(round(x / c.program.input_step)) for x in given)
            controls += (str(round(x / c.program.output_step)) for x in expected)
        else:
            inputs += (c.literal(Fraction(x)) for x in given)
            controls += (c.literal(Fraction(x)) for x in expected)
    return f"{{{vector.samples}, {{{', '.join(inputs)}}}, {{{', '.join(controls)}}}}},"


def _calls(spellings: Sequence[Statements]) -> tuple[list[str], list[str]]:
    """Return the statements that start every level, and those that run a sample of each."""
    starts, steps = [], []
    state, first_input, first_control = "&s", 0, 0
    for c in spellings:
        kinds = [name[0] for name in c.flow.inputs]
        if c.takes_arrays:
            places = [f"&v->in[{first_input + kinds.index(kind)}]" for kind in dict.fromkeys(kinds)]
            arguments, control = ", ".join(places), f"&v->u[{first_control}]"
            steps.append(f"{c.name}_step({state}, {arguments}, &u[{first_control}]);")
        else:
            places = [f"v->in[{first_input + i}]" for i in range(len(kinds))]
            arguments, control = ", ".join(places), f"v->u[{first_control}]"
            steps.append(f"u[{first_control}] = {c.name}_step({state}, {arguments});")
        if can_start(c):
            starts.append(f"{c.name}_init_from({state}, {control}, {arguments});")
        else:
            starts.append(f"{c.name}_init({state});")
        state += ".inner"
        first_input += len(kinds)
        first_control += len(c.flow.outputs)
    return starts, steps
