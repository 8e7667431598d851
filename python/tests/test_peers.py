"""The operators of other tools give the numbers of those tools' own matrices."""

from fractions import Fraction

import cirq
import h5py
import numpy as np
import openfermion
import pytest
import sympy
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Pauli, PauliList, SparseObservable, SparsePauliOp, Statevector

import kronsketch
from reference import BETA, assert_close, assert_thermal, kronecker, log_z, random_array

A, B, C, D = 0.12345678901234568, -1.2345678901234567, 0.7071067811865476, 0.30000000000000004
QISKIT = SparsePauliOp(["ZYX", "IIZ", "IYI", "XII", "III"], [A, B, C, D, 1.234])
QUBIT_OPERATOR = openfermion.QubitOperator(f"{A} [X0 Y1 Z2] + {B} [Z0] + {C} [Y1] + {D} [X2] + 1.234 []")


def cirq_sum(first: cirq.Qid, second: cirq.Qid, third: cirq.Qid) -> cirq.PauliSum:
    string = cirq.X(first) * cirq.Y(second) * cirq.Z(third)
    return D * cirq.X(third) + A * string + B * cirq.Z(first) + C * cirq.Y(second) + 1.234


def dense(operator: object, qubits: int | None = None) -> np.ndarray:
    return openfermion.get_sparse_operator(operator, qubits).toarray()


def test_qiskit_has_qubit_0_on_the_right() -> None:
    y1 = SparsePauliOp("IYI")
    observables = [("Z0", Pauli("IIZ").to_matrix()), (y1, y1.to_matrix()), (Pauli("-XII"), -kronecker("XII"))]
    assert_thermal(QISKIT, QISKIT.to_matrix(), observables)


@pytest.mark.parametrize(
    "operator",
    [
        SparsePauliOp(["IIZIX", "IIIIZ"], [A, B]),
        SparsePauliOp("III", 0),
        SparsePauliOp("I", 2),
        SparsePauliOp("Y", B),
        SparsePauliOp(PauliList(["-iXY", "-ZI", "iIZ", "II"]), [1j, A, B * 1j, C], ignore_pauli_phase=True),
        SparsePauliOp(["XY", "XY", "ZI"], [1 + 2j, A - 2j, B]),
    ],
)
def test_qiskit_keeps_idle_qubits_and_phases(operator: SparsePauliOp) -> None:
    matrix = sum(c * pauli.to_matrix() for pauli, c in zip(operator.paulis, operator.coeffs, strict=True))
    assert_thermal(operator, matrix, [(SparsePauliOp("I" * operator.num_qubits), np.eye(len(matrix)))])


def test_a_sparse_observable_has_projectors() -> None:
    operator = SparseObservable.from_list([("I0+r", A), ("Il1-", B), ("IXYZ", C), ("IIIr", D), ("IIII", 1)])
    matrix = SparsePauliOp.from_sparse_observable(operator).to_matrix()
    projector = SparseObservable("IIIr")
    assert_thermal(operator, matrix, [(projector, (kronecker("IIII") + kronecker("IIIY")) / 2)])
    assert_close(kronsketch.partition(SparseObservable.zero(3)).log_z, [np.log(8)])


@pytest.mark.parametrize(("letter", "pauli"), list(zip("01+-rl", "ZZXXYY", strict=True)))
def test_each_projector_has_its_sign(letter: str, pauli: str) -> None:
    projector = SparseObservable(letter)
    assert_thermal(projector, Statevector.from_label(letter).to_operator().data, [(f"{pauli}0", kronecker(pauli))])


def test_a_matrix_from_qiskit_needs_its_order() -> None:
    z0 = SparsePauliOp("IIZ")
    matrix = QISKIT.to_matrix()
    with pytest.raises(kronsketch.InputError, match="qubit_order='right'"):
        kronsketch.partition(matrix, observable={"z": z0})
    assert_thermal(matrix, matrix, [(z0, z0.to_matrix()), (z0.to_matrix(), z0.to_matrix())], qubit_order="right")
    assert_thermal(Operator(QISKIT), matrix, [(z0, z0.to_matrix())])


def test_openfermion_qubits() -> None:
    y1 = openfermion.QubitOperator("Y1")
    assert_thermal(QUBIT_OPERATOR, dense(QUBIT_OPERATOR), [("Z0", kronecker("ZII")), (y1, dense(y1, 3))])
    assert_thermal(QUBIT_OPERATOR.terms, dense(QUBIT_OPERATOR, 5), [], qubits=5)
    with pytest.warns(kronsketch.KronsketchWarning, match="no term acts on qubit 0"):
        assert_thermal(y1, dense(y1), [])


def test_openfermion_fermions() -> None:
    half = openfermion.FermionOperator("0^ 2", A + B * 1j) + openfermion.FermionOperator("1^ 3", C)
    half += openfermion.FermionOperator("0^ 0 3^ 3", D) + openfermion.FermionOperator("2^ 1^", 0.4j)
    operator = half + openfermion.hermitian_conjugated(half) + openfermion.FermionOperator("", B)
    current = openfermion.FermionOperator("0^ 2", 1j) + openfermion.FermionOperator("2^ 0", -1j)
    number = openfermion.FermionOperator("0^ 0")
    assert_thermal(operator, dense(operator), [(current, dense(current, 4)), (number, dense(number, 4))])


