"""`GzipFile`: opens and closes files, and leaves the work to a native reader or writer."""

import contextlib
import errno
import io
import os
import warnings
import zlib
from collections.abc import Iterator
from gzip import READ, WRITE
from typing import Any

from ._defaults import LEVEL, header_time
from ._exit import open_writers
from ._files import FileSource, is_path, sink_of
from ._native import Reader, Writer
from ._types import Buffer, Engine, Extras, Format, Output, Path, Readable, Writable

#: The inherited `readinto` calls `read` and copies the result, and Ctrl-C cannot end a copy.
_LONGEST_COPY = 2 << 20


def _name_for_header(name: str | bytes) -> bytes:
    """The name without its folder and `.gz`, if Latin-1 can spell it as RFC 1952 asks."""
    base = os.path.basename(name)
    try:
        encoded = base if isinstance(base, bytes) else base.encode("latin-1")
    except UnicodeEncodeError:
        return b""
    return encoded.removesuffix(b".gz")


def _mode_of(fileobj: object) -> str:
    mode = getattr(fileobj, "mode", "rb")
    if not isinstance(mode, str):
        return "wb" if mode == WRITE else "rb"
    return mode


class GzipFile(io.BufferedIOBase):
    """A binary file that is compressed as it is written, or decompressed as it is read.

    The first five arguments are those of `gzip.GzipFile`, and `compresslevel` goes up to 12.

    threads: the most threads that work on this file. By default there is one for each core.
    engine: how blocks are shared among them: "threads", "arena" or "seq".
    format: "gzip", "bgzf", "zlib", "zip" or "raw".
    index: for reading, the path or file object of an index from `make_index`.
    """

    #: The compressed file, and the same again if it was opened here. Both are None once it is closed.
    fileobj: Any = None
    myfileobj: io.FileIO | None = None
    _reader: Reader | None = None
    _writer: Writer | None = None
    _index_file: io.FileIO | None = None
    _mtime_at_close: int | None = None

    def __init__(
        self,
        filename: Path | None = None,
        mode: str | None = None,
        compresslevel: int = LEVEL,
        fileobj: Readable | Writable | None = None,
        mtime: float | None = None,
        *,
        threads: int | None = None,
        engine: Engine | None = None,
        format: Format | None = None,
        index: Path | Readable | None = None,
    ) -> None:
        chosen_mode = mode or _mode_of(fileobj)
        if not chosen_mode.startswith(("r", "w", "a", "x")) or "t" in chosen_mode or "U" in chosen_mode:
            raise ValueError(f"invalid mode: {chosen_mode!r}")
        is_writing = not chosen_mode.startswith("r")
        if is_writing and index is not None:
            raise ValueError("an index is only for reading")
        if is_writing and not mode:
            message = "the mode is taken from fileobj; pass it, as gzip will require"
            warnings.warn(message, FutureWarning, stacklevel=2)

        if filename is not None:
            self.name = os.fspath(filename)
        elif fileobj is None:
            raise TypeError("either filename or fileobj must be given")
        else:
            name = getattr(fileobj, "name", "")
            self.name = name if isinstance(name, (str, bytes)) else ""
        self.mode = WRITE if is_writing else READ

        extras: Extras = (threads, engine, format)
        output: Output = (compresslevel, _name_for_header(self.name), header_time(mtime))
        if is_writing:
            Writer.validate(output, extras)
        with contextlib.ExitStack() as opened:
            file: Any = fileobj
            if file is None:
                # Without a buffer, the child of a fork has nothing of the parent's to write.
                file = self.myfileobj = io.FileIO(self.name, chosen_mode)
                opened.callback(file.close)
            if is_writing:
                self._writer = Writer(sink_of(file), output, extras)
                open_writers[self._writer] = (file, os.fsdecode(self.name))
            else:
                if is_path(index):
                    index = self._index_file = io.FileIO(index)
                    opened.callback(index.close)
                index_source = None if index is None else FileSource(index)
                self._reader = Reader(FileSource(file, self.name), index_source, extras)
            opened.pop_all()
        self.fileobj = file

    def __repr__(self) -> str:
        return f"<pargz.GzipFile {self.name!r} at {id(self):#x}>"

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _for_reading(self) -> Reader:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation(errno.EBADF, "the file is not open for reading")
        return self._reader

    def _for_writing(self) -> Writer:
        if self._writer is None:
            self._check_open()
            raise io.UnsupportedOperation(errno.EBADF, "the file is not open for writing")
        return self._writer

    @property
    def closed(self) -> bool:
        return self.fileobj is None

    @property
    def mtime(self) -> int | None:
        """The time in the first header, or None until that has been read."""
        return self._mtime_at_close if self.closed or self._reader is None else self._reader.mtime()

    @property
    def filename(self) -> str | bytes:
        """An old spelling of `name`."""
        warnings.warn("use the attribute name", DeprecationWarning, stacklevel=2)
        return self.name

    def readable(self) -> bool:
        return self._reader is not None

    def writable(self) -> bool:
        return self._writer is not None

    def seekable(self) -> bool:
        return True

    def fileno(self) -> int:
        """That of the compressed file. Once that is closed it raises `AttributeError`, as in `gzip`."""
        return int(self.fileobj.fileno())

    def read(self, size: int | None = -1) -> bytes:
        return self._for_reading().read(size)

    def readinto(self, buffer: Buffer) -> int:
        with memoryview(buffer) as view:
            can_be_filled = view.c_contiguous and not view.readonly
            if view.nbytes <= _LONGEST_COPY or not can_be_filled or type(self).read is not _OWN_READ:
                return super().readinto(buffer)
            with view.cast("B") as flat:
                return self._for_reading().readinto(flat)

    def read1(self, size: int = -1) -> bytes:
        return self._for_reading().read1(size)

    def peek(self, n: int = 0) -> bytes:
        """Some of the next bytes, and none only at the end. The position stays."""
        return self._for_reading().peek(n)

    def readline(self, size: int | None = -1) -> bytes:
        return self._for_reading().readline(size)

    def __iter__(self) -> Iterator[bytes]:
        self._check_open()
        is_as_defined_here = (type(self).readline, type(self).__next__) == _OWN_LINE_METHODS
        return self._reader.lines(self) if self._reader is not None and is_as_defined_here else self

    def write(self, data: Buffer) -> int:
        return self._for_writing().write(data)

    def flush(self, zlib_mode: int = zlib.Z_SYNC_FLUSH) -> None:
        """Makes all that has been written readable, unless `zlib_mode` is `Z_NO_FLUSH`."""
        self._check_open()
        file = self.fileobj
        if self._writer is not None:
            is_ours_to_flush = zlib_mode == zlib.Z_NO_FLUSH or self._writer.flush()
            if is_ours_to_flush and hasattr(file, "flush"):
                file.flush()

    def tell(self) -> int:
        return (self._writer or self._for_reading()).tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Moves within the content, as far as its end. A writer only moves forward, and writes zeros."""
        if self._writer is None:
            return self._for_reading().seek(offset, whence)
        if whence not in (io.SEEK_SET, io.SEEK_CUR):
            raise ValueError("a file that is being written has no end to seek from")
        return self._writer.seek(offset, whence == io.SEEK_CUR)

    def rewind(self) -> None:
        """Goes back to the start of the content."""
        self._for_reading().seek(0, io.SEEK_SET)

    def close(self) -> None:
        """Finishes the stream, and closes the files that were opened here. The caller's stay open."""
        if self.closed:
            return
        try:
            if self._writer is not None:
                self._writer.close()
            if self._reader is not None:
                self._mtime_at_close = self._reader.close()
        finally:
            if self._writer is not None:
                open_writers.pop(self._writer, None)
            own_files = (self._index_file, self.myfileobj)
            self.fileobj = self.myfileobj = self._index_file = None
            for file in own_files:
                if file is not None:
                    file.close()


#: The native shortcuts are not taken where a subclass or a mock has replaced these.
_OWN_READ = GzipFile.read
_OWN_LINE_METHODS = (GzipFile.readline, GzipFile.__next__)
