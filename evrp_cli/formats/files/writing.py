"""Write a file whole or not at all, and name it if that fails."""

import io
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

UNFINISHED_PREFIX = ".evrp-part-"


@contextmanager
def replacing_bytes(path: Path, durable: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete. `durable` waits for the disk."""
    unfinished = path.with_name(UNFINISHED_PREFIX + uuid.uuid4().hex)
    try:
        with unfinished.open("xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        os.replace(unfinished, path)
    except OSError as error:  # it names the temporary file, or none
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        if os.path.lexists(unfinished):
            unfinished.unlink()


@contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[TextIO]:
    """The same for text, in UTF-8 and with line ends as written."""
    with replacing_bytes(path, durable) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        yield text
        text.detach()


def write_whole(path: Path, content: str | bytes) -> None:
    with replacing_bytes(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
