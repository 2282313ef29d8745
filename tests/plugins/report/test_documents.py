import base64
import re
import shutil
import subprocess
from dataclasses import dataclass, replace
from html import unescape
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from markdown_it import MarkdownIt

import zdomain as zd
from tests.plugins.report.browser import browse
from tests.plugins.report.samples import AWKWARD, Shown, everywhere, figure, pole_map
from zdomain_report._mathematics._symbols import GREEK, MARKS, OPERATORS
from zdomain_report._writers._comparison import compare

FORMATS = ["html", "markdown", "latex"]
LOOP = zd.Loop("1/(s(s+1))", dt=1, title="Servo")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts, self.ids = [], [], []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for name, value in attributes if name == "id"]

    def handle_data(self, data):
        self.texts += [data.strip()] * bool(data.strip())


@dataclass(frozen=True)
class Broken(zd.Result):
    count: int = 4711

    def explain(self):
        raise RuntimeError("no working today")


def report_of(**results):
    return zd.Report(LOOP, results, {}, {})


def headline(loop):
    page = zd.analyze(loop).render("html", explain=False)
    pairs = re.findall(r"<dt>(.*?)</dt><dd><b>(.*?)</b> (.*?)</dd>", page)
    return page, {name: (value, unescape(remark)) for name, value, remark in pairs}


def test_the_key_figures_are_those_of_the_textbook_loop():
    # With T = 1 the loop is stable up to K = 2.392, and its samples peak at 1.3996.
    page, figures = headline(LOOP)
    assert "The closed loop is stable." in page
    assert figures["Largest pole modulus"][0] == f"{np.sqrt(1 - np.exp(-1)):.4f}"
    assert figures["Gain margin"] == ("7.576 dB", "at 1.324 rad/s")
    assert figures["Overshoot"][0] == "39.96 %"
    assert figures["Settling time"] == ("16 s", "to within 2 %")


def test_an_unstable_loop_has_no_margins_in_its_headline():
    page, figures = headline(LOOP.replace(controller=5))
    assert "The closed loop is unstable." in page
    assert list(figures) == ["Largest pole modulus"]


def test_a_pole_just_inside_the_circle_is_not_shown_on_it():
    _, figures = headline(zd.Loop("1/(s+1)", dt=1e-6))
    assert 1 - float(figures["Largest pole modulus"][0]) == pytest.approx(2e-6, rel=1e-3)


@pytest.mark.slow
def test_a_page_has_the_verdict_then_the_figures_then_the_folded_working():
    def analysis(name):
        return Shown((zd.Text(f"{name} working"), figure(title=f"{name} figure")), heading=name)

    results = {name: analysis(name) for name in ("stranger", "step", "margins", "root_locus")}
    source = report_of(**results, **zd.analyze(LOOP, ["stability"]).results).render("html")
    page = Page(source)
    order = ["The closed loop is stable."]
    order += [f"{name} figure" for name in ("root_locus", "margins", "step", "stranger")]
    places = [page.texts.index(text) for text in [*order, "Loop", "stranger working"]]
    assert places == sorted(places)
    assert source.count("<figcaption>stranger figure") == 1
    assert re.search(r"<details><summary>Working</summary>\s*<p>stranger working", source)
    assert len(page.ids) == len(set(page.ids))
    assert not {"script", "link", "img"} & set(page.tags)


@pytest.mark.parametrize("name", FORMATS)
def test_skipped_and_failed_analyses_are_listed(name):
    text = zd.Report(LOOP, {}, {"one": "no dead time"}, {"two": "it broke"}).render(name)
    assert re.search("(?s)failed: two.*Skipped.*one.*no dead time.*Failed.*two.*it broke", text)


@pytest.mark.parametrize("name", FORMATS)
def test_a_fault_in_one_working_or_figure_loses_nothing_else(name):
    bad = Shown((figure(zd.Series([1, 2], [1])), zd.Text("still here")))
    text = " ".join(report_of(first=Broken(), second=bad).render(name).split())
    assert re.search("4711.*RuntimeError: no working today.*still here", text)
    assert "2 x values and 1 of y" in text


@pytest.mark.parametrize("suffix", ["html", "md", "tex"])
def test_files_hold_the_working_unless_told_otherwise(suffix, tmp_path):
    result, path = (
        Shown((zd.Text("the steps"),), (zd.Text("the answer"),)),
        tmp_path / f"a.{suffix}",
    )
    result.save(path)
    assert re.search("(?s)the answer.*the steps", path.read_text("utf-8"))
    result.save(path, explain=False)
    assert "the steps" not in path.read_text("utf-8")


@pytest.mark.slow
def test_a_design_is_compared_with_the_loop_before_it():
    after = LOOP.replace(controller=1)
    design = zd.DesignResult(after.sampled_controller, after, original=LOOP.replace(controller=5))
    text = design.render("markdown")
    assert "| Verdict | Unstable | Stable |" in text
    assert "| Gain margin | — | 7.576 dB (at 1.324 rad/s) |" in text
    assert re.search(r"!\[(.*), before\].*\n\n(?:.*\n\n)?!\[\1, after\]", text)
    assert "Before" not in design._repr_markdown_()


def test_step_responses_before_and_after_share_a_time_axis():
    calm = LOOP.replace(controller=0.3)
    parts = compare(zd.DesignResult(calm.sampled_controller, calm, original=LOOP))
    before, after = next(part.figures for part in parts if hasattr(part, "figures"))
    assert before.panels[0].x_limits == after.panels[0].x_limits
    assert before.panels[0].x_limits[1] > 16


