import io
import json
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import eval_chebyu

import homotomo as ht
from homotomo.data.origin import Origin
from homotomo.export.saved import Analysis, analysis_bytes, open_analysis, read_analysis
from homotomo.export.saving import save
from homotomo.reading import Source, limits
from tests.export.examples import RECIPES, STATE, measured
from tests.reading.files import npy

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=300)
VERSION_1 = Path(__file__).with_name("version-1.homotomo")
VERSION_2 = Path(__file__).with_name("version-2.homotomo")


@cache
def small():
    return analysis_bytes(Analysis(STATE.sample(30, seed=0), RECIPES[:2], {"a": [1]}))


def member(name):
    with zipfile.ZipFile(io.BytesIO(small())) as archive:
        return archive.read(name)


def repacked(**changes):
    """The small file with other entries in its manifest, or other bytes for x."""
    x = changes.pop("x", None) or member("x.npy")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("analysis.json", json.dumps(json.loads(member("analysis.json")) | changes))
        archive.writestr("x.npy", x)
        archive.writestr("theta_rad.npy", member("theta_rad.npy"))
    return stream.getvalue()


def test_it_reopens_to_exactly_the_same_numbers(tmp_path):
    data, estimates = measured()
    estimates = [*estimates, ht.series(data, shrink=True), ht.maxlik(data, 6, gap=5)]
    save(tmp_path / "a.homotomo", data, *estimates)
    opened = open_analysis(tmp_path / "a.homotomo")
    for first, second in zip(estimates, opened.estimates, strict=True):
        assert second.settings == first.settings
        assert np.array_equal(second.on_grid(3, 9).values, first.on_grid(3, 9).values)
    assert [e.sigma(1, 0) for e in opened.estimates[:3]] == [e.sigma(1, 0) for e in estimates[:3]]


def test_the_origin_the_view_and_phase_invariance_are_kept():
    origin = Origin(("é\n.csv",), ("A note.",), ("A doubt.",), 0.01, 0.02, 0.1)
    data = ht.Quadratures([0.1, -0.7, 1 / 3], phase_invariant=True, origin=origin)
    saved = analysis_bytes(Analysis(data, view={"point": [0.1, None]}))
    with pytest.warns(ht.ResultWarning, match="A doubt"):
        opened = open_analysis(saved)
    assert (opened.data.origin, opened.view) == (origin, {"point": [0.1, None]})
    assert opened.data.phase_invariant
    assert analysis_bytes(opened) == saved


def test_a_version_1_file_keeps_its_numbers():
    opened = open_analysis(VERSION_1)
    data, (series, backprojection, maxlik) = opened.data, opened.estimates
    assert (len(data), data.origin.files[0], opened.view) == (600, "run.npz", {"point": [0.5, -1]})
    assert data.origin.scale_error == pytest.approx((2 * 1999) ** -0.5)
    assert series.settings == {"L": 4, "N": 2, "M": 8, "shrink": False}
    direct = sum((-1) ** m * (2 * m + 1) * eval_chebyu(2 * m, data.x / 4).mean() for m in range(9))
    assert series.wigner(0, 0) == pytest.approx(direct / (16 * np.pi), abs=1e-4)
    assert series.wigner(0.5, -1) == pytest.approx(0.1182, abs=1e-4)
    assert backprojection.wigner(0.5, -1) == pytest.approx(0.1224, abs=1e-4)
    assert maxlik.wigner(0.5, -1) == pytest.approx(0.1300, abs=1e-3)


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2], ids=lambda path: path.stem)
def test_nothing_in_an_earlier_file_is_lost_when_it_is_saved_again(path):
    again = analysis_bytes(read_analysis(Source(path.name, path)))
    with zipfile.ZipFile(path) as first, zipfile.ZipFile(io.BytesIO(again)) as second:
        assert all(first.read(name) == second.read(name) for name in ("x.npy", "theta_rad.npy"))
        old, new = (json.loads(archive.read("analysis.json")) for archive in (first, second))
    assert new["efficiency_error"] == old.get("efficiency_error", 0)
    assert old["origin"].items() <= new["origin"].items()
    assert all(old[key] == new[key] for key in ("phase_invariant", "estimates", "view"))
    if old["version"] == new["version"]:  # other keys need a new version, and a file of it here
        assert (old.keys(), old["origin"].keys()) == (new.keys(), new["origin"].keys())


