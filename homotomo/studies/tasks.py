"""Sharing many small, independent pieces of work out to an executor."""

import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import TypeVar

from homotomo.support.blas import one_thread
from homotomo.support.validation import InputError

_T = TypeVar("_T")

_TASK_SECONDS = 0.2  # long enough to be worth sending, and short enough to stop promptly


def in_order(
    work: Callable[[int], _T], total: int, executor: Executor | None
) -> Generator[list[_T], None, None]:
    """work(0), …, work(total − 1), in order and in batches of about 0.2 s each.

    Only a few batches are in the executor at once, so that others can share it, and closing the
    generator cancels them. For a process pool, `work` must be picklable.
    """
    if not (executor is None or isinstance(executor, Executor)):
        raise InputError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(4), "
            f"not {type(executor).__name__}."
        )
    return _batches(work, total, executor)


def process_pool(workers: int | None = None) -> ProcessPoolExecutor:
    """A pool that is safe to start beside threads, and leaves Ctrl-C to its owner."""
    return ProcessPoolExecutor(
        workers,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )


def _batches(
    work: Callable[[int], _T], total: int, executor: Executor | None
) -> Generator[list[_T], None, None]:
    pending: deque[Future[tuple[list[_T], float]]] = deque()
    sent, done, spent, size = 0, 0, 0.0, 1
    try:
        while done < total:
            if executor is None:
                results, seconds = _timed(work, range(done, min(done + size, total)))
            else:
                while sent < total and len(pending) <= _workers(executor):
                    batch = range(sent, min(sent + size, total))
                    pending.append(executor.submit(_timed, work, batch))
                    sent = batch.stop
                results, seconds = pending[0].result()
                pending.popleft()
            done, spent = done + len(results), spent + seconds
            # Growing by steps keeps a few cheap pieces at the start from making a batch long.
            size = max(1, min(round(_TASK_SECONDS * done / max(spent, 1e-9)), 2 * len(results)))
            yield results
    finally:
        for future in pending:
            future.cancel()


def _workers(executor: Executor) -> int:
    """The standard executors keep this to themselves, and others need not know it."""
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def _timed(work: Callable[[int], _T], batch: range) -> tuple[list[_T], float]:
    with one_thread():
        start = time.perf_counter()
        return [work(index) for index in batch], time.perf_counter() - start
