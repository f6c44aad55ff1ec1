"""The bench of `refeature bench`, on this machine's cores or on a Dask cluster."""

import json
import os
import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from refeature import _native
from refeature._cluster import on_dask
from refeature._documents import Json, StrPath
from refeature._errors import Error, translated
from refeature._files import write_whole

# The native module alone, since importing the package takes longer than most parts do.
_WORK = "import sys; sys.path[0] = sys.argv[1]; import _native; _native.work()"


@dataclass(frozen=True)
class Results:
    """The figures by strategy, and a row for each part and strategy. docs/bench.md has the fields."""

    strategies: dict[str, Json]
    rows: list[Json] = field(repr=False)


@translated()
def bench(
    folder: StrPath,
    strategies: Sequence[StrPath] = ("default",),
    *,
    library: StrPath | None = None,
    output: StrPath | None = None,
    html: StrPath | None = None,
    timeout: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    patience: float = 30,
    rotate: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Results:
    """Runs strategies over the STEP files in a folder, and scores them.

    `output` is a .jsonl file that gets each row as it comes, so that an interrupted run resumes. With the address of
    a Dask `scheduler`, its workers are sent the parts and run them; it fails once it has had no scheduler or no
    worker for `patience` seconds. `rotate` is the seed of a random pose for each part. `progress` is told how many
    have been run, and of how many.
    """
    names = [strategies] if isinstance(strategies, str) else [os.fspath(strategy) for strategy in strategies]
    if not names or not 0 < timeout < 1e7:
        raise Error("a bench needs a strategy, and a timeout above 0")
    for path, ending in ((output, ".jsonl"), (html, ".html")):
        if path is not None and Path(path).suffix.lower() != ending:
            raise Error(f"{path}: the name must end in {ending}")
    run = _native.Run(folder, names, library, output, rotate)
    waiting = run.waiting()
    if scheduler is None:
        rows = _on_threads(waiting, timeout, jobs)
    else:
        rows = on_dask(waiting, partial(_run_job, timeout=timeout), scheduler, patience)
    with closing(rows):
        for done, row in enumerate(rows, 1):
            run.keep(row)
            if progress:
                progress(done, len(waiting))
    if html is not None:
        write_whole(html, run.page().encode())
    summaries, listed = json.loads(run.results())
    return Results({summary["strategy"]: summary for summary in summaries}, listed)


def _run_job(job: str, timeout: float) -> str:
    with translated():
        return _native.run_job(job, sys.executable, ["-S", "-c", _WORK, str(Path(__file__).parent)], timeout)


def _on_threads(waiting: list[str], timeout: float, jobs: int | None) -> Generator[str, None, None]:
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        yield from (future.result() for future in as_completed(pool.submit(_run_job, job, timeout) for job in waiting))
    finally:
        pool.shutdown(cancel_futures=True)
