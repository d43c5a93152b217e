# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures points on this machine: in this process, or in one for each core."""

import concurrent.futures
import functools
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Generator
from typing import Any

from .measure import measure_row
from .plan import Sweep
from .receivers import Task
from .results import Result

Results = Generator[Result, None, None]


def _measure(sweep: Sweep, task: Task) -> Result:
    with task.receiver.in_this_process():
        return measure_row(sweep, task)


def _serve_until_closed(lifeline: Any) -> None:
    """Ends this worker once the sweep lets go of the pipe, as it does even when killed."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def on_local_cores(sweep: Sweep, tasks: list[Task], workers: int) -> Results:
    measure = functools.partial(_measure, sweep)
    if workers == 1:
        yield from map(measure, tasks)
        return
    try:
        pickle.dumps([task.receiver for task in tasks])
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
        for future in concurrent.futures.as_completed([pool.submit(measure, one) for one in tasks]):
            yield future.result()
    except concurrent.futures.BrokenExecutor:
        raise RuntimeError("a worker process died; the finished points are kept") from None
    finally:
        held.close()
        pool.shutdown()
