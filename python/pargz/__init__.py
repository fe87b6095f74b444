"""Parallel, seekable gzip with the interface of the standard `gzip` module.

import pargz as gzip

with gzip.open("log.gz", "rt") as file:
    for line in file:
        ...
"""

import os as _os
from gzip import READ, WRITE, BadGzipFile

from . import _native
from ._errors import DamagedError
from ._functions import compress, decompress, open
from ._gzip_file import GzipFile
from ._index import make_index

__all__ = [
    "READ",
    "WRITE",
    "BadGzipFile",
    "DamagedError",
    "GzipFile",
    "compress",
    "decompress",
    "make_index",
    "open",
]
__version__: str = _native.VERSION

if hasattr(_os, "register_at_fork"):
    _native.prepare_for_fork()
    _os.register_at_fork(after_in_child=_native.forget_parent)
