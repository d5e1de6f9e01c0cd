import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import homotomo as ht
from homotomo import studies
from homotomo.data.origin import Origin
from homotomo.methods.registry import METHODS
from homotomo.studies.accuracy import iter_distances
from homotomo.studies.scatter import iter_bootstrap, iter_monte_carlo
from homotomo.studies.tasks import in_order, process_pool

LOPSIDED = ht.states.Superposition(0.6, phase=0.9)
SERIES = {"method": "series", "L": 5, "N": 4, "M": 15}
BACK = {"method": "backprojection", "kc": 5}
MAXLIK = {"method": "maxlik", "cutoff": 4}
POINTS = [(0, 0), (0.5, 0.7), (-1.2, 0.4), (1.5, -2)]
J = 3000
PHASES = {
    "uniform": None,
    "fixed": 12,
    "uneven": np.pi / 2 * (1 + np.sin(np.linspace(0, 14 * np.pi, J, endpoint=False))),
}


@pytest.mark.parametrize("kind", PHASES)
def test_direct_sigma_is_within_a_tenth_of_the_true_scatter(kind):
    assert LOPSIDED.sample(J, 0, PHASES[kind]).summary.phases.kind == kind
    result = studies.monte_carlo(
        LOPSIDED, J, [SERIES, BACK], points=POINTS, phases=PHASES[kind], K=600, seed=1
    )
    np.testing.assert_allclose(result.direct, result.scatter, rtol=0.1)
    exact = LOPSIDED.wigner(*result.points.T)
    assert np.all(np.abs(result.mean - exact) < result.scatter)


@pytest.mark.parametrize("kind", PHASES)
def test_bootstrap_agrees_with_the_direct_sigma(kind):
    data = LOPSIDED.sample(J, 2, PHASES[kind])
    result = studies.bootstrap(data, [SERIES, BACK], points=POINTS, K=100, seed=3)
    estimate = ht.series(data, L=5, N=4, M=15)
    np.testing.assert_allclose(result.direct[0], estimate.sigma(*result.points.T), rtol=1e-9)
    assert np.all(np.abs(result.scatter - result.direct) < 3.5 * result.scatter_error)
    offset = result.mean[0] - estimate.wigner(*result.points.T)
    assert np.all(np.abs(offset) < 4 * result.direct[0] / math.sqrt(100))


def test_bootstrap_chooses_settings_once():
    data = LOPSIDED.sample(J, 4)
    chosen = {"method": "series", **ht.series(data).settings}
    values = studies.bootstrap(data, ["series", chosen], K=10, seed=0).values
    np.testing.assert_array_equal(values[:, 0], values[:, 1])


def test_the_bootstrap_of_heterodyne_samples_is_of_the_state_before_their_loss():
    seen = ht.states.Fock(1, loss=0.5).sample(20_000, 0)
    data = ht.Quadratures(seen.x, seen.theta, origin=Origin(efficiency=0.5))
    result = studies.bootstrap(data, MAXLIK, K=5, seed=0)
    assert result.mean[0, 0] == pytest.approx(-1 / math.pi, abs=0.05)


def test_maximum_likelihood_has_a_scatter_but_no_direct_sigma():
    result = studies.monte_carlo(LOPSIDED, J, [MAXLIK, SERIES], K=20, seed=0)
    assert np.isnan(result.direct[0, 0])
    assert 0 < result.scatter[0, 0] < result.direct[1, 0]
    assert result.mean[0, 0] == pytest.approx(LOPSIDED.wigner(0, 0), abs=0.01)


def test_running_scatter_is_that_of_the_leading_data_sets():
    result = studies.monte_carlo(LOPSIDED, 500, [SERIES, BACK], points=POINTS, K=6, seed=0)
    K, running = result.running()
    assert K.tolist() == [2, 3, 4, 5, 6]
    np.testing.assert_allclose(running, [result.values[: int(k)].std(0, ddof=1) for k in K])


def test_distances_fall_as_the_root_of_J_and_are_proportional():
    result = studies.distances(LOPSIDED, [16_000, 1000], [SERIES, "backprojection", MAXLIK], seed=0)
    assert (result.J.tolist(), result.sets.tolist()) == ([1000, 16_000], [20, 20])
    assert result.l2[0, 0] / result.l2[0, 1] == pytest.approx(4, rel=0.15)
    assert np.all(result.l2[:, 1] < result.l2[:, 0] / 2)
    np.testing.assert_allclose(result.frobenius[::2], np.sqrt(2 * np.pi) * result.l2[::2], 0.01)


def test_standard_error_of_two_data_sets_is_half_their_difference():
    one, two = (studies.distances(LOPSIDED, 500, SERIES, K=K, seed=5) for K in (1, 2))
    assert np.isnan(one.l2_error).all()
    np.testing.assert_allclose(two.l2_error, np.abs(two.l2 - one.l2))
    np.testing.assert_allclose(two.frobenius_error, np.abs(two.frobenius - one.frobenius))


def test_correction_for_loss_is_judged_against_the_state_before_it():
    lossy, corrected = LOPSIDED.with_loss(0.4), MAXLIK | {"efficiency": 0.6}
    result = studies.distances(lossy, 20_000, [MAXLIK, corrected], target=LOPSIDED, K=2, seed=0)
    assert result.l2[1, 0] < result.l2[0, 0] / 4
    assert ["corrected for loss" in label for label in result.labels] == [False, True]
    default = studies.distances(lossy, 20_000, [MAXLIK, corrected], K=2, seed=0)
    assert default.l2[1, 0] == pytest.approx(result.l2[1, 0])
    assert default.l2[0, 0] < result.l2[0, 0] / 4


