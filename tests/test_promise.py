"""What release 8986a9b offered still works. Names may be added to the product, never taken away."""

import inspect
import json
import re
from operator import attrgetter

import pytest

import homotomo as ht
from homotomo.cli import main
from homotomo.dashboard.model.link import from_query

READ_OPTIONS = (
    "x_column phase_column phase_unit phase_range mirror phase_invariant vacuum_variance "
    "remove_offset layout sheet decimal encoding"
)
STUDY = "seed=None executor=None progress=None"
# Positional parameters in their order, and after the semicolon those passed by keyword.
CALLS = {
    "Quadratures": "x theta=None; vacuum_variance=0.5 phase_invariant=False origin=None",
    "load": f"source; vacuum=None {READ_OPTIONS}",
    "series": "data L=None N=None M=None; shrink=False",
    "backprojection": "data kc=None;",
    "maxlik": "data cutoff=None efficiency=1; gap=0.01",
    "assess": "estimate;",
    "save": "path data; table=None target=None extent=None points=201 through=(1.0,0.0)",
    "open_analysis": "source;",
    "states.from_density_matrix": "rho;",
    "states.State.sample": "self J seed phases;",
    "states.State.wigner": "self q p;",
    "states.State.marginal": "self x theta;",
    "states.State.density_matrix": "self dim;",
    "states.State.rotated": "self angle;",
    "states.State.with_loss": "self loss;",
    "studies.monte_carlo": f"state J methods; points=(0,0) phases=None K=200 {STUDY}",
    "studies.bootstrap": f"data methods; points=(0,0) K=200 {STUDY}",
    "studies.distances": f"state J methods; target=None dim=None phases=None K=20 {STUDY}",
}
STATES = {
    "vacuum": ("Vacuum", {}),
    "fock": ("Fock", {"n": 1}),
    "mixture": ("PhotonMixture", {"weight": 0.8}),
    "superposition": ("Superposition", {"weight": 0.5, "phase": 0}),
    "coherent": ("Coherent", {"real": 1, "imag": 0.5}),
    "thermal": ("Thermal", {"mean_photons": 1}),
    "squeezed": ("Squeezed", {"squeezing_db": 4}),
    "cat": ("Cat", {"alpha": 1.72763, "parity": "odd"}),
    "subtracted": ("PhotonSubtracted", {"squeezing_db": 3.5, "loss": 0.19}),
    "gkp": ("GKP", {"squeezing_db": 6, "logical": "zero"}),
}
READ_FLAGS = " ".join(f"--{name.replace('_', '-')}" for name in ["vacuum", *READ_OPTIONS.split()])
FLAGS = {
    "reconstruct": "--method -L -N -M --shrink --no-shrink --kc --cutoff --efficiency --json "
    f"--out --extent --points --through {READ_FLAGS}",
    "serve": f"--port --address --no-browser --ask-password {READ_FLAGS}",
    "paper": "--out --quick",
}
JSON_KEYS = (
    "samples method settings chosen w00 w00_sigma w00_calibration_sigma minimum minimum_sigma "
    "minimum_at negativity_significant negativity_significance notes warnings"
)
FROM_RHO = "populations mean_photons purity negative_volume squeezing_db squeezing_angle"
LINK = {
    **{"J": 5000, "upto": 900, "phases": 7, "seed": 3, "K": 40, "theta": 30, "n": 4, "m": 5},
    **{"L": 4.5, "N": 3, "M": 11, "kc": 5.5, "cutoff": 9, "efficiency": 0.8, "q": 0.5, "p": -1},
    **dict.fromkeys(("shrink", "maxlik", "compare", "truth", "at_cut"), True),
    "lesson": 2,
}
LINK_CHOICES = {
    "source": "simulated measured",
    "show": "wigner difference sigma score",
    "overlay": "none M N",
    "matrix": "series backprojection maxlik",
    "tab": "explore orders density data errors learn paper export",
    "theme": "dark",
}


@pytest.fixture(scope="module")
def data():
    return ht.states.Superposition(0.6, phase=0.9).sample(2000, seed=0)


def has(value, names):
    return [name for name in names.split() if not hasattr(value, name)] == []


