"""Price files on a Dask cluster whose workers see the same paths. Dask is loaded only here, and only when asked for."""

import pickle
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ....basics.errors import InputError, RefpriceError
from ....basics.in_words import listed, quoted
from .cache import reader_version
from .findings import FileFindings
from .streams import Reading

# In seconds: the wait to connect, then for an answer or for a worker to be there, and between reports of progress.
CONNECTING, PATIENCE, REPORTING = 5, 30, 0.5
_SECURITY = (
    "Check that a scheduler runs at that tls:// address, and that Dask's settings under distributed.comm.tls name its "
    "ca-file and this client's cert and key."
)
_KEPT = "With a cache, the files that were finished are kept."


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.is_file() else None


def _on_a_worker(reading: Reading, size: int | None, version: str, topic: str, place: int) -> FileFindings:
    """A file that a worker cannot see is an error. Skipped, it would change the table."""
    from distributed import get_worker
    from distributed.worker import thread_state

    worker, key, path = get_worker(), thread_state.key, reading.content.path
    who = f"The worker at {worker.address}"
    if version != reader_version():
        raise InputError(f"{who} has another version of refprice-xl. Install the same one everywhere.")
    if size is not None and _size(path) != size:
        raise InputError(f"{who} does not see the same {quoted(path)}. Put the files where all have the same path.")
    if reading.cache and not reading.cache.folder.is_dir():
        raise InputError(f"{who} does not see the cache {quoted(reading.cache.folder)}. Put it beside the files.")
    done, due = 0, time.monotonic() + REPORTING

    def meter(count: int) -> None:
        nonlocal done, due
        done += count
        if time.monotonic() > due:
            # Dask cannot stop a thread, and only marks its task.
            if getattr(worker.state.tasks.get(key), "state", "") == "cancelled":
                raise CancelledError
            worker.log_event(topic, [place, done])
            due = time.monotonic() + REPORTING

    return reading(meter)


@dataclass(frozen=True)
class _Call:
    """Unpickling it calls `_on_a_worker`. A worker dies of a task that it cannot import, but not of one that fails."""

    arguments: tuple[object, ...]

    def __reduce__(self) -> tuple[Callable[..., FileFindings], tuple[object, ...]]:
        return _on_a_worker, self.arguments


def _probe(address: str) -> None:
    """Dask's client waits forever on a port that is open and silent. The caller's thread may have an event loop."""
    import asyncio

    from distributed import Client

    async def ask() -> None:
        client = await Client(address, timeout=CONNECTING, set_as_default=False, asynchronous=True)
        await client.close()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, asyncio.wait_for(ask(), CONNECTING)).result()


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"') from None
    advice = 'Give the address that "dask scheduler" printed, such as tcp://127.0.0.1:8786.'
    # With no address, Dask would look in its own configuration, or start a cluster.
    if not address.strip():
        raise InputError(f"The scheduler's address is blank. {advice}")
    try:
        _probe(address.strip())
        client = Client(address.strip(), timeout=CONNECTING, set_as_default=False)
    # Dask raises a TypeError where it has no certificates, and a RuntimeError where it is set to require them.
    except (OSError, ValueError, AssertionError, KeyError, TypeError, RuntimeError, ImportError) as error:
        if "tls://" in address or isinstance(error, RuntimeError | ImportError):
            raise InputError(f"No secure connection was made to {quoted(address)}: {error!r}. {_SECURITY}") from None
        raise InputError(f"No Dask scheduler answers at {quoted(address)}. Start one. {advice}") from None
    try:
        yield client
    finally:
        client.close(timeout=CONNECTING)


def _result(task: Any, reading: Reading, address: str) -> FileFindings:
    from distributed import KilledWorker

    try:
        found: FileFindings = task.result()
    except RefpriceError:
        raise
    except ImportError as error:
        answers = task.client.run(pickle.loads, pickle.dumps(_on_a_worker), on_error="return")
        lacking = [worker for worker, answer in answers.items() if isinstance(answer, ImportError)]
        raise InputError(
            f"refprice-xl is missing or incomplete on {listed(lacking) or 'a worker'} of the cluster at {address}: "
            f"{error}. Install the same refprice-xl in every worker's Python, and start the workers again."
        ) from None
    except KilledWorker:
        raise RefpriceError(
            f"Several workers died while reading {reading.content.name}, perhaps for lack of memory. {_KEPT}"
        ) from None
    # Dask passes on whatever went wrong, in any type.
    except (Exception, CancelledError) as error:
        raise RefpriceError(
            f"The cluster at {address} failed on {reading.content.name}: {error!r}. Check that it is running, and that "
            f"each worker has the same Python and refprice-xl. {_KEPT}"
        ) from None
    return replace(found, content=reading.content)


def _submitted(client: Any, reading: Reading, topic: str, place: int) -> Any:
    """A worker has its own current folder."""
    path = reading.content.path.absolute()
    there = replace(reading, content=replace(reading.content, path=path))
    call = _Call((there, _size(path), reader_version(), topic, place))
    return client.submit(pickle.loads, pickle.dumps(call), pure=False, priority=-place)


def on_cluster(address: str, readings: Sequence[Reading], show: Callable[[Sequence[int]], None]) -> list[FileFindings]:
    """Dask gives the file of a worker that dies to another."""
    done, found, topic = [0] * len(readings), dict[int, FileFindings](), f"refprice-{secrets.token_hex(8)}"

    def note(event: tuple[float, Sequence[int]]) -> None:
        place, count = event[1]
        done[place] = max(done[place], count)

    with _connected(address) as client:
        client.subscribe_topic(topic, note)
        tasks = {place: _submitted(client, one, topic, place) for place, one in enumerate(readings)}
        staffed = time.monotonic()
        while tasks:
            time.sleep(REPORTING / 5)
            for place in [place for place, task in tasks.items() if task.status in ("finished", "error", "cancelled")]:
                found[place] = _result(tasks.pop(place), readings[place], address)
                done[place] = readings[place].content.size
            show(done)
            try:
                staffed = time.monotonic() if client.nthreads(callback_timeout=PATIENCE) else staffed
            except (OSError, AttributeError, RuntimeError):
                raise RefpriceError(
                    f"The scheduler at {address} has stopped answering. Start it again. {_KEPT}"
                ) from None
            if time.monotonic() - staffed > PATIENCE:
                raise RefpriceError(f"The scheduler at {address} has no workers. Start some: dask worker {address}")
    return [found[place] for place in range(len(readings))]
