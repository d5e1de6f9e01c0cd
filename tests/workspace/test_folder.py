import errno
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from homotomo.reading import ReadOptions, Source, read
from homotomo.support.validation import InputError
from homotomo.workspace.folder import NotKeptError, Workspace
from homotomo.workspace.run import Run, new_id

VERSION_1 = Path(__file__).with_name("version-1")


def run_of(owner="ann", **files):
    signal = tuple(Source(name, content) for name, content in (files or {"a": b"123"}).items())
    return Run("first", {"signal": signal}, {"phase_unit": "deg"}, owner)


def contents(run):
    return {file.name: file.content.read_bytes() for group in run.files.values() for file in group}


def everything(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_a_run_outlasts_the_workspace_object_and_only_its_owner_lists_it(tmp_path):
    kept = Workspace(tmp_path / "new").keep(run_of())
    again = Workspace(tmp_path / "new")
    (found,) = again.owned_by("ann")
    assert (found.key, found.name, found.options) == (kept.key, "first", {"phase_unit": "deg"})
    assert contents(found) == contents(again.get(kept.id)) == {"a": b"123"}
    assert again.owned_by("bob") == []


def test_nothing_is_written_before_a_run_is_kept(tmp_path):
    assert Workspace(tmp_path / "new").owned_by("ann") == []
    assert list(tmp_path.iterdir()) == []


def test_any_name_stays_inside_the_run_and_comes_back(tmp_path):
    names = ["../../up.csv", "/etc/x", "a/b.csv", "a_b.csv", "..", "", "CON.txt", "é" * 400, "a\0b"]
    files = {name: str(number).encode() for number, name in enumerate(names)}
    workspace = Workspace(tmp_path)
    kept = workspace.keep(run_of(**files))
    assert contents(workspace.get(kept.id)) == files
    folder = tmp_path / "runs" / kept.id
    assert {path.parent for path in everything(tmp_path)} == {tmp_path, folder, folder / "signal"}
    assert workspace.get(f"../runs/{kept.id}") is None


def test_changing_a_run_copies_only_new_files_and_drops_removed_ones(tmp_path):
    workspace = Workspace(tmp_path)
    kept = workspace.keep(run_of(a=b"1", b=b"2"))
    first = kept.files["signal"][0]
    changed = workspace.keep(
        replace(kept, files={"signal": (first,), "vacuum": (Source("v", b"3"),)})
    )
    assert changed.files["signal"] == (first,)
    assert sorted(path.name for path in tmp_path.glob("runs/*/*/*")) == ["a", "v"]


def test_a_copy_survives_the_deletion_of_its_original(tmp_path):
    workspace = Workspace(tmp_path, quota=3)
    kept = workspace.keep(run_of())
    copy = workspace.keep(replace(kept, id=new_id(), owner="bob"))
    workspace.relabel(copy.id, "=mine", 2.5)
    workspace.delete(kept.id)
    (found,) = workspace.owned_by("bob")
    assert (found.name, found.quantity, contents(found)) == ("=mine", 2.5, {"a": b"123"})
    assert [path.name for path in (tmp_path / "runs").iterdir()] == [copy.id]


def test_the_quota_refuses_a_run_and_deletes_none(tmp_path):
    workspace = Workspace(tmp_path, quota=5)
    workspace.keep(run_of())
    before = everything(tmp_path)
    with pytest.raises(NotKeptError, match="quota"):
        workspace.keep(run_of())
    assert everything(tmp_path) == before


@pytest.mark.parametrize("failing", [1, 2, 3])
def test_a_full_disk_leaves_everything_as_it_was(failing, tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    kept = workspace.keep(run_of())
    before, calls = everything(tmp_path), []

    def fsync(_):
        calls.append(None)
        if len(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    new = run_of(b=b"4", c=b"5")
    for run in (new, replace(kept, files=new.files)):
        calls.clear()
        with pytest.raises(NotKeptError, match=r"^no space left on device$"):
            workspace.keep(run)
        assert everything(tmp_path) == before


@pytest.mark.parametrize("text", ["", "[]", '{"name": "x"}', '{"quantity": 1, "files": 3}'])
def test_a_damaged_run_hides_no_other_and_is_not_removed(text, tmp_path):
    workspace = Workspace(tmp_path)
    damaged, sound = workspace.keep(run_of()), workspace.keep(run_of())
    (tmp_path / "runs" / damaged.id / "run.json").write_text(text)
    assert [run.id for run in workspace.owned_by("ann")] == [sound.id]
    assert contents(damaged) == {"a": b"123"}


def test_a_newer_or_foreign_folder_is_refused(tmp_path):
    marker = tmp_path / "workspace.json"
    marker.write_text(json.dumps({"format": "homotomo workspace", "version": 99}))
    with pytest.raises(InputError, match="version 99"):
        Workspace(tmp_path)
    marker.write_text("{}")
    with pytest.raises(InputError, match="not homotomo's"):
        Workspace(tmp_path)


def test_version_1_opens_whole(tmp_path):
    (run,) = Workspace(shutil.copytree(VERSION_1, tmp_path / "kept")).owned_by("0" * 32)
    assert (run.name, run.quantity, run.options) == ("Pump at 20 mW", 20.5, {"mirror": True})
    data = read(run.files["signal"], ReadOptions(**run.options), run.files["vacuum"]).data
    assert run.files["signal"][0].name == "sweep/20mW.csv"
    # It holds the coherent state α = 1 + 0.5i, in volts, and the option mirrors p.
    mean = 2 * np.mean(data.x * np.exp(1j * data.theta))
    assert mean == pytest.approx(2**0.5 * (1 - 0.5j), abs=0.25)
