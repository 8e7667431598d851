"""Time one Heisenberg job in TeNPy, conserving Sz, and print its seconds and its energy.

Usage: tenpy_jobs.py ground SPIN LENGTH WIDTH BOND TOLERANCE
       tenpy_jobs.py thermal SITES BETA BOND STEP

Importing TeNPy and building the model are not timed.
"""

import sys
import time
import warnings

from tenpy.algorithms import dmrg, purification
from tenpy.models.spins import SpinChain, SpinModel
from tenpy.networks.mps import MPS
from tenpy.networks.purification_mps import PurificationMPS
from tenpy.tools import optimization


def heisenberg(spin: float, length: int, width: int) -> SpinModel:
    couplings = {"S": spin, "Jx": 1.0, "Jy": 1.0, "Jz": 1.0, "conserve": "Sz", "bc_MPS": "finite", "bc_x": "open"}
    if width == 1:
        return SpinModel({**couplings, "lattice": "Chain", "L": length})
    return SpinModel({**couplings, "lattice": "Square", "Lx": length, "Ly": width, "bc_y": "cylinder"})


def ground(spin: float, length: int, width: int, bond: int, tolerance: float) -> tuple[float, float]:
    """Sweep from the Néel state until a sweep changes the energy by less than the tolerance."""
    model = heisenberg(spin, length, width)
    neel = ["down" if (site // width + site % width) % 2 else "up" for site in range(length * width)]
    start = time.perf_counter()
    state = MPS.from_product_state(model.lat.mps_sites(), neel, unit_cell_width=model.lat.mps_unit_cell_width)
    options = {"mixer": False, "combine": True, "trunc_params": {"chi_max": bond, "svd_min": 1e-8}}
    engine = dmrg.TwoSiteDMRGEngine(state, model, options)
    energies = [float("inf")]
    while len(energies) < 2 or energies[-2] - energies[-1] > tolerance:
        engine.run_iteration()
        energies.append(engine.sweep_stats["E"][-1])
    return time.perf_counter() - start, energies[-1]


def thermal(sites: int, beta: float, bond: int, step: float) -> tuple[float, float]:
    """Cool a purification by second-order TEBD."""
    model = SpinChain({"S": 0.5, "Jx": 1.0, "Jy": 1.0, "Jz": 1.0, "conserve": "Sz", "bc_MPS": "finite", "L": sites})
    start = time.perf_counter()
    state = PurificationMPS.from_infiniteT(model.lat.mps_sites(), unit_cell_width=model.lat.mps_unit_cell_width)
    options = {"order": 2, "dt": step, "trunc_params": {"chi_max": bond, "svd_min": 1e-8}}
    purification.PurificationTEBD(state, model, options).run_imaginary(beta / 2)
    energy = sum(model.bond_energies(state))
    return time.perf_counter() - start, float(energy)


def main() -> None:
    warnings.simplefilter("ignore")
    if not optimization.have_cython_functions:
        raise SystemExit("this TeNPy is not compiled")
    kind, *words = sys.argv[1:]
    if kind == "ground":
        print(*ground(float(words[0]), int(words[1]), int(words[2]), int(words[3]), float(words[4])))
    else:
        print(*thermal(int(words[0]), float(words[1]), int(words[2]), float(words[3])))


if __name__ == "__main__":
    main()
