import json
from fractions import Fraction
from pathlib import Path

import pytest

import zdomain as zd
from tests.cases import ROOT

CLEAN = (
    'title = "Überlauf"\ndt = 0.2\nplant = "k/(s(tau*s+1))"\n\n[parameters]\nk = 10\ntau = 0.1\n'
)
EXPECTED = zd.Loop("100/(s(s+10))", dt=0.2, title="Überlauf")


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "loop.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return zd.load(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(load, encoding, ending):
    assert load(CLEAN.replace("\n", ending).encode(encoding)) == EXPECTED


def test_case_and_spaces_in_keys_change_nothing(load):
    text = CLEAN.replace("dt = 0.2", '" DT " = "5 Hz"').replace("[parameters]", "[Parameters]")
    assert load(text) == EXPECTED
    assert load(CLEAN.replace(" = ", "\u00a0=\u202f")) == EXPECTED
    assert load(CLEAN.replace("Über", "a\u00a0")).title == "a\u00a0lauf"


@pytest.mark.parametrize(
    "table",
    [
        'numerator = [2]\ndenominator = "[1 3 2]"',
        "zeros = []\npoles = [-1, -2]\ngain = 2",
        'a = "[0 1; -2 -3]"\nb = [0, 2]\nc = [1, 0]',
        'file = "plant.json"\ninput = 1\noutput = 0',
    ],
)
def test_each_form_of_table_gives_the_same_plant(load, tmp_path, table):
    matrices = {"A": [[0, 1], [-2, -3]], "B": [[1, 0], [0, 2]], "C": [[1, 0]], "D": [[0, 0]]}
    (tmp_path / "plant.json").write_text(json.dumps(matrices | {"name": "ignored"}))
    assert load(f"dt = 1\n[plant]\n{table}").plant.to_tf() == zd.tf("2/((s+1)(s+2))")


def test_matrices_marked_as_discrete_are_not_sampled_again(load, tmp_path):
    (tmp_path / "p.json").write_text('{"time": "discrete", "A": [[0.5]], "B": [[1]], "C": [[1]]}')
    assert load('dt = 1\nplant = {file = "p.json"}').poles.tolist() == [-0.5]


def test_a_typed_decimal_keeps_more_digits_than_a_double(load):
    loop = load("dt = 1\nplant = {numerator = [1], denominator = [1, 1.00000000000000000001]}")
    assert loop.plant.characteristic.coefficient(0) == 1 + Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('dt = 1\nplant = "1/s"\ncontroler = 2', 'did you mean "controller"'),
        ("dt = 1\n[plant]\nnumerator = [1]\ndenominatr = [1]", 'did you mean "denominator"'),
        ("dt = 1\n[plant]\nnumerator = [1]\npoles = [1]", "exactly one of"),
        ('dt = 1\nDT = 2\nplant = "1/s"', "twice"),
        ('dt = 0,2\nplant = "1/s"', "decimals with a point"),
        ("dt = 1\nplant = 1/s", "straight quotes"),
        ('dt = nan\nplant = "1/s"', "not a finite number"),
        ('dt = 1e999999999\nplant = "1/s"', "power of ten"),
        ('format = 3\nnew = 1\nplant = "1/s"', "format 3"),
        ('plant = "1/s"\n[parameters]\nk = 1\ndt = 1', "move it above"),
        ('dt = 1\n[plant]\nexpression = "1/s"\ncontroller = 2', "move it above"),
        ("dt = 1", "no plant"),
        ("dt = 5 µs".encode("cp1252"), "not in UTF-8, and was read as Windows-1252"),
        ('dt = 1\nplant = {file = "absent.json"}', "cannot read"),
        pytest.param("plant = " + "[" * 10_000, "nested too deeply", id="deep"),
        (b"\x89PNG\0\0\0\xd8", "not a text file"),
    ],
)
def test_a_fault_in_a_file_is_named(load, text, message):
    with pytest.raises(zd.InputError, match=message):
        load(text)


FAST = zd.tf("1/((s+1)(s+2)(s^2+s+9))").discretize(1e-5)


@pytest.mark.parametrize(
    "loop",
    [
        zd.Loop("1/(s+1)", 1 / FAST * "1/z"),
        zd.Loop("exp(-s/3)/(s+pi)", "1+1/s", "1/3", "1/(s+9)", prewarp=2, title='a "b"\n\\'),
        zd.Loop("1/s", zd.TwoDofController("2+1/s", "1/s"), 0.1, computation_delay=0.01),
        zd.Loop(zd.ss("[0 1; -2 -3]", "[1 0; 0 1]", [1, 0], delay=0.1), [[1], [2]], 0.5),
        zd.Loop(zd.tf([1e-200, 1e200], [1, 0.1 + 0.2], dt=1), zd.tf(2, dt=1)),
    ],
    ids=["long digits", "every key", "two degrees", "two inputs", "extreme numbers"],
)
def test_a_saved_loop_loads_back_exactly(loop, tmp_path):
    loop.save(tmp_path / "loop.toml")
    assert zd.load(tmp_path / "loop.toml") == loop


@pytest.mark.parametrize("changes", [{"controller": "1/z"}, {"dt": 0.1}, {"sensor": 2}])
def test_saving_keeps_what_was_typed(load, tmp_path, changes):
    loop = load(CLEAN + '[requirements]\n"step.overshoot" = {max = 20}\n').replace(**changes)
    loop.save(tmp_path / "new.toml")
    assert zd.load(tmp_path / "new.toml") == loop
    saved = zd.LoopFile.read(tmp_path / "new.toml")
    assert saved.requirements == {"step.overshoot": {"max": 20}}
    assert saved.loop({"k": 1}).plant == zd.tf("10/(s(s+10))")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "loop.toml"
    path.write_text("old")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(zd.InputError, match="No space"):
        EXPECTED.save(path)
    assert [(p, p.read_text()) for p in tmp_path.iterdir()] == [(path, "old")]


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with Path(tmp_path, "big.toml").open("wb") as file:
        file.truncate(2**27)
    with pytest.raises(zd.InputError, match="limit of 64 MiB"):
        zd.load(tmp_path / "big.toml")


def test_a_file_saved_in_format_1_opens_whole():
    """The file is a record of the format, and must never be edited."""
    loop = zd.load(ROOT / "tests/data/format-1.toml")
    assert loop == zd.Loop(
        "10exp(-0.1s)/(s(0.1s+1))",
        zd.TwoDofController("(z-1/3)/(z-1)", "(2/3)z/(z-1)", dt=0.2),
        sensor=zd.ss(-50, 1, 50),
        computation_delay=0.02,
        title="Format 1",
    )
    assert loop.source.requirements
    assert loop.source.tolerances
