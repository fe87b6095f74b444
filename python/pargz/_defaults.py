"""The defaults of `gzip`, which differ between versions of Python."""

import sys

LEVEL = 6 if sys.version_info >= (3, 15) else 9
#: For `compress`. None is now.
MTIME = 0 if sys.version_info >= (3, 14) else None


def header_time(mtime: float | None) -> int | None:
    """A time that the header cannot hold becomes 0, which means that there is none."""
    if mtime is None:
        return None
    return int(mtime) if 0 <= mtime < 1 << 32 else 0
