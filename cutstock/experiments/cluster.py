"""Runs on a Dask cluster. Each task carries its instance, so the workers need no shared disk.

A task is a batch of seeds, sized to take a fraction of a second: Dask spends milliseconds on each.
"""

import logging
import pickle
import socket
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import islice
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from cutstock.experiments.design import DesignCell
from cutstock.experiments.measuring import RunResult, failed, measure_in_thread
from cutstock.experiments.study import EndedRun, PendingRuns
from cutstock.model.errors import InputError, SolverError, describe_error
from cutstock.running.options import Options
from cutstock.solvers import plugins, registry
from cutstock.version import __version__

_BATCH_SECONDS, _LARGEST_BATCH = 0.25, 500
_OVERHEAD = 0.001  # about what a run takes beyond its own clock
_CONNECT_SECONDS, _HEARTBEAT = 5, 0.1
# These print tracebacks for what we report in a sentence. Dask gives each a level of its own.
_NOISY_LOGS = ("distributed", "distributed.client", "distributed.gc", "tornado.application", "asyncio")


class _Batch(NamedTuple):
    cell: DesignCell
    instance: bytes
    seeds: list[int]


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A Dask client. Raises InputError at once where Dask or the scheduler is missing."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        remedy = 'In your clone of cutstock, run: pip install ".[cluster]"'
        raise InputError("it needs Dask, which is not installed", remedy, "--scheduler") from None
    for name in _NOISY_LOGS:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        host, port = get_address_host_port(address)
        if not host or not 0 < port < 65_536:
            raise ValueError(address)
    except Exception:
        remedy = "Give the one that `dask scheduler` prints, as tcp://HOST:PORT."
        raise InputError(f"{address!r} is not an address", remedy, "--scheduler") from None
    try:
        # Dask would keep trying a closed port until its time is up.
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:
        remedy = "Start one with `dask scheduler`, and its workers with `dask worker ADDRESS`."
        raise InputError(f"no Dask scheduler answers at {address}", remedy, "--scheduler") from None
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def run_on_cluster(
    tasks: Iterator[PendingRuns], client: Any, tell: Callable[[str], None]
) -> Generator[EndedRun, None, None]:
    """Dask runs again what a lost worker held. A batch reports once, so no run is recorded twice."""
    from distributed import KilledWorker

    sizes: dict[str, int] = {}
    fresh, again = _batches(tasks, sizes), deque[_Batch]()
    ended: SimpleQueue[tuple[Any, list[RunResult] | BaseException]] = SimpleQueue()
    flying: dict[Any, _Batch] = {}
    threads, recount = -1, 0.0
    while True:
        if monotonic() > recount:
            before, threads, recount = threads, _count_threads(client), monotonic() + 1
            if before and not threads:
                tell("The scheduler has no workers. Waiting for one: start it with `dask worker ADDRESS`.")
        while len(flying) <= 3 * threads and (batch := again.pop() if again else next(fresh, None)):
            code = __version__, batch.cell.settings["code"]
            # One opaque argument, because Dask looks for its own keys in lists and tuples.
            work = partial(
                _run_batch, batch.instance, batch.cell.options, batch.seeds, code, batch.cell.source
            )
            future = client.submit(_call, work, pure=False)
            flying[future] = batch
            future.add_done_callback(lambda done: ended.put((done, _fetch(done))))
        if not flying:
            return
        try:
            future, results = ended.get(timeout=_HEARTBEAT)
        except Empty:
            yield None
            continue
        batch = flying.pop(future)
        if isinstance(results, KilledWorker) and len(batch.seeds) > 1:
            again.extend(batch._replace(seeds=[seed]) for seed in batch.seeds)
        elif isinstance(results, BaseException):
            _count_threads(client)
            reason = (
                "It killed its workers." if isinstance(results, KilledWorker) else describe_error(results)
            )
            yield from ((batch.cell, failed(seed, reason)) for seed in batch.seeds)
        else:
            slowest = max(result.seconds for result in results) + _OVERHEAD
            size = min(int(_BATCH_SECONDS / slowest), 4 * len(results), _LARGEST_BATCH)
            sizes[batch.cell.key] = max(1, size)
            yield from ((batch.cell, result) for result in results)


def _batches(tasks: Iterator[PendingRuns], sizes: dict[str, int]) -> Iterator[_Batch]:
    case, instance = None, b""
    for cell, seeds in tasks:
        while batch := list(islice(seeds, sizes.get(cell.key, 1))):
            if cell.case is not case:
                case, instance = cell.case, pickle.dumps(cell.case.instance)
            yield _Batch(cell, instance, batch)


def _count_threads(client: Any) -> int:
    with suppress(Exception):
        if client.status == "running":
            return sum(client.nthreads().values())
    raise SolverError("the scheduler was lost. With --results, the same command does only what is missing.")


def _fetch(future: Any) -> list[RunResult] | BaseException:
    try:
        return future.result()  # type: ignore[no-any-return]
    except BaseException as error:
        return error


def _call(work: Callable[[], list[RunResult]]) -> list[RunResult]:
    return work()


_unpickled = lru_cache(maxsize=2)(pickle.loads)


def _run_batch(
    instance: bytes, options: Options, seeds: list[int], code: tuple[str, str | None], source: bytes | None
) -> list[RunResult]:
    plugin = plugins.from_source(options.solver, source) if source else registry.plugin(options.solver)
    if code != (__version__, plugin and plugin.code):
        cause = f"a worker's cutstock, or its solver {options.solver}, differs from this machine's"
        raise SolverError(f"{cause}. Install the same on all, and start the workers again.")
    return [measure_in_thread(_unpickled(instance), options, seed, source) for seed in seeds]
