"""On the real page, an upload that is refused gets its message and spoils nobody."""

import numpy as np

import homotomo as ht
from homotomo.dashboard.process import transfers


def test_after_empty_and_oversized_files_the_next_visitor_has_every_view(visit, tmp_path):
    (empty := tmp_path / "empty.csv").touch()
    with (large := tmp_path / "large.npy").open("wb") as file:
        file.truncate(transfers.MAX_BYTES + 10**6)
    data = ht.states.Fock(1).sample(5_000, 0)
    np.savez(good := tmp_path / "good.npz", theta=data.theta, x=data.x)
    first = visit("source=measured")
    first.upload("Upload files", good)
    first.sees("5,000 samples")
    for path, message in ((empty, "empty.csv is empty."), (large, "large.npy has 2,001 MB")):
        first.upload("Upload files", path)
        first.sees(message)
        first.sees("good.npz: 5,000 samples")
    first.page.goto("about:blank")

    second = visit("J=5000&tab=data")
    second.sees("Checks of")
    second.open_tab("Numbers")
    second.sees("Density matrix")
    second.misses("Something went wrong")
