"""What is saved beside a raw record: its times, its phases, and its records of noise."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import homotomo as ht
from tests.reading.files import samples, text

pytestmark = pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")

RNG = np.random.default_rng(6)


def trace(*shape):
    return gaussian_filter1d(RNG.normal(size=shape), 2)


@pytest.mark.parametrize(
    ("called", "options"),
    [
        ("X P X_vac P_vac", {}),
        ("x p vac_x vac_p", {"x_column": "x,p"}),
        ("ch2 ch1 vac_ch2 vac_ch1", {"x_column": "ch2,ch1"}),
    ],
)
def test_each_heterodyne_channel_is_calibrated_on_its_own_vacuum(called, options):
    noise = RNG.normal(size=(4, 20_000)) * np.array([1, 1.3, 1, 1.3])[:, None]
    record = dict(zip(called.split(), noise, strict=True))
    data = ht.load(record, heterodyne=True, **options)
    assert abs(np.mean(data.x**2 * np.cos(2 * data.theta))) < 0.01  # swapped, it is 0.28


@pytest.mark.parametrize("step", [1e-9, 2e-9])
def test_columns_of_time_must_show_one_rate(step):
    def saved(step):
        return text(np.arange(20_000) * step, trace(20_000), top="Time (s),V\n")

    def read():
        options = {"traces": "continuous", "phase_invariant": True}
        return samples(saved(1e-9), {"v.csv": saved(step)}, **options)

    if step == 1e-9:
        assert read().x.var() == pytest.approx(0.5, abs=0.06)
    else:
        with pytest.raises(ht.InputError, match="different rates"):
            read()


def test_each_continuous_trace_may_have_a_phase():
    phases = np.radians([0, 100, 30, 150, 60])
    record = {"traces": trace(5, 8000) + np.cos(phases - 1)[:, None], "phases": phases}
    data = ht.load(record, vacuum=trace(40_000), traces="continuous")
    means = np.array([data.x[np.isclose(data.theta, phase)].mean() for phase in phases])
    assert means / means[-1] == pytest.approx(np.cos(phases - 1), abs=0.06)
