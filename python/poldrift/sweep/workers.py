# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the points are measured: here, in local processes, or on a Dask cluster."""

import concurrent.futures
import contextlib
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Generator
from typing import Any

from .._optional import optional
from .plan import Point
from .results import Result

Measure = Callable[[Point], Result]
Results = Generator[Result, None, None]

_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 60


def _serve_until_closed(lifeline: Any) -> None:
    """Ends this worker once the sweep lets go of the pipe, as it does even when killed."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def on_local_cores(measure: Measure, points: list[Point], workers: int) -> Results:
    if workers == 1:
        yield from map(measure, points)
        return
    try:
        pickle.dumps(measure)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(
            f"the receiver cannot be sent to other processes ({error}): "
            "define it at the top of a module, or use one worker"
        ) from None
    context = multiprocessing.get_context("spawn")  # a fork would copy GNU Radio's threads' locks
    lifeline, held = context.Pipe(duplex=False)
    pool = concurrent.futures.ProcessPoolExecutor(
        workers, context, _serve_until_closed, (lifeline,)
    )
    try:
        for future in concurrent.futures.as_completed(
            [pool.submit(measure, one) for one in points]
        ):
            yield future.result()
    except concurrent.futures.BrokenExecutor:
        raise RuntimeError("a worker process died; the finished points are kept") from None
    finally:
        held.close()
        pool.shutdown()


def _as_finished(client: Any, waiting: set[Any]) -> Results:
    staffed_at = time.monotonic()
    while waiting:
        finished = {future for future in waiting if future.done()}
        # Results first, so that one failure does not lose them.
        for future in sorted(finished, key=lambda one: one.status != "finished"):
            if future.cancelled():
                raise ConnectionError
            yield future.result()
        waiting -= finished
        if client.nthreads():
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > _NO_WORKER_SECONDS:
            raise RuntimeError("the Dask cluster has had no worker for a minute")
        time.sleep(0.1)


def on_cluster(measure: Measure, points: list[Point], address: str) -> Results:
    distributed = optional("distributed", "A Dask cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise RuntimeError(f"no Dask scheduler answers at {address}") from None
    try:
        # A point that a dying worker takes with it is given to another by the scheduler.
        futures = client.map(measure, points, pure=False, key="poldrift-point")
        yield from _as_finished(client, set(futures))
    except Exception as error:
        if isinstance(error, OSError) or client.status != "running":
            raise RuntimeError(f"the Dask scheduler at {address} was lost") from error
        raise
    finally:
        with contextlib.suppress(OSError):
            client.close()
