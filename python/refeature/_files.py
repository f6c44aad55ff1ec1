"""Writing files."""

import os
import uuid
from pathlib import Path

StrPath = str | os.PathLike[str]


def write_whole(path: StrPath, content: bytes) -> None:
    """Writes beside the file and then renames, so that a failure leaves what was there before."""
    target = Path(path).resolve()
    draft = target.with_name(f".refeature-{uuid.uuid4().hex}.partial")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
