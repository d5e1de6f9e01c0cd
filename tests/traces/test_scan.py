import numpy as np
import pytest
from scipy import signal

from homotomo.support.validation import InputError
from homotomo.traces.scan.monitor import drive_in
from homotomo.traces.scan.recovery import moments_at, recover_phases
from homotomo.traces.simulated.light import Light
from homotomo.traces.simulated.scanned import scanned

SQUEEZED = Light(squeezing_db=6, efficiency=0.8)
TILTED = Light(squeezing_db=6, alpha=1 + 1j, efficiency=0.8)  # unlike its mirror image
ODD = Light(photon=True, squeezing_db=4, efficiency=0.8)


def error_of(made, found):
    return made.phase_error(found.theta, 2 * np.pi if found.displaced else np.pi)


@pytest.mark.parametrize("light", [SQUEEZED, Light(alpha=1.5), TILTED, ODD], ids=str)
def test_one_ramp_gives_its_phases_and_their_error(light):
    made = scanned(light=light, seed=41)
    found = recover_phases(made.x, None if light is SQUEEZED else made.ramp)
    assert found.displaced == bool(light.alpha)
    assert error_of(made, found) < 0.06
    assert 0.5 < found.error / error_of(made, found) < 1.6


@pytest.mark.parametrize(
    ("triangle", "monitor"),
    [(False, "ramp"), (True, "ramp"), (True, "fringe"), (False, None), (True, None)],
)
def test_several_sweeps_keep_their_directions(triangle, monitor):
    made = scanned(40_000, TILTED, sweeps=2, triangle=triangle, seed=42)
    found = recover_phases(made.x, getattr(made, monitor) if monitor else None)
    assert (found.source, found.sweeps.triangle) == (monitor or "signal", triangle)
    assert error_of(made, found) < 0.06


def test_squeezing_is_read_along_q():
    made = scanned(sweeps=20, triangle=True, seed=43)
    variance = moments_at(made.x, recover_phases(made.x, made.ramp).theta).variance(np.zeros(1))
    assert 10 * np.log10(0.5 / variance) == pytest.approx(3.97, abs=0.25)


def test_a_sine_drive_is_not_taken_for_a_fringe():
    rng, drive = np.random.default_rng(44), np.sin(np.linspace(0.3, 11, 40_000))
    found = recover_phases(TILTED.quadratures(7 * drive, rng), drive + rng.normal(0, 0.01, 40_000))
    assert found.source == "ramp"
    assert abs(np.mean(np.exp(1j * (found.theta - 7 * drive)))) > 0.998


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sawtooth_loses_only_its_returns(sign):
    time = np.linspace(0.4, 4.4, 40_000)
    drive = drive_in(sign * signal.sawtooth(2 * np.pi * time, 0.9))
    assert (drive.sweeps.count, drive.sweeps.triangle) == (5, False)
    assert drive.kept[time % 1 < 0.89].all()
    assert not drive.kept[(time % 1 > 0.91) & (time % 1 < 0.99)].any()


@pytest.mark.parametrize("light", [Light(), Light(photon=True)], ids=str)
@pytest.mark.parametrize("seed", range(2))
def test_nothing_is_recovered_where_nothing_depends_on_the_phase(light, seed):
    made = scanned(30_000, light, sweeps=5, triangle=True, seed=seed)
    for monitor in (None, made.ramp):
        with pytest.raises(InputError, match="No dependence on the phase"):
            recover_phases(made.x, monitor)


def test_oversampled_vacuum_is_refused():
    x = signal.lfilter([1], [1, -0.9], scanned(2000, Light()).x)
    with pytest.raises(InputError, match="correlated") as refusal:
        recover_phases(x)
    assert refusal.value.remedies[0].values == {"traces": "continuous"}


@pytest.mark.parametrize("ripple", [0.05, 0.2])
def test_the_oscillators_power_is_not_taken_for_squeezing(ripple):
    made, vacuum = (scanned(light=Light(), power_ripple=ripple, seed=seed) for seed in (45, 46))
    with pytest.raises(InputError, match="vacuum record's variance follows the scan"):
        recover_phases(made.x, made.ramp if ripple > 0.1 else None, vacuum.x)


@pytest.mark.parametrize(
    ("light", "ripple", "code"),
    [(Light(alpha=1), 0.2, "scan-moves-vacuum"), (Light(), 0, "fringe-unconfirmed")],
)
def test_a_fringe_gives_phases_but_hides_no_doubt(light, ripple, code):
    made = scanned(5000, light, turns=1.3, power_ripple=ripple, seed=45)
    found = recover_phases(made.x, made.fringe, scanned(8000, Light(), power_ripple=ripple).x)
    assert (found.source, [doubt.code for doubt in found.doubts]) == ("fringe", [code])


def test_a_shallow_swing_needs_a_vacuum_record():
    made = scanned(light=Light(squeezing_db=0.3), seed=47)
    with pytest.raises(InputError, match="swings by only"):
        recover_phases(made.x, made.ramp)
    found = recover_phases(made.x, made.ramp, scanned(light=Light(), seed=48).x)
    assert [doubt.code for doubt in found.doubts] == ["shallow-scan"]


def test_a_drift_of_the_power_is_no_scan():
    x = scanned(light=Light(), seed=49).x * np.linspace(0.8, 1.2, 100_000)
    with pytest.raises(InputError, match="No phases were recovered"):
        recover_phases(x)
