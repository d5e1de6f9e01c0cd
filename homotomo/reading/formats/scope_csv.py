"""The CSV exports of oscilloscopes, whose headers give the sample interval and the segments."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, dropwhile

from homotomo.reading.formats.binary import require_sound
from homotomo.reading.formats.delimited.cells import Dialect
from homotomo.reading.formats.delimited.grid import Grid, parse_grid
from homotomo.reading.formats.delimited.header import Header, find_header
from homotomo.reading.formats.delimited.lines import chunks_of, head_of, opened_as_text
from homotomo.reading.formats.delimited.titles import Title
from homotomo.reading.formats.stored import Stored
from homotomo.reading.formats.table import Table
from homotomo.reading.formats.text import dialect_of
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_TIME = Title("Time", "s")
_SIDE_COLUMNS, _SIDE_ROWS = 3, 20


@dataclass(frozen=True)
class _Export:
    """An export's header as a plain table's. Its first column of numbers is the time or a count."""

    header: Header
    interval: float | None = None  # if the header gives it
    segments: int = 1
    points: int | None = None  # in a segment, if the header gives them
    kept: tuple[int, ...] = ()  # the cells of a line that hold the table, if not all do


def _rigol(head: list[str], dialect: Dialect) -> _Export:
    """X,CH1,Start,Increment over Sequence,Volt,-3e-7,5e-10; or X,CH1 over Second,Volt."""
    names, units = dialect.split(head[0]), dialect.split(head[1])
    settings = {
        name: dialect.number(cell) or 0.0
        for name, cell in zip(names, units, strict=False)
        if name in ("Start", "Increment")
    }
    channels = [Title(n, u) for n, u in zip(names, units, strict=False) if n and n not in settings]
    titles = (Title("Index") if settings else _TIME, *channels[1:])
    return _Export(Header(2, titles, settings=settings), settings.get("Increment"))


def _keysight(head: list[str], dialect: Dialect) -> _Export:
    """x-axis,1,2 over second,Volt,Volt."""
    pairs = list(zip(dialect.split(head[0]), dialect.split(head[1]), strict=False))[1:]
    channels = (Title(f"CH{name}" if name.isdigit() else name, unit) for name, unit in pairs)
    return _Export(Header(2, (_TIME, *channels)))


def _lecroy(head: list[str], dialect: Dialect) -> _Export:
    """Segments,n,SegmentSize,m, then a line for each trigger, then Time,Ampl."""
    _, segments, _, points, *_ = dialect.split(head[1])
    start = next((i for i, line in enumerate(head) if line.startswith("Time")), 0)
    require_sound(start > 0, "no samples follow its list of triggers")
    channels = (Title(name) for name in dialect.split(head[start])[1:])
    return _Export(Header(start + 1, (_TIME, *channels)), None, int(segments), int(points))


def _settings_first(head: list[str], dialect: Dialect) -> _Export:
    """Tektronix and Siglent: lines of settings, then TIME,CH1 or Second,Volt."""
    header = find_header(head, dialect)
    names = dialect.split(next(line for line in reversed(head[: header.start]) if line.strip()))
    if any(key.startswith("FastFrame") and n != 1 for key, n in header.settings.items()):
        raise InputError("Tektronix's FastFrame CSV is not read.", Remedy("Save it as .wfm"))
    above = [dialect.split(line) for line in head[: header.start]]
    sources, units = _stated(above, "Source"), _stated(above, "Vertical Units")
    titles = [_TIME if name.lower() in ("time", "second") else Title(name) for name in names]
    titles = (titles + [Title()] * len(header.titles))[: len(header.titles)]
    channels = [k for k, title in enumerate(titles) if title.name and title != _TIME]
    for n, k in enumerate(channels):
        name = sources[n] if len(sources) == len(channels) else titles[k].name
        titles[k] = Title(name, units[n] if len(units) == len(channels) else "")
    interval = dialect.number("".join(_stated(above, "Sample Interval")[:1]))
    return _Export(replace(header, titles=tuple(titles), other_lines=False), interval)


def _stated(rows: list[list[str]], key: str) -> list[str]:
    """A setting's value for each channel. Tektronix repeats the key, and Siglent writes CH1:V."""
    row = next((row for row in rows if row[:1] == [key]), [])
    return [cell.rpartition(":")[2].strip() for cell in row if cell not in ("", key)]


