"""The certificate on the measured GKP state of Konno et al., Science 383, 289 (2024).

The data (doi:10.5061/dryad.t76hdr86j) are not shipped. $GKP_DATA names the folder of their six
files, and without it there are no rows.
"""

import os
import warnings
from collections.abc import Iterator

import homotomo as ht
from benchmarks.report import Row
from homotomo.analysis.negativity import negativity

LEAST_SIGMAS = 15


def rows() -> Iterator[Row]:
    if not (folder := os.environ.get("GKP_DATA")):
        return
    for name, remove_offset in (("as loaded", False), ("without their offset", True)):
        with warnings.catch_warnings(action="ignore", category=ht.ResultWarning):
            data = ht.load(folder, remove_offset=remove_offset)
        verdict = negativity(data.summary, data)
        found, said = verdict.significance, " ".join(verdict.caveats)
        shortfall = LEAST_SIGMAS / max(found, 1)
        yield Row(f"GKP data, {name}", f"{found:.1f}σ", shortfall, 1, "(15σ over it)", said)
