import numpy as np
import pytest

import homotomo as ht
from homotomo.export.saving import save
from homotomo.export.snippet import Files, Saved, Simulated, as_python
from homotomo.methods.recipe import Recipe
from tests.export.examples import STATE, measured

SERIES = Recipe("series", {"L": np.float64(6), "N": np.int64(2), "M": 9, "shrink": np.True_})


def executed(code):
    names = {}
    exec(code, names)
    return names


@pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")
def test_it_reproduces_every_estimate():
    _, estimates = measured()
    recipes = [Recipe.of(estimate) for estimate in [*estimates, estimates[0]]]
    names = executed(as_python(Simulated(STATE, 4000, 3), recipes, target=ht.states.Fock(2)))
    for estimate in estimates:
        assert names[estimate.method].wigner(0.3, -0.2) == estimate.wigner(0.3, -0.2)
    assert names["series_2"].settings == estimates[0].settings
    assert names["target"] == ht.states.Fock(2)


@pytest.mark.parametrize("kind", ht.states.NAMED.values())
@pytest.mark.parametrize("phases", [np.int64(5), np.array([0, 0.1, 2])])
def test_it_reproduces_the_samples_of_every_state(kind, phases):
    state = kind().rotated(1 / 3).with_loss(0.1)
    names = executed(as_python(Simulated(state, 50, np.int64(7), phases), []))
    assert names["state"] == state
    assert np.array_equal(names["data"].x, state.sample(50, 7, phases).x)


def test_it_reads_the_same_files_in_the_same_way(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files, data = ["it's'); print(1) #a.npy", "é b.npy"], STATE.sample(900, seed=0)
    for name, x in zip([*files, "v.npy"], data.x.reshape(3, -1), strict=True):
        np.save(name, 3 * x)
    options = {"phase_range": "-90:0", "phase_unit": "deg", "mirror": True, "sheet": ""}
    code = as_python(Files(files, ["v.npy"], options), [])
    expected, found = ht.load(files, vacuum="v.npy", **options), executed(code)["data"]
    assert np.array_equal(found.x, expected.x)
    assert np.array_equal(found.theta, expected.theta)
    assert "sheet" not in code


def test_it_reopens_a_saved_analysis(tmp_path):
    data, _ = measured()
    save(tmp_path / "a.homotomo", data)
    names = executed(as_python(Saved(str(tmp_path / "a.homotomo")), [SERIES]))
    assert names["series"].wigner(1, 0) == SERIES.fit(data).wigner(1, 0)


def test_what_cannot_be_written_is_refused():
    with pytest.raises(ht.InputError, match="named state"):
        as_python(Simulated(ht.states.from_density_matrix([[1]]), 10, 0), [])
    with pytest.raises(ht.InputError, match="no method"):
        as_python(Saved("a"), [Recipe("load", {})])
