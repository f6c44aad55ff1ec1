"""How long one edit of a real part takes in memory, with two views open: `python edits.py FOLDER`."""

import statistics
import sys
import time
from pathlib import Path

import refeature

SIZES = ("diameter", "depth", "corner_radius", "radius")


def times(path: Path) -> list[float]:
    """Seconds for each edit that is accepted. Each makes the first feature with one of the sizes a little smaller."""
    part = refeature.open(path)
    part.view("design")
    found = []
    for size in SIZES:
        feature = next((one for one in part.view("manufacturing").features[1:] if size in one.parameters), None)
        if feature is not None:
            start = time.perf_counter()
            try:
                part.apply(f"set {feature.name}.{size}={0.99 * feature.parameters[size]}")
            except refeature.Error:
                continue
            found.append(time.perf_counter() - start)
    return found


if __name__ == "__main__":
    seconds = sorted(one for path in sorted(Path(sys.argv[1]).glob("*.step")) for one in times(path))
    quartiles = ", ".join(f"{1e3 * one:.0f}" for one in statistics.quantiles(seconds))
    print(f"{len(seconds)} edits; quartiles {quartiles} ms; worst {seconds[-1]:.1f} s")
