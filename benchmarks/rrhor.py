"""The usual maximum-likelihood iteration, as a yardstick."""

import numpy as np

from homotomo.maths.fock import hermite_functions
from homotomo.support.arrays import Complexes


def rrhor(x, theta, cutoff: int, gap: float = 0.01) -> tuple[Complexes, int]:
    """Iterate ρ → RρR/tr on a histogram until λ_max(R) − J ≤ `gap`; return ρ and the iterations.

    The histogram has the 60 phases and 201 values of x of the other yardsticks. Only occupied bins
    are kept, each as the ket at its centre, so an iteration is two dense matrix products.
    """
    dim, turns = cutoff + 1, np.floor(theta / np.pi)
    counts, phases, edges = np.histogram2d(
        theta - np.pi * turns, x * (1 - 2 * (turns % 2)), bins=(60, 201)
    )
    row, column = np.nonzero(counts)
    counts = counts[row, column]
    phases, centres = (phases[1:] + phases[:-1]) / 2, (edges[1:] + edges[:-1]) / 2
    kets = np.exp(1j * np.outer(phases[row], np.arange(dim)))
    kets *= hermite_functions(dim, centres).T[column]
    bras = kets.conj()
    rho = np.eye(dim, dtype=complex) / dim
    for iteration in range(1_000_000):
        densities = np.einsum("jk,jk->j", (bras @ rho).view(float), bras.view(float))
        R = kets.T @ (bras * (counts / densities)[:, None])
        if np.linalg.eigvalsh(R)[-1] - len(x) <= gap:
            return rho, iteration
        rho = R @ rho @ R
        rho /= rho.trace().real
    raise RuntimeError("RρR did not reach the gap.")
