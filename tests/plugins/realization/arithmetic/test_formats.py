import numpy as np
import pytest

import zdomain as zd
from zdomain_realization import export_c, quantization_noise, recommend, word_length

LAG = zd.tf("0.3/(z-0.1)", dt=1)
LOOP = zd.Loop("0.5/(z-0.5)", LAG)


@pytest.mark.parametrize(
    ("usual", "spellings"),
    [
        ("float", ["float32", "FLOAT", "single", "float32_t", "f32", np.float32]),
        ("double", ["float64", "Double", float, np.dtype("float64")]),
        ("int16", ["int16_t", "INT16", "i16", "short", np.int16]),
        ("q15", ["Q15", "q15_t", "Q.15"]),
    ],
)
def test_usual_spellings_give_the_same_code_and_the_same_analysis(usual, spellings):
    for spelling in spellings:
        assert export_c(LAG, "f", spelling) == export_c(LAG, "f", usual)
        assert word_length(LAG, dtype=spelling).to_dict() == word_length(LAG, dtype=usual).to_dict()


@pytest.mark.parametrize(
    ("dtype", "fraction_bits", "said"),
    [
        ("q7", 7, None),
        ("q15", 15, None),
        ("Q31", 31, None),
        ("Q1.14", 14, None),
        ("Q12", 12, "in a word of 16"),
        ("Q1.15", 15, "a word of 16 bits"),
        ("q1.31", 31, "a word of 32 bits"),
        ("q1.15", 15, "a word of 17 bits"),
    ],
)
def test_a_q_format_has_its_fraction_bits_and_says_how_a_doubtful_name_was_read(
    dtype, fraction_bits, said
):
    found = word_length(LAG, dtype=dtype, structure="direct")
    assert found.controller.poles[0] == round(0.1 * 2**fraction_bits) / 2**fraction_bits
    readings = [note for note in found.notes if "was read" in note]
    assert [said in note for note in readings] == ([True] if said else [])
    assert recommend(LOOP, dtype=dtype).dtype == found.dtype
    assert quantization_noise(LOOP, dtype=dtype).notes[:1] == tuple(readings)


def test_q15_gives_up_a_fraction_bit_for_a_coefficient_above_one():
    biquad = zd.tf("0.1/(z^2 - 1.6z + 0.7)", dt=1)
    found = word_length(biquad, dtype="q15", structure="direct")
    assert found.controller.denominator.tolist() == [1, -26214 / 2**14, 11469 / 2**14]
    assert "scaled by 1/2" in found.notes[0]
    with pytest.raises(zd.NoSolutionError, match="use int16"):
        word_length(biquad, dtype="q0.15", structure="direct")
    assert word_length(biquad, dtype="int16", structure="direct").verdict == "stable"


def test_the_summary_shows_the_rounded_poles():
    assert "0.9    0.875" in str(word_length("1/(z-0.9)", 1, dtype="q0.3", structure="direct"))


@pytest.mark.parametrize("dtype", ["uint16", "q40", "int", "half", str])
def test_an_unknown_type_is_told_the_known_ones(dtype):
    with pytest.raises(zd.InputError, match="such as int16, int32, q15"):
        word_length(LAG, dtype=dtype)
