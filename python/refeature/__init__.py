"""Multiple-view feature conversion: the stock and the volumes to remove from it that rebuild a STEP part exactly."""

from refeature._bench import Results, bench
from refeature._documents import Change, Edited, Feature, Score, View, Violation
from refeature._errors import Error, Refused
from refeature._part import Part, open

__all__ = [
    "Change",
    "Edited",
    "Error",
    "Feature",
    "Part",
    "Refused",
    "Results",
    "Score",
    "View",
    "Violation",
    "bench",
    "open",
]
