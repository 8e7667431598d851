"""`partition`, `ground` and `fit` on terms, matrices, files and built-in models."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import kronsketch
from reference import BETA, assert_close, assert_thermal, kronecker, log_z, random_array

# Qubit 0 is the first factor here.
MATRIX = 0.5 * kronecker("XY") - 2 * kronecker("ZI") + kronecker("IY")
Z0 = [("Z0", kronecker("ZI"))]

DIMER = {"model": "heisenberg", "sites": 2, "units": "K", "vary": {"coupling": 5, "g": np.float64(2)}}
TEMPERATURES = np.arange(1, 13)
# This is the formula of Bleaney and Bowers, for J = 7 K and g = 2.1.
CHI = 2 * 0.375148 * 2.1**2 / TEMPERATURES / (3 + np.exp(7 / TEMPERATURES))


@pytest.mark.parametrize(
    "terms",
    [
        [("YX", 0.5), ("IZ", -2), ("YI", 1)],
        [(np.float32(0.5), np.str_("YX")), (np.int8(-2), "IZ"), "YI"],
        [("XY", np.array([0, 1]), Fraction(1, 2)), ("Z", (0,), -2 + 0j), ("Y", [1], 1)],
        {"X0 Y1": 0.5, "Z0": -2, "Y1": 1},
        zip(["YX", "IZ", "YI"], [0.5, -2, 1], strict=True),
        ["0.5 X0 Y1", "-2 Z0", "Y1"],
        "1/2 X0 Y1 - 2 Z0 + Y1",
        "0.5*YX-2*IZ+1*YI",
        MATRIX,
        MATRIX.tolist(),
        scipy.sparse.coo_array(MATRIX),
    ],
)
def test_forms_of_one_hamiltonian(terms: object) -> None:
    assert_thermal(terms, MATRIX, Z0)


def test_a_lone_product_is_no_file_name() -> None:
    assert_thermal("Z0Z1", kronecker("ZZ"), [])


def test_labels_may_have_qubit_0_on_the_left() -> None:
    assert_thermal({"XY": 0.5, "ZI": -2, "IY": 1}, MATRIX, [*Z0, ([("IY", 1)], kronecker("IY"))], qubit_order="left")


@pytest.mark.parametrize("name", ["X0", "-", "--seed", "a b,ü.txt"])
def test_files_of_any_name(name: str) -> None:
    Path(name).write_text("0.5 X0 Y1\n-2 Z0\n1 Y1\n")
    assert_thermal(name, MATRIX, [(Path(name), MATRIX), (name, MATRIX)])


@pytest.mark.parametrize("rows", [1, 2, 8, 32])
def test_a_full_complex_matrix(rows: int) -> None:
    half = random_array(rows, rows, is_complex=True)
    matrix = half + half.conj().T
    projector = np.diag(np.arange(rows) < max(1, rows // 3))
    assert_thermal(matrix, matrix, [(projector, projector), (scipy.sparse.csr_matrix(matrix), matrix)])


@pytest.mark.parametrize(
    ("hamiltonian", "keywords", "cause"),
    [
        ("missing.txt", {}, "cannot read missing.txt"),
        ("XXZ", {}, "cannot read XXZ"),
        ("runs/Z2", {}, "cannot read runs/Z2"),
        ([], {}, "no terms"),
        ([("ZX", "1")], {}, "must be a number, not '1'"),
        ([("ZX", 1, 2, 3)], {}, "is not a term"),
        ([("Z", [0.5], 1)], {}, "whole numbers"),
        ([("ZQ", 1)], {}, "^hamiltonian: "),
        (np.eye(3), {}, "3×3"),
        (np.zeros((0, 0)), {}, "empty"),
        (np.triu(MATRIX), {}, "not Hermitian"),
        (MATRIX, {"observable": {"z": np.eye(2)}}, "on 1 qubits, and the Hamiltonian has 2"),
        ("Z0", {"observable": {"z": np.eye(2)}}, "Hamiltonian must be one"),
        ("Z0", {"observable": {"z": []}}, "observable 'z': the operator has no terms"),
        ("Z0", {"observable": {"a=b": "Z0"}}, "no '='"),
        ("Z0", {"beta": []}, "beta is empty"),
        ("Z0", {"beta": np.ones((2, 2))}, "each value of beta must be a number"),
        ("Z0", {"beta": [1, np.nan]}, "must be finite"),
        ("Z0", {"beta": True}, "beta takes a value"),
        ("Z0", {"beta": -1}, "at least 0"),
        ("Z0", {"qubits": [0, 1]}, "a count, or a list"),
        ("Z0", {"plot": "figure.gif"}, "cannot tell the format"),
        (None, {}, "no Hamiltonian"),
        (None, {"model": "tfim", "bonds": [(0, 1, 2, 3)]}, r"a bond is \(i, j\)"),
    ],
)
def test_bad_input_is_named(hamiltonian: object, keywords: dict[str, object], cause: str) -> None:
    with pytest.raises(kronsketch.InputError, match=cause):
        kronsketch.partition(hamiltonian, **keywords)


def test_a_mistyped_keyword_gets_a_suggestion() -> None:
    with pytest.raises(TypeError, match=r"partition\(\) has no keyword 'observables'; did you mean 'observable'"):
        kronsketch.partition("Z0", observables="magnetization")
    with pytest.raises(TypeError, match=r"ground\(\) has no keyword 'format'"):
        kronsketch.ground("Z0", format="csv")


def test_numpy_values_keep_their_digits() -> None:
    betas = np.random.default_rng(1).random(7001)  # They are too many for one argument on Linux.
    keywords = {"qubits": np.array(1), "seed": np.uint64(2**64 - 1), "correlations": np.False_, "tol": None}
    result = kronsketch.partition("Z0", beta=betas, plot=False, **keywords)
    assert np.array_equal(result.beta, betas)
    assert result.seed == 2**64 - 1
    assert_close(result.log_z, np.log(2 * np.cosh(betas)))


def test_a_model_file_takes_couplings_and_fields() -> None:
    Path("spin.toml").write_text('Interactions = [["D", "Sz Sz", 0, 0]]')
    result = kronsketch.partition("spin.toml", spin=Fraction(3, 2), set={"D": 0.3}, field=[-1, 0.5], beta=BETA)
    sz = np.diag([1.5, 0.5, -0.5, -1.5])
    assert result.field.tolist() == [-1, 0.5]
    assert result.qubits is None
    assert_close(result.log_z, [log_z(0.3 * sz @ sz - field * sz) for field in (-1, 0.5)])


def test_bonds_and_lattices() -> None:
    matrix = -1.5 * kronecker("ZZI") + 0.25 * kronecker("IZZ")
    bonds = np.array([[0, 1, 1.5], [1, 2, -0.25]])
    assert_thermal(None, matrix, [("Z0 Z1", kronecker("ZZI"))], model="tfim", field=0, bonds=bonds)
    assert kronsketch.partition(model="tfim", lattice="square", size=(3, 2), boundary="open").sites == 6


def test_correlations_of_a_dimer() -> None:
    betas = np.array([0.5, 1, 2])
    result = kronsketch.partition(model="heisenberg", sites=2, boundary="open", beta=betas, correlations=True)
    pair = (1 - np.exp(betas)) / (3 + np.exp(betas)) / 4
    assert_close(result.correlations.value[:, 0, 1], pair)
    assert_close(result.results[1].correlations.value, [[0.25, pair[1]], [pair[1], 0.25]])
    assert_close(result.structure_factor.value, 0.25 + pair[:, None] * np.cos(result.structure_factor.q[..., 0]))


def test_ground_lists_levels() -> None:
    result = kronsketch.ground(model="heisenberg", sites=2, boundary="open", field=0.1, levels=3, out=Path("psi.npz"))
    assert_close(result.energy, [-0.75, 0.15, 0.25])
    assert_close(result.gap, [0, 0.9, 1])
    assert_close(result.entanglement, [np.log(2)])
    assert [level.sz for level in result.levels] == [0, 1, 0]
    assert Path("psi.npz").is_file()
    assert kronsketch.ground("Z0").entanglement.shape == (0,)


def test_per_site_divides_only_what_is_extensive() -> None:
    lowest = kronsketch.ground(model="heisenberg", sites=2, boundary="open", levels=2, per_site=True)
    assert_close([*lowest.energy, *lowest.gap], [-0.375, 0.125, 0, 1])
    hot = kronsketch.partition(model="heisenberg", sites=3, beta=0, per_site=True)
    assert_close(hot.entropy, [np.log(2)])
    assert lowest.per_site
    assert "per site" in repr(hot)
    assert not kronsketch.ground("Z0", per_site=False).per_site


def test_ground_finds_where_a_dimer_turns() -> None:
    result = kronsketch.ground(model="heisenberg", sites=2, boundary="open", coupling=3, field=[0, 5], plot=False)
    assert [(crossing.sz_below, crossing.sz_above) for crossing in result.crossings] == [(0, 1)]
    assert_close(result.crossings[0].field, 3)


def test_a_dry_run_of_ground_writes_nothing() -> None:
    forecast = kronsketch.ground(model="heisenberg", sites=20, workdir="unused", out="unused.npz", dry_run=True)
    assert (forecast.backend, forecast.sectors) == ("lanczos", 11)  # The flip of all spins gives the other 10.
    assert forecast.to_frame()["seconds"][0] == forecast.seconds > 0
    assert not list(Path().glob("unused*"))


def test_ground_counts_a_level_beyond_those_listed() -> None:
    result = kronsketch.ground(model="heisenberg", sites=2, boundary="open", levels=3, plot=False)
    assert [(level.sz, level.degeneracy) for level in result.levels] == [(0, 1), (0, 3), (1, 3)]
    assert_close(result.degeneracy, [1, 3, 3])


def test_a_dry_run_only_forecasts() -> None:
    forecast = kronsketch.partition(model="tfim", sites=12, backend="vector", dry_run=True)
    assert isinstance(forecast, kronsketch.Forecast)
    assert forecast.memory_bytes >= 8 * 2**12


@pytest.mark.parametrize(
    "data",
    [
        (TEMPERATURES, CHI),
        [TEMPERATURES, CHI, CHI / 100],
        np.column_stack([TEMPERATURES, CHI, CHI / 100]),
        list(zip(TEMPERATURES, CHI, strict=True)),
        pd.DataFrame({"chi (emu/mol)": CHI, "T (mK)": 1000 * TEMPERATURES}),
        pd.DataFrame(np.column_stack([TEMPERATURES, CHI])),
    ],
)
def test_fit_takes_arrays(data: object) -> None:
    result = kronsketch.fit(data={"chi": data}, **DIMER)
    assert_close([result.parameters[name].value for name in result.varied], [7, 2.1], 1e-6)
    assert np.array_equal(result.data[0].value, CHI)
    assert_close(result.data[0].temperature, TEMPERATURES)
    assert result.data[0].file == "data-0"


def test_fit_takes_several_sets_of_one_kind() -> None:
    np.savetxt("hot.txt", np.column_stack([TEMPERATURES, CHI])[3:])
    result = kronsketch.fit(data=[("chi", (TEMPERATURES[:3], CHI[:3])), "chi=hot.txt"], **DIMER)
    assert np.array_equal(np.concatenate([data.value for data in result.data]), CHI)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(CHI, r"shape \(12,\)"), ((TEMPERATURES, CHI[1:]), "not an array"), ({"T": [1], "chi": CHI}, "one length")],
)
def test_fit_refuses_other_shapes(data: object, cause: str) -> None:
    with pytest.raises(kronsketch.InputError, match=cause):
        kronsketch.fit(data={"chi": data}, **DIMER)


@pytest.mark.filterwarnings("ignore:the lowest level has several states")
def test_an_fcidump_of_equal_pairs_needs_to_be_told_what_they_are(tmp_path: Path) -> None:
    path = tmp_path / "pair.fcidump"
    path.write_text("&FCI NORB=2,NELEC=2,IGENERAL=1 /\n3 1 1 2 2\n3 2 2 1 1\n-1 1 1 0 0\n-1 2 2 0 0\n0 0 0 0 0\n")
    with pytest.raises(kronsketch.InputError, match="equal pairs"):
        kronsketch.ground(path)
    assert kronsketch.ground(path, spin_orbitals=True).energy[0] == pytest.approx(1)
    assert kronsketch.ground(path, spin_orbitals=False).energy[0] == pytest.approx(-2)


IS_SPOILED = TEMPERATURES == 5
MASKED_CHI = np.ma.array(np.where(IS_SPOILED, 9.0, CHI), mask=IS_SPOILED)


@pytest.mark.parametrize(
    "data",
    [
        (TEMPERATURES, MASKED_CHI),
        {"T": TEMPERATURES, "chi": MASKED_CHI},
        np.ma.column_stack([TEMPERATURES, MASKED_CHI]),
        list(zip(TEMPERATURES, MASKED_CHI, strict=True)),
    ],
)
def test_masked_rows_are_skipped(data: object) -> None:
    with pytest.warns(kronsketch.KronsketchWarning, match="skipped"):
        result = kronsketch.fit(data={"chi": data}, **DIMER)
    assert_close([result.parameters[name].value for name in result.varied], [7, 2.1], 1e-6)


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"T": TEMPERATURES, "chi": CHI, "err": 0.01}).set_index("T"),
        pd.DataFrame({"T (mK)": 1e3 * TEMPERATURES, "chi": CHI}).set_index("T (mK)")["chi"],
        pd.Series(CHI, index=pd.Index(1e3 * TEMPERATURES, name="T (mK)")),
        pd.DataFrame({("T", "mK"): 1e3 * TEMPERATURES, ("chi", "(10^-3 emu/mol)"): 1e3 * CHI}),
        pd.DataFrame({("T", "K"): TEMPERATURES, ("chi", "Unnamed: 1_level_1"): CHI}).set_index(("T", "K")),
        pd.DataFrame({"T": TEMPERATURES, "chi": CHI}, index=TEMPERATURES[::-1]),
    ],
)
def test_a_frame_keeps_its_index_and_its_units(data: object) -> None:
    result = kronsketch.fit(data={"chi": data}, **DIMER)
    assert_close([result.parameters[name].value for name in result.varied], [7, 2.1], 1e-6)


def test_what_would_be_lost_is_refused() -> None:
    with pytest.raises(kronsketch.InputError, match="has no name"):
        kronsketch.fit(data={"chi": pd.DataFrame({"a": CHI, "b": 0.01}, index=0.5 * TEMPERATURES)}, **DIMER)
    with pytest.raises(kronsketch.InputError, match="perhaps a unit"):
        kronsketch.fit(data={"chi": {("run", "T", "K"): TEMPERATURES, "chi": CHI}}, **DIMER)
    with pytest.raises(kronsketch.InputError, match="masked"):
        kronsketch.lowrank([MASKED_CHI, CHI], rank=1)
