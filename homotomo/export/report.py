"""One HTML file for a lab book, which needs no other file, no script and no network."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape

from homotomo.analysis.doubting import doubts
from homotomo.analysis.model.result import ModelFit
from homotomo.analysis.quoting.table import HEADER
from homotomo.export.about import CONVENTION, written_by
from homotomo.export.builder.design import PANELS, Design
from homotomo.export.builder.figure import figure_bytes
from homotomo.export.plain import one_line
from homotomo.export.results import Results
from homotomo.support.doubts import Doubt, unusable, worst_first
from homotomo.support.text import first_of, settings_text
from homotomo.support.validation import InputError

_DPI = 170  # sharp on a screen and in print, at a few hundred kB a picture
# A longer list of files or roles is folded away.
_UNFOLDED = 12
# Pictures for a record rather than for a paper, added if the chosen figure lacks them.
_EXTRA_PANELS = ("rho", "photons", "marginals")
_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white;
  max-width: 56em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.5em } h2 { font-size: 1.2em; border-bottom: 1px solid #ccc; margin-top: 1.6em }
h3 { font-size: 1em; margin-bottom: .4em } h2, h3 { break-after: avoid }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .15em 1.4em .15em 0 }
th { border-bottom: 1px solid #ccc } img { max-width: 100% } li, footer { color: #444 }
footer { margin-top: 2em; font-size: .87em }
.unusable, .doubtful, .noted { border-left: 4px solid #999; padding: .2em .7em; margin: .5em 0 }
.unusable { border-color: #c62828; background: #fdecea }
.doubtful { border-color: #e69f00; background: #fff7e6 }
</style>
"""


def report_bytes(results: Results, design: Design) -> bytes:
    """The doubts first, then the numbers, any model, the pictures, the data and the settings."""
    results.require_estimates()
    files, found = results.data.origin.files, doubts(results.data, results.estimates)
    title = first_of(files) or "Samples"
    model = None if unusable(found) else results.model
    found = worst_first((*found, *(model.own_doubts if model else ())))
    parts = [
        _tag("title", f"{title}: homotomo report"),
        "</head><body>",
        _tag("h1", f"Homodyne tomography: {title}"),
        _tag("h2", "Doubts"),
        *(map(_doubt, found) if found else [_tag("p", "The checks raised none.")]),
        *_numbers(results),
        *(_model(model) if model else ()),
        *_pictures(results, design),
        *_data(results),
        *_settings(results),
        _tag("footer", f"Written by {written_by()}. Convention: {CONVENTION}"),
        "</body></html>\n",
    ]
    return (_HEAD + "\n".join(parts)).encode()


def _numbers(results: Results) -> Iterator[str]:
    yield _tag("h2", "Numbers")
    for estimate in results.estimates:
        table = results.table_of(estimate)
        yield _tag("h3", estimate.label)
        yield _table(HEADER, list(table.cells()))
        yield _list(table.notes)


def _model(model: ModelFit) -> Iterator[str]:
    yield _tag("h2", "Model")
    yield _tag("h3", model.heading)
    yield _table(("Parameter", "Value", "Note"), model.rows())
    yield _list([*model.remarks(), *["See the doubts above."] * bool(model.own_doubts)])


def _pictures(results: Results, design: Design) -> Iterator[str]:
    yield _tag("h2", "Pictures")
    extra = tuple(panel for panel in _EXTRA_PANELS if panel not in design.panels)
    for panels in filter(None, (design.panels, extra)):
        names = ", ".join(PANELS[panel] for panel in panels)
        try:
            picture = figure_bytes(results, replace(design, panels=panels, columns=2), "png", _DPI)
        except InputError as error:
            yield _tag("p", f"{names} could not be drawn. {error.statement}")
        else:
            source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
            yield f'<p><img alt="{escape(names)}" src="{source}"></p>'


def _data(results: Results) -> Iterator[str]:
    data, origin = results.data, results.data.origin
    yield _tag("h2", "Data")
    yield _tag("p", f"{len(data):,} samples, {data.summary.phases}.")
    yield _list(origin.notes)
    if origin.plan:
        rows = [
            (line.file or "every file", line.column, line.role, line.reason) for line in origin.plan
        ]
        plan = _table(("File", "Column", "Taken for", "Why"), rows)
        yield _tag("h3", "Plan: how the files were read")
        yield _folded(plan, len(rows), "lines")
    elif origin.files:
        yield _tag("h3", "Files")
        yield _folded(_list(origin.files), len(origin.files), "files")


def _settings(results: Results) -> Iterator[str]:
    rows = [(estimate.label, settings_text(estimate.arguments)) for estimate in results.estimates]
    if results.target is not None:
        rows.append(("Target", repr(results.target)))
    yield _tag("h2", "Settings")
    yield _table(("Of", "Values"), rows)


def _doubt(doubt: Doubt) -> str:
    severity = doubt.severity.value
    return (
        f'<p class="{severity}">{_tag("b", f"{severity.capitalize()}:")} {_text(doubt.prose)}</p>'
    )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Without the columns that are empty, and nothing at all without rows."""
    used = [k for k in range(len(header)) if any(row[k] for row in rows)]
    lines = [
        f"<tr>{''.join(_tag(cell, row[k]) for k in used)}</tr>"
        for cell, row in [("th", header), *(("td", row) for row in rows)]
    ]
    return "\n".join(["<table>", *lines, "</table>"]) if rows else ""


def _list(items: Iterable[str]) -> str:
    lines = "\n".join(_tag("li", item) for item in items)
    return lines and f"<ul>{lines}</ul>"


def _folded(markup: str, count: int, things: str) -> str:
    if count <= _UNFOLDED:
        return markup
    return f"<details>{_tag('summary', f'{count:,} {things}')}{markup}</details>"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{_text(text)}</{name}>"


def _text(text: str) -> str:
    return escape(one_line(text))
