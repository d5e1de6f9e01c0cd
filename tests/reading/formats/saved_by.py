"""Files as instruments and programs lay them out, written from their specifications."""

import io
import struct

import h5py
import numpy as np
from nptdms import ChannelObject, RootObject, TdmsWriter

from tests.reading.files import text

GAIN, ZERO, INTERVAL = 2.0**-9, 0.25, 2.0**-30


def _fields(size, fields, order="<"):
    header = bytearray(size)
    for offset, code, value in fields:
        struct.pack_into(order + code, header, offset, value)
    return bytes(header)


def lecroy(codes, order="<", prefix=b"#9000000000", changes=()):
    """A sequence of int8 or int16 codes, after a line of the user's text."""
    times = np.arange(len(codes))
    triggers = np.c_[times, -1e-7 - 1e-10 * times].astype(order + "f8").tobytes()
    fields = [
        *((0, "8s", b"WAVEDESC"), (16, "10s", b"LECROY_2_3"), (32, "H", codes.itemsize - 1)),
        *((34, "H", order == "<"), (36, "I", 346), (40, "I", 4), (48, "I", len(triggers))),
        *((60, "I", codes.nbytes), (116, "I", codes.size), (144, "I", len(codes))),
        *((156, "f", GAIN), (160, "f", -ZERO), (176, "f", INTERVAL), (180, "d", -1e-7)),
        *((196, "1s", b"V"), (244, "1s", b"S"), (344, "H", 2), *changes),
    ]
    samples = codes.astype(codes.dtype.newbyteorder(order)).tobytes()
    return prefix + _fields(346, fields, order) + b"note" + triggers + samples


def tektronix(codes, padding=16, changes=(), notes=b""):
    padded = np.pad(codes, [(0, 0), (padding, padding)], constant_values=99)
    start, size = 838 + 54 * (len(codes) - 1), codes.itemsize
    fields = [
        *((0, "10s", b"\x0f\x0f:WFM#003"), (15, "B", size), (16, "I", start)),
        *((72, "I", len(codes) - 1), (122, "I", 2), (168, "d", GAIN), (176, "d", ZERO)),
        *((188, "1s", b"V"), (240, "I", {1: 7, 2: 0, 4: 4}[size]), (488, "d", INTERVAL)),
        *((508, "1s", b"s"), (822, "I", padding * size)),
        *((826, "I", padding * size + codes[0].nbytes), (830, "I", padded[0].nbytes), *changes),
    ]
    return _fields(start, fields) + padded.tobytes() + bytes(8) + notes


def keysight(*waveforms):
    """Each waveform is a label, its volts, and its type of buffer."""
    body = b""
    for k, (label, volts, kind) in enumerate(waveforms):
        fields = [(0, "I", 140), (8, "I", 1), (12, "I", len(volts)), (32, "d", INTERVAL)]
        fields += [(48, "I", 2), (52, "I", 1), (112, "16s", label.encode()), (128, "d", k)]
        body += _fields(140, fields) + struct.pack("<IHHI", 12, kind, 4, 4 * len(volts))
        body += np.asarray(volts, "<f4").tobytes()
    return b"AG10" + struct.pack("<II", 12 + len(body), len(waveforms)) + body


def tdms(*segments, **properties):
    """Each segment is a list of (group, channel, values, properties)."""
    stream = io.BytesIO()
    with TdmsWriter(stream) as writer:
        for segment in segments:
            writer.write_segment([RootObject(properties), *(ChannelObject(*c) for c in segment)])
    return stream.getvalue()


def lvm(names, *segments, units=None, axes="No", sep="\t", mark="."):
    """LabVIEW's measurement file. Each segment is a list of columns."""
    top = [
        "LabVIEW Measurement|",
        "Writer_Version|2",
        f"Separator|{'Comma' if sep == ',' else 'Tab'}",
    ]
    top += [
        "Decimal_Separator|.",
        "Multi_Headings|Yes",
        f"X_Columns|{axes}",
        "***End_of_Header***|",
    ]
    content, gap = "\n".join(top) + "\n", "||" if axes == "Multi" else "|"
    for columns in segments:
        k, times = len(columns), 0.001 * np.arange(len(columns[0]))
        content += f"|\nChannels|{k}{'|' * k}\n"
        content += "***Start_Special***\n1|2|3\n***End_Special***\n"
        for key, cells in {
            "Samples": [str(times.size)] * k,
            "Y_Unit_Label": units or [""] * k,
            "X_Dimension": ["Time"] * k,
            "Delta_X": ["0.001000"] * k,
        }.items():
            content += f"{key}|{gap.join(cells)}|\n"
        joint = "|X_Value|" if axes == "Multi" else "|"
        content += f"***End_of_Header***||\nX_Value|{joint.join(names)}|Comment\n"
        first = [""] * times.size if axes == "No" else times
        cells = (
            [c for column in columns for c in (times, column)][1:] if axes == "Multi" else columns
        )
        content += text(first, *cells, sep="|")
    return content.replace("|", sep).replace(".", mark)


def octave(name, kind, body, **fields):
    header = "".join(f"# {key}: {value}\n" for key, value in fields.items())
    return f"# name: {name}\n# type: {kind}\n{header}{body}\n\n"


def octave_matrix(name, matrix):
    rows = np.atleast_2d(matrix)
    body = "".join(f" {line}" for line in text(*rows.T, sep=" ").splitlines(True))
    return octave(name, "matrix", body, rows=len(rows), columns=rows.shape[1])


def hdf5_by(fill, matlab=False):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512 if matlab else None) as file:
        fill(file)
    content = stream.getvalue()
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + content[128:] if matlab else content


def of_class(item, kind):
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def matlab_element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def matlab_object(name, kind):
    """A table, a string or the like in a version 7 file, whose content lies in a private format."""
    texts = b"".join(matlab_element(1, word.encode()) for word in (name, "MCOS", kind))
    return matlab_element(14, matlab_element(6, struct.pack("<II", 17, 0)) + texts)


def matlab_handle(name):
    flags, shape = struct.pack("<II", 16, 0), struct.pack("<ii", 1, 1)
    parts = matlab_element(6, flags) + matlab_element(5, shape) + matlab_element(1, name.encode())
    return matlab_element(14, parts)