def test_names():
    assert set(ht.__all__) >= {name.partition(".")[0] for name in CALLS}
    assert set(ht.__all__) >= {"InputError", "ResultWarning"}
    assert issubclass(ht.InputError, ValueError)
    assert issubclass(ht.ResultWarning, UserWarning)


@pytest.mark.parametrize("name", CALLS)
def test_parameters_and_defaults(name):
    signature = inspect.signature(attrgetter(name)(ht))
    ordered, named = ([word.partition("=") for word in s.split()] for s in CALLS[name].split(";"))
    bound = signature.bind(*(key for key, _, _ in ordered), **{key: key for key, _, _ in named})
    for key, _, default in ordered + named:
        assert bound.arguments[key] == key
        assert default in ("", repr(signature.parameters[key].default).replace(" ", ""))


@pytest.mark.parametrize("key", STATES)
def test_states(key):
    name, defaults = STATES[key]
    kind, values = getattr(ht.states, name), {"rotation": 0, "loss": 0} | defaults
    assert ht.states.NAMED[key] is kind
    assert {name: getattr(kind(), name) for name in values} == values
    own = [value for name, value in defaults.items() if name != "loss"]
    assert kind(*([1 + 0.5j] if key == "coherent" else own)) == kind(**values) == kind()
    pairs = {f"state.{name}": str(value) for name, value in (values | {"rotation": 0.25}).items()}
    restored, problems = from_query({"state": key} | pairs)
    assert (restored["state"], list(problems)) == (kind(rotation=0.25), [])


def test_members_of_results(data, tmp_path):
    series, fit = ht.series(data), ht.maxlik(data)
    assert has(data, "x theta phase_invariant origin")
    assert has(data.origin, "files notes warnings scale_error offset_error step")
    for estimate in (series, ht.backprojection(data), fit):
        assert has(estimate, "wigner sigma density_matrix plot method settings warnings label")
        assert has(estimate.on_grid(extent=3, points=5), "q p values sigma")
    assert has(series, "L N M coefficients coefficient_sigma outside")
    assert has(fit, "rho cutoff efficiency gap")
    found = ht.assess(series)
    assert has(found, "w00 w00_sigma minimum minimum_sigma minimum_at warnings")
    assert has(found.negativity, "value sigma at significance significant obstacle")
    numbers = found.numbers(target=ht.states.Vacuum())
    assert has(numbers, f"{FROM_RHO} population_errors fidelity notes")
    assert has(numbers.fidelity, "value error")
    ht.save(tmp_path / "a.homotomo", data, series)
    assert has(ht.open_analysis(tmp_path / "a.homotomo"), "data estimates")


def test_members_of_studies(data):
    assert has(ht.studies.bootstrap(data, "series", K=3), "labels scatter scatter_error direct")
    found = ht.studies.distances(ht.states.Vacuum(), [500], "series", K=2, seed=0)
    assert has(found, "J l2 l2_error frobenius done total")


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, capsys):
    assert main([command, "--help"]) == 0
    assert set(re.findall(r"-[\w-]+", capsys.readouterr().out)) >= set(FLAGS[command].split())


@pytest.mark.parametrize("method", ["series", "backprojection", "maxlik"])
def test_json_keys(method, data, tmp_path, capsys):
    ht.save(tmp_path / "run.npz", data)
    assert main(["reconstruct", str(tmp_path / "run.npz"), "--json", "--method", method]) == 0
    found, keys = json.loads(capsys.readouterr().out), JSON_KEYS.split()
    if method == "maxlik":
        keys += ["gap", *FROM_RHO.split(), *(f"{name}_sigma" for name in FROM_RHO.split())]
    assert set(found) >= set(keys)
    assert all(isinstance(text, str) for text in found["notes"] + found["warnings"])


def test_url_parameters():
    values, problems = from_query({name: str(value).lower() for name, value in LINK.items()})
    assert ({name: values[name] for name in LINK}, list(problems)) == (LINK, [])
    for name, choices in LINK_CHOICES.items():
        for choice in choices.split():
            assert not from_query({name: choice})[1]
