import io
import os
import subprocess
import sys

import pytest

from homotomo.cli import main, reconstruct, serve
from homotomo.export.saving import save
from tests.export.examples import measured


@pytest.fixture
def file(tmp_path):
    save(tmp_path / "run.npz", measured()[0])
    return str(tmp_path / "run.npz")


def test_alone_it_serves(monkeypatch):
    seen = []
    monkeypatch.setattr(serve, "run", lambda args: seen.append(args.mirror) or 7)
    assert (main([]), main(["--mirror"])) == (7, 7)
    assert seen == [None, True]


@pytest.mark.parametrize(("flag", "shown"), [("--version", "homotomo "), ("-h", "reconstruct")])
def test_version_and_help(capsys, flag, shown):
    assert main([flag]) == 0
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (KeyboardInterrupt(), 130, "Interrupted"),
        (MemoryError(), 1, "memory"),
        (OSError(28, "No space left"), 1, "No space left"),
    ],
)
def test_outside_failures_give_one_line(monkeypatch, capsys, failure, status, message):
    def fail(_):
        raise failure

    monkeypatch.setattr(reconstruct, "run", fail)
    assert main(["reconstruct", "a.csv"]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_terminal_without_greek_gets_it_spelt_out(monkeypatch, file):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    assert main(["reconstruct", file, "-M", "1"]) == 0
    assert b" +/- " in terminal.buffer.getvalue()
    assert b"sigma_W" in terminal.buffer.getvalue()


def test_a_closed_pipe_is_left_quietly_with_the_files_written(file, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    out = tmp_path / "rho.csv"
    command = [sys.executable, "-m", "homotomo", "reconstruct", file, "--out", f"rho={out}"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert out.exists()


def test_reconstructing_loads_no_web_stack_and_no_plotting(file):
    code = (
        "import sys; from homotomo.cli import main; assert main(sys.argv[1:]) == 0; "
        "print({'panel', 'bokeh', 'holoviews', 'tornado', 'matplotlib'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, "reconstruct", file, "--json"])
    assert printed.splitlines()[-1] == b"set()"


def test_help_does_not_wait_for_the_engine():
    code = "import sys; from homotomo.cli import main; main(['-h']); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]).split()[-1] == b"False"
