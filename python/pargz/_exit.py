"""Finishes the streams that are still open when Python exits."""

import atexit
import sys
import weakref
from typing import Any

from ._native import Writer

#: For each open `GzipFile` that writes: its native side and its file, and its name.
open_writers: weakref.WeakKeyDictionary[object, tuple[Writer, Any, str]] = weakref.WeakKeyDictionary()


@atexit.register
def _finish_all() -> None:
    # The latest first, since it may write into an earlier one.
    for reference in reversed(open_writers.keyrefs()):
        owner = reference()
        entry = None if owner is None else open_writers.get(owner)
        if entry is None:
            continue
        writer, file, name = entry
        try:
            if writer.finish_at_exit() and hasattr(file, "flush"):
                file.flush()
        except Exception as error:
            print(f"pargz: {name or 'a stream'} could not be finished at exit: {error}", file=sys.stderr)
