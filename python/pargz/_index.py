"""`make_index`, and the names that index files have."""

import contextlib
import io
import os
import secrets
from collections.abc import Iterator

from . import _native
from ._files import FileSource, is_path, sink_of
from ._types import Engine, Path, Readable, Writable


def index_suffix(is_bgzf: bool) -> str:
    """What `pargz --make-index` adds to the name of a file."""
    return ".gzi" if is_bgzf else ".gzindex"


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[io.FileIO]:
    """A new file that gets the name `path` only once it is whole."""
    temporary = os.path.join(os.path.dirname(path), f".pargz-index-{secrets.token_hex(8)}")
    try:
        with io.FileIO(temporary, "x") as file:
            yield file
        os.replace(temporary, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)


def make_index(
    filename: Path | Readable,
    index: Path | Writable | None = None,
    *,
    spacing: int | None = None,
    threads: int | None = None,
    engine: Engine | None = None,
) -> str | None:
    """Checks a gzip file and writes its index, with which a seek anywhere in it is cheap.

    `index` is a path or a file object. By default it is the path that `pargz --make-index` writes to.
    `spacing` is the bytes of content between two points: at least 32 KiB, and by default 1 MiB.
    Returns the path of the index, if it has one.
    """
    with contextlib.ExitStack() as files:
        name = os.fsdecode(filename) if is_path(filename) else ""
        source = FileSource(files.enter_context(io.FileIO(name)) if is_path(filename) else filename, name)
        if index is None:
            if not name:
                raise ValueError("say where the index of a file object is to go")
            index = name + index_suffix(is_bgzf=_native.glance(source)[1])
        path = os.fsdecode(index) if is_path(index) else None
        if path is not None and name and os.path.exists(path) and os.path.samefile(name, path):
            raise ValueError(f"{path}: the index would replace the file itself")
        sink = sink_of(index if path is None else files.enter_context(_replacing(path)))
        _native.make_index(source, sink, spacing, (threads, engine, None))
    return path
