import random
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

import zdomain as zd

PLANT = {"A": np.array([[0, 1.5], [-2, -3]]), "B": np.array([[0], [1]]), "C": np.array([[1, 0]])}
MODEL = zd.ss(**PLANT)
OCTAVE = Path(__file__).parents[2] / "data/octave"
SAVERS = {
    "v4.mat": lambda path, found: io.savemat(path, found, format="4"),
    "v6.mat": io.savemat,
    "v7.mat": lambda path, found: io.savemat(path, found, do_compression=True),
    "plain.npz": lambda path, found: np.savez(path, **found),
    "packed.npz": lambda path, found: np.savez_compressed(path, **found),
}


@pytest.fixture(params=SAVERS)
def saved(request, tmp_path):
    def save(**variables):
        SAVERS[request.param](tmp_path / request.param, variables)
        return tmp_path / request.param

    return save


def test_matrices_load_in_any_case_and_type_beside_other_variables(saved):
    A, B, C = PLANT.values()
    path = saved(a=A + 0j, b=B.astype("int16"), C=C.astype("float32"), d=2, log=np.ones(99999))
    assert zd.load_model(path) == zd.ss(A, B, C, 2)


def test_the_period_comes_from_the_file_or_the_caller_and_never_clashes(saved):
    assert zd.load_model(saved(num=[1], den=[1, -0.5], Ts=0.1)) == zd.tf("1/(z-0.5)", dt=0.1)
    assert zd.load_model(saved(**PLANT, Ts=0)) == MODEL
    assert zd.load_model(saved(**PLANT, Ts=-1), 2).dt == 2
    with pytest.raises(zd.InputError, match="period"):
        zd.load_model(saved(**PLANT, dt=0.1), 0.2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": PLANT["A"] * 1j}, "real matrix"),
        ({"A": PLANT["A"] * np.nan}, "finite"),
        ({"A": np.zeros((1000, 1000))}, "past the limit"),
        ({"A": "text"}, "save"),
        ({"E": np.diag([1, 0])}, "singular"),
        ({"time_delay": 0.5}, "dead time"),
        ({"ioDelay": "text"}, "dead time"),
        ({"discrete": 1, "Ts": 0}, "disagree"),
        ({"InputDelay": 0.5}, "dead time"),
        ({"delay": 2}, "dead time"),
        ({"d": 1}, "letter case"),
        ({"Ts": -1}, "give dt"),
        ({"Ts": 1, "dt": 2}, "one number"),
        ({"num": 1, "den": 2}, "two models"),
    ],
)
def test_doubtful_contents_are_refused(saved, change, message):
    with pytest.raises(zd.InputError, match=message):
        zd.load_model(saved(**PLANT | change))


@pytest.mark.parametrize("name", ["v4.mat", "v6.mat", "v7.mat"])
def test_sparse_matrices_load(tmp_path, name):
    SAVERS[name](tmp_path / name, {k: sparse.csc_matrix(m * 1.0) for k, m in PLANT.items()})
    assert zd.load_model(tmp_path / name) == MODEL


