"""Finds out how a compressed file on an fsspec file system can be read at any offset, and remembers it."""

import io
import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

from . import _native
from ._files import FileSource, Source
from ._index import index_suffix
from ._remote import RemoteSource, fetch
from ._types import Extras

#: The keys under which file systems tell the versions of a file apart, in lower case.
VERSION_KEYS = {
    *("size", "ino", "mtime", "created", "updated", "generation", "etag", "versionid"),
    *("lastmodified", "last_modified", "last-modified"),
}
#: So many last bytes include a CRC of content, in BGZF too. It shows a change that keeps size and time.
TAIL_LEN = 64
#: Every reader looks at these first bytes.
HEAD_LEN = 2 << 10
#: Content of up to one block has no marks, and needs none.
ONE_BLOCK = 1 << 20
#: The least that is fetched of an index file. A seek needs the 32 KiB windows of two points.
TWO_WINDOWS = 64 << 10
#: The most bytes of indexes that a process remembers.
REMEMBERED_BYTES = 256 << 20
#: No `threads`, `engine` or `format`.
DEFAULTS: Extras = (None, None, None)


@dataclass(frozen=True)
class Version:
    """What tells the states of a file apart."""

    size: int
    facts: tuple[tuple[str, str], ...]
    tail: bytes


def version_of(fs: Any, path: str, with_tail: bool = True) -> Version:
    fs.invalidate_cache(path)
    info = fs.info(path)
    if info.get("type") == "directory":
        raise IsADirectoryError(path)
    size = info.get("size")
    if size is None:
        raise OSError(f"{path}: its file system does not tell its size")
    facts = sorted((key, str(value)) for key, value in info.items() if key.lower() in VERSION_KEYS)
    return Version(size, tuple(facts), fetch(fs, path, max(size - TAIL_LEN, 0), size) if with_tail else b"")


def _version_of_index(fs: Any, path: str) -> Version | None:
    try:
        return version_of(fs, path, with_tail=False)
    except FileNotFoundError:
        return None


@dataclass(frozen=True)
class Layout:
    """How one version of a file is read."""

    version: Version
    head: bytes
    #: The length of the content. None for ordinary gzip without an index, which is only read in order.
    size: int | None
    #: The index that scanning the file has given.
    index: bytes | None = None
    #: Or the path and version of the index beside it.
    index_file: tuple[str, Version] | None = None

    def weight(self) -> int:
        return len(self.head) + len(self.index or b"")

    def is_current(self, fs: Any, version: Version) -> bool:
        if self.version != version:
            return False
        return self.index_file is None or _version_of_index(fs, self.index_file[0]) == self.index_file[1]

    def source(self, fs: Any, path: str) -> Source:
        size, tail = self.version.size, self.version.tail
        return RemoteSource(fs, path, size, {0: self.head, size - len(tail): tail})

    def index_source(self, fs: Any) -> Source | None:
        if self.index_file is not None:
            path, version = self.index_file
            return RemoteSource(fs, path, version.size, least=TWO_WINDOWS)
        return None if self.index is None else FileSource(io.BytesIO(self.index))


def _size_if_one_block(source: Source) -> int | None:
    reader = _native.Reader(source, None, DEFAULTS)
    size = reader.seek(ONE_BLOCK + 1, io.SEEK_SET)
    return size if size <= ONE_BLOCK else None


def _beside(path: str, suffix: str) -> str:
    """`path` with `suffix` added to the name of its file, which in a URL ends before the query."""
    if not path.startswith(("http://", "https://")):
        return path + suffix
    name, mark, query = path.partition("?")
    return name + suffix + mark + query


def _examine(fs: Any, path: str, version: Version) -> Layout:
    head = fetch(fs, path, 0, min(version.size, HEAD_LEN))
    if not head:
        return Layout(version, head, 0)
    source = Layout(version, head, None).source(fs, path)
    has_blocks, is_bgzf = _native.glance(source)
    # Marks lead to a block more cheaply than an index does. In BGZF the index saves reading it all.
    index_path = _beside(path, index_suffix(is_bgzf))
    index_version = _version_of_index(fs, index_path) if is_bgzf or not has_blocks else None
    if index_version is not None:
        try:
            size = _native.measure_by_index(
                source, RemoteSource(fs, index_path, index_version.size, least=TWO_WINDOWS), DEFAULTS
            )
            return Layout(version, head, size, index_file=(index_path, index_version))
        except (OSError, EOFError):
            if not has_blocks:
                raise
    if has_blocks:
        return Layout(version, head, *_native.scan(source, DEFAULTS))
    return Layout(version, head, _size_if_one_block(source))


class Layouts:
    """The layouts of the files of one file system that were used last. Any thread may use it."""

    def __init__(self, fs: Any) -> None:
        self._fs = fs
        self._by_path: OrderedDict[str, Layout] = OrderedDict()
        self._lock = threading.Lock()

    def current(self, path: str) -> Layout:
        version = version_of(self._fs, path)
        layout = self._by_path.get(path)
        if layout is None or not layout.is_current(self._fs, version):
            # Threads that miss together wait for one scan.
            with self._lock:
                layout = self._by_path.get(path)
                if layout is None or not layout.is_current(self._fs, version):
                    layout = _examine(self._fs, path, version)
                    self._remember(path, layout)
        return layout

    def _remember(self, path: str, layout: Layout) -> None:
        self._by_path.pop(path, None)
        # A file that cannot be split may be given an index at any time.
        if layout.size is not None:
            self._by_path[path] = layout
        while len(self._by_path) > 1 and sum(map(Layout.weight, self._by_path.values())) > REMEMBERED_BYTES:
            self._by_path.popitem(last=False)

    def latest(self, most_bytes: int) -> dict[str, Layout]:
        """The latest layouts that fit into `most_bytes`."""
        chosen = {}
        for path, layout in reversed(list(self._by_path.items())):
            most_bytes -= layout.weight()
            if most_bytes < 0:
                break
            chosen[path] = layout
        return chosen

    def adopt(self, layouts: dict[str, Layout]) -> None:
        """Takes in the layouts of another process. Like any other, each is checked before it is used."""
        for path, layout in layouts.items():
            if self._by_path.get(path) != layout:
                with self._lock:
                    self._remember(path, layout)
