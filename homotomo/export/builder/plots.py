"""The panels that all subjects share: the two cuts, photon numbers, and marginals."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from homotomo.analysis.cuts import Cut
from homotomo.analysis.density import Density
from homotomo.analysis.goodness import goodness_of_fit
from homotomo.export.builder.subjects import Subject
from homotomo.export.figures import band, few_ticks, zero_line
from homotomo.methods.estimate import Estimate
from homotomo.methods.registry import METHODS

# More marginals than these would overlap. Each stands this fraction of the tallest above the last.
_MARGINALS, _RAISED = 4, 0.8


def draw_radial(axes: Axes, cut: Cut, subjects: Sequence[Subject], guides: bool) -> None:
    _draw_cut(axes, cut, subjects, guides)
    angle = math.degrees(math.atan2(cut.p[-1] - cut.p[0], cut.q[-1] - cut.q[0]))
    axes.set(xlabel="$r$", title=rf"Cut at $\varphi = {round(angle, 1) + 0:g}$°")


def draw_circular(axes: Axes, cut: Cut, subjects: Sequence[Subject], guides: bool) -> None:
    _draw_cut(axes, cut._replace(coordinate=np.degrees(cut.coordinate)), subjects, guides)
    axes.set(xlabel=r"$\varphi$ (degrees)", title=f"Cut at $r = {cut.q[0]:.3g}$")
    axes.set_xticks(range(0, 361, 90))


def draw_photons(axes: Axes, dim: int, subjects: Sequence[Subject], guides: bool) -> None:
    """Bars with their errors for the estimates, and a line across each bar's place for a target."""
    n = np.arange(dim)
    estimates = [(s.source, s.colour) for s in subjects if isinstance(s.source, Estimate)]
    width = 0.8 / len(estimates)
    for k, (estimate, colour) in enumerate(estimates):
        numbers = Density(estimate, dim).numbers()
        repeats = sum(other == colour for _, other in estimates[:k])
        axes.bar(
            n - 0.4 + (k + 0.5) * width,
            numbers.populations,
            width,
            yerr=numbers.population_errors,
            color=colour,
            alpha=0.6**repeats,
            error_kw={"elinewidth": 0.5},
        )
    for target in (s for s in subjects if not isinstance(s.source, Estimate)):
        exact = target.matrix(dim).diagonal().real
        axes.hlines(exact, n - 0.45, n + 0.45, target.colour, target.dashes, lw=0.8)
    if guides:
        zero_line(axes)
    axes.set(xlabel="$n$", ylabel=r"$\rho_{nn}$", title="Photon numbers", xlim=(-0.7, dim - 0.3))
    axes.xaxis.set_major_locator(few_ticks(7, integer=True))
    axes.yaxis.set_major_locator(few_ticks(4, min_n_ticks=3))


def draw_marginals(axes: Axes, estimates: Sequence[Estimate], guides: bool) -> None:
    """The samples' histograms at a few phases, with those of the most likely state."""
    fit = goodness_of_fit(min(estimates, key=lambda estimate: estimate.linear))
    count = len(fit.marginals)
    shown = [fit.marginals[k] for k in np.unique(np.arange(_MARGINALS) * count // _MARGINALS)]
    step = _RAISED * max(marginal.measured.max() for marginal in shown)
    for k, marginal in enumerate(shown):
        if guides:
            zero_line(axes, k * step)
        axes.plot(marginal.x, k * step + marginal.fitted, color=METHODS["maxlik"].colour, lw=0.8)
        axes.plot(marginal.x, k * step + marginal.measured, "k.", markersize=1.6)
    axes.set(xlabel="$x$", title="Marginals and best fit")
    if fit.estimate.summary.phases.kind == "invariant":
        axes.set_ylabel("Density")
        return
    angles = [f"{math.degrees(marginal.angle):.0f}" for marginal in shown]
    axes.set_yticks(step * np.arange(len(shown)), angles)
    axes.set_ylabel(r"$\theta$ (degrees)")


def _draw_cut(axes: Axes, cut: Cut, subjects: Sequence[Subject], guides: bool) -> None:
    if guides:
        zero_line(axes)
    for subject in subjects:
        source, colour = subject.source, subject.colour
        W, on_top = source.wigner(cut.q, cut.p), not isinstance(source, Estimate)
        if isinstance(source, Estimate):
            band(axes, cut.coordinate, W, source.sigma(cut.q, cut.p), colour)
        axes.plot(cut.coordinate, W, color=colour, lw=0.8, ls=subject.dashes, zorder=2 + on_top)
    axes.set(xlim=(cut.coordinate[0], cut.coordinate[-1]), ylabel=r"$W \pm \sigma_W$")
    axes.margins(y=0.1)
    # With zero in view, a flat cut looks flat and not like its own noise.
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0), max(high, 0))
    axes.yaxis.set_major_locator(few_ticks(4, min_n_ticks=3))
