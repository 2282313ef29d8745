import io
import itertools
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import zdomain as zd
from tests.plugins.report.samples import Shown, diagram, every_style, figure, pole_map
from zdomain_report import draw


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def drawn(description):
    canvas = draw(description)
    FigureCanvasAgg(canvas).draw()
    return canvas


def line_with(axes, **wanted):
    return next(a for a in axes.lines if all(mpl.artist.getp(a, k) == v for k, v in wanted.items()))


@pytest.mark.parametrize(
    ("kind", "scales", "aspect"),
    [
        ("linear", ("linear", "linear"), "auto"),
        ("log-x", ("log", "linear"), "auto"),
        ("log-y", ("linear", "log"), "auto"),
        ("log-log", ("log", "log"), "auto"),
        ("plane", ("linear", "linear"), 1),
        ("z-plane", ("linear", "linear"), 1),
    ],
)
def test_every_style_is_drawn_in_every_kind_of_panel(kind, scales, aspect):
    canvas = drawn(figure(*every_style("_hidden $"), kind=kind))
    axes = canvas.axes[0]
    assert ((axes.get_xscale(), axes.get_yscale()), axes.get_aspect()) == (scales, aspect)
    assert [text.get_text() for text in canvas.legends[0].get_texts()] == [
        *"low high line stairs stem points poles zeros region".split(),
        "_hidden $",
    ]


@pytest.mark.parametrize("kind", ["linear", "log-log", "z-plane"])
def test_data_that_cannot_be_drawn_leaves_a_finite_view(kind):
    odd = [([], []), ([np.nan], [np.nan]), ([1, 2], [np.inf, 1e308]), ([-1], [0])]
    styles = ("line", "stem", "poles", "region", "guide", "mark")
    series = [zd.Series(x, y, "a", style) for x, y in odd for style in styles]
    axes = drawn(figure(*series, kind=kind, y_limits=(0, np.inf))).axes[0]
    assert np.isfinite([axes.get_xlim(), axes.get_ylim()]).all()


def test_logarithmic_ticks_are_plain_text():
    axes = drawn(figure(zd.Series([1e-4, 1], [2e5, 5e5]), kind="log-log")).axes[0]
    assert {"10⁻⁴", "0.01", "1"} <= {tick.get_text() for tick in axes.get_xticklabels()}
    assert "3×10⁵" in [tick.get_text() for tick in axes.get_yticklabels(minor=True)]


def test_a_guide_does_not_set_the_view():
    axes = draw(figure(zd.Series([0, 1], [0, 1]), zd.Series([0, 90], [0, 90], style="guide"))).axes[
        0
    ]
    assert max(*axes.get_xlim(), *axes.get_ylim()) < 1.2


def test_panels_with_one_x_label_share_a_view_that_holds_both():
    panels = [
        zd.Panel((zd.Series([0, end], [0, 1]),), x) for end, x in ((5, "t"), (2, "t"), (1, "k"))
    ]
    first, second, third = draw(zd.Figure("", tuple(panels))).axes
    assert first.get_xlim() == second.get_xlim() == pytest.approx((0, 5), abs=0.2)
    assert third.get_xlim() == pytest.approx((0, 1), abs=0.1)


def test_a_grid_has_a_row_for_each_y():
    cells = zd.Grid([0, 1, 2], [10, 20], [[0, 0, 1], [0, 0, 0]], ("a", "b"))
    _, second = draw(figure(cells)).axes[0].patches
    assert second.get_path().get_extents().extents.tolist() == [1.5, 5, 2.5, 15]


@pytest.mark.parametrize("dt", [1e-2, 1e-5, 1e-6])
def test_poles_that_crowd_one_are_apart_in_a_close_view(dt):
    poles = np.exp(dt * np.array([0, -1, -2 + 3j, -2 - 3j]))
    _, close = drawn(pole_map([*poles, -0.5])).axes
    places = close.transData.transform(np.column_stack([poles.real, poles.imag]))
    assert all(close.bbox.contains(*place) for place in places)
    assert min(np.hypot(*(a - b)) for a, b in itertools.combinations(places, 2)) > 15
    ticks = [tick.get_text() for tick in close.get_xticklabels()]
    assert len(set(ticks)) == len(ticks)


def test_the_close_view_numbers_its_axis_from_one():
    _, close = drawn(pole_map([1 - 2e-5, 1 - 4e-5])).axes
    assert close.get_xlabel() == "x − 1"
    for tick, label in zip(close.get_xticks(), close.get_xticklabels(), strict=True):
        assert float(label.get_text().replace("−", "-")) == pytest.approx(tick - 1, abs=1e-12)