def _settings_beside(head: list[str], dialect: Dialect) -> _Export:
    """Older Tektronix: for each channel three columns of settings, the time, volts and a gap."""
    rows = [dialect.split(line) for line in head[:_SIDE_ROWS]]
    firsts = [k for k, cell in enumerate(rows[0]) if cell == "Record Length"]
    blocks = [{row[k]: row[k + 1] for row in rows if len(row) > k + 1} for k in firsts]
    channels = (Title(b.get("Source", "Ampl"), b.get("Vertical Units", "")) for b in blocks)
    interval = dialect.number(blocks[0].get("Sample Interval", ""))
    kept = (_SIDE_COLUMNS, *(k + _SIDE_COLUMNS + 1 for k in firsts))
    return _Export(Header(0, (_TIME, *channels)), interval, kept=kept)


_LAYOUTS: dict[bytes, Callable[[list[str], Dialect], _Export]] = {
    rb"X,CH\d.*\n(Sequence|Second),": _rigol,
    rb"x-axis,.*\nsecond,": _keysight,
    rb"LECROY.*Waveform\s*\nSegments\W\d+\WSegmentSize\W\d+.*\nSegment\W": _lecroy,
    rb'"?Record Length"?,[^,\n]*,[^,\n]*,[^,\n]+,[^,\n]+.*\n"?Sample Interval': _settings_beside,
    rb"(Model|Record Length),.*\n(?:.*\n){2,30}(TIME|Second),": _settings_first,
}


def recognises(source: Source, start: bytes) -> bool:
    return any(re.match(pattern, start) for pattern in _LAYOUTS)


def decode(source: Source, options: ReadOptions) -> list[Grid]:
    start = source.bytes_at(0, 1 << 13)
    layout = next(layout for pattern, layout in _LAYOUTS.items() if re.match(pattern, start))
    with opened_as_text(source, options.encoding) as (text, notes):
        head, blank = head_of(text), Table(source.name, (), notes=notes)
        while layout is _lecroy and not any(line.startswith("Time") for line in head[:-1]):
            if not (more := head_of(text)):
                break
            head += more
        dialect = dialect_of(list(dropwhile(_is_worded, head)) or head, blank, options)
        export = layout(head, dialect)
        if dialect.separator and head[-1].rstrip().endswith(dialect.separator):
            dialect = replace(dialect, ending=dialect.separator)
        header = export.header
        chunks = chain([head[header.start :]], chunks_of(text))
        if export.kept:
            dialect = Dialect(",", ".")
            chunks = chain([_only(export.kept, line) for line in lines] for lines in chunks)
        grid = parse_grid(chunks, dialect, header, blank, "columns", source.size)
    rows = grid.block.shape[0]
    if export.segments > 1 and rows != export.segments * (export.points or 0):
        raise InputError(f"it is cut off or damaged: its {rows:,} rows do not fill its segments.")
    interval = export.interval
    if not 0 < (interval or 0) < float("inf"):
        interval = _mean_step(grid, rows // max(export.segments, 1))
    columns = [
        c if c.name == _TIME.name else replace(c, interval=interval) for c in grid.table.columns
    ]
    table = replace(grid.table, columns=tuple(columns))
    return [replace(grid, table=table, segments=max(export.segments, 1))]


def _only(kept: tuple[int, ...], line: str) -> str:
    cells = line.rstrip("\n").split(",")
    return ",".join(cells[k] for k in kept if k < len(cells)) + "\n" * line.endswith("\n")


def _is_worded(line: str) -> bool:
    return not re.match(r"\s*[-+]?\d", line)


def _mean_step(grid: Grid, points: int) -> float | None:
    """Over one segment of the first column, whose single steps are blurred by rounding."""
    if points < 2 or grid.table.columns[0].name != _TIME.name:
        return None
    block = grid.block
    if isinstance(block, Stored):
        block = block.cut(range(0, points, points - 1), range(1)).load()
    step = (float(block[:points][-1, 0]) - float(block[0, 0])) / (points - 1)
    return step if 0 < step < float("inf") else None
