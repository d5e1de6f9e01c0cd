import argparse

import pytest

from homotomo import states
from homotomo.cli.model import add_model_options, model_lines, model_sentences, requested_model
from homotomo.support.validation import InputError


def requested(*words):
    parser = argparse.ArgumentParser()
    add_model_options(parser)
    return requested_model(parser.parse_args(words))


def test_held_values_are_read_as_the_state_takes_them():
    assert requested() is None
    found = requested("--model", "cat", "--hold", "parity=even", "--hold", "phase-noise=0.1rad")
    assert found == ("cat", {"parity": "even", "phase_noise": 0.1})
    assert repr(requested("--model", "fock", "--hold", "n=2").held) == "{'n': 2}"
    found = requested("--model", "fock", "--hold", "rotation=90deg", "--hold", "phase_noise=0")
    assert found.held == pytest.approx({"rotation": 1.5707963, "phase_noise": 0})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--hold loss=0", "needs a --model"),
        ("--model cat --hold loss", "NAME=VALUE"),
        ("--model cat --hold loss=0 --hold loss=0.1", "once"),
        ("--model cat --hold loss=high", "loss must be"),
        ("--model cat --hold rotation=5", "its unit"),
        ("--model cat --hold size=2", "takes alpha"),
    ],
)
def test_a_bad_request_is_named(words, cause):
    with pytest.raises(InputError, match=cause):
        requested(*words.split())


def test_a_remedy_is_worded_as_a_flag():
    model = requested("--model", "thermal").fit(states.Thermal().sample(2000, 0))
    assert model_lines(model)[1].split()[0] == "mean_photons"
    assert "(--hold loss=...)" in " ".join(model_sentences(model))


def test_an_error_in_a_note_is_in_degrees_and_hides_no_rival():
    data = states.NAMED["squeezed"](4, rotation=0.6).sample(30_000, 0, phases=2)
    lines = model_lines(requested("--model", "squeezed", "--hold", "phase_noise=0").fit(data))
    (row,) = (line.split() for line in lines if line.split()[0] == "rotation")
    # The two variances fix the angle to 0.31°, but not its sign.
    assert row[2:4] == ["±", "0.31°"]
    assert float(row[-1][:-1]) == pytest.approx(-float(row[1][:-1]), abs=0.1)
