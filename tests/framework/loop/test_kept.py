"""A design keeps the loop's limits and inner loop, and the blocks that it is told to."""

import pickle
import re

import numpy as np
import pytest

import zdomain as zd
from zdomain.toolkit import read_kept
from zdomain_pid import PID

NOTCH = "notch(1885, 0.03, 0.5)"
CURRENT = zd.Loop("1/(0.0012s+0.5)", "pid(5.9, 6900)", dt="20 kHz", control_limits=27)
SPEED = zd.Loop(
    "333/s", f"pid(0.7, 80) * {NOTCH}", "2 kHz", inner=CURRENT, control_limits=10, feedforward=0.1
)
DESIGNS = {
    "pid": {"crossover": "40 Hz", "phase_margin": 55, "terms": "pi"},
    "type2": {"crossover": "40 Hz", "phase_margin": 55},
    "type3": {"crossover": "40 Hz", "phase_margin": 55},
    "w_plane": {"phase_margin": 55, "kv": 200},
    "root_locus": {"damping": 0.7, "natural_frequency": 300},
    "pole_placement": {"poles": [0.8, 0.8, 0.7]},
}


class Relay:
    def step(self, reference, measurement):
        return np.sign(reference - measurement)


@pytest.mark.parametrize(
    ("law", "keep", "expected"),
    [
        ("pid(1, 2) * notch(5, 0, 1) * lowpass(9)", "notch", "pid(7) * notch(5, 0, 1)"),
        ("notch(5, 0, 1)", ["notch"], "pid(7) * notch(5, 0, 1)"),
        (
            "10 + resonant(1, 2) + resonant(1, 6)",
            "resonant",
            "pid(7) + resonant(1, 2) + resonant(1, 6)",
        ),
        ("pid(1) + 3 * resonant(1, 2)", "resonant", "pid(7) + 3 * resonant(1, 2)"),
        ("pid(1) * (1 + resonant(1, 2))", "resonant", "pid(7) * (1 + resonant(1, 2))"),
        (
            "(4 + resonant(1, 2)) * lowpass(9)",
            "resonant, lowpass",
            "(pid(7) + resonant(1, 2)) * lowpass(9)",
        ),
        ("1", "resonant(1, 2)", "pid(7) + resonant(1, 2)"),
        ("1", "* resonant(1, 2)", "pid(7) * resonant(1, 2)"),
        ("1", "+ lowpass(9)", "pid(7) + lowpass(9)"),
        ("1", ["lowpass(9)", "resonant(1, 2)"], "(pid(7) + resonant(1, 2)) * lowpass(9)"),
    ],
)
def test_the_designed_part_takes_the_place_of_what_is_not_kept(law, keep, expected):
    kept = read_kept(keep, zd.Loop("1/(s+1)", law, dt=0.1))
    finished = kept.finished("pid(7)")
    assert str(finished.law) == expected
    response = finished.open_loop.frequency_response([3])[0]
    assert kept.needed(response, 3) == pytest.approx(7)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_on_an_outer_loop_keeps_its_notch_and_all_else(name, tmp_path):
    design = zd.design(name, SPEED, keep="notch", **DESIGNS[name])
    loop = design.loop
    assert (loop.inner, loop.control_limits, loop.feedforward) == (
        CURRENT,
        (-10, 10),
        SPEED.feedforward,
    )
    assert design.controller == loop.sampled_controller
    notch = SPEED.sampled_law.parts[1].model
    assert not loop.pulse.controller.polynomials[0] % notch.polynomials[0]
    assert abs(loop.poles).max() < 1
    if "phase_margin" in DESIGNS[name]:
        assert zd.analyze(loop, "margins")["margins"].phase_margin >= 55
    assert "keeps nothing" not in str(design)
    assert design.render(explain=True) == pickle.loads(pickle.dumps(design)).render(explain=True)
    design.save(tmp_path / "x.toml")
    assert zd.load(tmp_path / "x.toml") == loop


def test_a_third_partys_design_keeps_a_block_without_knowing_of_it(cli):
    def unit_crossover(loop):
        """Make the gain 1 at 1000 rad/s."""
        gain = 1 / abs(loop.pulse.measured_plant.frequency_response([1000])[0])
        finished = loop.replace(controller=float(gain))
        return zd.DesignResult(finished.sampled_controller, finished)

    class Plugin:
        @zd.hookimpl
        def zdomain_designs(self):
            return [zd.Design("unit", unit_crossover)]

    with zd.Host([Plugin()]).activate():
        for sensor in (None, 2, "1/(0.001s+1)"):
            loop = zd.design("unit", SPEED.replace(sensor=sensor), keep="notch").loop
            assert abs(loop.open_loop.frequency_response([1000])[0]) == pytest.approx(1)
            assert str(loop.law).endswith(NOTCH)
        shown = cli("design", "unit", "--plant", "333/s", "--dt", "2 kHz", "--keep", NOTCH)
        assert (shown.status, "part of the plant" in " ".join(shown.out.split())) == (0, True)


