"""`open`, `compress` and `decompress`."""

import io
from typing import Any, Literal, overload

from . import _native
from ._defaults import LEVEL, MTIME, header_time
from ._files import ViewSource, is_path
from ._gzip_file import GzipFile
from ._types import Buffer, Engine, Format, Path, Readable, Writable


@overload
def open(
    filename: Path | Readable | Writable,
    mode: Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"] = "rb",
    compresslevel: int = LEVEL,
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    *,
    threads: int | None = None,
    engine: Engine | None = None,
    format: Format | None = None,
    index: Path | Readable | None = None,
) -> GzipFile: ...


@overload
def open(
    filename: Path | Readable | Writable,
    mode: Literal["rt", "wt", "at", "xt"],
    compresslevel: int = LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    engine: Engine | None = None,
    format: Format | None = None,
    index: Path | Readable | None = None,
) -> io.TextIOWrapper: ...


@overload
def open(
    filename: Path | Readable | Writable,
    mode: str,
    compresslevel: int = LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    engine: Engine | None = None,
    format: Format | None = None,
    index: Path | Readable | None = None,
) -> GzipFile | io.TextIOWrapper: ...


def open(
    filename: Path | Readable | Writable,
    mode: str = "rb",
    compresslevel: int = LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int | None = None,
    engine: Engine | None = None,
    format: Format | None = None,
    index: Path | Readable | None = None,
) -> GzipFile | io.TextIOWrapper:
    """Opens a compressed file, by its path or as a file object, in binary mode or with "t" as text.

    The arguments before `threads` are those of `gzip.open`. `GzipFile` explains the others.
    """
    is_text = "t" in mode
    if is_text and "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    for name, value in [("encoding", encoding), ("errors", errors), ("newline", newline)]:
        if value is not None and not is_text:
            raise ValueError(f"{name} is only for text mode")
    if is_text:
        # Python 3.10 has it, though its stubs do not.
        encoding = io.text_encoding(encoding)  # type: ignore[attr-defined, unused-ignore]
        # Wrong arguments are found before a file is emptied for them.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)

    path, fileobj = _path_or_file(filename)
    binary_mode = mode.replace("t", "")
    file = GzipFile(
        path, binary_mode, compresslevel, fileobj, threads=threads, engine=engine, format=format, index=index
    )
    if not is_text:
        return file
    # The wrapper holds no text back, which would be lost if the file were collected before it.
    return io.TextIOWrapper(file, encoding, errors, newline, write_through=True)


def _path_or_file(given: Any) -> tuple[Path | None, Readable | Writable | None]:
    if is_path(given):
        return given, None
    if hasattr(given, "read") or hasattr(given, "write"):
        return None, given
    raise TypeError(f"filename must be a path or a file object, not {type(given).__name__}")


def compress(
    data: Buffer,
    compresslevel: int = LEVEL,
    *,
    mtime: float | None = MTIME,
    threads: int | None = None,
    engine: Engine | None = None,
    format: Format | None = None,
) -> bytes:
    """Returns `data` compressed, at a level from 0 to 12. `mtime` is the header's time, or None for now."""
    output = (compresslevel, b"", header_time(mtime))
    return _native.compress(data, output, (threads, engine, format))


def decompress(
    data: Buffer, *, threads: int | None = None, engine: Engine | None = None, format: Format | None = None
) -> bytes:
    """Returns the content of all the members in `data`."""
    content = _native.decompress_if_short(data, (threads, engine, format))
    if content is not None:
        return content
    # The views are released at once, so that a traceback does not keep `data` from being closed or resized.
    with memoryview(data) as view:
        with view.cast("B") if view.c_contiguous else memoryview(view.tobytes()) as flat:
            reader = _native.Reader(ViewSource(flat), None, (threads, engine, format))
            try:
                return reader.read(None)
            finally:
                reader.close()
