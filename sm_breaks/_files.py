"""Writing a file completely or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Write ``path`` completely or leave it as it was.

    As with `open`, a link is followed, an existing file keeps its mode, and a
    read-only one is refused. Of several writers at once, the last to finish wins.
    """
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    unfinished = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if target.exists():
            target.open("ab").close()  # raises if it may not be written
        file = unfinished.open("xb")
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    try:
        with file:
            # Before any content, so that a private file is private throughout.
            with suppress(FileNotFoundError):
                shutil.copymode(target, unfinished)
            yield file
            # Or a power cut could leave the new name on an empty file.
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)
