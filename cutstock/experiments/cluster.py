"""Doing a study's runs on a Dask cluster. Each task carries its instance, so workers need no shared disk.

A task is a batch of seeds, sized to take a fraction of a second: Dask spends milliseconds on each.
"""

import logging
import pickle
import socket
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

_BATCH_SECONDS = 0.25
_LARGEST_BATCH = 500
_BATCH_GROWTH = 4  # A batch is at most this many times its predecessor, whose runs may have been lucky.
_RUN_OVERHEAD_SECONDS = 0.001  # A run takes about this long beyond its own clock.
_QUEUED_PER_THREAD = 3  # With this many batches waiting, a worker never waits for us.
_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.1
_RECOUNT_SECONDS = 1
# These print tracebacks for what we report in a sentence. Dask gives each a level of its own.
_NOISY_LOGS = ("distributed", "distributed.client", "distributed.gc", "tornado.application", "asyncio")


class _Batch(NamedTuple):
    cell: DesignCell
    instance: bytes
    seeds: list[int]


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Give a Dask client. Raises InputError at once where Dask or the scheduler is missing."""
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


class _Batches:
    """This queue holds the batches to be sent. A cell's batches grow as its runs prove to be short."""

    def __init__(self, tasks: Iterator[PendingRuns]) -> None:
        self._sizes: dict[str, int] = {}  # by the cell's key
        self._retries: list[_Batch] = []
        self._fresh = self._split(tasks)

    def take(self) -> _Batch | None:
        return self._retries.pop() if self._retries else next(self._fresh, None)

    def retry_singly(self, batch: _Batch) -> None:
        """Send each seed again by itself, to find the one that kills its worker."""
        self._retries += [batch._replace(seeds=[seed]) for seed in batch.seeds]

    def resize(self, cell: DesignCell, results: list[RunResult]) -> None:
        slowest = max(result.seconds for result in results) + _RUN_OVERHEAD_SECONDS
        size = min(int(_BATCH_SECONDS / slowest), _BATCH_GROWTH * len(results), _LARGEST_BATCH)
        self._sizes[cell.key] = max(1, size)

    def _split(self, tasks: Iterator[PendingRuns]) -> Iterator[_Batch]:
        # An instance is pickled once for all the cells in a row that share it.
        case = None
        pickled_instance = b""
        for cell, seeds in tasks:
            while some_seeds := list(islice(seeds, self._sizes.get(cell.key, 1))):
                if cell.case is not case:
                    case = cell.case
                    pickled_instance = pickle.dumps(cell.case.instance)
                yield _Batch(cell, pickled_instance, some_seeds)


def run_on_cluster(
    tasks: Iterator[PendingRuns], client: Any, tell: Callable[[str], None]
) -> Generator[EndedRun, None, None]:
    """Yield the runs as they end, and None while none does. `tell` shows a message to the user.

    Dask repeats the batches of a lost worker by itself, and still gives each batch's result only once.
    """
    from distributed import KilledWorker

    batches = _Batches(tasks)
    sent: dict[Any, _Batch] = {}  # by their futures
    ended: SimpleQueue[tuple[Any, list[RunResult] | BaseException]] = SimpleQueue()
    thread_counts = _thread_counts(client, tell)
    while True:
        most_sent = 1 + _QUEUED_PER_THREAD * next(thread_counts)
        while len(sent) < most_sent and (batch := batches.take()):
            future = _submit(client, batch)
            sent[future] = batch
            future.add_done_callback(lambda done: ended.put((done, _fetch(done))))
        if not sent:
            return
        try:
            future, outcome = ended.get(timeout=_POLL_SECONDS)
        except Empty:
            yield None
            continue

        batch = sent.pop(future)
        if not isinstance(outcome, BaseException):
            batches.resize(batch.cell, outcome)
            yield from ((batch.cell, result) for result in outcome)
        elif isinstance(outcome, KilledWorker) and len(batch.seeds) > 1:
            batches.retry_singly(batch)
        else:
            _count_threads(client)  # This raises if the fault is a lost scheduler, and not the solver's.
            reason = (
                "It killed its workers." if isinstance(outcome, KilledWorker) else describe_error(outcome)
            )
            yield from ((batch.cell, failed(seed, reason)) for seed in batch.seeds)


def _submit(client: Any, batch: _Batch) -> Any:
    cell = batch.cell
    versions = (__version__, cell.settings["code"])
    # The work is one opaque argument, because Dask looks for its own keys in lists and tuples.
    work = partial(_run_batch, batch.instance, cell.options, batch.seeds, versions, cell.source)
    return client.submit(_call, work, pure=False)


def _thread_counts(client: Any, tell: Callable[[str], None]) -> Iterator[int]:
    """Yield the number of the workers' threads, for ever. The scheduler is asked only now and then."""
    previous = None
    while True:
        threads = _count_threads(client)
        if threads == 0 and previous != 0:
            tell("The scheduler has no workers. Waiting for one: start it with `dask worker ADDRESS`.")
        previous = threads
        next_count = monotonic() + _RECOUNT_SECONDS
        while monotonic() < next_count:
            yield threads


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


# A worker gets the same instance in batch after batch, and unpickles it once.
_unpickled = lru_cache(maxsize=2)(pickle.loads)


def _run_batch(
    instance: bytes,
    options: Options,
    seeds: list[int],
    versions: tuple[str, str | None],
    source: bytes | None,
) -> list[RunResult]:
    """Do a batch on a worker, which must have the `versions` of cutstock and of the plug-in that we have."""
    plugin = plugins.from_source(options.solver, source) if source else registry.plugin(options.solver)
    if versions != (__version__, plugin.code if plugin else None):
        cause = f"a worker's cutstock, or its solver {options.solver}, differs from this machine's"
        raise SolverError(f"{cause}. Install the same on all, and start the workers again.")
    return [measure_in_thread(_unpickled(instance), options, seed, source) for seed in seeds]