def test_an_odd_number_of_modes_is_spinless() -> None:
    operator = openfermion.FermionOperator(f"{A} [0^ 1] + {A} [1^ 0] + {B} [2^ 2]")
    with pytest.warns(kronsketch.KronsketchWarning, match="spinless"):
        assert_thermal(operator, dense(operator), [])


def test_a_molecule_keeps_its_idle_orbitals() -> None:
    small = openfermion.random_interaction_operator(4, real=False, seed=1)
    operator = openfermion.InteractionOperator(
        A, np.pad(small.one_body_tensor, (0, 2)), np.pad(small.two_body_tensor, (0, 2))
    )
    assert_thermal(operator, dense(openfermion.get_fermion_operator(operator), 6), [])
    quadratic = openfermion.random_quadratic_hamiltonian(4, seed=1)
    assert_thermal(quadratic, dense(openfermion.get_fermion_operator(quadratic)), [])


@pytest.mark.parametrize(
    "qubits",
    [
        cirq.LineQubit.range(3),
        [cirq.GridQubit(0, 5), cirq.GridQubit(1, 0), cirq.GridQubit(1, 2)],
        [cirq.NamedQubit("q2"), cirq.NamedQubit("q10"), cirq.NamedQubit("r")],
    ],
)
def test_cirq_sorts_its_qubits(qubits: list[cirq.Qid]) -> None:
    operator = cirq_sum(*qubits)
    x2 = cirq.X(qubits[2])
    assert_thermal(operator, operator.matrix(), [("Z0", kronecker("ZII")), (x2, x2.matrix(qubits))])
    order = [cirq.NamedQubit("idle"), *reversed(qubits)]
    assert_thermal(operator, operator.matrix(order), [("Z3", kronecker("IIIZ")), (x2, x2.matrix(order))], qubits=order)


def test_cirq_line_qubits_with_gaps() -> None:
    line = cirq.LineQubit.range(5)
    operator = cirq_sum(line[1], line[2], line[4])
    with pytest.warns(kronsketch.KronsketchWarning, match="3 line qubits from 1 to 4"):
        assert_thermal(operator, operator.matrix(), [(cirq.Z(line[1]), kronecker("ZII"))])
    assert_thermal(operator, operator.matrix(line), [("Z1", kronecker("IZIII"))], qubits=5)


def test_cirq_observables_need_a_place() -> None:
    stranger = cirq.Z(cirq.GridQubit(0, 0))
    for operator in (cirq_sum(*cirq.LineQubit.range(3)), QISKIT):
        with pytest.raises(kronsketch.InputError, match=r"GridQubit\(0, 0\) is not among"):
            kronsketch.partition(operator, observable={"z": stranger})
    assert_thermal(QISKIT, QISKIT.to_matrix(), [(cirq.X(cirq.LineQubit(2)), kronecker("XII"))])


def test_a_matrix_from_cirq_needs_its_qubits() -> None:
    qubits = cirq.LineQubit.range(1, 4)
    matrix = cirq_sum(*qubits).matrix()
    z = cirq.Z(qubits[0])
    with pytest.raises(kronsketch.InputError, match=r"observable 'z'.*qubits=\[\.\.\.\]"):
        kronsketch.partition(matrix, observable={"z": z})
    assert_thermal(matrix, matrix, [(z, kronecker("ZII"))], qubits=qubits)


def test_hamlib_datasets() -> None:
    hubbard = openfermion.fermi_hubbard(2, 1, A, C)
    with h5py.File("hamlib.hdf5", "w") as file:
        file["chain"] = str(QUBIT_OPERATOR)
        file["padded"] = np.bytes_(str(QUBIT_OPERATOR))
        file["padded"].attrs["nqubits"] = 4
        file["hubbard"] = str(hubbard)
        file["hubbard"].attrs["nqubits"] = 4
        file["matrix"] = dense(QUBIT_OPERATOR)
        file["texts"] = ["1 [Z0]", "1 [X0]"]
    with h5py.File("hamlib.hdf5") as file:
        assert_thermal(file["chain"], dense(QUBIT_OPERATOR), [("Z0", kronecker("ZII"))])
        assert_thermal(file["padded"], dense(QUBIT_OPERATOR, 4), [])
        assert_thermal(file["hubbard"], dense(hubbard), [])
        assert_thermal(file["matrix"], dense(QUBIT_OPERATOR), [])
        with pytest.raises(kronsketch.InputError, match=r"5 members, such as \['chain'"):
            kronsketch.partition(file)
        with pytest.raises(kronsketch.InputError, match="/texts does not hold one text"):
            kronsketch.partition(file["texts"])


