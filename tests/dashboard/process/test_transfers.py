import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from homotomo.dashboard.process import transfers
from homotomo.dashboard.process.transfers import Transfer
from homotomo.support.validation import InputError
from tests.browser.driver import until


@pytest.mark.parametrize("seed", range(5))
def test_pieces_of_any_size_and_pieces_sent_twice_give_the_same_files(seed):
    rng = np.random.default_rng(seed)
    contents = [rng.bytes(size) for size in (0, *rng.integers(0, 40, 6), 1, 0)]
    transfer = Transfer([(f"f{i}", len(content)) for i, content in enumerate(contents)])
    whole = b"".join(contents)
    while transfer.written < len(whole):
        offset = max(0, transfer.written - int(rng.integers(3)))
        transfer.write(offset, whole[offset : offset + rng.integers(1, 50)])
    assert [source.content.read_bytes() for source in transfer.sources()] == contents


def test_a_gap_an_excess_and_a_missing_end_are_refused():
    transfer = Transfer([("a", 4)])
    transfer.write(0, b"12")
    for offset, piece in [(3, b"4"), (2, b"345"), (-1, b"0")]:
        with pytest.raises(InputError, match="out of order"):
            transfer.write(offset, piece)
    with pytest.raises(InputError, match="cut short"):
        transfer.sources()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([], "no files"),
        ([("a.csv", 0)], "a.csv is empty"),
        ([("a", 0), ("b", 0)], "All 2 files are empty"),
        ([("a", 1)] * 10_001, "Too many files"),
        ([("a", 2 * 10**9), ("b", 10**9)], "the files have 3,000 MB"),
        ([("a", 5), ("b", -4)], "did not say"),
    ],
)
def test_what_cannot_be_uploaded_is_named(files, cause):
    with pytest.raises(InputError, match=cause):
        Transfer(files)


def test_names_are_labels_that_lead_nowhere():
    transfer = Transfer([("/../a\\b\n\ud800.csv", 1), ("..", 0)])
    transfer.write(0, b"1")
    assert [source.name for source in transfer.sources()] == ["a/b??.csv", "unnamed"]


def test_all_uploads_together_are_bounded_and_room_comes_back(monkeypatch):
    monkeypatch.setattr(transfers, "MAX_TOTAL_BYTES", 10**7)
    first = Transfer([("a", 7 * 10**6)])
    with pytest.raises(InputError, match="room for 3 MB more of uploads, and this one has 4 MB"):
        Transfer([("b", 4 * 10**6)])
    token = first.token
    del first
    assert token not in transfers.under_way
    assert Transfer([("b", 4 * 10**6)]).size


def test_the_disk_is_not_filled_by_uploads_that_are_still_to_come(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**9))
    first = Transfer([("a", 4 * 10**8)])
    with pytest.raises(InputError, match="room for 100 MB"):
        Transfer([("b", first.size)])


def test_a_file_lasts_as_long_as_its_path_or_its_page():
    transfer = Transfer([("a", 1), ("b", 1)])
    transfer.write(0, b"12")
    (a, b), deleters = (source.content for source in transfer.sources()), transfer.deleters
    elsewhere = pickle.loads(pickle.dumps(a))
    assert type(elsewhere) is type(Path())
    del transfer, a
    until(lambda: not elsewhere.exists())
    assert b.read_bytes() == b"2"
    for delete in deleters:
        delete()
    until(lambda: not b.exists())


def test_only_the_folders_of_servers_that_have_ended_are_removed(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    kept = [f"homotomo-uploads-{os.getpid()}-x", "homotomo-uploads-mine"]
    for name in (*kept, f"homotomo-uploads-{ended.pid}-x"):
        (tmp_path / name).mkdir()
    transfers.remove_leftovers()
    assert sorted(path.name for path in tmp_path.iterdir()) == kept
