"""Every figure of the paper that holds numbers. Its first is a diagram, and is left out."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from homotomo.paper import errors, reconstructions
from homotomo.paper.presets import CAT, EXPERIMENT, EXPERIMENT_CUTS, MIXTURE, THERMAL, Preset
from homotomo.paper.sheet import Sheets

_Compute = Callable[[Executor | None, bool], Sheets]


@dataclass(frozen=True)
class PaperFigure:
    """One figure, and how to compute it.

    Attributes:
        key: a short name, fit for a URL or a file.
        number: its number in the paper.
        caption: one sentence on what it shows.
        preset: for a figure of reconstructions, the state and settings of a typical panel.
    """

    key: str
    number: int
    title: str
    caption: str
    _compute: _Compute
    preset: Preset | None = None

    def run(self, executor: Executor | None = None, quick: bool = False) -> Sheets:
        """The figure as it grows; the last sheet is the whole. Close the generator to cancel.

        Figures that average over many data sets share them out to `executor`, and take a few in
        place of 1,000 if `quick`. The others take about a second either way.
        """
        with closing(self._compute(executor, quick)) as sheets:
            for sheet in sheets:
                yield replace(sheet, title=self.title)


def _serial(compute: Callable[..., Sheets], *arguments: Preset) -> _Compute:
    """For a figure with too little work to share out or to cut short."""
    return lambda executor, quick: compute(*arguments)


_DISTANCES = (
    "The mean distances of W and ρ from the target against J, at the paper's settings and at "
    "those chosen from the data"
)

FIGURES = {
    figure.key: figure
    for figure in (
        PaperFigure(
            "kernel",
            2,
            "The kernel of back-projection",
            "A higher cutoff makes the kernel narrower and taller, so it passes more detail and "
            "more noise.",
            _serial(reconstructions.kernels),
        ),
        PaperFigure(
            "mixture",
            3,
            "A single photon mixed with vacuum, from more and more samples",
            "Both methods reconstruct 0.8|1⟩⟨1| + 0.2|0⟩⟨0| from 5,000 to 320,000 samples.",
            _serial(reconstructions.more_samples, MIXTURE),
            MIXTURE,
        ),
        PaperFigure(
            "thermal",
            4,
            "A thermal state, from more and more samples",
            "Both methods reconstruct a thermal state of one photon on average from 5,000 to "
            "320,000 samples.",
            _serial(reconstructions.more_samples, THERMAL),
            THERMAL,
        ),
        PaperFigure(
            "resolution",
            5,
            "Raising the resolution: photon-subtracted state (simulated stand-in)",
            "A higher M or cutoff adds noise to either method, on a simulated stand-in for the "
            "paper's experiment.",
            _serial(reconstructions.more_resolution, EXPERIMENT),
            EXPERIMENT,
        ),
        PaperFigure(
            "cuts",
            6,
            "Cuts through the series: photon-subtracted state (simulated stand-in)",
            "The series settles at a much lower N than M, on 200,000 samples of a simulated "
            "stand-in for the paper's experiment.",
            _serial(reconstructions.cuts, EXPERIMENT_CUTS),
            EXPERIMENT_CUTS,
        ),
        PaperFigure(
            "cat",
            7,
            "An odd cat state of three photons on average",
            "Both methods need high settings to reach the cat's negative value at the origin.",
            _serial(reconstructions.beside_target, CAT),
            CAT,
        ),
        PaperFigure(
            "sigma",
            8,
            "The statistical error at the origin",
            "The direct error falls as 1/√J and rises with M and the cutoff alike; the third state "
            "is a simulated stand-in for the paper's experiment.",
            _serial(errors.sigma_against_samples),
        ),
        PaperFigure(
            "convergence",
            9,
            "Convergence of the series at the origin",
            "From 100,000 samples W(0, 0) settles as M rises while its error grows; the second "
            "state is a simulated stand-in for the paper's experiment.",
            _serial(errors.origin_against_order),
        ),
        PaperFigure(
            "scatter",
            10,
            "Monte Carlo and bootstrap against the direct error",
            "The scatter between data sets of 100,000 samples tends to the direct error; the "
            "bootstrap resamples a simulated stand-in for the paper's experiment.",
            errors.scatter_against_sets,
        ),
        PaperFigure(
            "thermal-distance",
            11,
            "Distance to the thermal state",
            f"{_DISTANCES}.",
            partial(errors.distance_against_samples, THERMAL),
        ),
        PaperFigure(
            "mixture-distance",
            12,
            "Distance to the single photon mixed with vacuum",
            f"{_DISTANCES}.",
            partial(errors.distance_against_samples, MIXTURE),
        ),
        PaperFigure(
            "cat-distance",
            13,
            "Distance to the odd cat state",
            f"{_DISTANCES}, with N = 4 to show the floor that N sets.",
            partial(errors.distance_against_samples, CAT, lower_N=(4,)),
        ),
    )
}
"""The figures by key, in the paper's order."""
