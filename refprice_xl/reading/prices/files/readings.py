"""Many price files at once: from the cache, or else on this machine's cores or on a cluster."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

from ...formats.packed import Content, contents
from ..wanted import Wanted
from .cache import Cache
from .cluster import on_cluster
from .findings import FileFindings
from .streams import MEGABYTE, Reading

# numpy, pyarrow and zlib let go of the GIL. Past four threads the rest holds it, and each adds to the memory.
_MOST_THREADS = 4


def _contents(path: Path) -> list[Content]:
    try:
        return contents(path)
    except OSError:
        # Reading it fails too, and that is reported.
        return [Content(path, 0)]


def _in_threads(readings: Sequence[Reading], show: Callable[[Sequence[int]], None]) -> list[FileFindings]:
    done, stopped = [0] * len(readings), False

    def meter(place: int, count: int) -> None:
        if stopped:
            raise CancelledError
        done[place] += count

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        tasks = [pool.submit(one, partial(meter, place)) for place, one in enumerate(readings)]
        try:
            while True:
                finished, unfinished = wait(tasks, 0.2, FIRST_EXCEPTION)
                for place in (place for place, task in enumerate(tasks) if task in finished):
                    done[place] = tasks[place].result().content.size
                show(done)
                if not unfinished:
                    return [task.result() for task in tasks]
        finally:
            stopped = True


def read_files(
    files: Sequence[Path],
    wanted: Sequence[Wanted],
    progress: Callable[[int, int], None],
    cache: Cache | None = None,
    scheduler: str | None = None,
) -> list[FileFindings]:
    """`progress` gets the megabytes read and their total, first the cache's alone. Raise from it to cancel."""
    every = [content for path in files for content in _contents(path)]
    found = {content: known for content in every if cache and (known := cache.known(content))}
    left = sorted((content for content in every if content not in found), key=lambda content: -content.size)
    total, cached = (sum(content.size for content in contents) for contents in (every, found))

    def show(done: Sequence[int]) -> None:
        read = cached + sum(min(count, content.size) for count, content in zip(done, left, strict=True))
        progress(-(-read // MEGABYTE), -(-total // MEGABYTE))

    show([0] * len(left))
    readings = [Reading(content, wanted, cache) for content in left]
    run = _in_threads if scheduler is None else partial(on_cluster, scheduler)
    found |= zip(left, run(readings, show), strict=True)
    return [found[content] for content in every]
