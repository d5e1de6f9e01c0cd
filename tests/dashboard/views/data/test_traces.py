from dataclasses import replace

import numpy as np
import pytest

from homotomo.dashboard.views.data.traces import _drawn
from homotomo.data.origin import Origin
from homotomo.reading import ReadOptions, Source, read
from homotomo.reading.raw.examples import EXAMPLES


def origin_of(key, mode=()):
    example = EXAMPLES[key]
    return read(example.files(), ReadOptions(**example.options), mode=mode).data.origin


@pytest.fixture(scope="module")
def segments():
    return origin_of("segments")


def test_segments_show_variance_mode_and_eigenvalues(segments):
    text, figures, _ = _drawn(segments, dark=False)
    titles = [figure.title.text for figure in figures]
    assert titles == ["Variance against time", "Weights of the mode", "Eigenvalues"]
    assert "clearance: 14." in text


def test_the_download_gives_the_same_weights_back(segments):
    file = Source("mode.csv", _drawn(segments, dark=False)[2].encode())
    again = origin_of("segments", [file])
    assert np.allclose(again.raw["mode"], segments.raw["mode"], atol=1e-7)


def test_an_oversampled_scan_shows_its_window_and_its_phase():
    text, figures, csv = _drawn(origin_of("continuous"), dark=True)
    assert [figure.title.text.split()[0] for figure in figures] == [
        *("Neighbouring", "Recovered", "Running", "Running")
    ]
    assert "Continuous record, then recovered phase" in text
    assert not csv


def test_ordinary_samples_show_nothing():
    assert _drawn(Origin(), dark=False) == ("", [], "")


@pytest.mark.parametrize(
    "damage",
    [{"steps": 3}, {"steps": ["<b>"]}, {"mode": [[1]]}, {"variance": []}, {"clearance_db": "<b>"}],
)
def test_a_damaged_saved_record_is_named(segments, damage):
    text, figures, _ = _drawn(replace(segments, raw={**segments.raw, **damage}), dark=False)
    assert "damaged" in text
    assert not figures
