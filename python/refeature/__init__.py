"""Multiple-view feature conversion: the stock and the volumes to remove from it that rebuild a STEP part exactly."""

from refeature._bench import Results, bench
from refeature._documents import Change, Edited, Feature, Plan, Score, Shop, View, Violation
from refeature._errors import Error, Refused
from refeature._part import Part, open, parts

__all__ = [
    "Change",
    "Edited",
    "Error",
    "Feature",
    "Part",
    "Plan",
    "Refused",
    "Results",
    "Score",
    "Shop",
    "View",
    "Violation",
    "bench",
    "open",
    "parts",
]
