"""Check that kronsketch reads what NumPy and SciPy write, and that NumPy opens what it writes.

The argument is the binary. The working folder is used for the files.
"""

import json
import subprocess
import sys

import numpy as np
import scipy.io
import scipy.sparse


def run(*args):
    command = [sys.argv[1], *args, "--format", "json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def assert_read_as(name, want, *flags):
    run("lowrank", name, "--rank", str(min(want.shape)), "--out", "out", *flags)
    u, s, v = (np.load(f"out/{part}.npy") for part in "USV")
    np.testing.assert_allclose(u * s @ v.conj().T, want, atol=1e-11, err_msg=name)


rng = np.random.default_rng(1)
whole = rng.integers(0, 9, (6, 8)) * (rng.random((6, 8)) < 0.6)
mixed = whole + 1j * whole[::-1]
for code in "? i1 u1 <i2 >u2 <i4 >i4 <i8 <u8 <f2 <f4 >f4 <f8 >f8 <c8 <c16 >c16".split():
    for order in "CF":
        array = (mixed if "c" in code else whole).astype(code, order=order)
        np.save("a.npy", array)
        assert_read_as("a.npy", array.astype(complex), *(["--stream"] if order == "F" else []))
for array in (whole - 0.5 * (whole > 0), mixed):
    np.savez_compressed("dense.npz", array)
    assert_read_as("dense.npz", array)
    for delimiter in ", ":
        np.savetxt("a.csv.gz", array, delimiter=delimiter, header="note")
        assert_read_as("a.csv.gz", array, "--stream")
    for layout in ("csr", "csc", "coo", "bsr", "dia"):
        scipy.sparse.save_npz("a.npz", scipy.sparse.coo_matrix(array).asformat(layout))
        assert_read_as("a.npz", array)
    square = array[:, :6]
    for matrix in (array, square + square.T, square - square.T, square + square.conj().T):
        scipy.io.mmwrite("a.mtx", scipy.sparse.coo_matrix(matrix))
        assert_read_as("a.mtx", matrix)
        # SciPy 1.10 writes a complex skew-symmetric array with its diagonal, against the format.
        scipy.io.mmwrite(
            "a.mtx", matrix, symmetry="general" if array is mixed and np.array_equal(matrix, -matrix.T) else None
        )
        assert_read_as("a.mtx", matrix)

    np.save("a.npy", array)
    for centering, axis in (("columns", 0), ("rows", 1)):
        run("lowrank", "a.npy", "--rank", "6", "--method", "gen-nystrom", f"--center={centering}", "--out", centering)
        f, g, mean = (np.load(f"{centering}/{part}.npy") for part in ("F", "G", "mean"))
        np.testing.assert_allclose(f @ g.conj().T + np.expand_dims(mean, axis), array, atol=1e-11)
        np.testing.assert_allclose(mean, array.mean(axis), atol=1e-13)
    for b in (rng.random(6), rng.random((6, 3))):
        np.save("b.npy", b)
        run("lstsq", "a.npy", "b.npy", "--out", "x.npy")
        np.testing.assert_allclose(np.load("x.npy"), np.linalg.lstsq(array, b, rcond=None)[0], atol=1e-11)

stack = rng.standard_normal((3, 4, 5)) + 1j
for order in "CF":
    np.save("stack.npy", np.asarray(stack, order=order))
    run("recover", "--family", "basis:stack.npy", "--write-queries", f"{order}.npz")
    plan = np.load(f"{order}.npz")
    assert plan["kronsketch_plan_version"] == 1 and str(plan["family"]) == "basis"
    target = np.tensordot([1, 2j, 3], stack, 1)
    np.savetxt("answers.csv", np.einsum("pi,ij,pj->p", plan["y"], target, plan["x"]))
    run("recover", "--plan", f"{order}.npz", "--answers", "answers.csv", "--out", "fit.npy")
    np.testing.assert_allclose(np.load("fit.npy"), target, atol=1e-11)

with open("terms.txt", "w") as terms:
    terms.write("Y0 Z1\nX1\n")
run("recover", "--family", "pauli:terms.txt", "--queries", "12", "--write-queries", "pauli.npz")
plan = np.load("pauli.npz")
h = 2 * np.kron([[0, -1j], [1j, 0]], [[1, 0], [0, -1]]) - np.kron(np.eye(2), [[0, 1], [1, 0]])
np.save("energies.npy", [np.kron(*y) @ h @ np.kron(*x) for x, y in zip(plan["x"], plan["y"])])
fit = run("recover", "--plan", "pauli.npz", "--answers", "energies.npy")
assert fit["labels"] == str(plan["strings"]).split("\n") == ["Y0 Z1", "X1"] and not fit["warnings"]
np.testing.assert_allclose(fit["coefficients"], [2, -1], atol=1e-12)