@pytest.mark.parametrize("value", [A, B, 1.2345678901234567e-11, 20261223.0])
def test_no_digit_is_lost(value: float) -> None:
    operators = [
        SparsePauliOp("Z", value),
        SparseObservable.from_list([("Z", value)]),
        openfermion.QubitOperator("Z0", value),
        cirq.PauliSum.from_pauli_strings([value * cirq.Z(cirq.LineQubit(0))]),
        [("Z", value)],
        np.diag([value, -value]),
    ]
    for operator in operators:
        assert kronsketch.ground(operator, plot=False).energy[0] == -abs(value)


@pytest.mark.parametrize(
    ("operator", "cause"),
    [
        (SparsePauliOp("Z", np.array([Parameter("t")], dtype=object)), "not t; give any symbols"),
        (openfermion.QubitOperator("Z0", sympy.Symbol("t")), r"\[Z0\] must be a number, not t"),
        (openfermion.FermionOperator("0^ 0", sympy.Symbol("t")), r"\[0\^ 0\] must be a number"),
        (cirq.PauliString(cirq.Z(cirq.LineQubit(0)), coefficient=sympy.Symbol("t")), "give any symbols"),
        (SparsePauliOp("Z", np.nan), "must be finite"),
        (openfermion.QubitOperator("Z0", np.inf), "must be finite"),
        (SparsePauliOp("XY", 1j), "not Hermitian"),
        (openfermion.QubitOperator(), "no terms"),
        (cirq.PauliSum(), "no terms"),
    ],
)
def test_bad_operators_are_refused(operator: object, cause: str) -> None:
    with pytest.raises(kronsketch.InputError, match=cause):
        kronsketch.partition(operator)


def test_bosons_do_not_pass_for_fermions() -> None:
    with pytest.raises(TypeError, match="cannot be a BosonOperator"):
        kronsketch.partition(openfermion.BosonOperator("0^ 0"))


class SparseLabelOp(dict[str, complex]):
    """Stands in for the base of Qiskit Nature's operators, which are mappings from labels to coefficients."""

    __module__ = "qiskit_nature.second_q.operators"

    def __init__(self, items: dict[str, complex], **settings: object) -> None:
        super().__init__(items)
        vars(self).update(settings)

    def terms(self) -> list[tuple[list[tuple[str, int]], complex]]:
        return [([(word[0], int(word[2:])) for word in label.split()], value) for label, value in self.items()]


class SpinOp(SparseLabelOp):
    __module__ = SparseLabelOp.__module__


class FermionicOp(SparseLabelOp):
    __module__ = SparseLabelOp.__module__


@pytest.mark.parametrize(("spin", "energy"), [(Fraction(1, 2), -0.75), (Fraction(1), -2)])
def test_a_spin_op_has_spin_matrices(spin: Fraction, energy: float) -> None:
    dimer = SpinOp({"X_0 X_1": A, "Y_0 Y_1": A, "Z_0 Z_1": A, "": B}, spin=spin, num_spins=2)
    square = SpinOp({"Z_0 Z_0": 1}, spin=spin, num_spins=None)
    lowest = kronsketch.ground(dimer, observable={"square": square})
    assert_close(lowest.energy, [A * energy + B])
    assert_close(lowest.observables["square"].value, [-energy / 3])


def test_a_fermionic_op_has_spin_up_in_its_first_half() -> None:
    operator = FermionicOp({"+_0 -_1": A * 1j, "+_1 -_0": -A * 1j, "+_2 -_2": B}, num_spin_orbitals=4)
    same = openfermion.FermionOperator(f"{A}j [0^ 2] + -{A}j [2^ 0] + {B} [1^ 1]")
    number = FermionicOp({"+_2 -_2": 1}, num_spin_orbitals=None)
    assert_thermal(operator, dense(same, 4), [(number, dense(openfermion.FermionOperator("1^ 1"), 4))])
    assert_close(kronsketch.ground(operator, particles=1, sz=0.5).energy, [-A])


def test_qiskit_natures_other_operators_do_not_pass_for_terms() -> None:
    with pytest.raises(TypeError, match="cannot be a SparseLabelOp"):
        kronsketch.partition(SparseLabelOp({"+_0 -_0": 1}))


def test_a_peer_gives_the_family_and_the_target_of_recover() -> None:
    family = PauliList(["IXII", "IIYI", "IIIZ", "IZYX", "IIII"])
    found = kronsketch.recover(family=family, hamiltonian=QISKIT, queries=30)
    assert found.labels == ["X2", "Y1", "Z0", "X0 Y1 Z2", "I"]
    assert_close(found.coefficients, [D, C, B, A, 1.234])
    assert_close(kronsketch.partition(found.hamiltonian, beta=BETA).log_z, [log_z(QISKIT.to_matrix()) + np.log(2)])


def test_a_sparse_matrix_keeps_its_symmetry() -> None:
    operator = openfermion.QubitOperator()
    for site, coupling in enumerate(random_array(7)):
        for letter in "XYZ":
            operator += openfermion.QubitOperator(((site, letter), (site + 1, letter)), coupling)
    lowest = kronsketch.ground(openfermion.get_sparse_operator(operator), sz=0)
    assert_close(lowest.energy, np.linalg.eigvalsh(dense(operator))[:1], 1e-12)
