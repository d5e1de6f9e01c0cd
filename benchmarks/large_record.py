"""The memory that the command line takes for one 2 GB file of 16-bit segments. Linux only."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.report import Row
from homotomo.traces.simulated.heralded import heralded

BLOCK, REPEATS, POINTS = 20_000, 250, 200
CODES_A_VOLT = 400_000
# The process reports on itself, since a child's `ru_maxrss` starts from its parent's.
_COMMAND = """import sys, time, homotomo.cli
status = homotomo.cli.main(sys.argv[1:])
print(open("/proc/self/status").read(), "CPU:", time.process_time())
sys.exit(status)"""


def rows() -> Iterator[Row]:
    made = heralded(BLOCK, POINTS, seed=700)
    signal, vacuum = (np.rint(CODES_A_VOLT * v).astype("<i2") for v in (made.traces, made.vacuum))
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "vacuum.npy"), vacuum)
        with Path(folder, "photon.npy").open("wb") as file:
            header = {"descr": "<i2", "fortran_order": False, "shape": (BLOCK * REPEATS, POINTS)}
            np.lib.format.write_array_header_1_0(file, header)
            for _ in range(REPEATS):
                file.write(signal.tobytes())
        arguments = ["reconstruct", folder, "--traces", "segments", "--phase-invariant"]
        command = [sys.executable, "-c", _COMMAND, *arguments]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    kilobytes, seconds = map(float, re.findall(r"(?:VmHWM|CPU):\s*([\d.]+)", output))
    work = f"{BLOCK * REPEATS:,} segments of {POINTS} points, in a file of 2 GB"
    yield Row(work, f"{seconds:.0f} s of CPU", kilobytes * 1024 / 1e9, 1, "GB of memory")
