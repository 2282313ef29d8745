"""Compiling exported code, with every warning an error."""

import shutil
import subprocess

import pytest

STRICT = "-Wall -Wextra -Werror -pedantic -Wconversion -Wshadow".split()


def build(folder, compiler, *arguments):
    if not shutil.which(compiler):
        pytest.skip(f"there is no {compiler} to compile the exported code")
    done = subprocess.run(
        [compiler, *arguments], cwd=folder, capture_output=True, text=True, timeout=300
    )
    if "ubsan" in done.stderr and "cannot find" in done.stderr:
        pytest.skip("gcc has no undefined-behaviour sanitiser here")
    assert done.returncode == 0, done.stderr


def gcc(folder, source, *flags):
    (folder / "code.c").write_text(source, encoding="ascii")
    build(folder, "gcc", "-std=c99", *STRICT, *flags, "code.c", "-o", "code")
    return folder / "code"