def test_a_design_that_cancels_what_was_kept_says_so():
    design = zd.design("deadbeat", zd.Loop("1/(s+1)", dt=0.1), keep="notch(5, 0.1, 0.5)")
    assert any("undoes it" in note for note in design.notes)


def test_pid_is_tuned_beside_resonators():
    loop = zd.Loop("1/(0.003s+0.1)", "10 + resonant(1000, 50 Hz)", "10 kHz")
    design = zd.design("pid", loop, keep="resonant", crossover=3000, phase_margin=60, terms="pi")
    assert design.loop.open_loop.frequency_response([3000])[0] == pytest.approx(
        -np.exp(1j * np.pi / 3)
    )
    assert design.notes == ("The design replaced 10, and kept resonant(1000, 50 Hz).",)


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("old", [PID(1, "2 kHz", ki=2, control_limits=(0, 3)), Relay()])
def test_the_old_controllers_limits_stay_and_it_need_have_no_model(name, old):
    limits = (0, 3) if isinstance(old, Relay) else None
    design = zd.design(name, zd.Loop("333/s", old, "2 kHz", control_limits=limits), **DESIGNS[name])
    assert design.loop.control_limits == (0, 3)
    assert "replaced the loop's controller" in design.render(explain=True)


def test_the_note_on_a_lost_block_points_to_keep():
    assert 'keep="notch"' in zd.design("pid", SPEED, **DESIGNS["pid"]).notes[-1]


@pytest.mark.parametrize(
    ("name", "keep", "message"),
    [
        ("pid", "lowpass", "no block .lowpass., and only pid"),
        ("pid", True, "name the blocks"),
        ("pid", "0", "zero"),
        ("pid", "pid(1, 2, proportional_weight=0)", "more than one path"),
        ("pid", "notch(1, 2)", "pole_damping is missing"),
        ("pole_placement", "resonant(1, 50 Hz)", "only in series"),
    ],
)
def test_what_cannot_be_kept_is_refused(name, keep, message):
    with pytest.raises(zd.InputError, match=f"keep: .*{message}"):
        zd.design(name, SPEED, keep=keep, **DESIGNS[name])


@pytest.mark.parametrize("name", ["pid", "type2", "type3", "w_plane", "root_locus"])
@pytest.mark.parametrize("rule", [{}, {"prewarp": 500}, {"controller_method": "backward"}])
def test_a_design_is_saved_in_short_numbers(name, rule, tmp_path):
    loop = zd.Loop("333/s^2" if name in {"w_plane", "root_locus"} else "333/s", dt="2 kHz", **rule)
    design = zd.design(name, loop, **DESIGNS[name])
    design.save(tmp_path / "x.toml")
    assert not re.search(r"\d{19}", (tmp_path / "x.toml").read_text())
    assert zd.load(tmp_path / "x.toml").sampled_controller == design.controller
    assert isinstance(design.loop.law, zd.ControlLaw) == (name != "root_locus")


def test_a_saved_root_locus_design_still_cancels_its_pole_exactly(tmp_path):
    design = zd.design("root_locus", zd.Loop("1/(s(s+2))", dt=0.2), damping=0.5, settling_time=2)
    design.save(tmp_path / "x.toml")
    assert max(map(len, (tmp_path / "x.toml").read_text().splitlines())) < 60
    assert zd.load(tmp_path / "x.toml").open_loop.minimal().order == 2


def test_the_motor_drives_current_loop_gets_the_known_gains():
    loop = CURRENT.replace(computation_delay="50 us")
    pid = zd.design("pid", loop, crossover="800 Hz", phase_margin=60, terms="pi").pid
    assert (float(pid.kp), float(pid.ki)) == pytest.approx((5.879, 6921), rel=1e-4)


@pytest.mark.parametrize(
    ("sign", "law"),
    [
        (-1, "-(pid(1, 1) + resonant(1, 2))"),
        (1, "2*(pid(1, 1) + resonant(0.5, 2))"),
        (1, "0.01*(pid(100, 100) + resonant(100, 2))"),
    ],
)
def test_a_common_factor_stays_on_a_kept_block(sign, law):
    def designed(sign, law):
        loop = zd.Loop(f"{sign} exp(-0.1s)/(s+1)", law, dt=0.02)
        found = zd.design("pid", loop, crossover=4, phase_margin=50, keep="resonant")
        return found.loop.open_loop.frequency_response([0.5, 1.9, 4, 20])

    assert designed(sign, law) == pytest.approx(designed(1, "pid(1, 1) + resonant(1, 2)"), rel=1e-5)


def test_a_refusal_names_the_block_that_could_have_been_kept():
    plant = "333/s * 1885^2/(s^2 + 38s + 1885^2)"
    loop = zd.Loop(plant, "pid(0.7, 80) * notch(1885, 0.01, 0.5)", dt="2 kHz")
    with pytest.raises(zd.NoSolutionError, match='keep="notch"'):
        zd.design("pid", loop, **DESIGNS["pid"])
    assert zd.design("pid", loop, **DESIGNS["pid"], keep="notch").phase_margin >= 55
