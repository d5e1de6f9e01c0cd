import copy
import json
import pickle

import pytest

import homotomo as ht
from homotomo.cli.wording import as_flag
from homotomo.dashboard.model.wording import said
from homotomo.support.doubts import Doubt, Remedy, Severity, as_doubts, unusable, worst_first

REMEDY = Remedy("Read it so", {"mirror": True, "phase_unit": "deg"}, ("x_column",), ("sheet",))
DOUBT = Doubt("odd", "It is odd.", REMEDY, severity=Severity.NOTED, concerns="series")


@pytest.mark.parametrize("finding", [DOUBT, ht.InputError("It is odd.", REMEDY)])
def test_each_front_end_words_a_remedy_in_its_own_terms(finding):
    options = [
        text.removeprefix("It is odd. Read it so ")
        for text in (str(finding), finding.worded(as_flag), said(finding))
    ]
    assert options == [
        "(mirror=True, phase_unit='deg', x_column=..., without sheet=...).",
        "(--mirror, --phase-unit deg, --x-column ..., without --sheet ...).",
        "(“Mirror phases” on, “Phase unit” deg, “Quadrature column”, without “Sheet”).",
    ]


@pytest.mark.parametrize("travel", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_doubts_and_refusals_reach_another_process_whole(travel):
    assert (travel(DOUBT), travel(DOUBT).record()) == (DOUBT, DOUBT.record())
    error = ht.InputError("It is odd.", REMEDY)
    error.head_with("run.csv")
    arrived = travel(error)
    assert (str(arrived), arrived.remedies) == (f"run.csv: {DOUBT}", (REMEDY,))
    assert arrived.statement == "run.csv: It is odd."


def test_a_doubt_is_a_string_and_its_record_is_json():
    assert json.loads(json.dumps([DOUBT, DOUBT.record()])) == [str(DOUBT), DOUBT.record()]


def test_the_worst_comes_first_and_none_twice():
    fatal, (plain,) = Doubt("bad", "Bad.", severity=Severity.UNUSABLE), as_doubts(["Hm."])
    assert worst_first([DOUBT, plain, fatal, DOUBT]) == (fatal, plain, DOUBT)
    assert (unusable([DOUBT, plain]), unusable([DOUBT, fatal])) == (False, True)


def test_a_python_warning_carries_its_doubt():
    data = ht.states.Coherent(2 + 1j).sample(2000, seed=0)
    with pytest.warns(ht.ResultWarning) as caught:
        ht.series(data, L=2)
    doubt = caught[0].message.doubt
    assert (doubt.code, doubt.concerns) == ("disk-too-small", "series")
    assert doubt.remedies[0].drop == ("L",)