@pytest.mark.slow
def test_a_design_with_no_original_shows_its_own_loop():
    text = zd.DesignResult(LOOP.sampled_controller, LOOP).render("markdown")
    assert "| Verdict | Stable |" in text
    assert "Before and after" not in text


def test_a_notebook_shows_a_model_with_no_heading():
    assert zd.tf("1/(s+1)")._repr_markdown_() == "$$\nG ( s ) = \\frac{1}{s + 1}\n$$\n"


def test_markdown_draws_figures_only_with_the_working():
    result = Shown(brief=(pole_map([0.5]),))
    assert "base64" not in result._repr_markdown_()
    [data] = re.findall(
        'src="data:image/png;base64,(.*?)"', MarkdownIt().render(result.render("markdown"))
    )
    assert base64.b64decode(data).startswith(b"\x89PNG")


def test_users_text_stays_text_in_html():
    page, harmless = (Page(everywhere(text).render("html")) for text in (AWKWARD, "a b"))
    assert page.texts.count(AWKWARD) == harmless.texts.count("a b") == 12
    assert page.tags.count("b") == harmless.tags.count("b")
    assert "x" not in page.ids


def test_users_text_stays_text_in_svg():
    root = ElementTree.fromstring(everywhere(AWKWARD + " --> ]]>").render("svg"))
    assert root[0].text == AWKWARD + " --> ]]>"
    assert {e.tag.partition("}")[2] for e in root.iter()} <= set(
        "svg title defs g path use clipPath rect".split()
    )


@pytest.mark.parametrize("text", [AWKWARD, "1. one", "- two", "    three", "---", "> a", "&lt; \\"])
def test_users_text_stays_text_in_markdown(text):
    blocks = (
        zd.Text(text),
        zd.Table([(text, text)], (text, text), text),
        zd.Code("```\n<b>", text),
    )
    source = Shown(blocks, heading=text).render("markdown")
    page = Page(MarkdownIt().enable(["table", "strikethrough"]).render(source))
    assert page.texts == [text.strip()] * 7 + ["```\n<b>"]
    assert page.tags == "h1 p p strong table thead tr th th tbody tr td td pre code".split()
    assert not re.search(r"(?<!\\)\$", source)


def test_users_text_stays_text_in_latex():
    source = everywhere(AWKWARD).render("latex")
    assert source.isascii()
    assert source.count(r"\end{document}") == 1
    assert not re.search(r"\\bad|\^\^|\\end\{verbatim", source)
    assert r"\$\textbackslash{}bad\{\$ 100\% \#1 a\_b" in source
    assert r"\'{e} \ensuremath{\omega} {[U+4E2D]}" in source


def wide_result():
    rng = np.random.default_rng(2)
    return Shown(
        (
            zd.Equation("A", rng.normal(size=(12, 12))),
            zd.Equation("G", zd.zpk([], -rng.uniform(size=30), 1)),
            zd.Table(rng.normal(size=(3, 25)).tolist(), [f"z^{k}" for k in range(25)]),
            zd.Table([("name", "many words " * 40)]),
            zd.Code("x" * 300),
            zd.Text("y" * 70),
            figure(zd.Series([0, 1e9, 0], [0, 1, 1e9], style="region"), x_limits=(0, 1)),
        )
    )


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_pdflatex_compiles_a_report_within_its_margins(tmp_path):
    symbols = " ".join(f"{c} {c}_1 {c}^2" for c in GREEK | MARKS | OPERATORS)
    bracketed = zd.Table([("(0.6)", "z^-1")], ("(a)", "b"))
    odd = Shown(
        (bracketed, zd.Text(symbols), zd.Equation(symbols), zd.Code(symbols), zd.Equation())
    )
    results = {"a": wide_result(), "b": everywhere(AWKWARD), "c": odd}
    report_of(**zd.analyze(LOOP, ["stability", "margins"]).results, **results).save(
        tmp_path / "r.tex"
    )
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "r.tex",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout[-2000:]
    assert not re.findall(r"Overfull \\hbox \(\d\d.*", done.stdout)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on PATH")
def test_a_browser_shows_the_page_offline_and_at_a_phones_width(cli, tmp_path):
    servo, wide = tmp_path / "servo.html", tmp_path / "wide.html"
    assert cli("analyze", "--plant", "10/(s(s+2)(s+5))", "--dt", "0.1", "-o", servo).status == 0
    assert servo.stat().st_size < 1_000_000
    replace(wide_result(), heading=AWKWARD + "w" * 80).save(wide)
    with browse(shutil.which("chromium"), tmp_path / "profile") as tab:
        for path, width in ((wide, 360), (servo, 360), (servo, 1280)):
            tab.open(path, width)
            tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            assert [r["request"]["url"] for r in tab.seen("Network.requestWillBeSent")] == [
                path.as_uri()
            ]
            assert not tab.seen("Log.entryAdded")
        boxes = "[...document.querySelectorAll('{}')].map(e => e.getBoundingClientRect().toJSON())"
        above, below, *_ = tab.evaluate(boxes.format("mfrac > *"))
        assert above["top"] < above["bottom"] <= below["top"]
        pictures = tab.evaluate(boxes.format("figure svg"))
        assert len(pictures) >= 5
        assert all(box["width"] > 400 and box["height"] > 150 for box in pictures)
