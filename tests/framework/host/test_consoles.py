import io
import sys

import pytest

import zdomain as zd
from zdomain._cli._main import main
from zdomain._results._console import with_stand_ins

TITLE = "Печь, ω ≥ 2"
LOOP = ["--plant", "1/(s(s+1))", "--dt", "1", "--title", TITLE]


@pytest.fixture
def console(monkeypatch):
    """Put streams of an encoding in place of the standard ones; the result reads their bytes."""

    def install(encoding):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        monkeypatch.setattr(sys, "stdout", streams[0])
        monkeypatch.setattr(sys, "stderr", streams[1])
        return lambda: [stream.buffer.getvalue() for stream in streams]

    return install


@pytest.fixture
def program(console, monkeypatch):
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr("gc.set_threshold", lambda count: None)

    def run(encoding, *arguments):
        written = console(encoding)
        monkeypatch.setattr(sys, "argv", ["zdomain", *arguments])
        with pytest.raises(SystemExit):
            main()
        return written()

    return run


@pytest.mark.parametrize("name", ["html", "markdown", "toml", "json", "latex"])
def test_a_format_on_standard_output_is_utf_8_in_any_code_page(program, name):
    arguments = ["analyze", *LOOP, "--only", "steady_state", "--format", name]
    legacy, _ = program("cp1252", *arguments)
    assert legacy == program("utf-8", *arguments)[0]
    assert name in {"json", "latex"} or "Печь" in legacy.decode()


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_text_and_errors_have_stand_ins_on_a_narrow_console(program, encoding):
    shown, _ = program(encoding, "analyze", *LOOP, "--only", "margins", "--explain")
    assert "????, omega " in shown.decode(encoding)
    assert "\\u" not in shown.decode(encoding)
    _, error = program(encoding, "analyze", "--plant", "1/(s+ω", "--dt", "1")
    assert "1/(s+omega" in error.decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_report_prints_on_a_narrow_console_and_is_saved_whole(console, tmp_path, encoding):
    loop = zd.Loop("1/(s(s+1))", dt=1, title=TITLE)
    report, written = zd.analyze(loop, "margins"), console(encoding)
    print(report, report.render(explain=True), loop, loop.closed_loop, zd.describe(loop))
    assert "phase margin" in written()[0].decode(encoding)
    assert TITLE in report.render()
    report.save(tmp_path / "report.txt")
    assert TITLE in (tmp_path / "report.txt").read_text("utf-8")


def test_columns_stay_in_line_when_symbols_are_spelt_out(console):
    class Two(zd.Result):
        def summary(self):
            return [zd.Table([("ω", 1), ("gain", 2)])]

    console("ascii")
    assert str(Two()).endswith("omega  1\ngain   2")


@pytest.mark.parametrize(
    ("text", "encoding", "plain"),
    [
        ("exp(jωT) − 2π", "ascii", "exp(j omega T) - 2 pi"),
        ("30.4° ± 1, 5 µs", "ascii", "30.4 deg +/- 1, 5 us"),
        ("30.4° ± 1, ζω", "cp1252", "30.4° ± 1, zeta omega"),
        ("z⁻¹ + s² + x₁", "cp1252", "z^-1 + s² + x1"),
        ("√2 ≤ Φ, Åström", "ascii", "sqrt 2 <= Phi, Astrom"),
    ],
)
def test_only_what_the_code_page_lacks_is_replaced(text, encoding, plain):
    assert with_stand_ins(text, encoding) == plain
