"""PySCF's side of the benchmark on molecules."""

import sys

from pyscf import fci, gto, scf
from pyscf.tools import fcidump

MOLECULES = {
    "hydrogen": ("H 0 0 0; H 0.3 0.4 0.55", "cc-pvtz"),
    "water": ("O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", "sto-3g"),
    "nitrogen": ("N 0 0 0; N 0 0 1.1", "sto-3g"),
    "lithium-hydride": ("Li 0 0 0; H 0.3 0.9 1.2", "cc-pvdz"),
}

if sys.argv[1] == "solve":
    file = fcidump.read(sys.argv[2], verbose=False)
    print(fci.direct_spin1.kernel(file["H1"], file["H2"], file["NORB"], file["NELEC"], ecore=file["ECORE"])[0])
else:
    atoms, basis = MOLECULES[sys.argv[1]]
    fcidump.from_scf(scf.RHF(gto.M(atom=atoms, basis=basis, verbose=0)).run(), sys.argv[2])
