"""The named states. One added here appears in the dashboard with its controls."""

import cmath
import math
import numbers
from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import TypeVar

import numpy as np
from scipy.special import gammaln

from homotomo.maths import fock
from homotomo.states.base import Sampler, State
from homotomo.states.gaussian import REACH_IN_SIGMAS, Gaussian, GaussianState, normal_density
from homotomo.states.matrix import MatrixState, pure
from homotomo.states.parameters import ANGLE, Declared, choice, loss_fraction, number
from homotomo.support.arrays import Complexes, Floats
from homotomo.support.validation import InputError

NAMED: dict[str, type[State]] = {}
"""The named states by their short, URL-safe names, in the order a menu should list them."""

_Kind = TypeVar("_Kind", bound=type[State])

# The factor x² in its marginal carries a subtracted state's tail 15 % further than a Gaussian's.
_SUBTRACTED_TAIL = 1.15
# Nearer the vacuum than this, a ρ a†/⟨n⟩ would be rounding error.
_FEWEST_PHOTONS_TO_SUBTRACT = 1e-9
# Amplitudes damped by e⁻²⁰ hold no weight in double precision.
_GKP_DAMPING_LENGTHS = 20
# These teeth span |q| ≤ 35, beyond the reach of the last photon number kept at 12 dB.
_GKP_TEETH_A_SIDE = 20


class _Default(float):
    """A default that can be told from the same number given by the caller."""


_REAL, _IMAG = _Default(1.0), _Default(0.5)


def _named(key: str) -> Callable[[_Kind], _Kind]:
    def enter(kind: _Kind) -> _Kind:
        NAMED[key] = kind
        return kind

    return enter


@_named("mixture")
class PhotonMixture(MatrixState):
    """weight |1⟩⟨1| + (1 − weight) |0⟩⟨0|."""

    title = "Single photon mixed with vacuum"
    weight: float = number(
        default=0.8,
        label="Photon weight",
        doc="The chance that the photon is there; above one half, W is negative at the origin.",
        bounds=(0.0, 1.0),
        step=0.01,
    )

    def _ideal(self) -> Complexes:
        return np.diag([1 - self.weight, self.weight]).astype(np.complex128)


@_named("thermal")
class Thermal(GaussianState):
    """Light in thermal equilibrium, with variance `mean_photons` + 1/2 at every phase."""

    title = "Thermal state"
    mean_photons: float = number(
        default=1.0,
        label="Mean photons",
        doc="The mean photon number, which widens W equally in every direction.",
        bounds=(0.0, 100.0),
        softbounds=(0.0, 5.0),
        step=0.05,
    )

    def _ideal(self) -> Gaussian:
        return Gaussian(self.mean_photons + 0.5, self.mean_photons + 0.5)


@_named("cat")
class Cat(MatrixState):
    """|α⟩ ∓ |−α⟩ for real α. The default is the odd cat with three photons on average."""

    title = "Schrödinger cat"
    alpha: float = number(
        default=1.72763,
        label="Amplitude α",
        doc="The two coherent parts lie at q = ±√2 α; further apart, they give finer fringes.",
        bounds=(0.05, 10.0),
        softbounds=(0.1, 3.5),
        step=0.01,
    )
    parity: str = choice(
        default="odd",
        label="Parity",
        doc="An odd cat has only odd photon numbers, which makes W negative at the origin.",
        options=["odd", "even"],
    )

    def _ideal(self) -> Complexes:
        n = np.arange(fock.MAX_DIM)
        coherent = np.exp(n * math.log(self.alpha) - gammaln(n + 1) / 2 - self.alpha**2 / 2)
        return pure(coherent * (n % 2 == (self.parity == "odd")))

    def _shape(self) -> tuple[float, float, float]:
        """After loss: the q of the lobes, the signed strength of the fringes, and the norm."""
        sign, photons = (-1 if self.parity == "odd" else 1), self.alpha**2
        return (
            math.sqrt(2 * (1 - self.loss) * photons),
            sign * math.exp(-2 * self.loss * photons),
            2 + 2 * sign * math.exp(-2 * photons),
        )

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        centre, coherence, norm = self._shape()
        lobes = normal_density(q - centre, 0.5) + normal_density(q + centre, 0.5)
        fringes = 2 * coherence * normal_density(q, 0.5) * np.cos(2 * centre * p)
        return (lobes + fringes) * normal_density(p, 0.5) / norm

    _turned_wigner, _turned_marginal = State._turned_wigner, State._turned_marginal
    marginal_harmonics = State.marginal_harmonics

    def _marginal(self, x: Floats, theta: Floats) -> Floats:
        centre, coherence, norm = self._shape()
        along, across = centre * np.cos(theta), centre * np.sin(theta)
        right, left = normal_density(x - along, 0.5), normal_density(x + along, 0.5)
        fringes = 2 * coherence * np.sqrt(right * left) * np.cos(2 * across * x)
        return np.asarray((right + left + fringes) / norm)


