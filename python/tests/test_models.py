"""A dict with a model file's keys, and clusters of unit cells."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.typing import NDArray

import kronsketch
from reference import BETA, assert_close, assert_thermal, kronecker, log_z

CHAIN = {
    "Sites": ["1/2", "1/2"],
    "Cell": [[2.0]],
    "Coordinates": [[0.0], [1.0]],
    "Interactions": [["J'", "SdotS", 0, 1], ["J'*(1 - δ)", "SdotS", 1, [0, 1]]],
    "Parameters": {"J'": 1 / 3, "δ": 0.25},
}


def spins(sites: int, letters: str, *at: int) -> NDArray:
    """Return a product of the components of spins ½ on some of so many sites."""
    placed = dict(zip(at, letters, strict=True))
    return kronecker("".join(placed.get(site, "I") for site in range(sites))) / 2 ** len(at)


def exchange(sites: int, first: int, second: int) -> NDArray:
    return sum(spins(sites, 2 * letter, first, second) for letter in "XYZ")


def test_a_unit_cell() -> None:
    strong = sum(exchange(6, site, site + 1) for site in (0, 2, 4))
    weak = sum(exchange(6, site, site + 1) for site in (1, 3))
    dimers = {"Cell": [[2]], "Interactions": [[1, "SdotS", 0, 1]]}
    assert_thermal(CHAIN, (strong + 0.75 * (weak + exchange(6, 5, 0))) / 3, [(dimers, strong)], size=3)
    assert_thermal(CHAIN, (strong + 0.5 * weak) / 3, [], size=3, boundary="open", set={"δ": 0.5})


def test_the_values_of_numpy_and_python() -> None:
    model = {
        "Sites": (Fraction(1, 2), np.float32(0.5)),
        "Coordinates": np.eye(2),
        "Cell": None,
        "Interactions": (
            (np.complex128(1e-7 + 2j), np.str_("S+ S-"), *np.arange(2)),
            (1e-7 - 2j, "S+ S-", 1, np.float64(0)),
            [1, "Matrix", 0, np.array([[0, 1j], [-1j, 0]])],
        ),
    }
    flip = (1e-7 + 2j) * np.kron([[0, 1], [0, 0]], [[0, 0], [1, 0]])
    assert_thermal(model, flip + flip.conj().T + kronecker("YI"), [("Y0", kronecker("YI"))])


@pytest.mark.parametrize("supercell", [[(2, 1), (-1, 2)], np.array([[2, 1], [-1, 2]]), "2,1;-1,2"])
def test_a_supercell(supercell: object) -> None:
    every_pair = sum(exchange(5, first, second) for first in range(5) for second in range(first))
    result = kronsketch.partition(model="heisenberg", lattice="square", supercell=supercell, beta=BETA)
    assert_close(result.log_z, [log_z(every_pair)])


def test_a_fit_of_a_dict() -> None:
    temperatures = np.linspace(0.2, 3, 10)
    chi = 2 / temperatures / (3 + np.exp(2.25 / temperatures))
    dimer = {"Interactions": [["pow(t, 2)/U", "SdotS", 0, 1]], "Parameters": {"U": 4}}
    result = kronsketch.fit(dimer, data={"chi": (temperatures, chi)}, vary={"t": 1}, search=False)
    assert_close(result.parameters["t"].value, 3, 1e-6)


@pytest.mark.parametrize(
    ("model", "phrase"),
    [
        ({"Sites": ["1"]}, "needs the key 'Interactions'"),
        ({"interactions": [[1, "Sz", 0]]}, "needs the key 'Interactions'"),
        ({"Interactions": [[1, "Sz", 0]], "Spin": 1}, "not known"),
        ({"Interactions": [[np.nan, "Sz", 0]]}, "finite"),
        ({"Interactions": [[None, "Sz", 0]]}, "must be a number"),
        ({"Interactions": [[1, "Sz", True]]}, "True"),
        ({"Interactions": [{1, "Sz", 0}]}, "set"),
        ({"Interactions": [["J^2", "Sz", 0]]}, "pow"),
        ({"Interactions": [['J"]]\n#', "Sz", 0]]}, "no value"),
        ({"Interactions": [["J", "Sz", 0]], "Parameters": {1: 2}}, "must be a text"),
        (CHAIN, "--size"),
    ],
)
def test_bad_models(model: object, phrase: str) -> None:
    with pytest.raises(kronsketch.InputError, match=phrase):
        kronsketch.ground(model)
