# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures points on a Dask cluster, whose workers may outlive many sweeps, or die in one."""

import contextlib
import dataclasses
import functools
import json
import pickle
import pickletools
import time
import warnings
from pathlib import Path
from typing import Any

from .._native import __version__
from .._shared.optional import optional
from .isolation import running
from .measure import measure_row
from .plan import Sweep
from .point import Point
from .receivers import PortableReceiver, Task
from .results import Result
from .snapshot import Snapshot, add_imports, digest
from .workers import Results

_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 60
_STORE = "poldrift-finished"  # in the scheduler's metadata
# Taken on import, so it describes what this process runs, whatever is on the disk by now.
_OUR_CODE = digest(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))
_RELEASE = f"{__version__} ({_OUR_CODE})"


@dataclasses.dataclass(frozen=True)
class _Job:
    release: str
    code: Snapshot
    measure: bytes  # pickled, since a receiver must be unpickled among its own modules


def _measure(sweep: Sweep, receiver: PortableReceiver, point: Point, arguments: str) -> Result:
    return measure_row(sweep, Task(receiver, point, arguments))


def _make_job(sweep: Sweep, receiver: PortableReceiver) -> _Job:
    measure = functools.partial(_measure, sweep, dataclasses.replace(receiver, code=Snapshot()))
    try:
        pickled = optional("distributed.protocol.pickle", "A Dask cluster").cloudpickle.dumps(
            measure
        )
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(f"the receiver cannot be sent to a cluster: {error}") from None
    if receiver.function is not None:
        # A pickle names each module that it needs, and each that a function in it may import.
        texts = {text for _, text, _ in pickletools.genops(pickled) if isinstance(text, str)}
        names = sorted(text for text in texts if text.replace(".", "").isidentifier())
        add_imports(receiver.code, names)
        packages = [
            name for name in names if getattr(receiver.code.modules.get(name), "folders", 0)
        ]
        add_imports(receiver.code, [f"{package}.{name}" for package in packages for name in names])
    return _Job(_RELEASE, receiver.code, pickled)


def _on_worker(index: int, point: Point, arguments: str, job: _Job) -> None:
    if job.release != _RELEASE:
        raise RuntimeError(
            f"a worker runs gr-poldrift {_RELEASE}, and this sweep {job.release}: install the "
            "same one everywhere, and restart the workers"
        )
    # Dask keeps a result on its worker until it is fetched, which waits for ever if the last
    # worker has left, and runs the task again on any other. So results go by the scheduler.
    client = optional("distributed", "A Dask cluster").get_client()
    key = [_STORE, job.code.token, str(index)]
    if not client.get_metadata(key, default=None):
        with running(job.code, on_worker=True):
            result: Result = pickle.loads(job.measure)(point, arguments)
        client.set_metadata(key, json.dumps(dataclasses.asdict(result)))


def _as_finished(client: Any, waiting: dict[Any, list[str]]) -> Results:
    """`waiting` has each future's key in the scheduler's metadata."""
    deserted_at = None
    while waiting:
        is_staffed = bool(client.nthreads())
        # A task that is lost with the last worker may have left its result.
        looked_at = [
            future for future in waiting if future.done() or not (is_staffed or deserted_at)
        ]
        # Results first, so that one failure does not lose them.
        for future in sorted(looked_at, key=lambda one: one.status in ("error", "cancelled")):
            if stored := client.get_metadata(waiting[future], default=None):
                yield Result(**json.loads(stored))
                future.release()  # or the scheduler would want it again if its worker died
                del waiting[future]
            elif future.cancelled():
                raise ConnectionError
            elif future.status == "error":
                raise future.exception()
        if is_staffed or not waiting:
            deserted_at = None
        elif deserted_at is None:
            deserted_at = time.monotonic()
            wait = f"waiting {_NO_WORKER_SECONDS} s for one"
            warnings.warn(f"the Dask cluster has no worker: {wait}", stacklevel=1)
        elif time.monotonic() - deserted_at > _NO_WORKER_SECONDS:
            raise RuntimeError(
                f"the Dask cluster has had no worker for {_NO_WORKER_SECONDS} s, with "
                f"{len(waiting)} points left; the finished points are kept"
            )
        time.sleep(0.1)


def on_cluster(sweep: Sweep, tasks: list[Task], address: str) -> Results:
    distributed = optional("distributed", "A Dask cluster")
    receivers = {task.receiver.name: task.receiver for task in tasks}
    jobs = {name: _make_job(sweep, receiver) for name, receiver in receivers.items()}
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise RuntimeError(f"no Dask scheduler answers at {address}") from None
    try:
        # A point that a dying worker takes with it is given to another by the scheduler.
        waiting: dict[Any, list[str]] = {}
        for name, job in jobs.items():
            own = [task[1:] for task in tasks if task.receiver.name == name]
            measure, token = functools.partial(_on_worker, job=job), job.code.token
            rows = range(len(own)), *zip(*own, strict=True)
            futures = client.map(measure, *rows, pure=False, key=f"poldrift-point-{token}")
            waiting |= {one: [_STORE, token, str(index)] for index, one in enumerate(futures)}
        yield from _as_finished(client, waiting)
    except distributed.KilledWorker:
        raise RuntimeError(
            "several workers died at one point, perhaps for want of memory; the finished points "
            "are kept"
        ) from None
    except Exception as error:
        if isinstance(error, OSError) or client.status != "running":
            raise RuntimeError(f"the Dask scheduler at {address} was lost") from error
        raise
    finally:
        with contextlib.suppress(OSError):
            for job in jobs.values() if client.status == "running" else []:
                client.set_metadata([_STORE, job.code.token], {})
        with contextlib.suppress(OSError):
            client.close()
