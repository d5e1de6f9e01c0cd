import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from homotomo.dashboard.model.lessons import LESSONS
from homotomo.dashboard.model.link import from_query, to_query
from homotomo.dashboard.model.settings import NAMES, ORDERS, Settings
from homotomo.states import NAMED


def restored(pairs):
    values, problems = from_query(pairs)
    page = Settings()
    page.restore(values)
    return page, problems


@pytest.mark.parametrize("loss", [0.0, 1 / 3])
@pytest.mark.parametrize("kind", NAMED.values())
def test_a_link_restores_every_setting_exactly(kind, loss):
    page = Settings()
    page.param.update(state=kind(rotation=0.1 + 0.2, loss=loss), J=12_345, phases=7, shrink=True)
    page.param.update(L=5.0, kc=7.7, show="score", q=-1.25, maxlik=True, efficiency=0.6, upto=300)
    again, problems = restored(to_query(page.values()))
    assert (again.values(), problems) == (page.values(), [])


def test_the_parameters_of_released_links_keep_their_names():
    released = (
        "source state compare J upto phases seed L N M kc shrink maxlik cutoff efficiency show q p "
        "overlay K matrix at_cut truth theta n m tab lesson"
    )
    assert set(released.split()) <= set(NAMES)


def test_orders_left_out_follow_the_data_until_one_is_moved():
    page, _ = restored({"M": "20"})
    assert page.automatic == ("L", "N", "kc")
    page.adopt({"N": 3})
    assert page.automatic == ("L", "N", "kc")
    page.N = 4
    assert page.automatic == ()
    assert not set(ORDERS) & set(to_query(Settings().values()))


@pytest.mark.parametrize(
    "bad",
    [
        {"M": "2.5"},
        {"J": "nan"},
        {"phases": "1"},
        {"show": "all"},
        {"colour": "red"},
        {"automatic": "L"},
        {"state.n": "3"},
        {"state.loss": "2"},
    ],
)
def test_one_bad_value_is_named_and_the_rest_apply(bad):
    page, (problem,) = restored({"state": "thermal", "state.mean_photons": "2", "N": "3"} | bad)
    assert next(iter(bad)).rstrip("s") in problem
    assert (page.state, page.N) == (NAMED["thermal"](2), 3)


@settings(derandomize=True, database=None, deadline=None)
@given(
    st.dictionaries(
        st.sampled_from([*NAMES, "state.alpha", "state.parity", "state.name", "name"]),
        st.text(max_size=6)
        | st.floats()
        | st.integers()
        | st.lists(st.none())
        | st.sampled_from(list(NAMED)),
    )
)
def test_any_pairs_give_usable_settings(pairs):
    page, problems = restored(pairs)
    assert len(problems) <= len(pairs)
    assert restored(to_query(page.values()))[1] == []


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson["title"])
def test_every_lesson_is_a_valid_link(lesson):
    assert from_query(lesson["settings"])[1] == []
