"""Errors found by repetition: Monte Carlo, the bootstrap, and distances to a target.

Every study takes these arguments:

    methods: what to reconstruct with. Each is a name such as "series", or a dict such as
        {"method": "series", "N": 8}. Settings left out are chosen from the data.
    K: the number of data sets.
    seed: the same seed gives the same result to the last bit, with any executor or none.
    executor: any `concurrent.futures` executor, to share the work out.
    progress: called with each partial result, which has `done` and `total`. Raising an exception
        there cancels the study.

Beneath each is a generator of those partial results, such as `iter_bootstrap` in `scatter`.
"""

from homotomo.studies.accuracy import distances
from homotomo.studies.scatter import bootstrap, monte_carlo

__all__ = ["bootstrap", "distances", "monte_carlo"]
