import math

import pytest

import homotomo as ht
from homotomo.dashboard.model.lessons import LESSONS, shared_query
from homotomo.dashboard.model.link import address_query, to_query
from homotomo.dashboard.model.settings import NAMES
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.address import invitation, open_address


def opened(**pairs):
    open_address(store := Store(), pairs)
    return store


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_a_short_link_is_the_whole_lesson(number):
    lesson, store = LESSONS[number - 1], opened(lesson=str(number), present="true")
    assert store.problems == ()
    assert lesson["settings"]["J"] == store.settings.J
    assert shared_query(store.values()) == {"lesson": str(number)}
    of_state = [f"state.{name}" for name in store.settings.state.parameter_names()]
    assert set(lesson["sliders"]) <= {*NAMES, *of_state}


@pytest.mark.parametrize(
    ("number", "task", "origin"),
    [
        (1, {"state.weight": "0.5"}, 0),
        (2, {"M": "16"}, -0.6 / math.pi),
        (4, {"L": "10", "M": "50"}, -1 / math.pi),
        (5, {"phases": "12", "N": "10"}, -1 / math.pi),
    ],
)
def test_a_task_ends_at_the_true_depth_of_the_dip(number, task, origin):
    lesson = opened(lesson=str(number), **task).settings
    assert not lesson.automatic
    data = lesson.state.sample(lesson.J, seed=lesson.seed, phases=lesson.phases or None)
    found = ht.series(data, L=lesson.L, N=lesson.N, M=lesson.M)
    assert found.wigner(0, 0) == pytest.approx(origin, abs=0.015)


def test_what_a_link_states_wins_over_its_lesson():
    store = opened(lesson="2", M="20")
    assert (store.settings.M, store.settings.N) == (20, 0)
    assert opened(**shared_query(store.values())).values() == store.values()
    assert opened(lesson="2", state="cat").settings.J == 80_000


def test_a_kept_run_is_named_only_in_the_address_of_its_own_page():
    store = opened(run="2026-a_1", runs="a,b")
    assert address_query(store.values()).items() >= {("run", "2026-a_1"), ("runs", "a,b")}
    assert not {"run", "runs"} & to_query(store.values()).keys()
    store.settings.source = "simulated"
    assert not {"run", "runs"} & address_query(store.values()).keys()


@pytest.mark.parametrize("bad", [{"run": "../a"}, {"run": "a\n"}, {"runs": "a,"}, {"hide": "all"}])
def test_text_of_the_wrong_form_is_ignored(bad):
    store, (name,) = opened(**bad), bad
    assert getattr(store.settings, name) == ""
    assert f"{name} must be" in store.problems[0]


def test_the_invitation_says_when_others_cannot_open_it():
    assert "Only this computer" in invitation(opened(), "http://localhost:5006/")
    shared = invitation(opened(), "https://lab.example/<b>/")
    assert "Only this computer" not in shared
    assert "<b>" not in shared
    assert "too long" in invitation(opened(), "http://lab.example/" + "x" * 4000)
