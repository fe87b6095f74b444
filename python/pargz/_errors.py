"""The one exception that `gzip` does not have."""

import gzip
import zlib


class DamagedError(gzip.BadGzipFile, zlib.error):
    """The compressed data is damaged.

    For such a file `gzip` raises `zlib.error`, or goes on and raises `BadGzipFile` at the checksum.
    pargz may find the damage sooner, so this is both.
    """
