"""What is recomputed and shared, and what leaves the page as files or code."""

import asyncio
import os

import numpy as np
import pytest

import homotomo as ht
from homotomo.dashboard.model.exporting import Order, python_for
from homotomo.dashboard.model.link import from_query
from homotomo.dashboard.model.sources import Files, measure
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.loading import open_measurement
from homotomo.dashboard.runtime.parts import Lane
from homotomo.dashboard.views.explore.tab import Explore
from homotomo.dashboard.widgets.markup import hint, snippet, table
from homotomo.reading import ReadError, Source

LINK = {"state": "superposition", "state.phase": 1, "J": 5000, "L": 5, "N": 2, "M": 10, "kc": 5}


def store_at(**changes):
    store = Store()
    store.settings.restore(from_query(LINK | changes)[0])
    return store


def scene_of(store):
    return asyncio.run(store.scene(lambda _: None))


@pytest.mark.parametrize(
    ("change", "redrawn"),
    [
        ({"M": 11}, {"map series", "map series numbers", "cut series"}),
        ({"efficiency": 0.8}, {"map maxlik", "map maxlik numbers", "cut maxlik"}),
    ],
)
def test_a_slider_redraws_only_what_it_changes(change, redrawn):
    store = store_at(maxlik=True, efficiency=0.9)
    view = Explore(store, None)
    for part in view.parts(before := scene_of(store)):
        result = part.compute()
        if part.show:
            part.show(result)
    keys = {part.slot: part.key for part in view.parts(before)}
    store.settings.param.update(**change)
    quick = [part for part in view.parts(scene_of(store)) if part.lane is Lane.QUICK]
    assert {part.slot for part in quick if part.key != keys[part.slot]} == redrawn


def test_simulations_are_shared_between_visitors_and_uploads_are_not(tmp_path):
    assert scene_of(store_at()).summary is scene_of(store_at(M=3)).summary
    ht.save(tmp_path / "run.csv", ht.states.Cat().sample(2000, seed=0))
    files = Files([Source("run.csv", (tmp_path / "run.csv").read_bytes())])
    assert measure(files).key != measure(files).key


@pytest.mark.parametrize(
    "changes", [{}, {"upto": 700, "phases": 24, "shrink": True, "maxlik": True}]
)
def test_the_python_reproduces_the_page(changes):
    scene, names = scene_of(store_at(**changes)), {}
    exec(python_for(scene, Files()), names)
    for method in scene.methods:
        assert names[method].wigner(0.5, -0.3) == scene.estimate(method).wigner(0.5, -0.3)


def test_a_saved_simulation_reopens_with_its_settings_and_target():
    scene = scene_of(store_at(show="sigma", q=0.4))
    files = Files([Source("a.homotomo", Order.of(scene, ".homotomo", None).content())])
    open_measurement(store := Store(), files, measure(files))
    again = scene_of(store)
    assert (again.settings, again.target, again.point) == (
        scene.settings,
        scene.target,
        scene.point,
    )
    assert np.array_equal(again.grid("series").values, scene.grid("series").values)
    assert (again["show"], store.problems) == ("sigma", ())


def test_samples_that_no_method_can_use_are_refused_with_a_preview():
    rows = "\n".join(f"0,{x}" for x in np.random.default_rng(0).normal(size=300))
    with pytest.raises(ReadError, match="one phase") as refusal:
        measure(Files([Source("one.csv", f"theta_rad,x\n{rows}\n".encode())]))
    assert refusal.value.preview.columns == ("theta_rad", "x")


def test_users_text_stays_text():
    name = '<img src=x onerror="1">&.csv'
    for markup in (hint(name), table([name], [[name]]), snippet(name)):
        assert "<img" not in markup
        assert "&lt;img src=x onerror=&quot;1&quot;&gt;&amp;.csv" in markup


def test_a_crashed_worker_is_a_message_and_the_next_job_runs():
    async def jobs():
        queue = workers.Queue(1)
        with pytest.raises(ht.InputError, match="stopped abruptly"):
            await queue.in_process(os._exit, 1)
        with queue.processes:
            return await queue.in_process(abs, -2)

    assert asyncio.run(jobs()) == 2


@pytest.mark.parametrize(("hide", "loss"), [("", 0.2), ("series,backprojection", 0)])
def test_the_target_is_drawn_before_a_loss_that_every_map_corrects(hide, loss):
    store = store_at(maxlik=True, efficiency=0.8, hide=hide, **{"state.loss": 0.2})
    assert scene_of(store).shown_target.loss == pytest.approx(loss)
