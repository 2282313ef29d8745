import json
import pickle
import re

import pytest

import zdomain as zd

LOOP = 'dt = 0.1\nplant = "1/(s+1)"\n'
TITLES = [
    ("cp1251", "Windows-1251", "Регулятор скорости"),
    ("cp1251", "Windows-1251", "ПИД-регулятор, 20 °C"),
    ("cp1251", "Windows-1251", "Печь"),
    ("cp1251", "Windows-1251", "Керування двигуном №2"),
    ("gbk", "GBK", "电机速度控制"),
    ("gbk", "GBK", "温度"),
    ("gbk", "GBK", "直流电机PID（運轉乗）"),
    ("shift_jis", "Shift-JIS", "モータ制御の性能"),
    ("shift_jis", "Shift-JIS", "表"),
    ("shift_jis", "Shift-JIS", "ソフト"),
    ("shift_jis", "Shift-JIS", "温度制御"),
    ("cp1252", "Windows-1252", "Größe für Öl"),
    ("cp1252", "Windows-1252", "Régulation à 20 °C – été"),
    ("cp1252", "Windows-1252", "Posição"),
]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="loop.toml"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize(("codec", "name", "title"), TITLES)
def test_a_title_in_a_code_page_is_right_and_a_note_names_the_guess(saved, codec, name, title):
    loop = zd.load(saved(f'title = "{title}"\n{LOOP}', codec))
    assert (loop.title, loop.dt) == (title, 0.1)
    assert f"read as {name}." in loop.notes[0]
    assert pickle.loads(pickle.dumps(loop.source)).notes == loop.source.notes
    loop.save(again := saved(""))
    assert (zd.load(again).title, zd.load(again).notes) == (title, ())


def test_one_stray_byte_does_not_spoil_a_file_in_utf_8(saved):
    path = saved('title = "Régulation"\ndt = "50 µs"\nplant = "1/s"\n# ')
    path.write_bytes(path.read_bytes() + b"caf\xe9")
    assert (zd.load(path).title, zd.load(path).dt) == ("Régulation", 5e-5)


def test_the_command_line_shows_the_note_on_the_code_page(saved, cli):
    path = saved(f'title = "Печь"\n{LOOP}', "cp1251")
    assert "Windows-1251" in cli("analyze", path, "--only", "stability", "--dt", 0.2).out


@pytest.mark.parametrize(
    ("codec", "micro", "remark"),
    [("cp1252", "µ", ""), ("cp1251", "µ", "период"), ("gbk", "μ", ""), ("cp932", "μ", "性能")],
)
def test_a_unit_is_the_same_in_every_code_page(saved, codec, micro, remark):
    loop = zd.load(saved(f'dt = "50 {micro}s" # {remark}\nplant = "1/s"', codec))
    assert loop.dt == 5e-5
    assert f'That gives "50 {micro}s"' in loop.notes[0]


@pytest.mark.parametrize(
    "wrapping",
    [
        "```toml\n{}```\n",
        "\n~~~~\r\n{}~~~~",
        "Here is the file:\n\n``` TOML\n{}```\n\nSave it, and run it.",
        "```\n{}",
        "{}```\n",
    ],
)
def test_a_file_inside_a_code_fence_is_read(saved, wrapping):
    assert zd.load(saved(wrapping.format(LOOP))).plant == zd.tf("1/(s+1)")
    matrices = json.dumps({"A": [[-1]], "B": [[1]], "C": [[1]]}, indent=1) + "\n"
    assert zd.load_model(saved(wrapping.format(matrices), name="a.json")).dc_gain == 1
    signal = zd.as_signal(saved(wrapping.format("u\n1\n2\n"), name="a.csv"))
    assert signal.values.tolist() == [1, 2]


def test_a_fence_hides_no_key_and_moves_no_line(saved):
    with pytest.raises(zd.InputError, match="inside one code block"):
        zd.load(saved(f"```\n{LOOP}```\ncontroller = 5\n"))
    with pytest.raises(zd.InputError, match="line 4"):
        zd.load(saved("Try:\n```\ndt = 1\nplant = 1/s\n```\n"))
    page = "Words\n```\ncode\n```\n"
    assert zd.read_text(saved(page, name="page.md")) == page
    assert zd.load(saved(f'title = """\n{page}"""\n{LOOP}')).title == page


@pytest.mark.parametrize(
    "line",
    [
        r'plant = "models\plant.json"',
        r"plant = models\plant.json",
        r'plant = { file = "models\plant.json" }',
        r'plant.file = ".\models\plant.json"  # measured',
    ],
)
def test_the_line_that_is_advised_for_a_windows_path_works(saved, tmp_path, line):
    (tmp_path / "models").mkdir()
    saved('{"A": [[-1]], "B": [[1]], "C": [[3]]}', name="models/plant.json")
    with pytest.raises(zd.InputError, match="backslash") as caught:
        zd.load(saved(f"dt = 1\n{line}\n"))
    advised = str(caught.value).partition("so write ")[2]
    assert zd.load(saved(f"dt = 1\n{advised}\n")).plant.dc_gain == 3


def test_a_windows_path_whose_escapes_are_valid_is_explained(saved):
    with pytest.raises(zd.InputError, match=r"backslash.*write /"):
        zd.load(saved('dt = 1\nplant.file = "C:\\temp\\new.json"'))
    with pytest.raises(zd.InputError, match=r'write file = "C:/Users/me/a.mat"'):
        zd.load(saved('[plant]\nfile = "C:\\Users\\me\\a.mat"'))


@pytest.mark.parametrize(
    ("wrong", "advice", "mended"),
    [
        ("controller = 2/s", "straight quotes", 'controller = "2/s"'),
        ("controller = “2/s”", "straight quotes", 'controller = "2/s"'),
        ("controller = 2;", "off the end", "controller = 2"),
        ("controller = 2 % the gain", "comment with #", "controller = 2 # the gain"),
        ("% gain = 2", "starts with #", "# gain = 2"),
        ("controller =", "a value", "controller = 2"),
        ('C(z) = "2"', "plain word", 'controller = "2"'),
        ('controller = "2\n + 1/s"', '"""', 'controller = """2\n + 1/s"""'),
        ("computation delay = 0.01", "with _", "computation_delay = 0.01"),
        (r'title = "gain \alpha"', "single quotes", r"title = 'gain \alpha'"),
        ("[parameters]\nω = 2", "key with letters", '[parameters]\n"ω" = 2'),
        ("[requirements]\novershoot <= 5", '">= 45"', '[requirements]\novershoot = "<= 5"'),
        (
            '[sensor]\nexpression = "1/z"\ndiscrete = True',
            "lower case",
            '[sensor]\nexpression = "1/z"\ndiscrete = true',
        ),
    ],
)
def test_the_advice_on_invalid_toml_leads_to_a_loop(saved, wrong, advice, mended):
    with pytest.raises(zd.InputError, match=re.escape(advice)):
        zd.load(saved(f"{LOOP}{wrong}\n"))
    assert zd.load(saved(f"{LOOP}{mended}\n")).dt == 0.1
