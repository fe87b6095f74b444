"""The names that the annotations use."""

import os
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    Buffer = Any

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Engine: TypeAlias = Literal["seq"] | Literal["threads"] | Literal["arena"]
Format: TypeAlias = Literal["gzip"] | Literal["bgzf"] | Literal["zlib"] | Literal["zip"] | Literal["raw"]
#: The keyword arguments `threads`, `engine` and `format`, as the native part takes them.
Extras: TypeAlias = tuple[int | None, Engine | None, Format | None]
#: The level, the name for the header, and its time or None for now.
Output: TypeAlias = tuple[int, bytes, int | None]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...
