"""Results as CSV and .npz, each with its axes, convention, settings and warnings."""

import io
import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from homotomo.analysis.cuts import Cut
from homotomo.analysis.density import Density
from homotomo.analysis.doubting import doubts
from homotomo.analysis.quoting.table import Quantity
from homotomo.export.about import CONVENTION, written_by
from homotomo.export.plain import comment_line
from homotomo.export.quoting import COLUMNS, csv_rows, fields
from homotomo.export.results import Results
from homotomo.methods.estimate import Estimate, centred_axis
from homotomo.methods.recipe import Recipe
from homotomo.methods.series.estimate import Series
from homotomo.reading.names import INVARIANT_COLUMN
from homotomo.states import State
from homotomo.support.text import settings_text
from homotomo.support.validation import InputError

_ROWS = 50_000  # formatted at a time
_STATISTICAL = "sigma_W is the statistical standard error; it leaves out truncation bias."

_Arrays = dict[str, NDArray[Any]]


class _Table(NamedTuple):
    """`axes` and `values` broadcast against each other. `estimates` are those that it shows.

    The numbers to quote come as `quoted` too, since their cells are not all numbers.
    """

    description: list[str]
    axes: _Arrays
    values: _Arrays
    estimates: Sequence[Estimate]
    quoted: Sequence[Quantity] | None = None


def csv_bytes(results: Results, table: str) -> bytes:
    """One of `TABLES`: comment lines, a header, then a row for each point, at full precision."""
    made = _made(results, table)
    stream = io.BytesIO()
    stream.writelines(
        f"{comment_line(line)}\n".encode() for line in _comments(_about(results, made))
    )
    if made.quoted is not None:
        return stream.getvalue() + csv_rows(made.quoted).encode()
    columns = dict(_real_columns(made.axes | made.values))
    stream.write((",".join(columns) + "\n").encode())
    flat = [column.ravel() for column in np.broadcast_arrays(*columns.values())]
    for start in range(0, flat[0].size, _ROWS):
        cells = (map(repr, column[start : start + _ROWS].tolist()) for column in flat)
        stream.write(("\n".join(map(",".join, zip(*cells, strict=True))) + "\n").encode())
    return stream.getvalue()


def npz_bytes(results: Results, table: str) -> bytes:
    """One of `TABLES` as arrays in their own shapes, and "about", a string of JSON."""
    made = _made(results, table)
    arrays: dict[str, Any] = {name: axis.ravel() for name, axis in made.axes.items()}
    arrays |= made.values | {"about": np.array(json.dumps(_about(results, made)))}
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


def require_table(table: object) -> None:
    """Refuse a name that is not in `TABLES`."""
    if not isinstance(table, str) or table not in TABLES:
        raise InputError(f"There is no table {table!r}. There are {', '.join(TABLES)}.")


def _made(results: Results, table: str) -> _Table:
    require_table(table)
    if table != "samples":
        results.require_estimates()
    return TABLES[table](results)


def _grid(results: Results) -> _Table:
    axis = centred_axis(results.extent, results.points)
    values: _Arrays = {}
    for tag, estimate in _tagged(results.estimates):
        grid = estimate.on_grid(results.extent, results.points)
        values |= {f"W{tag}": grid.values, f"sigma_W{tag}": grid.sigma}
    values |= {name: state.wigner(axis, axis[:, None]) for name, state in _targets(results)}
    text = f"W on a grid of {axis.size} by {axis.size} points, indexed [p, q]: q varies fastest."
    return _Table([text, _STATISTICAL], {"q": axis, "p": axis[:, None]}, values, results.estimates)


def _radial(results: Results) -> _Table:
    text = "W along the diameter through {}. r is the signed distance from the origin."
    return _along(results, results.radial, "r", text)


def _circular(results: Results) -> _Table:
    text = "W round the circle through {}. phi_rad is the angle from the q axis."
    return _along(results, results.circular, "phi_rad", text)


def _along(results: Results, cut: Cut, coordinate: str, text: str) -> _Table:
    values: _Arrays = {}
    for tag, estimate in _tagged(results.estimates):
        values[f"W{tag}"] = estimate.wigner(cut.q, cut.p)
        values[f"sigma_W{tag}"] = estimate.sigma(cut.q, cut.p)
    values |= {name: state.wigner(cut.q, cut.p) for name, state in _targets(results)}
    point = "q = {:g}, p = {:g}".format(*results.through)
    axes = {coordinate: cut.coordinate, "q": cut.q, "p": cut.p}
    return _Table([text.format(point), _STATISTICAL], axes, values, results.estimates)