def test_objects_and_version_7_3_get_the_way_to_save_arrays(tmp_path):
    def element(kind, body):
        return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)

    header = b"MATLAB".ljust(124)
    names = b"".join(element(1, word) for word in (b"sys", b"MCOS", b"ss"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names)
    for data, cause in ((b"\0\1IM" + opaque, "'sys'"), (b"\0\2IM", "v7.3")):
        (tmp_path / "a.mat").write_bytes(header + data)
        with pytest.raises(zd.InputError, match=f"{cause}.*ssdata"):
            zd.load_model(tmp_path / "a.mat")


def test_an_archive_is_not_unpickled_nor_trusted_about_its_size(tmp_path):
    path = tmp_path / "a.npz"
    np.savez(path, **PLANT, D=np.array([None]))
    with pytest.raises(zd.InputError, match="unpickled"):
        zd.load_model(path)
    np.savez(path, **PLANT)
    with zipfile.ZipFile(path, "a") as archive, archive.open("D.npy", "w") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(zd.InputError, match="past the limit"):
        zd.load_model(path)


def test_vectors_saved_as_columns_and_a_zero_dead_time_load(tmp_path):
    vectors = {"B": [0, 1], "C": [1, 0], "InputDelay": 0}
    io.savemat(tmp_path / "a.mat", PLANT | vectors, oned_as="column")
    assert zd.load_model(tmp_path / "a.mat") == MODEL


@pytest.mark.parametrize(("place", "byte"), [(176, 0), (176, 255), (177, 255)])
def test_the_damage_that_crashes_scipys_reader_is_refused(tmp_path, place, byte):
    # These bytes give the type of A's data. On each file SciPy 1.17.1 ends the interpreter.
    io.savemat(path := tmp_path / "a.mat", {"A": [[0.5]]})
    data = bytearray(path.read_bytes())
    data[place] = byte
    path.write_bytes(data)
    with pytest.raises(zd.InputError, match="damaged"):
        zd.load_model(path)


def test_a_damaged_file_gives_a_model_or_an_input_error(saved):
    path, chance = saved(**PLANT, Ts=0.1), random.Random(1)
    whole, refused = path.read_bytes(), 0
    for _ in range(200):
        data = bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        path.write_bytes(data[: chance.choice([None, None, chance.randrange(len(data))])])
        try:
            zd.load_model(path)
        except zd.InputError:
            refused += 1
    assert refused > 50


def test_the_command_line_takes_such_a_plant(saved, cli):
    found = cli("analyze", "--plant", saved(**PLANT), "--dt", 0.1, "--only", "stability")
    assert (found.status, found.err) == (0, "")


def in_a_loop_file(path, keys):
    file = path.with_name("loop.toml")
    file.write_text(f'dt = 0.1\nplant = {{ file = "{path.name}", {keys} }}')
    return zd.load(file).plant


@pytest.mark.parametrize("name", ["T", "h", "sample_time", "Fs"])
def test_a_possible_period_gets_a_note_and_each_way_that_it_advises_works(saved, cli, name):
    path = saved(**PLANT, **{name: 0.1})
    model, discrete = zd.load_model(path), zd.ss(**PLANT, dt=0.1)
    assert model == MODEL
    assert f"has {name} = 0.1 but no Ts, so its model is taken as continuous" in model.notes[0]
    for told in (zd.load_model(path, 0.1), in_a_loop_file(path, "discrete = true")):
        assert (told, told.notes) == (discrete, ())
    line = ["analyze", "--plant", path, "--dt", 0.1, "--only", "stability"]
    assert "but no Ts" in " ".join(cli(*line).out.split())
    found = cli(*line, "--discrete", "--format", "json").json()["loop"]
    assert (found["plant"]["dt"], found["notes"]) == (0.1, [])


def test_a_settling_time_taken_for_the_period_gets_a_note_whose_advice_works(saved):
    path = saved(**PLANT, ts=4)
    model = zd.load_model(path)
    assert model.dt == 4
    assert "ts = 4 s" in model.notes[0]
    assert "settling time" in model.notes[0]
    assert in_a_loop_file(path, "discrete = false") == MODEL


def test_a_flag_says_whether_the_model_is_discrete(saved):
    assert zd.load_model(saved(**PLANT, discrete=0, Ts=4)) == MODEL
    with pytest.raises(zd.InputError, match="give dt"):
        zd.load_model(saved(**PLANT, discrete=1))


def test_a_descriptor_matrix_is_honoured(saved):
    A, B, C = PLANT.values()
    assert zd.load_model(saved(**PLANT, E=2 * np.eye(2))) == zd.ss(A / 2, B / 2, C)


def test_a_dead_time_can_be_given_as_its_refusal_advises(saved):
    assert in_a_loop_file(saved(**PLANT), "delay = 0.5") == MODEL.delayed(0.5)


def test_what_is_not_used_is_named(saved):
    model = zd.load_model(saved(**PLANT, E=210e9, K=5, t=np.arange(9.0)))
    assert model == MODEL
    assert model.notes == ("These variables of the file are not used: E, K, t.",)


def test_coefficients_that_may_be_in_powers_of_one_over_z_are_refused(saved):
    with pytest.raises(zd.InputError, match="add zeros to the end"):
        zd.load_model(saved(num=[1], den=[1, -0.5], Ts=1, Variable="z^-1"))
    model = zd.load_model(saved(num=[1, 0], den=[1, -0.5], Ts=1, Variable="z^-1"))
    assert model == zd.tf("1/(1 - 0.5z^-1)", dt=1)


@pytest.mark.parametrize("name", ["text", "zip", "v6", "v7", "plant7"])
def test_octaves_files_load_with_a_logical_sparse_array_and_without_nested_names(name):
    assert zd.load_model(OCTAVE / f"{name}.mat") == zd.ss(**PLANT, D=0.1, dt=0.1)


def test_a_plain_gain_from_octave_has_no_period():
    model = zd.load_model(OCTAVE / "plant.mat")
    assert (model.dc_gain, model.dt) == (3, None)


def test_octaves_other_formats_get_the_way_to_convert_them(tmp_path):
    with pytest.raises(zd.InputError, match="binary format") as caught:
        zd.load_model(OCTAVE / "binary.mat")
    advised = str(caught.value).partition("Octave: ")[2].partition(". ")[0]
    assert f"\n{advised};\n" in (OCTAVE / "make.m").read_text()
    with pytest.raises(zd.InputError, match="without their names"):
        zd.load_model(OCTAVE / "ascii.mat")
    (tmp_path / "a.mat").write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(zd.InputError, match=r"HDF5.*load\('a.mat'\)"):
        zd.load_model(tmp_path / "a.mat")
