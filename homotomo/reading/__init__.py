"""Reading a lab's files: sources → tables of numbers → runs of (x, θ) → calibrated samples."""

from homotomo.reading.formats.registry import sources_at
from homotomo.reading.formats.table import Preview, ReadError
from homotomo.reading.meaning.interpret import Reading
from homotomo.reading.options import ReadOptions
from homotomo.reading.read import read
from homotomo.reading.sources import Source

__all__ = ["Preview", "ReadError", "ReadOptions", "Reading", "Source", "read", "sources_at"]
