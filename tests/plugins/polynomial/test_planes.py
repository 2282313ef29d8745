import math

import pytest

import zdomain as zd
from zdomain_polynomial import model_matching, pole_placement

MOTOR = zd.Loop("1/(s(s+1))", dt=0.5)


def test_model_matching_takes_its_observer_poles_in_s():
    design = model_matching(MOTOR, model="0.5z/(z^2 - z + 0.5)", observer_poles=[-4], plane="s")
    assert abs(design.poles - math.exp(-2)).min() < 1e-12


def test_poles_that_are_stable_only_in_s_are_sent_to_that_plane():
    with pytest.raises(zd.InputError, match='plane="s"'):
        pole_placement(MOTOR, poles="[-4 -5]")
    poles = pole_placement(MOTOR, poles="[-4 -5]", plane="s").poles
    assert poles[:2] == pytest.approx([math.exp(-2), math.exp(-2.5)])
    with pytest.raises(zd.InputError, match="left half of the s-plane"):
        pole_placement(MOTOR, poles=[0.5], plane="s")


def test_a_list_of_fixed_roots_stays_in_z_and_says_how_to_give_them_in_s():
    listed = pole_placement(MOTOR, poles=[-1, -2], plane="s", fixed_zeros=[-1])
    assert listed.loop.pulse.controller(-1) == 0
    assert any("fixed_zeros were read in z" in note for note in listed.notes)
    written = pole_placement(MOTOR, poles=[-1, -2], plane="s", fixed_poles="s^2 + 4")
    assert abs(written.loop.sensitivity.frequency_response([2])[0]) < 1e-12
    assert not any("read in z" in note for note in written.notes)


def test_a_model_in_s_that_answers_too_soon_is_told_to_wait_in_s():
    late = zd.Loop("exp(-s)/(s+1)", dt=0.5)
    with pytest.raises(zd.NoSolutionError, match=r"multiply the model by exp\(-1s\)"):
        model_matching(late, model="2/(s+2)")
    assert model_matching(late, model="2/(s+2) * exp(-1s)").loop.closed_loop.dc_gain == 1
