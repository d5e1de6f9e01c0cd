"""States given by a finite density matrix."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from homotomo.maths import fock
from homotomo.states.base import Sampler, State
from homotomo.states.envelope import Envelope
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.blas import one_thread
from homotomo.support.cache import MEGABYTE, cached
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

# A photon number with less weight than this is lost in the rounding of the trace.
_NEGLIGIBLE_WEIGHT = 1e-16
# The share of samples that `State.reach` leaves out, and the step in x at which it is sought.
_BEYOND_REACH, _REACH_STEP = 1e-5, 0.05
# An eigenvalue no further below zero than this is the eigensolver's own rounding.
_EIGENVALUE_ROUNDING = 1e-14
# Loose enough for a matrix that was saved in single precision or with six decimals.
_TOLERANCE = 1e-5


class MatrixState(State):
    """A state given by `_ideal`, its whole density matrix before loss.

    Everything follows from that matrix. A subclass with closed forms for `_wigner` and
    `_marginal` takes `_turned_wigner`, `_turned_marginal` and `marginal_harmonics` back from
    `State`.
    """

    def _ideal(self) -> Complexes:
        raise NotImplementedError

    @property
    def _rho(self) -> Complexes:
        turned = self.rotation or self.phase_noise
        return _lossy_matrix(self.replaced(rotation=0.0, phase_noise=0.0) if turned else self)

    @property
    def reach(self) -> float:
        return _reach(self)

    def marginal_harmonics(self, x: Floats, count: int) -> Complexes:
        rho = fock.rotated(self._rho, self.rotation, self.phase_noise)
        parts = fock.marginal_harmonics(rho, x)[: 2 * count]
        return parts[::2] - 1j * parts[1::2]

    def _turned_wigner(self, q: Floats, p: Floats) -> Floats:
        return fock.wigner_from_coefficients(_coefficients(self), q, p)

    def _turned_marginal(self, x: Floats, theta: Floats) -> Floats:
        return fock.marginal(fock.rotated(self._rho, self.rotation, self.phase_noise), x, theta)

    def _matrix(self, dim: int) -> Complexes:
        return fock.resized(self._rho, dim)

    def _sampler(self) -> Sampler:
        # Loss is added to the samples, so that one envelope serves every loss and phase.
        envelope = _envelope(self.replaced(rotation=0.0, loss=0.0, phase_noise=0.0))

        def draw(theta: Floats, rng: np.random.Generator) -> Floats:
            x = envelope.draw(theta, rng)
            if self.loss == 0:
                return x
            return math.sqrt(1 - self.loss) * x + rng.normal(0, math.sqrt(self.loss / 2), x.size)

        return draw


# States serve as keys of other caches, so what is worked out from them is not kept on them.
@cached(16 * MEGABYTE)
def _lossy_matrix(state: MatrixState) -> Complexes:
    return frozen(fock.with_loss(state._ideal(), state.loss))


@cached(16 * MEGABYTE)
def _coefficients(state: MatrixState) -> Floats:
    rho = fock.rotated(state._rho, state.rotation, state.phase_noise)
    return frozen(fock.wigner_coefficients(rho))


@cached(MEGABYTE)
def _reach(state: MatrixState) -> float:
    step, dim = _REACH_STEP, len(state._rho)
    x = np.arange(fock.extent(dim), 0, -step)
    averaged = state._rho.diagonal().real @ fock.hermite_functions(dim, x) ** 2
    return float(x[np.searchsorted(2 * step * np.cumsum(averaged), _BEYOND_REACH)])


@cached(64 * MEGABYTE)
def _envelope(state: MatrixState) -> Envelope:
    return Envelope(state._rho)


def pure(amplitudes: Floats | Complexes) -> Complexes:
    """|ψ⟩⟨ψ| for unnormalised `amplitudes`, without the photon numbers that hold no weight."""
    ket = amplitudes.astype(np.complex128) / np.linalg.norm(amplitudes)
    ket = ket[: np.flatnonzero(np.abs(ket) ** 2 > _NEGLIGIBLE_WEIGHT)[-1] + 1]
    return np.outer(ket, ket.conj())


class DensityMatrix(MatrixState):
    """The state that `from_density_matrix` returns."""

    title = "Density matrix"

    def __init__(self, rho: Complexes, **values: float) -> None:
        super().__init__(**values)
        self._given = frozen(rho)

    def _ideal(self) -> Complexes:
        return self._given

    def _arguments(self) -> dict[str, Any]:
        return {"rho": self._given, **super()._arguments()}

    def _identity(self) -> Hashable:
        return super()._identity(), self._given.tobytes()

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self._telling_values().items())
        return f"<State from a density matrix of dimension {len(self._given)}{values}>"


@one_thread()
def from_density_matrix(rho: object) -> State:
    """The state with ρ[m, n] = ⟨m|ρ|n⟩ in the photon-number basis.

    `rho` is a square array, or anything with a `full()` method, such as a QuTiP operator of one
    mode. It must be Hermitian and positive with trace 1; rounding errors up to 10⁻⁵ are mended.
    """
    _require_one_mode(rho)
    matrix = _square(rho.full() if hasattr(rho, "full") else rho)
    asymmetry = np.abs(matrix - matrix.conj().T).max()
    if asymmetry > _TOLERANCE:
        raise InputError(f"rho must be Hermitian, but differs from its adjoint by {asymmetry:.2g}.")
    matrix = (matrix + matrix.conj().T) / 2
    trace = np.trace(matrix).real
    if abs(trace - 1) > _TOLERANCE:
        raise InputError(f"rho must have trace 1, not {trace:.6g}; divide it by its trace.")
    weights, vectors = np.linalg.eigh(matrix)
    if weights[0] < -_TOLERANCE:
        raise InputError(
            f"rho must be positive, but has the eigenvalue {weights[0]:.2g}. A linear estimate "
            "need not be a state; one from maximum likelihood always is."
        )
    if weights[0] < -_EIGENVALUE_ROUNDING:
        matrix = (vectors * np.maximum(weights, 0)) @ vectors.conj().T
    used = np.flatnonzero(matrix.diagonal().real > _NEGLIGIBLE_WEIGHT)[-1] + 1
    return DensityMatrix(matrix[:used, :used] / np.trace(matrix).real)


def _require_one_mode(rho: object) -> None:
    """QuTiP's `dims` lists the size of each mode, which the plain matrix no longer shows."""
    dims = getattr(rho, "dims", None)
    if not (isinstance(dims, list) and dims and isinstance(dims[0], list)):
        return
    if any(isinstance(size, list) for size in dims[0]):
        raise InputError("rho must be a density matrix, not a superoperator.")
    if sum(size > 1 for size in dims[0]) > 1:
        raise InputError(
            f"rho must describe one mode, but has {len(dims[0])}, of dimensions {dims[0]}.",
            Remedy("Trace out the others first, as rho.ptrace(0) does"),
        )


def _square(values: object) -> Complexes:
    try:
        matrix = np.array(values, dtype=np.complex128)
    except (TypeError, ValueError):
        raise InputError("rho must be an array of numbers.") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(
            f"rho must be a square matrix, not of shape {matrix.shape}. "
            "For a ket, pass np.outer(ket, ket.conj())."
        )
    if len(matrix) > fock.MAX_DIM:
        raise InputError(f"rho may have dimension {fock.MAX_DIM} at most, not {len(matrix):,}.")
    if not np.isfinite(matrix).all():
        raise InputError("rho holds NaN or infinite values.")
    return matrix