def test_a_version_2_file_keeps_its_plan_its_doubts_and_its_numbers():
    with pytest.warns(ht.ResultWarning):
        opened = open_analysis(VERSION_2)
    data, origin = opened.data, opened.data.origin
    assert {line.role for line in origin.plan} >= {"signal", "vacuum"}
    assert "phases-recovered" in [doubt.code for doubt in origin.warnings]
    assert (origin.phase_ambiguity, origin.raw["steps"]) == ("mirror", ["scan"])
    direct = sum((-1) ** m * (2 * m + 1) * eval_chebyu(2 * m, data.x / 5) for m in range(9))
    assert opened.estimates[0].wigner(0, 0) == pytest.approx(direct.mean() / (25 * np.pi), abs=0.02)
    assert opened.estimates[2].settings["shrink"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 3, "estimates": None}, "version 3.*Upgrade"),
        ({"format": "other"}, "not a saved analysis"),
        ({"estimates": [{"method": "magic", "settings": {}}]}, "no method 'magic'"),
        ({"estimates": [{"method": "series", "settings": {"kc": 1}}]}, "no setting 'kc'"),
        ({"estimates": [{"method": "series", "settings": {}}] * 101}, "Too large"),
        ({"origin": {"notes": [1]}}, "not text"),
        ({"origin": {"scale_error": -1}}, "scale_error"),
        ({"view": {"a": float("nan")}}, "finite"),
        ({"view": {"a": " " * 10_000_000}}, "Too large"),
        ({"x": npy(np.array([{}] * 30))}, '"x" is missing'),
        ({"x": npy(np.arange(30))}, "64-bit floats"),
        ({"x": npy(np.zeros(29))}, "equally long"),
        ({"x": npy(np.zeros(3000))[:400]}, "cut off"),
    ],
)
def test_each_fault_is_named(changes, cause):
    with pytest.raises(ht.InputError, match=cause):
        open_analysis(repacked(**changes))


def test_sizes_are_checked_before_unpacking(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    packed = repacked(x=npy(np.zeros(100_000)))
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(ht.InputError, match="bytes when unpacked"):
        open_analysis(packed)


def test_other_things_are_not_taken_for_an_analysis(tmp_path):
    np.savez(tmp_path / "a.npz", x=[1.0])
    for source, cause in [
        (tmp_path, "is a folder"),
        (tmp_path / "none.homotomo", "no such file"),
        (tmp_path / "a.npz", "not a saved analysis"),
        (b"", "not a saved analysis"),
        (None, "Expected the path"),
    ]:
        with pytest.raises(ht.InputError, match=cause):
            open_analysis(source)


def test_a_view_that_is_not_json_is_refused():
    with pytest.raises(ht.InputError, match="plain JSON"):
        analysis_bytes(Analysis(measured()[0], view={"state": STATE}))


@SEEDED
@given(st.floats(0, 1), st.integers(0, 8), st.binary(max_size=8))
def test_damage_gives_a_message_or_the_same_analysis(place, removed, inserted):
    start = int(place * len(small()))
    damaged = small()[:start] + inserted + small()[start + removed :]
    overwritten = small()[:start] + inserted + small()[start + len(inserted) :]
    for content in (damaged, overwritten, small()[:start]):
        with suppress(ht.InputError):
            assert analysis_bytes(open_analysis(content)) == small()


_KEYS = st.sampled_from(["method", "settings", "L", "N", "notes", "files", "step", "shrink"])
_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "series"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_KEYS, inner, max_size=3),
    max_leaves=6,
)


@SEEDED
@given(st.sampled_from(["version", "phase_invariant", "origin", "estimates", "view"]), _JSON)
def test_any_manifest_gives_a_message_or_a_working_analysis(name, value):
    with suppress(ht.InputError):
        opened = open_analysis(repacked(**{name: value}))
        assert all(np.isfinite(estimate.wigner(0, 0)) for estimate in opened.estimates)
        assert len(open_analysis(analysis_bytes(opened)).data) == 30
