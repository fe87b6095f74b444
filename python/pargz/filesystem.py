"""The fsspec file system `pargz`, which shows a compressed file on any other as its content.

dd.read_csv("pargz::s3://bucket/big.csv.gz", compression=None, blocksize="64MB")
"""

import hashlib
import importlib
import io
import os
import shlex
from typing import Any

from ._gzip_file import GzipFile
from ._layout import DEFAULTS, ONE_BLOCK, Layout, Layouts, version_of
from ._native import Reader

#: The most bytes of layouts that a pickled file system takes along. That is for 100 GB of content.
PICKLED_BYTES = 2 << 20


def _refusal(path: str) -> OSError:
    local = shlex.quote(path) if os.path.isfile(path) else "LOCAL_COPY"
    return OSError(
        f"{path} starts as ordinary gzip and has no index, so it cannot be split or measured without decoding"
        f" all of it. Run `pargz --make-index {local}` and keep the index beside it, or compress it again"
        " with pargz. Dask reads it as one task with blocksize=None."
    )


class ContentFile(GzipFile):
    """The content of a file that the file system has opened."""

    def __init__(self, fs: Any, path: str, layout: Layout) -> None:
        source = layout.source(fs, path)
        self._reader = Reader(source, layout.index_source(fs), DEFAULTS)
        self.fileobj = source
        self.name = self.path = path
        self.mode = "rb"
        #: None for ordinary gzip with no index.
        self.size = layout.size

    def fileno(self) -> int:
        raise io.UnsupportedOperation("the content has no file descriptor")

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if self.size is None:
            hop = offset - (self.tell() if whence == io.SEEK_SET else 0)
            if whence == io.SEEK_END or hop > ONE_BLOCK:
                raise _refusal(self.path)
        elif whence == io.SEEK_END:
            offset, whence = self.size + offset, io.SEEK_SET
        return super().seek(offset, whence)


class ContentView:
    """What `PargzFileSystem` adds to fsspec's `ChainedFileSystem`.

    It shows each file of another file system as its content, with its true size, and only reads. The
    other is `fs`, or else the one of `target_protocol` and `target_options`, or else the local one.
    """

    protocol = "pargz"

    def __init__(
        self,
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        fs: Any = None,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        if fs is None:
            fs = importlib.import_module("fsspec").filesystem(
                target_protocol or "file", **(target_options or {})
            )
        self.fs = fs
        self._layouts = Layouts(fs)

    def __reduce__(self) -> tuple[Any, ...]:
        # A task takes along what has been found out, so that its worker need not scan the file.
        return (*super().__reduce__(), self._layouts.latest(PICKLED_BYTES))

    def __setstate__(self, layouts: dict[str, Layout]) -> None:
        self._layouts.adopt(layouts)

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        """What is left is a path of the other file system, which has its own rules for it."""
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        return os.fsdecode(path).removeprefix("pargz://").removeprefix("pargz::")

    def _inner(self, path: str) -> str:
        return str(self.fs._strip_protocol(self._strip_protocol(path)))

    def _open(self, path: str, mode: str = "rb", **_: Any) -> ContentFile:
        if mode != "rb":
            raise io.UnsupportedOperation("the file system pargz only reads; write with pargz.open")
        path = self._inner(path)
        return ContentFile(self.fs, path, self._layouts.current(path))

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        path = self._inner(path)
        try:
            size = self._layouts.current(path).size
        except IsADirectoryError:
            return dict(self.fs.info(path))
        if size is None:
            raise _refusal(path)
        return {"name": path, "type": "file", "size": size}

    def ls(self, path: str, detail: bool = True, **options: Any) -> list[Any]:
        """With `detail`, a file whose size cannot be had has None for it."""
        entries = self.fs.ls(self._inner(path), detail=detail, **options)
        return [self._with_true_size(entry) for entry in entries] if detail else list(entries)

    def _with_true_size(self, entry: dict[str, Any]) -> dict[str, Any]:
        try:
            return {**entry, **self.info(entry["name"])}
        except (OSError, EOFError):
            return {**entry, "size": None}

    def glob(self, path: str, maxdepth: int | None = None, **options: Any) -> Any:
        found = self.fs.glob(self._inner(path), maxdepth=maxdepth, **options)
        return {name: self._with_true_size(found[name]) for name in found} if options.get("detail") else found

    def exists(self, path: str, **options: Any) -> bool:
        return bool(self.fs.exists(self._inner(path), **options))

    def isfile(self, path: str) -> bool:
        return bool(self.fs.isfile(self._inner(path)))

    def isdir(self, path: str) -> bool:
        return bool(self.fs.isdir(self._inner(path)))

    def ukey(self, path: str) -> str:
        """A key that changes when the file does."""
        path = self._inner(path)
        return hashlib.sha256(repr((path, version_of(self.fs, path))).encode()).hexdigest()

    def modified(self, path: str) -> Any:
        return self.fs.modified(self._inner(path))


def __getattr__(name: str) -> Any:
    """Defines `PargzFileSystem` on first use, so that every module of the package imports without fsspec."""
    if name != "PargzFileSystem":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    chained = importlib.import_module("fsspec.implementations.chained").ChainedFileSystem
    defined = type(name, (ContentView, chained), {"__module__": __name__, "__doc__": ContentView.__doc__})
    return globals().setdefault(name, defined)