def test_an_integrator_alone_gets_no_close_view():
    assert len(draw(pole_map([1, 0.5, 0.3j, -0.3j])).axes) == 1


def test_only_equal_poles_are_counted_together():
    axes = drawn(pole_map([0, 0, 0, 0.5, 0.5 + 1e-9])).axes[0]
    assert [(t.get_text(), t.xy) for t in axes.texts if "×" in t.get_text()] == [("×3", (0, 0))]


def test_labels_of_marks_in_one_place_do_not_overlap_or_leave_the_axes():
    marks = [zd.Series([0.9 + i / 1000], [0.5], f"mark {i}", "mark") for i in range(6)]
    axes = drawn(figure(zd.Series([0, 1], [0, 1]), *marks)).axes[0]
    boxes = [Text.get_window_extent(text) for text in axes.texts]
    assert len(boxes) == 6
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(axes.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_thinning_keeps_a_spike_and_a_break():
    y = np.random.default_rng(1).uniform(-1, 1, 300_000)
    y[123_457], y[200_001] = 7, np.nan
    line = draw(figure(zd.Series(np.arange(len(y)), y))).axes[0].lines[0]
    assert len(line.get_xdata()) < 2500
    assert line.get_xdata()[np.nanargmax(line.get_ydata())] == 123_457
    assert np.isnan(line.get_ydata()).sum() == 1


@pytest.mark.slow
def test_a_long_response_makes_a_small_file():
    k = np.arange(200_000)
    series = [zd.Series(k, np.sin(k / 9000), s, s) for s in ("stairs", "stem", "points")]
    assert len(Shown((figure(*series),)).render("svg")) < 300_000


def test_a_wire_stops_at_the_edges_of_its_shapes():
    axes = draw(zd.Figure("", (diagram(),))).axes[0]
    circle, box = axes.patches[:2]
    assert axes.lines[1].get_xdata() == pytest.approx([1 + circle.radius, box.get_x()])


def test_a_result_draws_on_the_axes_that_it_is_given():
    canvas, (left, right) = pyplot.subplots(1, 2)
    assert Shown((pole_map([0.5, 0.99999]),)).plot(right) is canvas
    assert line_with(right, marker="x").get_xdata().tolist() == [0.5, 0.99999]
    assert len(right.child_axes) == 1
    assert not left.lines
    with pytest.raises(zd.InputError, match="one for each panel"):
        Shown((pole_map([0.5]),)).plot([left, right])


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (zd.Series([1, 2], [1]), "2 x values and 1 of y"),
        (zd.Series([1], [1], style="stair"), "stairs"),
        (zd.Grid([1, 2], [1], [[0], [0]], ("a",)), "one row for each y"),
    ],
)
def test_malformed_figure_data_is_named(item, message):
    with pytest.raises(zd.InputError, match=message):
        draw(figure(item))


@pytest.mark.slow
def test_a_sheet_holds_every_figure_and_changes_no_global_state():
    before = dict(mpl.rcParams)
    one, three = (Shown((pole_map([0.5]),) * n).render("png") for n in (1, 3))
    small, large = (pyplot.imread(io.BytesIO(data)).shape for data in (one, three))
    assert large[:2] == pytest.approx((2 * small[0], 2 * small[1]), abs=2)
    assert dict(mpl.rcParams) == before
    assert not pyplot.get_fignums()


@pytest.mark.slow
def test_an_svg_is_the_same_each_time_and_all_its_references_resolve():
    result = Shown((figure(*every_style("a")),))
    text = result.render("svg")
    elements = list(ElementTree.fromstring(text).iter())
    links = {e.get("{http://www.w3.org/1999/xlink}href") for e in elements} - {None}
    assert links
    assert links <= {f"#{e.get('id')}" for e in elements}
    assert result.render("svg") == text


def test_a_result_with_no_figure_is_not_an_image():
    with pytest.raises(zd.NotApplicableError, match="no figure"):
        Shown().render("png")


@pytest.mark.slow
def test_notebooks_load_no_matplotlib_and_writers_no_pyplot():
    program = """
import sys, zdomain as zd
report = zd.analyze(zd.Loop("1/(s+1)", dt=1), only=["stability"])
assert "stable" in report._repr_markdown_()
assert not {"matplotlib", "jinja2"} & set(sys.modules)
for name in ("html", "markdown", "latex", "png", "svg"):
    report.render(name)
print("matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "True False\n", done.stderr
