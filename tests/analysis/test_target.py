import pytest

from homotomo.analysis.target import target_before_loss
from homotomo.states import Cat


@pytest.mark.parametrize(
    ("loss", "efficiency", "left"), [(0.3, 0.7, 0), (0.6, 0.8, 0.5), (0, 0.8, 0), (0.2, 1, 0.2)]
)
def test_the_corrected_loss_is_taken_out_of_the_target(loss, efficiency, left):
    before = target_before_loss(Cat(2, rotation=1, loss=loss), {"efficiency": efficiency})
    assert before.loss == pytest.approx(left, rel=1e-12, abs=0)
    assert before.replaced(loss=0) == Cat(2, rotation=1)


def test_a_method_without_a_correction_keeps_the_target():
    assert target_before_loss(Cat(loss=0.2), {"kc": 5}) == Cat(loss=0.2)
