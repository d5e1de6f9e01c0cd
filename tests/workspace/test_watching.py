import subprocess
import sys

import pytest

from homotomo.workspace.watching import Watch


@pytest.fixture
def after(tmp_path):
    """The names of the complete files, once they have been left alone for so many seconds."""
    now = [0.0]
    watch = Watch(tmp_path, (".csv", ".npy"), lambda: now[0])

    def after(seconds):
        watch.look()
        now[0] += seconds
        return [source.name for source in watch.look()]

    return after


def test_files_join_once_they_stop_changing_and_leave_if_they_change(tmp_path, after):
    (tmp_path / "sub").mkdir()
    for name in ("10.csv", "9.csv", "sub/a.npy", "b.csv.part", ".hidden.csv"):
        (tmp_path / name).write_text("1,2\n")
    (tmp_path / "empty.csv").touch()
    assert after(0.1) == []
    assert after(1) == ["9.csv", "10.csv", "sub/a.npy"]
    (tmp_path / "9.csv").write_text("1,2\n3,4\n")
    (tmp_path / "10.csv").unlink()
    assert after(0.1) == ["sub/a.npy"]
    assert after(1) == ["9.csv", "sub/a.npy"]


def test_text_that_stops_within_a_line_waits(tmp_path, after):
    (tmp_path / "cut.csv").write_text("1,2\n3,")
    (tmp_path / "wide.csv").write_text("1,2\r\n", encoding="utf-16")
    assert after(20) == ["wide.csv"]
    assert after(20) == ["cut.csv", "wide.csv"]


def test_a_file_that_another_program_holds_open_waits_however_long(tmp_path, after):
    script = "f = open('a.csv', 'w'); print('1,2', file=f, flush=True); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        assert after(1000) == []
        writer.communicate(b"\n")
    assert after(0) == ["a.csv"]
