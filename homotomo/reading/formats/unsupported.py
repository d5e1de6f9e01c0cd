"""Formats that are known but not read, each with the way to export from it."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Unsupported:
    """A kind of file, its endings, and a pattern for its first bytes."""

    name: str
    suffixes: tuple[str, ...]
    signature: bytes | None
    advice: str

    def begins(self, start: bytes) -> bool:
        return self.signature is not None and re.match(self.signature, start, re.S) is not None


_CSV = "Export it as CSV"
_XLSX = "Save it as .xlsx or .csv, without a password"
_ARRAYS = "Save its numbers as CSV, .npy or HDF5"

UNSUPPORTED = (
    Unsupported("an old or protected workbook", (".xls", ".xlsb"), rb"\xd0\xcf\x11\xe0", _XLSX),
    Unsupported(
        "an OpenDocument or Numbers sheet", (".ods", ".numbers"), rb"PK.{28}mimetype", _XLSX
    ),
    Unsupported("an Origin project", (".opj", ".opju", ".ogw", ".ogwu"), rb"CPYU?A ", _CSV),
    Unsupported("in Octave's binary format", (), rb"Octave-1-[LB]", "Save it with save -v7"),
    Unsupported("an Igor wave or experiment", (".ibw", ".pxp"), None, _CSV),
    Unsupported(
        "a pickle, which is not safe to open",
        (".pkl", ".pickle"),
        rb"\x80[\2-\5][\x95}\]c(]",
        _ARRAYS,
    ),
    Unsupported("a Parquet or Arrow file", (".parquet", ".feather"), rb"PAR1\x15|ARROW1\0", _CSV),
    Unsupported("an R or ROOT file", (".rds", ".rdata", ".root"), rb"root\0", _CSV),
    Unsupported("a classic netCDF file", (), rb"CDF[\1\2\5]", "Save it as netCDF-4 or CSV"),
    Unsupported(
        "a packed file other than a zip",
        (".gz", ".7z", ".rar", ".tar", ".bz2", ".xz"),
        rb"\x1f\x8b|7z\xbc|Rar!\x1a|BZh\d1AY|\xfd7zXZ",
        "Unpack it first",
    ),
    Unsupported("a Tektronix .isf file", (".isf",), rb":WFMP(RE)?:", "Save it as .wfm or CSV"),
    Unsupported("a Tektronix session", (".tss",), None, "Save each waveform as .wfm"),
    Unsupported("a Rigol waveform", (), rb"RG0[13]|\xa5\xa5[\x00\x38\xa4]|\x01\xff\xff\xff", _CSV),
    Unsupported("a Rohde & Schwarz waveform", (".wfm.bin",), rb"<\?xml.{,200}<Database", _CSV),
    Unsupported("a Yokogawa waveform", (".wdf", ".wvf"), None, _CSV),
    Unsupported("a PicoScope or Moku file", (".psdata", ".li"), None, "Export it as CSV or .mat"),
    Unsupported("the index of a TDMS file", (".tdms_index",), rb"TDSh", "Give the .tdms file"),
    Unsupported("a sound file", (".wav",), rb"RIFF....WAVE", _ARRAYS),
)
