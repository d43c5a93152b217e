# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep, or what remains of it."""

import contextlib
import dataclasses
import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._shared.checks import whole_number
from .._shared.files import PathLike, check_outputs
from .cluster import on_cluster
from .fields import FIRST_POINT, FIRST_SWEEP, default_of, departures
from .journal import MODULES, open_journal
from .plan import BYTES_PER_SAMPLE, Point, Sweep
from .receivers import PortableReceiver, portable
from .results import Result, save_results
from .workers import on_local_cores


def _settings(sweep: Sweep, points: list[Point], receiver: PortableReceiver) -> dict[str, Any]:
    """All that the results depend on, as JSON gives it back, but later fields at their defaults."""
    fields = dataclasses.fields(points[0])
    later = departures(sweep, [*FIRST_SWEEP, *(field.name for field in fields)])
    grid = {}
    for field in fields:
        axis = sorted({getattr(point, field.name) for point in points})
        if field.name in FIRST_POINT or axis != [default_of(field)]:
            grid[field.name] = axis
    settings = grid | {
        "receiver": receiver.name,
        "receiver's source": receiver.fingerprint,
        "sps": int(sweep.samples_per_symbol),
        "errors": int(sweep.errors),
        "symbols": int(sweep.symbols),
        "burst": int(sweep.burst),
        "settling": int(sweep.settling_symbols),
        "seed": str(sweep.seed),
    }
    if modules := receiver.code.fingerprint(apart_from=receiver.module):
        later[MODULES] = modules
    return dict(json.loads(json.dumps(settings | later, default=lambda value: value.tolist())))


def _default_workers(sweep: Sweep) -> int:
    """One a core, as far as the memory goes."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(len(os.sched_getaffinity(0)), memory // (sweep.burst_samples * BYTES_PER_SAMPLE))


def run_sweep(
    sweep: Sweep,
    output: PathLike,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[Result]:
    """Measures each point that is not yet in `output`.journal, and writes the CSV `output`.

    It uses every core unless told the number of `workers`, or a Dask `scheduler`. With more
    than one worker, a script must call this under `if __name__ == "__main__":`.
    """
    points, receiver = sweep.points(), portable(sweep.receiver)
    cores = (
        _default_workers(sweep) if workers is None else whole_number("workers", workers, 1, 4096)
    )
    table, journal_path = Path(output), Path(f"{output}.journal")
    check_outputs([table, journal_path], receiver.files)
    if table.exists() and not journal_path.exists():
        raise ValueError(
            f"{table} exists, but no {journal_path} to resume from: choose another output"
        )

    with open_journal(journal_path, _settings(sweep, points, receiver)) as journal:

        def save() -> list[Result]:
            done = {result.point: result for result in journal.results}
            in_order = [done[point] for point in points if point in done]
            if in_order:
                save_results(table, in_order)
            return in_order

        finished = {result.point for result in journal.results}
        left = [point for point in points if point not in finished]
        if scheduler is not None and left:
            results = on_cluster(sweep, receiver, left, scheduler)
        else:
            results = on_local_cores(sweep, receiver, left, max(min(cores, len(left)), 1))
        saved_at = 0.0
        try:
            with contextlib.closing(results):
                for result in results:
                    journal.add(result)
                    if time.monotonic() > saved_at + len(points) / 1000:
                        save()
                        saved_at = time.monotonic()
                    if progress:
                        progress(len(journal.results) / len(points))
        finally:
            in_order = save()
    return in_order
