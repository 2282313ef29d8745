"""A result keeps the host and the unit that it was made with."""

import copy
import math
import pickle
from dataclasses import dataclass
from functools import cached_property

import cloudpickle
import pytest

import zdomain as zd
from zdomain import contracts
from zdomain.formatting import frequencies_in, frequency_text
from zdomain.toolkit import field_names, optional_result

LOOP = zd.Loop("0.25/(z-0.5)", dt=1)


@dataclass(frozen=True)
class Probe(zd.Result):
    frequency: float = math.tau

    @zd.lazy_field
    def has_margins(self):
        return optional_result("margins", LOOP) is not None

    @cached_property
    def workings(self):
        return "margins" in zd.current_host().offerings("analyses")

    def summary(self):
        return [zd.Text(frequency_text(self.frequency))]

    def explain(self):
        return [zd.Text(str(optional_result("margins", LOOP) is None))]


def probe(loop):
    return Probe()


class Plugin:
    @zd.hookimpl
    def zdomain_analyses(self):
        return [zd.Analysis("probe", probe)]

    @zd.hookimpl
    def zdomain_writers(self):
        return [zd.Writer("shout", lambda result: result.title.upper(), (".shout",))]


@pytest.mark.parametrize("twin", [lambda result: result, copy.copy, copy.deepcopy])
def test_what_is_computed_later_uses_the_host_that_made_the_result(twin):
    result = twin(zd.Host([Plugin()], disable=["wplane"]).analyze(LOOP, "probe")["probe"])
    assert (result.has_margins, result.workings) == (False, False)
    assert result.explain() == [zd.Text("True")]
    made_outside = Probe()
    with zd.Host(disable=["wplane"]).activate():
        assert made_outside.has_margins


def test_a_design_keeps_its_host():
    loop = zd.Loop("1/(s+1)^3", dt=0.1)
    assert zd.Host(disable=["wplane"]).design("pid", loop, crossover=0.6).gain_margin_db is None


def test_a_format_comes_from_either_host(tmp_path):
    result = zd.Host([Plugin()], discover=False).analyze(LOOP)["probe"]
    result.save(tmp_path / "probe.shout")
    assert (tmp_path / "probe.shout").read_text() == result.render("shout") == "PROBE"
    assert "<html" in result.render("html")
    with zd.Host([Plugin()]).activate():
        assert zd.Result().render("shout") == "RESULT"


def test_only_marked_properties_are_fields():
    assert Probe().to_dict() == {"frequency": math.tau, "has_margins": True}
    assert field_names(Probe, lazy=False) == ("frequency",)


def test_a_class_that_marks_none_keeps_its_cached_properties_as_fields():
    @dataclass(frozen=True)
    class Released(Probe):
        @cached_property
        def count(self):
            return 3

    assert field_names(Released) == ("frequency", "has_margins", "count")


def test_a_result_keeps_its_unit_unless_another_is_chosen():
    with frequencies_in("Hz"):
        result = Probe()
    assert "1 Hz" in str(result)
    assert "1 Hz" in str(pickle.loads(pickle.dumps(result)))
    assert "6.28319 rad/s" in str(Probe())
    with frequencies_in("rad/s"):
        assert "6.28319 rad/s" in str(result)


def test_a_result_is_drawn_in_its_unit():
    class Drawn(zd.Result):
        def explain(self):
            return [zd.Figure("Empty", ())]

    class Painter:
        @zd.hookimpl
        def zdomain_services(self):
            return [zd.Service("draw", lambda figure, axes: frequency_text(math.tau))]

    with zd.Host([Painter()], discover=False).activate(), frequencies_in("Hz"):
        result = Drawn()
    assert result.plot() == "1 Hz"


def test_a_loop_in_hertz_reaches_a_third_partys_analysis():
    report = zd.Host([Plugin()]).analyze(LOOP.replace(frequency_unit="Hz"), "probe")
    assert "1 Hz" in str(report["probe"])
    assert report.to_dict()["results"]["probe"]["frequency"] == math.tau


def test_the_margins_promise_every_gain_crossing_and_the_bandwidth():
    assert {"gain_crossings", "bandwidth"} <= vars(contracts.Margins).keys()
    # The open loop 1/(z - 1) has modulus 1 at 60°, and the closed loop is a pure delay.
    margins = optional_result("margins", zd.Loop("1/(z-1)", dt=0.5))
    assert [point.frequency for point in margins.gain_crossings] == [pytest.approx(math.tau / 3)]
    assert margins.bandwidth == math.inf


def test_a_replacement_that_lacks_a_promised_field_counts_as_absent():
    class Other:
        @zd.hookimpl
        def zdomain_analyses(self):
            return [zd.Analysis("margins", probe)]

    with zd.Host([Other()], disable=["wplane"]).activate():
        assert optional_result("margins", LOOP) is None


def test_a_commands_own_hz_option_is_left_to_it(cli):
    def tone(*, hz: float = 1):
        return Probe(hz)

    class Tone:
        @zd.hookimpl
        def zdomain_commands(self):
            return [zd.Command("tone", tone)]

    with zd.Host([Tone()]).activate():
        assert "5 rad/s" in cli("tone", "--hz", 5).out


def test_a_class_with_a_lazy_field_can_be_sent_to_a_worker_by_value():
    @dataclass(frozen=True)
    class Square(zd.Result):
        side: int

        @zd.lazy_field
        def area(self):
            return self.side**2

    assert pickle.loads(cloudpickle.dumps(Square))(3).to_dict() == {"side": 3, "area": 9}