@_named("subtracted")
class PhotonSubtracted(State):
    """Squeezed vacuum with one photon taken out, a ρ a†/⟨n⟩.

    The defaults resemble the experiment shown by Benichi and Furusawa (2011); they are not a fit
    to its data. Subtraction commutes with loss, so every form below starts from the lossy Gaussian.
    """

    title = "Photon-subtracted squeezed vacuum (simulated stand-in)"
    squeezing_db: float = number(
        default=3.5,
        label="Squeezing (dB)",
        doc="How far the noise in q lies below the vacuum's before the photon is taken out.",
        bounds=(0.1, 15.0),
        softbounds=(0.1, 8.0),
        step=0.1,
    )
    _: KW_ONLY
    loss: float = loss_fraction(default=0.19)

    @property
    def reach(self) -> float:
        return _SUBTRACTED_TAIL * REACH_IN_SIGMAS * self._gaussian.widest

    @property
    def _gaussian(self) -> Gaussian:
        return Gaussian.squeezed(self.squeezing_db).with_loss(self.loss)

    def _strengths(self) -> tuple[float, float]:
        """(variance − 1/2)²/2⟨n⟩ of the lossy Gaussian for q and p, finite even at total loss."""
        ideal = Gaussian.squeezed(self.squeezing_db)
        scale = (1 - self.loss) / (ideal.var_q + ideal.var_p - 1)
        return scale * (ideal.var_q - 0.5) ** 2, scale * (ideal.var_p - 0.5) ** 2

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        gaussian, (in_q, in_p) = self._gaussian, self._strengths()
        factor = 1 + in_q / gaussian.var_q * (q**2 / gaussian.var_q - 1)
        factor = factor + in_p / gaussian.var_p * (p**2 / gaussian.var_p - 1)
        return gaussian.wigner(q, p) * factor

    def _mixture(self, theta: Floats) -> tuple[Floats, Floats]:
        """A marginal mixes a Gaussian with x² times it: their variance, and the latter's share."""
        in_q, in_p = self._strengths()
        variance = self._gaussian.variance(theta)
        return variance, (in_q + (in_p - in_q) * np.sin(theta) ** 2) / variance

    def _marginal(self, x: Floats, theta: Floats) -> Floats:
        variance, share = self._mixture(theta)
        return normal_density(x, variance) * (1 + share * (x**2 / variance - 1))

    def _matrix(self, dim: int) -> Complexes:
        gaussian = self._gaussian
        photons = (gaussian.var_q + gaussian.var_p - 1) / 2
        if photons < _FEWEST_PHOTONS_TO_SUBTRACT:
            return gaussian.matrix(dim)
        root = np.sqrt(np.arange(1, dim + 1))
        return np.asarray(gaussian.matrix(dim + 1)[1:, 1:] * np.outer(root, root) / photons)

    def _sampler(self) -> Sampler:
        def draw(theta: Floats, rng: np.random.Generator) -> Floats:
            variance, share = self._mixture(theta)
            normal = rng.standard_normal(theta.size)
            # Two more degrees of freedom turn a Gaussian into x² times it.
            more = rng.exponential(2, theta.size) * (rng.random(theta.size) < share)
            return np.asarray(np.copysign(np.sqrt(variance * (normal**2 + more)), normal))

        return draw


@_named("vacuum")
class Vacuum(GaussianState):
    """No light: W(0, 0) = 1/π, and variance 1/2 at every phase."""

    title = "Vacuum"

    def _ideal(self) -> Gaussian:
        return Gaussian()


@_named("fock")
class Fock(MatrixState):
    """Exactly n photons."""

    title = "Fock state"
    n: int = number(
        default=1,
        label="Photons",
        doc="The exact number of photons; W changes sign that many times along a radius.",
        bounds=(0, 200),
        softbounds=(0, 15),
        step=1,
    )

    def _ideal(self) -> Complexes:
        return pure(np.eye(self.n + 1)[-1])


