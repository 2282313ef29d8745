"""The self-test passes on right code, however it is compiled, and fails on wrong code."""

import re
import subprocess

import pytest

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from tests.plugins.realization.c_export.shipped import ranges, shipped
from tests.plugins.realization.controllers import CHANNELS, PIDS, SINGLE, TWO_DOF
from zdomain_realization import export_c


def exported(name, dtype):
    return export_c(shipped()[name][0], "c", dtype, self_test=True, **ranges(name, dtype))


def verdicts(folder, sources, *flags):
    """Return what each source's self-test returns. All are named c."""
    text = "".join(re.sub(r"\bc_", f"c{i}_", source) for i, source in enumerate(sources))
    calls = "".join(f'printf("%d ", c{i}_self_test());' for i in range(len(sources)))
    program = gcc(folder, f"{text}#include <stdio.h>\nint main(void) {{ {calls} }}\n", *flags)
    return list(map(int, subprocess.check_output([program], timeout=60).split()))


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["float", "double", "int16"])
def test_right_code_passes_even_when_the_compiler_reorders_its_sums(tmp_path, dtype):
    plain = [SINGLE[name] for name in ("gain", "zero", "resonant", "unstable")]
    others = [*plain, TWO_DOF, PIDS["velocity"], PIDS["one_limit"]]
    sources = [export_c(law, "c", dtype, self_test=True) for law in others]
    sources.append(export_c(CHANNELS, "c", dtype, control_limits=(-1, 2), self_test=True))
    assert verdicts(tmp_path, sources, "-O1", "-ffast-math") == [0] * len(sources)


def test_a_gain_so_small_that_no_float_drives_it_far_still_gets_vectors(tmp_path):
    assert verdicts(tmp_path, [export_c("1e-44", "c", "float", self_test=True)]) == [0]


def with_each_number_changed(source):
    """Yield the source with one coefficient or limit of a step function off by 2 %."""
    number = r"(?<![\w.])(\d+\.\d+(e-\d+)?(?=f)|\d{3,}(?= \*|[,)]))"
    for function in re.finditer(r"(?s)_step\([^;{]*\)\n\{.*?\n\}", source):
        for line in re.finditer(r"const [^;]*;", function[0]):
            for text in dict.fromkeys(found[0] for found in re.finditer(number, line[0])):
                wrong = f"{float(text) * 0.98:e}" if "." in text else str(int(text) * 49 // 50)
                changed = re.sub(rf"(?<![\w.]){re.escape(text)}(?![\d.])", wrong, line[0])
                if float(text):
                    yield source.replace(line[0], changed, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "dtype"), [("buck", "q15"), ("drive", "float"), ("oven", "float"), ("pid", "q31")]
)
def test_any_wrong_coefficient_or_limit_fails(tmp_path, name, dtype):
    source = exported(name, dtype)
    wrong = list(with_each_number_changed(source))
    right, *found = verdicts(tmp_path, [source, *wrong])
    assert right == 0
    assert len(found) >= 6
    missed = [text for text, verdict in zip(wrong, found, strict=True) if not verdict]
    assert [set(text.splitlines()) - set(source.splitlines()) for text in missed] == []


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("drive", r"s->inner\.blocked &", "0 &"),
        ("drive", r"if \(!c_inner_finite\(", "if (0 && c_inner_finite("),
        ("drive", r"c_inner_between\(change \+ excess", "c_inner_between(change + 0 * excess"),
        ("drive", r"s->integral = u -", "s->integral = 0 -"),
        ("oven", r"(_at < \d+u) \?", r"\1 - 1u ?"),
    ],
)
def test_a_lost_hold_guard_anti_windup_start_or_delay_fails(tmp_path, name, right, wrong):
    source, count = re.subn(right, wrong, exported(name, "float"))
    assert count
    assert verdicts(tmp_path, [source]) != [0]


def test_the_command_line_adds_it_only_when_asked(cli):
    law = ("realization", "code", "2z/(z-0.5)", "--dt", 1)
    assert "self_test" not in cli(*law).out
    assert "int controller_self_test(void);" in cli(*law, "--self-test").out


def test_a_table_has_nothing_to_test():
    with pytest.raises(zd.InputError, match="leave self_test out"):
        export_c("2", "c", table="cmsis", self_test=True)
