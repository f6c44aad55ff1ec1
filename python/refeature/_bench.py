"""The bench of `refeature bench`, on this machine's cores or on a Dask cluster."""

import json
import os
import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from refeature import _native
from refeature._documents import Json
from refeature._errors import Error, translated
from refeature._files import StrPath, write_whole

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
    progress: Callable[[int, int], object] | None = None,
) -> Results:
    """Runs strategies over the STEP files in a folder, and scores them.

    `output` is a .jsonl file that gets each row as it comes, so that an interrupted run resumes. With the address of
    a Dask `scheduler`, its workers run the parts. `progress` is told how many have been run, and of how many.
    """
    names = [strategies] if isinstance(strategies, str) else [os.fspath(strategy) for strategy in strategies]
    if not names or not 0 < timeout < 1e7:
        raise Error("a bench needs a strategy, and a timeout above 0")
    for path, ending in ((output, ".jsonl"), (html, ".html")):
        if path is not None and Path(path).suffix.lower() != ending:
            raise Error(f"{path}: the name must end in {ending}")
    run = _native.Run(folder, names, library, output)
    waiting = run.waiting()
    if scheduler is None:
        rows = _on_threads(waiting, timeout, jobs)
    else:
        needed = [os.path.abspath(it) for it in (os.curdir, folder, library, *names) if it and os.path.exists(it)]
        rows = _on_dask(waiting, timeout, scheduler, needed)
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


def _missing(paths: list[str]) -> list[str]:
    return [path for path in paths if not os.path.exists(path)]


def _on_dask(waiting: list[str], timeout: float, scheduler: str, needed: list[str]) -> Generator[str, None, None]:
    try:
        import distributed
    except ImportError:
        raise Error("a scheduler needs Dask: install refeature[dask]") from None
    try:
        client = distributed.Client(scheduler, set_as_default=False)
    except OSError as error:
        raise Error(f"{scheduler}: no Dask scheduler answers there") from error
    with client:
        # Otherwise every part would fail, and a resumed run would keep those rows.
        for worker, missing in client.run(_missing, needed).items():
            if missing:
                raise Error(f"{missing[0]}: the worker {worker} cannot see it; a cluster needs a shared file system")
        futures = client.map(_run_job, waiting, timeout=timeout, pure=False)
        yield from (row for _, row in distributed.as_completed(futures, loop=client.loop, with_results=True))
