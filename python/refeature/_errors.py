"""The errors that callers see."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from refeature import _native
from refeature._documents import Violation, load


class Error(Exception):
    """An input cannot be used. The message names the file, the place and the cause."""


class Refused(Error):
    """A model is invalid, or an edit would make it so. Nothing has changed."""

    def __init__(self, message: str, violations: Sequence[Violation] = ()) -> None:
        super().__init__("\n".join([message, *(violation.message for violation in violations)]))
        self.violations = list(violations)


@contextmanager
def translated() -> Iterator[None]:
    """Turns a failure of the native module into one of these."""
    try:
        yield
    except _native.Failure as failure:
        message, listed = failure.args
        violations = [load(Violation, violation) for violation in json.loads(listed)]
        raise (Refused(message, violations) if violations else Error(message)) from None
