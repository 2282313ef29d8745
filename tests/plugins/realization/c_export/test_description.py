import pytest

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from zdomain_realization import export_c


@pytest.mark.parametrize(
    "text", ["*/ x /*", "*??/\n/ x", "*\\\n/ x", "**//**", "\0\r\u202e é ???/"]
)
def test_a_title_stays_inside_its_comment(tmp_path, text):
    source = export_c(zd.Loop("1/(s+1)", dt=1, title=text), "c")
    assert source.index("*/") > source.index("c_init once")
    gcc(tmp_path, source, "-fsyntax-only")


def test_fixed_point_code_warns_of_a_controller_that_is_itself_unstable():
    design = zd.design("characteristic_deadbeat", zd.Loop("1/(s(s+1)(0.2s+1))", dt=0.2))
    assert "itself unstable" in export_c(design, "c", "int32", output_range=256)
    assert "itself unstable" not in export_c(design, "c")


def test_a_warning_reaches_standard_error(cli, tmp_path):
    law = ("(s+1)/(s(s+20))", "--dt", 1e-4, "--structure", "direct", "--dtype", "float")
    assert "response is off" in cli("realization", "code", *law, "-o", tmp_path / "law.c").err


def test_ranges_that_saturate_on_almost_any_input_are_a_warning():
    assert "WARNING: An input of 0.1 % of its range" in export_c("1000", "c", "int16")
    assert "WARNING" not in export_c("1000", "c", "int16", output_range=1000)


def test_the_comment_gives_the_blocks_and_the_timing_that_the_caller_must_keep():
    inner = zd.Loop("1/(s+1)", "pid(2, 2)", dt=0.01)
    loop = zd.Loop("1/s", "lead_lag(1, 3)", dt=0.08, inner=inner, computation_delay=0.02)
    words = export_c(loop, "c").header.replace("\n * ", " ")
    for fact in ("lead_lag(1, 3)", "takes 8 steps for each", "takes effect 0.02 s after"):
        assert fact in words


def words_of(code):
    return code.header.replace("\n * ", " ")


def test_a_comment_spells_out_what_ascii_lacks():
    inner = zd.Loop("1/(s+1)", 1, dt=1)
    loop = zd.Loop("1/s", 0.1, dt=1, inner=inner, title="θ_dot Δλ ς: ±5 µm/s², 10⁻³ é")
    words = words_of(export_c(loop, "c"))
    assert "theta_dot Deltalambda sigma: +-5 um/s^2, 10^-3 e" in words
    assert "takes one step for each" in words


def test_the_header_tells_of_a_bias_only_if_the_law_has_one():
    words = words_of(export_c(zd.Loop("1/s", 5, dt=0.01), "c"))
    assert "into s->bias. That stays until c_init, and leaves a steady offset" in words
    assert "bias; /* added to the control" in words
    assert "bias" not in export_c(zd.Loop("1/s", "pid(5, 1)", dt=0.01), "c")
