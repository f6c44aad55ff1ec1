"""Writing files."""

import os
import uuid
from pathlib import Path

from refeature import _native
from refeature._documents import StrPath
from refeature._errors import Error


def write_whole(path: StrPath, content: bytes) -> None:
    """Writes beside the file and then renames, so that a failure leaves what was there before."""
    target = Path(path).resolve()
    if _native.is_product(target):
        raise Error(f"{path}: it is a product file; write to another file")
    draft = target.with_name(f".refeature-{uuid.uuid4().hex}.partial")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
