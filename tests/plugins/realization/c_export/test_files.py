"""The pair of files: what saving writes, and that every way to build it gives the controller."""

import copy
import pickle
import subprocess

import pytest

import zdomain as zd
from tests.plugins.realization.c_export.compiler import STRICT, build
from zdomain_realization import export_c

LAG = ("realization", "code", "2z/(z-0.5)", "--dt", 1)
# The third sample of the step response of 2z/(z - 0.5) is 2 + 1 + 0.5.
THIRD = """
double NAME(void);
double NAME(void)
{
    controller_state s;
    controller_init(&s);
    controller_step(&s, 1);
    controller_step(&s, 1);
    return controller_step(&s, 1);
}
"""
MAIN = """
#include <stdio.h>
double one(void);
double two(void);
int main(void) { printf("%g %g", one(), two()); return 0; }
"""
HEADER, SOURCE = '#include "x.h"\n', '#include "x.c"\n'
DECLARED = "#define controller_DECLARATIONS_ONLY\n"


def printed(folder, one, two, *others, suffix="c"):
    """Build two files, which start with these lines and each run the controller."""
    (folder / f"one.{suffix}").write_text(one + THIRD.replace("NAME", "one"))
    (folder / f"two.{suffix}").write_text(two + THIRD.replace("NAME", "two") + MAIN)
    for other in others:
        build(folder, "gcc", "-std=c99", *STRICT, "-c", other, "-o", f"{other}.o")
    compiler = ("gcc", "-std=c99") if suffix == "c" else ("g++", "-std=c++11")
    objects = [f"{other}.o" for other in others]
    build(folder, *compiler, *STRICT, f"one.{suffix}", f"two.{suffix}", *objects, "-o", "main")
    return subprocess.check_output([folder / "main"], text=True, timeout=60)


@pytest.mark.parametrize("saved", ["c", "ch", "hc"])
def test_the_pair_links_with_two_cpp_files_in_whatever_order_it_was_saved(cli, tmp_path, saved):
    for suffix in saved:
        assert cli(*LAG, "-o", tmp_path / f"x.{suffix}").status == 0
    assert printed(tmp_path, HEADER * 2, HEADER, "x.c", suffix="cpp") == "3.5 3.5"


@pytest.mark.parametrize(
    ("saved", "one", "two"),
    [
        ("h", HEADER, HEADER),
        ("hc", HEADER, DECLARED + HEADER),
        ("ch", HEADER, DECLARED + HEADER),
        ("c", SOURCE, DECLARED + SOURCE),
        ("c", HEADER + SOURCE, HEADER),
    ],
)
def test_a_file_that_was_named_needs_nothing_linked_with_it(cli, tmp_path, saved, one, two):
    for suffix in saved:
        cli(*LAG, "-o", tmp_path / f"x.{suffix}")
    assert printed(tmp_path, one, two) == "3.5 3.5"


def test_two_headers_of_one_name_are_never_taken_for_each_other(tmp_path):
    export_c("2z/(z-0.5)", "controller", dt=1).save(tmp_path / "x.h")
    export_c("4z/(z-0.5)", "controller", dt=1).save(tmp_path / "y.h")
    assert printed(tmp_path, HEADER, '#include "y.h"\n') == "3.5 7"
    with pytest.raises(AssertionError, match="redefinition"):
        printed(tmp_path, HEADER + '#include "y.h"\n', HEADER)


def test_saving_the_source_writes_a_header_that_only_declares(cli, tmp_path):
    code = export_c("2z/(z-0.5)", "controller", dt=1)
    assert "x.c and " in cli(*LAG, "-o", tmp_path / "x.c").err
    assert (tmp_path / "x.c").read_text() == code == code.source
    assert (tmp_path / "x.h").read_text() == code.header
    assert "return" not in code.header
    code.save(tmp_path / "y.h")
    assert not (tmp_path / "y.c").exists()


@pytest.mark.parametrize(("named", "other"), [("x.c", "x.h"), ("x.h", "x.c")])
def test_the_other_file_is_renewed_only_if_it_is_as_generated(cli, tmp_path, named, other):
    named, other = tmp_path / named, tmp_path / other
    export_c("7", "controller").save(other)
    other.write_bytes(other.read_bytes().replace(b"\n", b"\r\n"))
    cli(*LAG, "-o", named)
    assert "2z/(z - 0.5)" in other.read_text()
    edited = other.read_text().replace("typedef struct {", "int mine;\ntypedef struct { // mine")
    for text, warns in [(edited, True), (export_c("7", "pump"), True), ("int mine;", False)]:
        other.write_text(text)
        done = cli(*LAG, "-o", named)
        assert (done.status, other.read_text()) == (0, text)
        assert (f"warning: {other} " in done.err) == warns


@pytest.mark.parametrize(
    ("old", "new"), [(None, "3p3z"), ("3p3z", None), ("cmsis", "3p3z")], ids=str
)
@pytest.mark.parametrize(("named", "other"), [("x.c", "x.h"), ("x.h", "x.c")])
def test_the_other_file_is_not_replaced_by_another_kind(tmp_path, named, other, old, new):
    export_c("2z/(z-0.5)", "lag", dt=1, table=old).save(tmp_path / other)
    before = (tmp_path / other).read_text()
    with pytest.warns(UserWarning, match=f"{other} holds .* left alone"):
        export_c("3z/(z-0.5)", "lag", dt=1, table=new).save(tmp_path / named)
    assert (tmp_path / other).read_text() == before


def test_a_table_renews_its_own_header(tmp_path):
    for gain in 2, 3:
        export_c(gain, "gain", table="2p2z").save(tmp_path / "x.c")
    assert "gain_B0 (3.0)" in (tmp_path / "x.h").read_text()


@pytest.mark.parametrize(
    ("old", "edit"),
    [
        ({"dtype": "float"}, ("/*", "/* mine")),
        ({"dtype": "int16", "input_range": 4}, ("/*", "/* mine")),
        ({"dtype": "int16"}, ("typedef struct {", "typedef struct { int mine;")),
    ],
)
def test_code_that_an_edited_header_contradicts_is_not_written(tmp_path, old, edit):
    source, header = tmp_path / "x.c", tmp_path / "x.h"
    export_c("0.5z/(z-0.5)", "lag", dt=1, **old).save(source)
    header.write_text(header.read_text().replace(*edit, 1))
    before = source.read_text(), header.read_text()
    with pytest.raises(zd.InputError, match=r"x\.h is edited.*move it away"):
        export_c("0.25z/(z-0.5)", "lag", "int16", dt=1).save(source)
    assert (source.read_text(), header.read_text()) == before


def test_the_text_keeps_its_header_when_it_is_copied():
    code = export_c("2z/(z-0.5)", "lag", dt=1)
    for twin in pickle.loads(pickle.dumps(code)), copy.deepcopy(code):
        assert (twin, twin.header) == (code, code.header)


def test_double_code_does_not_compile_with_constants_in_single_precision(tmp_path):
    export_c("0.1", "gain").save(tmp_path / "x.c")
    with pytest.raises(AssertionError, match="gain_needs_double_constants"):
        build(tmp_path, "gcc", "-fsingle-precision-constant", "-c", "x.c")
