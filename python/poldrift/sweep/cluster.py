# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures points on a Dask cluster, whose workers may outlive many sweeps, or die in one."""

import contextlib
import dataclasses
import functools
import json
import pickle
import pickletools
import time
from pathlib import Path
from typing import Any

from .._native import __version__
from .._shared.optional import optional
from .isolation import running
from .measure import measure_point
from .plan import Point, Sweep
from .receivers import PortableReceiver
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


def _make_job(sweep: Sweep, receiver: PortableReceiver) -> _Job:
    measure = functools.partial(
        measure_point, sweep, dataclasses.replace(receiver, code=Snapshot())
    )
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


def _on_worker(point: Point, job: _Job) -> Result:
    if job.release != _RELEASE:
        raise RuntimeError(
            f"a worker runs gr-poldrift {_RELEASE}, and this sweep {job.release}: install the "
            "same one everywhere, and restart the workers"
        )
    # Dask keeps a result on its worker until it is fetched, and runs the task again if the
    # worker dies first. So the scheduler is given a copy before the point counts as finished.
    client = optional("distributed", "A Dask cluster").get_client()
    key = [_STORE, job.code.token, repr(point)]
    if stored := client.get_metadata(key, default=None):
        return Result(**json.loads(stored))
    with running(job.code, on_worker=True):
        result: Result = pickle.loads(job.measure)(point)
    client.set_metadata(key, json.dumps(dataclasses.asdict(result)))
    return result


def _as_finished(client: Any, waiting: set[Any]) -> Results:
    staffed_at = time.monotonic()
    while waiting:
        finished = {future for future in waiting if future.done()}
        # Results first, so that one failure does not lose them.
        for future in sorted(finished, key=lambda one: one.status != "finished"):
            if future.cancelled():
                raise ConnectionError
            yield future.result()
            future.release()  # or the scheduler would want it again if its worker died
        waiting -= finished
        if client.nthreads():
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > _NO_WORKER_SECONDS:
            raise RuntimeError("the Dask cluster has had no worker for a minute")
        time.sleep(0.1)


def on_cluster(
    sweep: Sweep, receiver: PortableReceiver, points: list[Point], address: str
) -> Results:
    distributed = optional("distributed", "A Dask cluster")
    job = _make_job(sweep, receiver)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise RuntimeError(f"no Dask scheduler answers at {address}") from None
    try:
        # A point that a dying worker takes with it is given to another by the scheduler.
        measure = functools.partial(_on_worker, job=job)
        futures = client.map(measure, points, pure=False, key=f"poldrift-point-{job.code.token}")
        yield from _as_finished(client, set(futures))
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
            if client.status == "running":
                client.set_metadata([_STORE, job.code.token], {})
        with contextlib.suppress(OSError):
            client.close()
