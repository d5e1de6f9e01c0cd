import inspect
import pydoc

import pytest

from homotomo import states
from homotomo.states.parameters import COMMON
from homotomo.support.validation import InputError


@pytest.mark.parametrize("kind", states.NAMED.values())
def test_help_shows_each_declaration_with_its_type_and_default(kind):
    arguments = inspect.signature(kind).parameters
    page = pydoc.render_doc(kind, renderer=pydoc.plaintext)
    assert list(arguments)[kind is states.Coherent :] == kind.parameter_names()
    for name in kind.parameter_names():
        default = kind.param[name].default
        assert f"{name}: {type(getattr(kind(), name)).__name__} = {default!r}" in page
        assert arguments[name].default == default
    assert {arguments[name].kind for name in COMMON} == {inspect.Parameter.KEYWORD_ONLY}


def test_own_parameters_go_by_position():
    assert states.Cat(2, "even") == states.Cat(parity="even", alpha=2)
    assert states.Coherent(1 - 2j) == states.Coherent(alpha=1 - 2j) == states.Coherent(imag=-2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: states.Coherent(size=2),
        lambda: states.Coherent(1, 2),
        lambda: states.Coherent(2j, real=1.0),
        lambda: states.PhotonSubtracted(3, 0.1),
    ],
)
def test_wrong_arguments_are_an_input_error(call):
    with pytest.raises(InputError):
        call()