def _coefficients(results: Results) -> _Table:
    found = [estimate for estimate in results.estimates if isinstance(estimate, Series)]
    if len(found) != 1:
        raise InputError(f"The coefficients are those of one series, and there are {len(found)}.")
    series = found[0]
    description = [
        "The coefficients w[n, m] of the series, with R the radial Zernike polynomials:",
        "W(r, phi) = sum over n and m of (2 - delta_n0) Re(w[n, m] exp(i n phi)) "
        "R_(n+2m)^n(r/L) / L^2.",
        "sigma_w is the standard error of w, as a distance in the complex plane.",
    ]
    axes = {"n": np.arange(series.N + 1)[:, None], "m": np.arange(series.M + 1)}
    values: _Arrays = {"w": series.coefficients, "sigma_w": series.coefficient_sigma}
    return _Table(description, axes, values, found)


def _rho(results: Results) -> _Table:
    dim = max(len(Density(estimate).rho) for estimate in results.estimates)
    description = ["The density matrix rho[m, n] = <m|rho|n> in the photon-number basis."]
    values = {}
    for tag, estimate in _tagged(results.estimates):
        density = Density(estimate, dim)
        values[f"rho{tag}"] = density.rho
        if not density.positive:
            description.append(
                f"rho{tag} is not positive, so not a physical state: its lowest eigenvalue is "
                f"{density.lowest_eigenvalue:.2g}."
            )
    photons = np.arange(dim)
    return _Table(description, {"m": photons[:, None], "n": photons}, values, results.estimates)


def _numbers(results: Results) -> _Table:
    tables = [results.table_of(each) for each in results.estimates]
    # Rows that come from the data alone are the same for every estimate.
    rows = list({repr(row): row for table in tables for row in table.rows}.values())
    cells = [fields(row) for row in rows]
    values = {name: np.array([row[i] for row in cells]) for i, name in enumerate(COLUMNS)}
    description = [
        "The numbers to quote, each with its total standard error and any 95 % interval.",
        *dict.fromkeys(note for table in tables for note in table.notes),
    ]
    return _Table(description, {}, values, results.estimates, rows)


def _samples(results: Results) -> _Table:
    data = results.data
    if data.phase_invariant:
        text = "Calibrated quadratures of a state declared the same at every phase."
        return _Table([text], {}, {INVARIANT_COLUMN: data.x}, ())
    text = "Calibrated homodyne samples, with the phases in radians."
    return _Table([text], {"theta_rad": data.theta}, {"x": data.x}, ())


TABLES: dict[str, Callable[[Results], _Table]] = {
    "grid": _grid,
    "radial": _radial,
    "circular": _circular,
    "coefficients": _coefficients,
    "rho": _rho,
    "numbers": _numbers,
    "samples": _samples,
}


def _targets(results: Results) -> Iterator[tuple[str, State]]:
    """The target's column, and one more for each estimate that corrects for part of its loss."""
    if results.target is not None:
        yield "W_target", results.target
    for tag, estimate in _tagged(results.estimates):
        if (state := results.target_of(estimate)) is not None and state != results.target:
            yield f"W_target_before_loss{tag}", state


def _tagged(estimates: Sequence[Estimate]) -> Iterator[tuple[str, Estimate]]:
    """The ending of each estimate's column names: none if alone, else _series, _series_2 ..."""
    seen: Counter[str] = Counter()
    for estimate in estimates:
        seen[estimate.method] += 1
        repeat = f"_{seen[estimate.method]}" if seen[estimate.method] > 1 else ""
        yield (f"_{estimate.method}{repeat}" if len(estimates) > 1 else ""), estimate


def _real_columns(arrays: _Arrays) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, array in arrays.items():
        if np.iscomplexobj(array):
            yield from ((f"{name}_re", array.real), (f"{name}_im", array.imag))
        else:
            yield name, array


def _about(results: Results, table: _Table) -> dict[str, Any]:
    data, target = results.data, results.target
    return {
        "written_by": written_by(),
        "description": table.description,
        "convention": CONVENTION,
        "samples": len(data),
        "estimates": [
            {"suffix": tag, "label": estimate.label, **Recipe.of(estimate)._asdict()}
            for tag, estimate in _tagged(table.estimates)
        ],
        "target": repr(target) if "W_target" in table.values else None,
        "files": data.origin.files,
        "notes": data.origin.notes,
        "warnings": doubts(data, table.estimates),
    }


def _comments(about: dict[str, Any]) -> Iterator[str]:
    yield from about["description"]
    yield f"Convention: {about['convention']}"
    yield f"Written by {about['written_by']} from {about['samples']} samples."
    for estimate in about["estimates"]:
        ending = f" ending in {estimate['suffix']}" if estimate["suffix"] else ""
        yield f"Estimate{ending}: {estimate['label']} ({settings_text(estimate['settings'])})"
    if about["target"]:
        yield f"Target: {about['target']}"
    yield from (f"Note: {note}" for note in about["notes"])
    yield from (f"Warning: {warning}" for warning in about["warnings"])
