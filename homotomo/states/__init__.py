"""Target states: each has an exact Wigner function, density matrix, marginals and sampler."""

from homotomo.states.base import State
from homotomo.states.catalogue import (
    GKP,
    NAMED,
    Cat,
    Coherent,
    Fock,
    PhotonMixture,
    PhotonSubtracted,
    Squeezed,
    Superposition,
    Thermal,
    Vacuum,
)
from homotomo.states.matrix import from_density_matrix

__all__ = [
    "GKP",
    "NAMED",
    "Cat",
    "Coherent",
    "Fock",
    "PhotonMixture",
    "PhotonSubtracted",
    "Squeezed",
    "State",
    "Superposition",
    "Thermal",
    "Vacuum",
    "from_density_matrix",
]