@_named("coherent")
class Coherent(GaussianState):
    """|α⟩, which peaks at (√2 Re α, √2 Im α). Give a complex `alpha`, or `real` and `imag`."""

    title = "Coherent state"
    real: float = number(
        default=_REAL,
        label="Real part of α",
        doc="Moves the peak along q, to √2 times this value.",
        bounds=(-12.0, 12.0),
        softbounds=(-3.0, 3.0),
        step=0.05,
    )
    imag: float = number(
        default=_IMAG,
        label="Imaginary part of α",
        doc="Moves the peak along p, to √2 times this value.",
        bounds=(-12.0, 12.0),
        softbounds=(-3.0, 3.0),
        step=0.05,
    )

    def __init__(
        self,
        alpha: complex | None = None,
        *,
        real: float = _REAL,
        imag: float = _IMAG,
        rotation: float = 0.0,
        loss: float = 0.0,
        phase_noise: float = 0.0,
    ) -> None:
        if alpha is not None:
            if not isinstance(alpha, numbers.Complex) or real is not _REAL or imag is not _IMAG:
                raise InputError("Give alpha as one complex number, or else real and imag.")
            real, imag = alpha.real, alpha.imag
        Declared.__init__(
            self, real=real, imag=imag, rotation=rotation, loss=loss, phase_noise=phase_noise
        )

    @property
    def alpha(self) -> complex:
        """The amplitude before rotation and loss."""
        return complex(self.real, self.imag)

    def _ideal(self) -> Gaussian:
        return Gaussian(q=math.sqrt(2) * self.real, p=math.sqrt(2) * self.imag)


@_named("squeezed")
class Squeezed(GaussianState):
    """Vacuum squeezed in q, whose variance is 10^(−squeezing_db/10)/2."""

    title = "Squeezed vacuum"
    squeezing_db: float = number(
        default=4.0,
        label="Squeezing (dB)",
        doc="How far the noise in q lies below the vacuum's; that in p lies as far above.",
        bounds=(0.0, 20.0),
        softbounds=(0.0, 10.0),
        step=0.1,
    )

    def _ideal(self) -> Gaussian:
        return Gaussian.squeezed(self.squeezing_db)


@_named("superposition")
class Superposition(MatrixState):
    """√(1 − weight) |0⟩ + √weight e^{i phase} |1⟩."""

    title = "Superposition of 0 and 1 photons"
    weight: float = number(
        default=0.5,
        label="Photon weight",
        doc="The chance of finding the photon.",
        bounds=(0.0, 1.0),
        step=0.01,
    )
    phase: float = number(
        default=0.0,
        label="Phase (rad)",
        doc="The phase between the two parts, which is the direction in which W leans.",
        bounds=ANGLE,
        softbounds=(-3.15, 3.15),
        step=0.01,
    )

    def _ideal(self) -> Complexes:
        photon = cmath.rect(math.sqrt(self.weight), self.phase)
        return pure(np.array([math.sqrt(1 - self.weight), photon]))


@_named("gkp")
class GKP(MatrixState):
    """The square Gottesman–Kitaev–Preskill comb damped by e^{−Δ² n}, Δ² = 10^(−squeezing_db/10).

    Logical zero has its teeth at even multiples of √π in q, and logical one at odd multiples.
    """

    title = "Approximate GKP state"
    squeezing_db: float = number(
        default=6.0,
        label="Squeezing (dB)",
        doc="How much narrower than the vacuum each peak is; sharper peaks come with more of them.",
        bounds=(1.0, 12.0),
        softbounds=(3.0, 10.0),
        step=0.1,
    )
    logical: str = choice(
        default="zero",
        label="Logical state",
        doc="The qubit state that the grid encodes.",
        options=["zero", "one", "plus", "minus"],
    )

    def _ideal(self) -> Complexes:
        damping = 10 ** (-self.squeezing_db / 10)
        teeth = np.arange(-_GKP_TEETH_A_SIDE, _GKP_TEETH_A_SIDE + 1)
        even, odd = {"zero": (1, 0), "one": (0, 1), "plus": (1, 1), "minus": (1, -1)}[self.logical]
        n = np.arange(math.ceil(_GKP_DAMPING_LENGTHS / damping))
        psi = fock.hermite_functions(n.size, math.sqrt(math.pi) * teeth)
        comb = psi @ np.where(teeth % 2, odd, even)
        return pure(comb * np.exp(-damping * n) * (n % 2 == 0))