def test_results_carry_their_legend_and_doubts():
    methods = [SERIES | {"N": 12}, "series", MAXLIK]
    with pytest.warns(ht.ResultWarning, match=r"N=12.*more than the phases support"):
        result = studies.monte_carlo(LOPSIDED, 1200, methods, phases=12, K=2, seed=0)
    assert result.labels[1] == "Polynomial series (automatic)"
    assert result.colours == (METHODS["series"].colour,) * 2 + (METHODS["maxlik"].colour,)
    assert result.dashes == ("solid", "dashed", "solid")
    assert "2 of 2 data sets" in repr(result)


def all_numbers(executor):
    methods, options = ["series", BACK, MAXLIK], {"K": 4, "seed": 7, "executor": executor}
    simulated = studies.monte_carlo(LOPSIDED, J, methods, points=POINTS, **options)
    resampled = studies.bootstrap(LOPSIDED.sample(J, 0), methods, points=POINTS, **options)
    found = studies.distances(LOPSIDED, [500, J], methods, **options)
    arrays = [simulated.values, simulated.direct, resampled.values, resampled.direct]
    return [array.tobytes() for array in (*arrays, found.l2, found.frobenius_error)]


def test_a_seed_gives_the_same_bits_with_any_workers():
    with threadpool_limits(2):
        alone = all_numbers(None)
        assert {pool["num_threads"] for pool in threadpool_info()} == {2}
    with ThreadPoolExecutor(3) as threads, process_pool(2) as processes:
        assert all_numbers(threads) == alone
        assert all_numbers(processes) == alone


def test_other_seeds_give_other_data():
    values = [studies.monte_carlo(LOPSIDED, 100, BACK, K=2, seed=s).values for s in (0, 1)]
    assert np.unique(values).size == 4


@pytest.mark.parametrize(
    ("start", "field"),
    [
        (lambda: iter_monte_carlo(LOPSIDED, 500, SERIES, K=12, seed=0), "values"),
        (lambda: iter_bootstrap(LOPSIDED.sample(500, 0), SERIES, K=12, seed=0), "values"),
        (lambda: iter_distances(LOPSIDED, [300, 400, 500], SERIES, K=4, seed=0), "l2"),
    ],
)
def test_partial_results_advance_and_never_change(start, field):
    seen = [(stage, getattr(stage, field).copy()) for stage in start()]
    done = [stage.done for stage, _ in seen]
    assert done == sorted(set(done))
    assert done[0] < done[-1] == 12
    for stage, then in seen:
        assert stage.total == 12
        assert not getattr(stage, field).flags.writeable
        np.testing.assert_array_equal(getattr(stage, field), then)


class Stalling(Executor):
    """Two workers that finish the first two tasks and never start another."""

    _max_workers = 2

    def __init__(self):
        self.futures = []

    def submit(self, function, *arguments):
        self.futures.append(Future())
        if len(self.futures) <= 2:
            self.futures[-1].set_result(function(*arguments))
        return self.futures[-1]


@pytest.mark.parametrize("study", [iter_monte_carlo, iter_distances])
def test_few_tasks_are_in_flight_and_closing_cancels_them(study):
    executor = Stalling()
    stages = study(LOPSIDED, 500, SERIES, K=1000, seed=0, executor=executor)
    next(stages)
    stages.close()
    assert 2 < len(executor.futures) <= 4
    assert all(future.cancelled() for future in executor.futures[2:])


def test_an_exception_from_progress_cancels_the_study():
    def stop(stage):
        raise KeyboardInterrupt

    executor = Stalling()
    with pytest.raises(KeyboardInterrupt):
        studies.monte_carlo(LOPSIDED, 500, SERIES, executor=executor, progress=stop)
    assert {future.cancelled() for future in executor.futures[2:]} == {True}


def test_batches_cover_the_work_in_order():
    with ThreadPoolExecutor(3) as threads:
        batches = list(in_order(lambda index: index, 1000, threads))
    assert np.concatenate(batches).tolist() == list(range(1000))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"state": "cat"}, "must be a state"),
        ({"J": 1}, "J must be"),
        ({"J": []}, "J must be"),
        ({"methods": []}, "methods is empty"),
        ({"methods": "fbp"}, "A method is one of"),
        ({"methods": {"N": 3}}, "A method is one of"),
        ({"methods": SERIES | {"kc": 3}}, "not 'kc'"),
        ({"methods": SERIES | {"N": -1}}, "N must be"),
        ({"K": 0}, "K must be"),
        ({"seed": -1}, "seed must be"),
        ({"phases": 1}, "share one phase"),
        ({"executor": 4}, "executor must be"),
    ],
)
@pytest.mark.parametrize("study", [studies.monte_carlo, studies.distances])
def test_bad_arguments_are_named(study, changes, message):
    with pytest.raises(ht.InputError, match=message):
        study(**{"state": LOPSIDED, "J": 100, "methods": SERIES} | changes)


def test_bad_arguments_of_the_bootstrap_are_named():
    data = LOPSIDED.sample(100, 0)
    with pytest.raises(ht.InputError, match="must be Quadratures"):
        studies.bootstrap(LOPSIDED, SERIES)
    with pytest.raises(ht.InputError, match="points must be"):
        studies.bootstrap(data, SERIES, points=[1, 2, 3])
    with pytest.raises(ht.InputError, match="Use fewer"):
        studies.bootstrap(data, SERIES, points=np.zeros((1000, 2)), K=100_000)
