"""Keeps one page in step with its settings.

Each pass takes the newest settings, works out in a thread the parts whose keys changed, and puts
them on the page together. It then waits for the browser to paint, so that no queue of stale
frames can build up, and the last value always wins.
"""

import asyncio
import logging
import time
import weakref
from collections.abc import Callable, Coroutine, Hashable, Iterator
from functools import partial
from typing import Any, TypeVar

import panel as pn
from panel.io.state import set_curdoc

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import NAMES
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import refusal
from homotomo.dashboard.process import crowd, memory, workers
from homotomo.dashboard.runtime.parts import Lane, Part
from homotomo.dashboard.widgets.components import Bridge
from homotomo.support.cache import MEGABYTE, Cache
from homotomo.support.validation import InputError

_T = TypeVar("_T")
_POOLS = {Lane.SETTLED: workers.SETTLED, Lane.BACKGROUND: workers.BACKGROUND}
# Bokeh takes some turns of the loop to acknowledge a slider's message. An update that finds it
# still writing is held back for 10 ms by Panel 1.9.
_TURNS_TO_ACKNOWLEDGE = 16
_LAYOUT_CHECK_MS = 100  # how often to look whether a browser has finished laying the page out
# How long the settings must rest before slow parts are drawn: longer than between the steps of a
# drag, and in a crowd longer than between two clicks.
_REST_SECONDS, _REST_SECONDS_IN_A_CROWD = 0.25, 1.5
_OUT_OF_DATE = "Not all of the page is up to date."

_log = logging.getLogger(__name__)
_results = Cache(48 * MEGABYTE)


