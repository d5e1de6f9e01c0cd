"""What every target state offers."""

from __future__ import annotations  # so that help() shows ArrayLike by name

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import KW_ONLY
from functools import partial
from typing import Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.quadratures import MAX_SAMPLES, Quadratures
from homotomo.maths import fock
from homotomo.states.parameters import ANGLE, COMMON, Declared, described, loss_fraction, number
from homotomo.states.phase_noise import turns
from homotomo.support.arrays import Complexes, Floats, Seed
from homotomo.support.cache import cached_property
from homotomo.support.doubts import Doubt, Remedy
from homotomo.support.validation import (
    InputError,
    broadcastable,
    finite_array,
    real_number,
    warn,
    whole_number,
)

Sampler = Callable[[Floats, np.random.Generator], Floats]
"""Draws one x for each of the phases given."""

# Samples drawn at once, so that the work arrays stay in the processor's cache.
_SAMPLES_AT_ONCE = 1 << 15
# Less missing weight than this would not show in any measurement of a million samples.
_TOLERATED_TRUNCATION = 1e-6
# `reach` holds n = reach²/2 photons, with 10⁻⁵ of the weight beyond. No tail here falls more slowly
# than exponentially, so amplitudes at five times that n are below 10⁻¹⁰.
_HARMONICS_PER_SQUARED_REACH = 2.5


