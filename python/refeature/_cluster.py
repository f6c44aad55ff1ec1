"""Running the bench's jobs on a Dask cluster. Each job takes its files along, so workers need no shared disk."""

import json
import time
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from refeature._errors import Error

# Jobs on their way for each thread of the cluster. All at once would hold the whole data set in memory.
_AHEAD = 4


def _packed(text: str) -> tuple[str, dict[str, bytes]]:
    """A job, and the files that it reads, by where they stand in a folder of its own."""
    job = json.loads(text)
    here = Path(job["directory"])
    part = here / job["path"]
    files = {f"part/{it.name}": it for it in (part, part.with_suffix(".face_truth"), part.with_suffix(".json"))}
    files[f"labels/{part.stem}.json"] = part.parent.parent / "labels" / f"{part.stem}.json"
    files["strategy.toml"] = here / job["strategy"]
    if job["library"] is not None:
        library = here / job["library"]
        classes = [library] if library.is_file() else [it for it in library.iterdir() if it.suffix.lower() == ".toml"]
        files |= {f"library/{it.stem}.toml": it for it in classes}
    return text, {name: path.read_bytes() for name, path in files.items() if path.is_file()}


def _unpacked(run: Callable[[str], str], text: str, files: dict[str, bytes]) -> str:
    job = json.loads(text)
    own = {"path": f"part/{Path(job['path']).name}", "library": job["library"] and "library"}
    own["strategy"] = "strategy.toml" if "strategy.toml" in files else job["strategy"]
    with TemporaryDirectory() as folder:
        for name, content in files.items():
            (path := Path(folder, name)).parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        row = json.loads(run(json.dumps(job | own | {"directory": folder})))
    # An error starts with the path of the part, or of its labels.
    error = row["error"]
    if error and error.startswith("part/"):
        error = job["path"].removesuffix(Path(job["path"]).name) + error.removeprefix("part/")
    return json.dumps(row | {"strategy": job["strategy"], "error": error})


def on_dask(
    waiting: list[str], run: Callable[[str], str], scheduler: str, patience: float
) -> Generator[str, None, None]:
    """The row of each job, as it comes. The scheduler gives the jobs of a lost worker to the others."""
    try:
        import distributed
    except ImportError:
        raise Error("a scheduler needs Dask: install refeature[dask]") from None
    try:
        client = distributed.Client(scheduler, set_as_default=False, timeout=patience)
    except (OSError, ValueError, RuntimeError) as error:
        raise Error(f"{scheduler}: no Dask scheduler answers there within {patience:g} s") from error
    left, staffed = waiting[::-1], time.monotonic()
    running: dict[Any, str] = {}
    gone = Error(f"{scheduler}: the Dask scheduler has gone; run again to resume from the output")
    with client:
        while left or running:
            try:
                if client.status != "running":
                    raise gone
                threads = sum(client.nthreads().values())
            except OSError as error:
                raise gone from error
            if threads:
                staffed = time.monotonic()
            elif time.monotonic() - staffed > patience:
                raise Error(f"{scheduler}: the cluster has had no worker for {patience:g} s")
            while left and len(running) < _AHEAD * max(threads, 1):
                job = left.pop()
                running[client.submit(_unpacked, run, *_packed(job), pure=False)] = job
            # Before Python 3.11, Dask's time-out is not the built-in one.
            with suppress(distributed.TimeoutError, CancelledError), client.as_current():
                distributed.wait(list(running), timeout=0.5, return_when="FIRST_COMPLETED")
            for future in [it for it in running if it.status in ("finished", "error", "cancelled")]:
                part = json.loads(running.pop(future))["part"]
                try:
                    row = future.result()
                except Exception as error:
                    if client.status != "running" or isinstance(error, CancelledError):
                        raise gone from error
                    raise Error(f"{scheduler}: a worker could not run {part}: {error}") from error
                yield row
