"""The state, the functions and the helpers of a controller in C."""

from collections.abc import Sequence

from zdomain_realization._arithmetic._fixed_point import Program
from zdomain_realization._arithmetic._formats import Format
from zdomain_realization._c_export import _state
from zdomain_realization._c_export._code import Code, Function, indented, step_macros
from zdomain_realization._c_export._step_function import Statements, step_body, step_prototype
from zdomain_realization._signal_flow._flow import Flow

_START = "In place of init: take over without a bump, from the last sample's control and inputs."
_HELPERS = {
    "finite": """/* v - v is 0 or NaN. Its bits tell which, even under -ffast-math. */
static int NAME_finite(WIDE value)
{
    volatile WIDE v = value;
    union { float number; uint32_t bits; } difference;
    const WIDE again = v;
    difference.number = (float)(v - again);
    return (difference.bits & 0x7F800000UL) == 0;
}
""",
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
    name: str,
    flow: Flow,
    form: Format,
    program: Program | None,
    about: Sequence[str],
    inner: Code | None = None,
) -> Code:
    """Return the code, for a flow whose coefficients are already rounded.

    ``inner`` is that of the inner loop, whose name is ``NAME_inner``.
    """
    c, has_inner = Statements(name, flow, form, program), inner is not None
    functions = [
        Function(
            f"void {name}_init({name}_state *s)", indented(_state.init_body(c, has_inner=has_inner))
        ),
        Function(step_prototype(c), indented(step_body(c))),
    ]
    if _state.can_start(c):
        remark = _on_starting(c, has_inner=has_inner)
        start = Function(_state.start_prototype(c), indented(_state.start_body(c)), remark)
        functions.append(start)
    fields = "".join(f"    {member}\n" for member in _state.members(c, has_inner=has_inner))
    bodies = "".join(function.body for function in functions)
    inner = inner or Code(name, form.name, (), ())
    return Code(
        name=name,
        dtype=form.name,
        about=about,
        declarations=[
            *inner.declarations,
            step_macros(name, program.input_step, program.output_step) if program else "",
            f"typedef struct {{\n{fields}}} {name}_state;",
        ],
        helpers=[*inner.helpers, _helpers(name, bodies, "int64_t" if program else form.name)],
        functions=[*functions, *inner.functions],
        includes=["stdint.h"],
    )


def _on_starting(c: Statements, *, has_inner: bool) -> str:
    sentences = [_START]
    if has_inner:
        sentences.append("It puts the inner loop at rest, so start that next.")
    if biases := _state.biases(c):
        members = ", ".join(f"s->{bias}" for bias in biases)
        sentences.append(
            f"With no integrator to hold it, the part of u that the inputs do not explain goes "
            f"into {members}. That stays until {c.name}_init, and leaves a steady offset. So give "
            f"the control that the plant needs at rest, with no error; or fade {members} to 0."
        )
    return " ".join(sentences)


def _helpers(name: str, code: str, wide_type: str) -> str:
    """Return the helpers that the code calls, and those that they call in turn."""
    helpers = ""
    for helper, text in reversed(_HELPERS.items()):
        if f"{name}_{helper}(" in code + helpers:
            helpers = text.replace("WIDE", wide_type).replace("NAME", name) + "\n" + helpers
    return helpers