class Updater:
    """Runs one page's lanes, and whatever else it does in the background, until it closes.

    Attributes:
        scene: the scene last drawn.
        parts: gives the parts that are visible, for a scene or for None when there is no data.
    """

    def __init__(self, store: Store, bridge: Bridge) -> None:
        self.store, self.bridge = store, bridge
        self.scene: Scene | None = None
        self.parts: Callable[[Scene | None], Iterator[Part]] = lambda _: iter(())
        self._document = pn.state.curdoc
        self._shown: dict[str, Hashable] = {}
        self._woken = {lane: asyncio.Event() for lane in Lane}
        self._drawn = asyncio.Event()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        self._failures: dict[str, tuple[Hashable, str]] = {}
        self._moved_at = 0.0
        self._activities: dict[str, str] = {}
        store.param.watch(self.wake, [name for name in store.param if name != "name"])
        store.settings.param.watch(self._moved, list(NAMES))
        if self._document is not None:  # so the setting is this page's own
            pn.config.exception_handler = partial(_report_to, weakref.ref(self))

    async def start(self) -> None:
        """Begin, on the server's event loop."""
        self._loop = asyncio.get_running_loop()
        memory.page_opened()
        for lane in Lane:
            self.spawn(self._run(lane))
        self.wake()

    def stop(self, *_: object) -> None:
        """Cancel everything that this page is doing."""
        loop, self._loop = self._loop, None
        if loop is not None and not loop.is_closed():
            loop.call_soon_threadsafe(self._cancel_all)

    def _cancel_all(self) -> None:
        for task in self._tasks:
            task.cancel()
        memory.page_closed()

    @property
    def connected(self) -> bool:
        """Whether a browser is still looking."""
        session = getattr(self._document.session_context, "session", None)
        return session is not None and session.connection_count > 0

    def current(self) -> Scene:
        """The scene on the page, for a button that acts on it."""
        if self.scene is None:
            raise InputError("There are no samples yet.")
        return self.scene

    def wake(self, *_: object) -> None:
        """Have the page brought up to date. Any thread may call this."""
        if loop := self._loop:
            loop.call_soon_threadsafe(self._woken[Lane.QUICK].set)

    def spawn(self, job: Coroutine[Any, Any, None]) -> None:
        """Run `job` until it ends or the page closes. Its failure becomes a message on the page."""

        def begin() -> None:
            self._tasks.add(task := asyncio.ensure_future(self._reporting(job)))
            task.add_done_callback(self._tasks.discard)
            task.add_done_callback(lambda _: job.close())  # it may be cancelled before it starts
            if self._loop is None:
                task.cancel()

        if loop := self._loop:
            loop.call_soon_threadsafe(begin)
        else:
            job.close()

    async def apply(self, change: Callable[[], object]) -> None:
        """Change the page or its settings from the event loop, and send the changes as one."""
        if self._document.session_context is None:  # destroyed, and `stop` is about to be called
            raise asyncio.CancelledError
        done = asyncio.get_running_loop().create_future()

        async def locked() -> None:
            if done.done():
                return
            with set_curdoc(self._document):
                # Panel drops what changes while a browser has the page but is still laying it out.
                if self.connected and not pn.state.loaded:
                    self._document.add_timeout_callback(locked, _LAYOUT_CHECK_MS)
                    return
                try:
                    with pn.io.hold(self._document):
                        change()
                    done.set_result(None)
                except Exception as error:
                    done.set_exception(error)

        self._document.add_next_tick_callback(locked)
        await done

    def report(self, error: Exception) -> Coroutine[Any, Any, None]:
        """A job that shows an error at the top of the page, and logs it unless it is a refusal."""
        return self.apply(partial(setattr, self.store, "problems", (refusal(explained(error)),)))

    async def drawn(self) -> None:
        """Wait until the page shows the settings as they are now."""
        self._drawn.clear()
        self.wake()
        await self._drawn.wait()

    def sayer(self, activity: str) -> Callable[[str], None]:
        """A function that says on the page what `activity` is doing; "" ends it."""

        def show() -> None:
            self.bridge.status = " ".join(filter(None, self._activities.values()))

        def say(text: str) -> None:
            if self._activities.get(activity, "") != text:
                self._activities[activity] = text
                self.spawn(self.apply(show))

        return say

    async def in_process(self, status: str, function: Callable[..., _T], *arguments: Any) -> _T:
        """Call `function` in a worker process when its turn comes, showing `status` meanwhile."""
        say = self.sayer(f"job {id(asyncio.current_task())}")
        try:
            async with workers.DATA.turn(say):
                say(status)
                return await workers.DATA.in_process(function, *arguments)
        finally:
            say("")

    async def _run(self, lane: Lane) -> None:
        woken = self._woken[lane]
        while True:
            await woken.wait()
            woken.clear()
            if lane is not Lane.QUICK:
                await self._reporting(self._slow_pass(lane))
                continue
            await self._reporting(self._quick_pass())
            if not woken.is_set():
                self._drawn.set()
            for other in _POOLS:
                self._woken[other].set()

    async def _quick_pass(self) -> None:
        for _ in range(_TURNS_TO_ACKNOWLEDGE):
            await asyncio.sleep(0)
        say = self.sayer("samples")
        try:
            scene = await self.store.scene(say)
        finally:
            say("")
        stale = self._stale(scene)
        quick = [part for part in stale if part.lane is Lane.QUICK]
        results = await workers.run(workers.QUICK, lambda: [_outcome(part) for part in quick])

        def show() -> None:
            self.scene = scene
            if scene is not None and scene["automatic"] == self.store.settings.automatic:
                self.store.settings.adopt({name: scene[name] for name in scene["automatic"]})
            for part in stale:
                if part.waiting and self._shown.pop(part.slot, self) is not self:
                    part.waiting()
            for part, result in zip(quick, results, strict=True):
                self._show(part, result)
            self._report_failures()
            if quick:
                self.bridge.ask_for_paint()
                crowd.note_frame(self)

        await self.apply(show)
        if quick and self.connected:
            await self.bridge.painted()

    async def _slow_pass(self, lane: Lane) -> None:
        while True:
            while (wait := self._moved_at + _rest_seconds() - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            if not (stale := self._stale(self.scene, lane)):
                return
            result = await workers.run(_POOLS[lane], _outcome, part := stale[0])
            if part.show is None and not isinstance(result, Exception):
                await self.drawn()
            else:
                await self.apply(partial(self._show_if_wanted, part, result))

    def _moved(self, *_: object) -> None:
        self._moved_at = time.monotonic()
        self.wake()

    def _stale(self, scene: Scene | None, lane: Lane | None = None) -> list[Part]:
        return [
            part
            for part in self.parts(scene)
            if lane in (None, part.lane) and self._shown.get(part.slot, self) != part.key
        ]

    def _show_if_wanted(self, part: Part, result: Any) -> None:
        if any((part.slot, part.key) == (now.slot, now.key) for now in self.parts(self.scene)):
            self._show(part, result)
            self._report_failures()

    def _report_failures(self) -> None:
        """A part that failed leaves its last picture, so its message must stay as long."""
        if self._failures or self.store.failures:
            keys = {part.slot: part.key for part in self.parts(self.scene)}
            self.store.failures = tuple(
                why for slot, (key, why) in self._failures.items() if keys.get(slot, self) == key
            )

    def _show(self, part: Part, result: Any) -> None:
        self._shown[part.slot] = part.key
        self._failures.pop(part.slot, None)
        if part.show is not None and not isinstance(result, Exception):
            try:
                part.show(result)
            except Exception as error:
                result = error
        if isinstance(result, Exception):
            self._failures[part.slot] = part.key, refusal(explained(result), _OUT_OF_DATE)

    async def _reporting(self, job: Coroutine[Any, Any, None]) -> None:
        try:
            await job
        except Exception as error:
            await self.report(error)


def _rest_seconds() -> float:
    return _REST_SECONDS_IN_A_CROWD if crowd.crowded() else _REST_SECONDS


def _outcome(part: Part) -> Any:
    """The part's result, or the exception in its place: one failure must not hide the rest."""
    try:
        return _results.get((part.slot, part.key), part.compute) if part.shared else part.compute()
    except Exception as error:
        return error


def _report_to(page: Callable[[], Updater | None], error: Exception) -> None:
    """Takes what a control's callback raises. Panel keeps this, and must not keep the page."""
    if updater := page():
        updater.spawn(updater.report(error))


def explained(error: Exception) -> InputError | str:
    """A refusal as it is. Any other error is logged, and the visitor told only its kind."""
    if isinstance(error, InputError):
        return error
    _log.error("The page could not be updated", exc_info=error)
    return f"Something went wrong in homotomo ({type(error).__name__}); the server's log has more."
