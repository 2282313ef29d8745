"""The state, the functions and the helpers of a controller in C."""

from collections.abc import Sequence

from zdomain_realization._arithmetic._fixed_point import Program
from zdomain_realization._arithmetic._formats import Format
from zdomain_realization._c_export._code import Code, Function, indented
from zdomain_realization._c_export._step_function import StepFunction
from zdomain_realization._signal_flow._flow import Flow

_HELPERS = {
    "between": """/* Keep v between a and b, whichever of them is the larger. */
static WIDE NAME_between(WIDE v, WIDE a, WIDE b)
{
    const WIDE low = a < b ? a : b, high = a < b ? b : a;
    return v < low ? low : v > high ? high : v;
}
""",
    "shift": """/* Divide by 2^n and round, a tie away from zero. No negative number is shifted. */
static int64_t NAME_shift(int64_t v, int n)
{
    const int64_t half = ((int64_t)1 << n) >> 1;
    return v < 0 ? -((half - v) >> n) : (v + half) >> n;
}
""",
    "store": """/* Round a sum, and saturate it to 32 bits. */
static int32_t NAME_store(int64_t v, int n)
{
    return (int32_t)NAME_between(NAME_shift(v, n), INT32_MIN, INT32_MAX);
}
""",
}


def c_code(
    name: str, flow: Flow, form: Format, program: Program | None, about: Sequence[str]
) -> Code:
    """Return the code, for a flow whose coefficients are already rounded."""
    function = StepFunction(name, flow, form, program)
    step = Function(function.prototype(), indented(function.statements()))
    members = _members(flow, program)
    init = Function(f"void {name}_init({name}_state *s)", indented(f"s->{x} = 0;" for x in members))
    fields = "".join(f"    {function.signal_type} {x};{remark}\n" for x, remark in members.items())
    return Code(
        name=name,
        dtype=form.name,
        about=about,
        declarations=[
            _steps(name, program) if program else "",
            f"typedef struct {{\n{fields}}} {name}_state;",
        ],
        helpers=[_helpers(name, step.body, "int64_t" if program else form.name)],
        functions=[init, step],
    )


def _steps(name: str, program: Program) -> str:
    return (
        "/* What one count is worth. */\n"
        f"#define {name}_INPUT_STEP {program.input_step!r}\n"
        f"#define {name}_OUTPUT_STEP {program.output_step!r}"
    )


def _members(flow: Flow, program: Program | None) -> dict[str, str]:
    """Return the members of the state, each with the remark that follows it."""
    if not flow.states:
        return {"unused": " /* C has no empty struct */"}
    if program:
        return {x: f" /* one count is 2^{program.exponents[x]} */" for x in flow.states}
    return dict.fromkeys(flow.states, "")


def _helpers(name: str, code: str, wide_type: str) -> str:
    """Return the helpers that the code calls, and those that they call in turn."""
    helpers = ""
    for helper, text in reversed(_HELPERS.items()):
        if f"{name}_{helper}(" in code + helpers:
            helpers = text.replace("WIDE", wide_type).replace("NAME", name) + "\n" + helpers
    return helpers
