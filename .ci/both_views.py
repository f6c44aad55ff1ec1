"""Opens both views of STEP parts in both orders: the features must be the same, and `cells` and `export` must work.

Usage: both_views.py COMMAND EVERY FOLDER...
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

VIEWS = ["manufacturing", "design"]


def run(*words: str | Path) -> str:
    done = subprocess.run([sys.argv[1], *words], capture_output=True, text=True, check=False)
    if done.returncode or "left out" in done.stderr:
        raise RuntimeError(f"{words[0]}: {done.stderr.strip().splitlines()[-1:]}")
    return done.stdout


def fault(part: Path) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        product, readings = Path(folder) / "part.rfp", []
        try:
            for first, second in (VIEWS, VIEWS[::-1]):
                opened = run("open", part, "--view", first, "-o", product, "--json")
                added = run("open", product, "--view", second, "--json")
                readings.append({first: json.loads(opened), second: json.loads(added)})
                run("cells", product)
                run("export", product, "-o", Path(folder) / "part.step")
        except RuntimeError as error:
            return f"{part}: {error}"
    return None if readings[0] == readings[1] else f"{part}: the order changes the features"


if __name__ == "__main__":
    files = (file for folder in sys.argv[3:] for file in sorted(Path(folder).iterdir()))
    parts = [file for file in files if file.suffix.lower() in (".step", ".stp")][:: int(sys.argv[2])]
    with ThreadPoolExecutor(2) as pool:
        faults = [found for found in pool.map(fault, parts) if found]
    print(*faults, f"parts={len(parts)} faults={len(faults)}", sep="\n")
    sys.exit(bool(faults) or not parts)
