import argparse

import pytest

import homotomo as ht
from homotomo.cli import paper
from homotomo.paper import FIGURES, draw_all


@pytest.fixture(autouse=True)
def two_figures(monkeypatch):
    """One drawn in place and one shared out. The others are tested without writing them."""
    few = {key: FIGURES[key] for key in ("kernel", "mixture-distance")}
    monkeypatch.setattr("homotomo.paper.FIGURES", few)
    monkeypatch.setattr("homotomo.paper.writing.FIGURES", few)


def test_the_command_writes_each_figure_and_shows_progress(tmp_path, capsys):
    parser, folder = argparse.ArgumentParser(), tmp_path / "new" / "figures"
    paper.add_parser(parser.add_subparsers())
    args = parser.parse_args(["paper", "--out", str(folder), "--quick"])
    assert args.run(args) == 0
    assert {path.name: path.read_bytes()[:4] for path in folder.iterdir()} == {
        f"figure-{name}.{format}": start
        for name in ("02-kernel", "12-mixture-distance")
        for format, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"))
    }
    out, err = capsys.readouterr()
    assert str(folder) in out
    assert "12/12" in err


def test_stopping_keeps_the_figures_that_are_whole(tmp_path):
    def stop(figure, sheet):
        if figure.key != "kernel":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        draw_all(tmp_path, progress=stop)
    assert {path.stem for path in tmp_path.iterdir()} == {"figure-02-kernel"}


@pytest.mark.parametrize(
    ("name", "message"),
    [("file", "is a file"), ("file/below", "Cannot make"), ("", "is empty"), (".", "is a folder")],
)
def test_a_bad_folder_is_refused_before_any_work(name, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / "figure-12-mixture-distance.pdf").mkdir()
    with pytest.raises(ht.InputError, match=message):
        draw_all(name, progress=lambda *_: pytest.fail("work began"))
