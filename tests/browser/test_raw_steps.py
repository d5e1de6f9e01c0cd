"""From an oscilloscope's files to the state, on the page."""

import numpy as np

from homotomo.reading.formats.lecroy import trc_bytes
from homotomo.traces.simulated.heralded import heralded


def test_segments_take_one_click_and_their_mode_is_used_again(visit, tmp_path):
    made = heralded(2400, 80, efficiency=0.9, seed=61)
    records = {f"{30 * k}deg": made.traces[k::6] for k in range(6)}
    files = []
    for name, volts in {**records, "vacuum": made.vacuum, "dark": made.dark}.items():
        files.append(tmp_path / f"C1--{name}--00000.trc")
        files[-1].write_bytes(trc_bytes(volts, 2e-9))

    visitor = visit("tab=data")
    visitor.upload("Drop your files here", *files)
    visitor.press("Reduce each trace to one quadrature")
    visitor.sees("Shot-noise clearance: 14.")
    visitor.sees("which reading does not correct for")
    mode = visitor.download("Download the mode", tmp_path)
    weights = np.loadtxt(mode, delimiter=",", skiprows=1)[:, 1]
    assert made.match(weights) > 0.95

    visitor.upload("Upload a mode", mode)
    visitor.sees("The weights were given")
    visitor.open_tab("Export")
    visitor.sees("mode='mode.csv'")
