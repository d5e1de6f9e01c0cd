"""Reading a lab's files: sources → tables of numbers → runs of (x, θ) → calibrated samples."""

from homotomo.data.readers.options import ReadOptions
from homotomo.data.readers.reading import Reading, read
from homotomo.data.readers.sources import Source, sources_at
from homotomo.data.readers.table import Preview, ReadError

__all__ = ["Preview", "ReadError", "ReadOptions", "Reading", "Source", "read", "sources_at"]
