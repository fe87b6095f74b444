"""The caller's file objects, as the native part reads and writes them."""

import errno
import io
import os
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, TypeGuard

from ._types import Path


def is_path(candidate: object) -> TypeGuard[Path]:
    return isinstance(candidate, (str, bytes, os.PathLike))


class Source(Protocol):
    """Compressed bytes, or those of an index."""

    #: For messages. It may be empty.
    name: str
    #: Whether a read may wait for a writer, as on a pipe or a socket.
    may_wait: bool
    #: Whether `measure` costs next to nothing.
    is_quick_to_measure: bool

    def read_at(self, offset: int, size: int) -> bytes:
        """Up to `size` bytes, and none only at the end. Until it is measured, it is read in order."""

    def measure(self) -> int | None:
        """Its length, or None if it cannot seek."""

    def expect(self, start: int, end: int) -> None:
        """Takes note that these bytes are about to be read."""


def _position_if_seekable(file: Any) -> int | None:
    try:
        can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
        return int(file.tell()) if can_seek else None
    except (AttributeError, OSError):
        return None


class FileSource:
    """A file object, from where it stands."""

    def __init__(self, file: Any, name: str | bytes = "") -> None:
        self.name = os.fsdecode(name)
        self._file = file
        self._start = _position_if_seekable(file)
        self.may_wait = self._start is None
        self.is_quick_to_measure = type(file) in (io.FileIO, io.BytesIO)
        # `read` of a buffered pipe would wait for all that is asked, though less would do.
        is_buffered_pipe = self.may_wait and isinstance(file, (io.BufferedReader, io.BufferedRWPair))
        self._method = "read1" if is_buffered_pipe else "read"
        #: Where the file stands, or None if that is in doubt.
        self._offset: int | None = 0

    def read_at(self, offset: int, size: int) -> bytes:
        is_elsewhere = offset != self._offset
        self._offset = None
        if is_elsewhere and self._start is not None:
            self._file.seek(self._start + offset)
        data = getattr(self._file, self._method)(size)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the compressed file has no data yet")
        self._offset = offset + len(data)
        return data if isinstance(data, bytes) else memoryview(data).tobytes()

    def measure(self) -> int | None:
        if self._start is None:
            return None
        self._offset = None
        self._file.seek(0, io.SEEK_END)
        return max(int(self._file.tell()) - self._start, 0)

    def expect(self, start: int, end: int) -> None:
        """A local file has no use for the notice."""


class ViewSource:
    """A flat memoryview of bytes."""

    name = ""
    may_wait = False
    is_quick_to_measure = True

    def __init__(self, view: memoryview) -> None:
        self._view = view

    def read_at(self, offset: int, size: int) -> bytes:
        return self._view[offset : offset + size].tobytes()

    def measure(self) -> int:
        return len(self._view)

    def expect(self, start: int, end: int) -> None:
        """Memory has no use for the notice."""


#: Like `write` of a raw file, it returns how many of the bytes it has taken, or None if it would block.
Sink: TypeAlias = Callable[[bytes], int | None]


def sink_of(file: Any) -> Sink:
    # Ctrl-C within a function written in Python would leave it in doubt how much has been written.
    if isinstance(file, io.RawIOBase) or type(file) is io.BytesIO:
        return file.write
    # What stayed in a buffer would be written by the child of a fork too.
    has_buffer = isinstance(file, (io.BufferedWriter, io.BufferedRandom))

    def write_whole(data: bytes) -> int:
        file.write(data)
        if has_buffer:
            file.flush()
        return len(data)

    return write_whole