class State(Declared):
    """A state of one mode of light: immutable, hashable, and equal by class and values.

    A subclass declares its parameters, which may be passed by position in that order. Its private
    methods describe the state after `loss` and before `rotation` and `phase_noise`.
    """

    title: ClassVar[str]

    _: KW_ONLY
    rotation: float = number(
        default=0.0,
        label="Rotation (rad)",
        doc="Turns the state anticlockwise in phase space, as a phase shift does.",
        bounds=ANGLE,
        softbounds=(-3.15, 3.15),
        step=0.01,
    )
    loss: float = loss_fraction(default=0.0)
    phase_noise: float = number(
        default=0.0,
        label="Phase noise (rad)",
        doc="The rms jitter of the local oscillator's phase, which smears W round the origin.",
        bounds=(0.0, 2 * math.pi),
        softbounds=(0.0, 1.0),
        step=0.01,
    )

    @property
    def label(self) -> str:
        """The title and the values that set this state apart, for a plot."""
        declared = type(self).param
        shown = [described(declared[name], value) for name, value in self._telling_values().items()]
        details = ", ".join(text[0].lower() + text[1:] for text in shown)
        return f"{self.title}: {details}" if details else self.title

    @property
    def reach(self) -> float:
        """The radius that holds essentially all of W: about one sample in 10⁵ lies beyond it."""
        raise NotImplementedError

    def rotated(self, angle: float) -> Self:
        """This state turned anticlockwise by a further `angle`, in radians."""
        total = self.rotation + real_number("angle", angle)
        return self.replaced(rotation=math.remainder(total, 2 * math.pi))

    def with_loss(self, loss: float) -> Self:
        """This state after losing a further fraction `loss` of its light."""
        further = real_number("loss", loss, 0, 1)
        return self.replaced(loss=min(self.loss + further * (1 - self.loss), 1.0))

    @overload
    def wigner(self, q: float, p: float) -> float: ...
    @overload
    def wigner(self, q: ArrayLike, p: ArrayLike) -> Floats: ...
    def wigner(self, q: ArrayLike, p: ArrayLike) -> float | Floats:
        """W(q, p), with ∫W dq dp = 1. Scalars give a float, and arrays broadcast."""
        return _plain(self._turned_wigner(*broadcastable(q=q, p=p)))

    @overload
    def marginal(self, x: float, theta: float) -> float: ...
    @overload
    def marginal(self, x: ArrayLike, theta: ArrayLike) -> Floats: ...
    def marginal(self, x: ArrayLike, theta: ArrayLike) -> float | Floats:
        """The probability density of x = q cos θ + p sin θ. Arrays broadcast."""
        values, phases = broadcastable(x=x, theta=theta)
        return _plain(np.maximum(self._turned_marginal(values, phases), 0))

    def marginal_harmonics(self, x: Floats, count: int) -> Complexes:
        """At most `count` rows H with p(x, θ) = Re Σ_d H[d] e^{idθ}, for x symmetric about zero."""
        if self._highest_harmonic == 0:
            return self._turned_marginal(x, np.zeros((1, 1))).astype(np.complex128)
        theta = np.arange(count, dtype=np.float64)[:, None] * (math.pi / count)
        half_turn = self._turned_marginal(x, np.asarray(theta))
        table = np.fft.rfft(np.vstack([half_turn, half_turn[:, ::-1]]), axis=0)[:count] / count
        table[0] /= 2
        return table

    def density_matrix(self, dim: int) -> Complexes:
        """⟨m|ρ|n⟩ for m, n < dim, not renormalised. Warns when that leaves out weight."""
        rho = self.truncated(dim)
        missing = 1 - np.trace(rho).real
        if missing > _TOLERATED_TRUNCATION:
            statement = f"Dimension {len(rho)} leaves out {missing:.2g} of the state's weight."
            remedy = Remedy("Raise the dimension", ask=("dim",))
            warn([Doubt("state-truncated", statement, remedy)])
        return rho

    def truncated(self, dim: int) -> Complexes:
        """`density_matrix` without the warning, for callers that allow for the missing weight."""
        rho = self._matrix(whole_number("dim", dim, 1, fock.MAX_DIM))
        return fock.rotated(rho, self.rotation, self.phase_noise)

    def sample(self, J: int, seed: Seed = None, phases: ArrayLike | None = None) -> Quadratures:
        """Simulate J homodyne measurements. Any leading part of them is itself a fair sample.

        Args:
            J: the number of samples.
            seed: the same seed gives the same samples.
            phases: None for uniformly random phases over a whole turn; a whole number K for K
                equally spaced over half a turn; or an array of phases in radians. Fixed phases
                are cycled through, so an array of length J gives any sweep.
        """
        count = whole_number("J", J, 2, MAX_SAMPLES)
        rng = _generator(seed)
        theta = rng.uniform(0, 2 * math.pi, count) if phases is None else _cycled(phases, count)
        draw = self._sampler()
        x = np.empty(count)
        for start in range(0, count, _SAMPLES_AT_ONCE):
            part = slice(start, start + _SAMPLES_AT_ONCE)
            seen = theta[part] - self.rotation
            if self.phase_noise:
                seen += rng.normal(0, self.phase_noise, seen.size)
            x[part] = draw(seen, rng)
        return Quadratures(x, theta)

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        raise NotImplementedError

    def _marginal(self, x: Floats, theta: Floats) -> Floats:
        raise NotImplementedError

    def _matrix(self, dim: int) -> Complexes:
        raise NotImplementedError

    def _sampler(self) -> Sampler:
        raise NotImplementedError

    @property
    def _highest_harmonic(self) -> float:
        """A bound on the d at which ρ[n + d, n] is not negligible."""
        return _HARMONICS_PER_SQUARED_REACH * self.reach**2

    def _turns(self) -> Iterator[tuple[float, float]]:
        """The angles by which rotation and phase noise turn the state, each with its weight."""
        angles, weights = turns(self.phase_noise, self.phase_noise and self._highest_harmonic)
        return zip(self.rotation + angles, weights, strict=True)

    def _turned_wigner(self, q: Floats, p: Floats) -> Floats:
        def turned(angle: float) -> Floats:
            cos, sin = math.cos(angle), math.sin(angle)
            return self._wigner(q * cos + p * sin, p * cos - q * sin)

        if self.rotation == self.phase_noise == 0:
            return self._wigner(q, p)
        return np.asarray(sum(weight * turned(angle) for angle, weight in self._turns()))

    def _turned_marginal(self, x: Floats, theta: Floats) -> Floats:
        terms = (weight * self._marginal(x, theta - angle) for angle, weight in self._turns())
        return np.asarray(sum(terms))

    def _arguments(self) -> dict[str, Any]:
        """The keywords that build this state again."""
        return {name: getattr(self, name) for name in self.parameter_names()}

    def _telling_values(self) -> dict[str, Any]:
        """The declared values, without a common one that is zero as by default."""
        declared = type(self).param
        return {
            name: getattr(self, name)
            for name in self.parameter_names()
            if name not in COMMON or getattr(self, name) or declared[name].default
        }

    def replaced(self, **changes: Any) -> Self:
        """This state with some of its parameters set to other values."""
        return type(self)(**self._arguments() | changes)

    def _identity(self) -> Hashable:
        return type(self), *(getattr(self, name) for name in self.parameter_names())

    @cached_property
    def _key(self) -> Hashable:
        """Every step of a slider compares states many times, and parameters are slow to read."""
        return self._identity()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self._arguments()), ()

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self._telling_values().items())
        return f"{type(self).__name__}({values})"

    def __str__(self) -> str:
        return repr(self)


def _plain(values: Floats) -> float | Floats:
    return values if np.ndim(values) else float(values)


def _generator(seed: Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.SeedSequence | np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number("seed", seed, 0))


def _cycled(phases: ArrayLike, count: int) -> Floats:
    fixed = finite_array("phases", phases)
    if fixed.ndim == 0:
        K = whole_number("phases, as a number of equally spaced ones,", phases, 1, count)
        fixed = np.linspace(0, math.pi, K, endpoint=False)
    if fixed.ndim != 1 or not 1 <= fixed.size <= count:
        raise InputError(
            f"phases must be a list of 1 to J = {count:,} angles, not of shape {fixed.shape}."
        )
    return np.tile(fixed, -(-count // fixed.size))[:count]
