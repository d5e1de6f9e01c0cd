import os

import numpy as np
import pytest

from homotomo import InputError, states
from homotomo.export.files import require_writable, write_atomically
from homotomo.export.saving import save
from tests.export.examples import measured


def test_a_file_is_replaced_and_keeps_its_permissions(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(b"old")
    path.chmod(0o640)
    mode = path.stat().st_mode
    write_atomically(path, b"new")
    assert (path.read_bytes(), path.stat().st_mode) == (b"new", mode)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure, seen):
    def fail(_):
        raise failure

    path = tmp_path / "a.csv"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("none/a.csv", "no folder"), (".", "a folder"), ("a" * 300, "Cannot write"), ("\0", "Cannot")],
)
def test_unwritable_paths_are_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        require_writable(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.csv", b"# W on a grid"),
        ("a.NPZ", b"PK"),
        ("a.homotomo", b"PK"),
        ("a.png", b"\x89PNG"),
        ("a.svg", b"<?xml"),
        ("a.pdf", b"%PDF"),
    ],
)
def test_the_suffix_picks_the_format(tmp_path, name, start):
    data, estimates = measured()
    save(tmp_path / name, data, estimates[0], points=11)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.jpg", {}, "end it in"),
        ("a.csv", {"table": "W"}, "no table 'W'"),
        ("a.png", {"table": "rho"}, "not as .png"),
        ("a.csv", {"extent": -1}, "extent"),
        ("a.csv", {"points": 1}, "points"),
        ("a.csv", {"through": (1, 2, 3)}, "one point"),
        ("a.csv", {"through": (1, np.nan)}, "NaN"),
        ("a.csv", {"target": "cat"}, "target"),
    ],
)
def test_bad_options_write_nothing(tmp_path, name, options, cause):
    data, estimates = measured()
    with pytest.raises(InputError, match=cause):
        save(tmp_path / name, data, estimates[0], **options)
    assert not list(tmp_path.iterdir())


def test_mistaken_arguments_are_named(tmp_path):
    data, estimates = measured()
    for arguments, cause in [
        ((data, tmp_path / "a.csv"), "path to write comes first"),
        ((tmp_path / "a.csv", estimates[0]), "samples come first"),
        ((tmp_path / "a.csv", data, estimates), "Expected an estimate"),
        ((tmp_path / "a.csv", states.Vacuum().sample(99, 0), estimates[0]), "other samples"),
        ((tmp_path / "a.png", data), "no estimate"),
    ]:
        with pytest.raises(InputError, match=cause):
            save(*arguments)
