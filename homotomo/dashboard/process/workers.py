"""The threads and processes that all visitors share.

Whatever follows a slider runs in threads. Heavy jobs wait their turn for one thread of their own,
and the heaviest hand their work on to processes, where they cannot hold Python's lock.
"""

import asyncio
import contextlib
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from threadpoolctl import threadpool_limits

from homotomo.dashboard.process import memory, transfers
from homotomo.support.text import count_of
from homotomo.support.validation import InputError

_T = TypeVar("_T")

_UNDISTURBED_SECONDS = 0.025  # longer than the work of a slider's step
_QUEUE_CHECK_SECONDS = 0.2
# Unpickling holds Python's lock, for a second with a gigabyte. Reading a file does not.
_LARGE_ARRAY_BYTES = 4 * 2**20
_WORKER_NICENESS = 15  # so that heavy jobs get only the processor time that pages leave

CORES = os.cpu_count() or 1
QUICK = ThreadPoolExecutor(max(3, min(CORES, 8)), "homotomo-quick")
SETTLED = ThreadPoolExecutor(max(1, min(CORES // 2, 4)), "homotomo-settled")
BACKGROUND = ThreadPoolExecutor(max(2, min(CORES // 2, 4)), "homotomo-background")
DISK = ThreadPoolExecutor(2, "homotomo-disk")
_WAITING = ThreadPoolExecutor(4, "homotomo-job")


async def run(pool: ThreadPoolExecutor, function: Callable[..., _T], *arguments: Any) -> _T:
    """Call `function` in one of the pool's threads.

    The event loop stands still for a moment first. Most work ends within it, and takes half the
    processor time when it need not pass Python's lock to and fro with each call of numpy.
    """
    future = pool.submit(function, *arguments)
    if pool in (QUICK, SETTLED) and wait([future], _UNDISTURBED_SECONDS).done:
        return future.result()
    return await asyncio.wrap_future(future)


def one_blas_thread() -> None:
    """The workers already fill the cores, and BLAS's own threads would only fight them."""
    threadpool_limits(1)


class Queue:
    """Heavy jobs of one kind, served one at a time in the order they came."""

    def __init__(self, processes: int) -> None:
        self._line: list[object] = []
        self._size = processes
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    @contextlib.asynccontextmanager
    async def turn(
        self, say: Callable[[str], None], given_up: Callable[[], bool] = bool
    ) -> AsyncIterator[None]:
        """Wait for the jobs ahead, telling `say` how many there are, or until `given_up`."""
        self._line.append(ticket := object())
        try:
            while (ahead := self._line.index(ticket)) and not given_up():
                say(f"Waiting for {count_of(ahead, 'other job')} on this server…")
                await asyncio.sleep(_QUEUE_CHECK_SECONDS)
            yield
        finally:
            self._line.remove(ticket)

    @property
    def processes(self) -> ProcessPoolExecutor:
        """This queue's worker processes, started on first use."""
        with self._lock:
            if self._pool is None:
                context = multiprocessing.get_context("spawn")
                self._pool = ProcessPoolExecutor(self._size, context, _start_worker)
            return self._pool

    async def in_thread(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """Call `function`, which may use `processes`, without holding up the server."""
        try:
            return await run(_WAITING, function, *arguments)
        except BrokenProcessPool:
            with self._lock:
                self._pool = None
            raise InputError(
                "The process working on this stopped abruptly: a file may be badly damaged, or "
                "memory ran out. Nothing else was lost."
            ) from None

    async def in_process(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """Call `function` in a worker process, whose crash leaves the server standing."""
        return await self.in_thread(self.from_process, function, *arguments)

    def from_process(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """As `in_process`, for a function that `in_thread` runs.

        A result for which the server has no memory is refused before it leaves that process.
        """
        with tempfile.TemporaryDirectory(dir=transfers.folder()) as folder:
            job = self.processes.submit(_packed, memory.room(), Path(folder), function, *arguments)
            pickled, files = job.result()
            arrays = [np.fromfile(file, np.uint8) for file in files]
        return cast(_T, pickle.loads(pickled, buffers=arrays))


DATA = Queue(1)  # drawing many samples, reading files, writing large ones
STUDIES = Queue(max(1, min(CORES - 1, 8)))


def _packed(
    room: int, folder: Path, function: Callable[..., object], *arguments: Any
) -> tuple[bytes, list[Path]]:
    """The pickled result, and the files that hold its large arrays."""
    files: list[Path] = []

    def stays_within(array: pickle.PickleBuffer) -> bool:
        if array.raw().nbytes >= _LARGE_ARRAY_BYTES:
            with contextlib.suppress(OSError):  # a full disk only costs time
                (file := folder / str(len(files))).write_bytes(array.raw())
                files.append(file)
                return False
        return True

    pickled = pickle.dumps(function(*arguments), 5, buffer_callback=stays_within)
    # The pickle is held while its contents are copied out of it.
    memory.require_room(2 * len(pickled) + sum(file.stat().st_size for file in files), room)
    return pickled, files


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_WORKER_NICENESS)
    one_blas_thread()
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
