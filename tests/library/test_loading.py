import inspect

import pytest

import homotomo as ht
from homotomo.reading import ReadOptions
from homotomo.reading.options import parsed_roles


def test_the_signature_shows_every_option_with_its_type_and_default():
    shown = inspect.signature(ht.load).parameters
    declared = {name: ReadOptions.param[name] for name in ReadOptions.param if name != "name"}
    assert set(shown) - {"source", "vacuum", "dark"} == set(declared)
    for name, option in declared.items():
        assert shown[name].default == option.default
        assert shown[name].kind is inspect.Parameter.KEYWORD_ONLY
        assert shown[name].annotation is not inspect.Parameter.empty
        assert f"\n{name}: " in inspect.getdoc(ht.load).replace("\n    ", "\n")


def test_a_misspelt_keyword_is_answered_with_the_options():
    with pytest.raises(ht.InputError, match=r"no option 'phase_units'.*phase_unit,"):
        ht.load("run.csv", phase_units="deg")


def test_roles_may_be_text_or_a_mapping():
    roles = {"θ=3; b, c.csv": "vacuum", "CH3": "unused"}
    assert parsed_roles(ReadOptions(roles=roles).roles) == roles
    with pytest.raises(ht.InputError, match="name=role"):
        ReadOptions(roles="CH3=nothing")
