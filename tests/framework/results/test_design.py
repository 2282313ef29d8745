from dataclasses import dataclass
from functools import partial

import pytest

import zdomain as zd
from zdomain_deadbeat import characteristic_deadbeat, dahlin, deadbeat
from zdomain_pid import tune
from zdomain_polynomial import direct_synthesis, model_matching, pole_placement

NOTCH = "(s^2+2s+400)/(s^2+20s+400)"
NOTCHED = zd.Loop("1/(s+1)", NOTCH, dt=0.01)
SAID = "replaced the loop's controller"
DESIGNS = {
    "pid": partial(tune, crossover=2, terms="pi"),
    "deadbeat": partial(deadbeat),
    "characteristic_deadbeat": partial(characteristic_deadbeat),
    "dahlin": partial(dahlin, time_constant=1),
    "pole_placement": partial(pole_placement, poles=[0.5]),
    "model_matching": partial(model_matching, model="1/(s+1)"),
    "direct_synthesis": partial(direct_synthesis, model="1/(s+1)"),
}


@dataclass(frozen=True)
class WithoutNotes(zd.DesignResult):
    pass


@dataclass(frozen=True)
class WithProperty(zd.DesignResult):
    @property
    def notes(self):
        return ("Its own.",)


def designed(loop, controller, kind=WithoutNotes):
    """Run a stranger's design, which knows nothing of the note."""

    def method(loop):
        finished = loop.replace(controller=controller)
        return kind(finished.controller, finished)

    class Plugin:
        @zd.hookimpl
        def zdomain_designs(self):
            return [zd.Design("mine", method)]

    return zd.Host([Plugin()]).design("mine", loop)


def times_said(design):
    """Count the note in the text and in the JSON."""
    text, notes = " ".join(str(design).split()), design.to_dict().get("notes", [])
    return text.count(SAID), sum(SAID in note for note in notes)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_says_once_that_it_replaced_a_notch(name):
    function = DESIGNS[name]
    for design in (function(NOTCHED), zd.design(name, NOTCHED, **function.keywords)):
        assert f"{SAID}, (s^2 + 2s + 400)/(s^2 + 20s + 400)," in design.notes[-1]
        assert times_said(design) == (1, 1)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_may_start_from_another_design(name):
    plain = zd.Loop("1/(s+1)", dt=0.01)
    first = tune(plain, crossover=1, terms="pi")
    assert DESIGNS[name](first).controller == DESIGNS[name](plain).controller


@pytest.mark.parametrize("kind", [WithoutNotes, WithProperty])
@pytest.mark.parametrize("old", [NOTCH, 5, "1/(z-1)"])
def test_a_strangers_design_says_so_too(kind, old):
    design = designed(NOTCHED.replace(controller=old), "(z-0.9)/(z-1)", kind)
    assert times_said(design) == (1, 1)


@pytest.mark.parametrize(
    ("plant", "old", "new"),
    [
        ("1/(s+1)", 1, 3),
        ("1/(s+1)", 0, 3),
        ("1/(s+1)", NOTCH, f"3(s+1)/s * {NOTCH}"),
        ("A=[-1 0; 0 -2], B=[1 0; 0 1], C=[1 0; 0 1]", "[1 0; 0 1]", "[2 0; 0 3]"),
    ],
)
def test_nothing_is_said_of_a_default_controller_or_of_one_that_is_kept(plant, old, new):
    assert times_said(designed(zd.Loop(plant, old, dt=0.01), new)) == (0, 0)


def test_a_notch_that_is_moved_to_the_sensor_stays_in_the_tuned_loop():
    design = tune(NOTCHED.replace(controller=1, sensor=NOTCH), crossover=2, terms="pi")
    assert times_said(design) == (0, 0)
    assert abs(design.loop.open_loop.zeros - NOTCHED.sampled_controller.zeros[0]).min() < 0.01


def test_a_design_does_not_repeat_what_was_wrong_with_the_old_controller():
    loop = zd.Loop("1/(0.003s+0.1)", "10+1000s/(s^2+(100pi)^2)", dt=1e-4)
    assert "moves the resonance" in loop.notes[-1]
    assert "moves" not in str(zd.design("redesign", loop))
