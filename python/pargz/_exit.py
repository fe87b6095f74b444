"""Finishes the streams that are still open when Python exits."""

import atexit
import sys
from typing import Any

from ._native import Writer

#: For each open `GzipFile` that writes: its native side, and the file and its name. Being here also keeps
#: the collector from closing that file before the stream is finished.
open_writers: dict[Writer, tuple[Any, str]] = {}


@atexit.register
def _finish_all() -> None:
    # The latest first, since it may write into an earlier one.
    for writer, (file, name) in reversed(open_writers.copy().items()):
        try:
            if writer.finish_at_exit() and hasattr(file, "flush"):
                file.flush()
        except Exception as error:
            print(f"pargz: {name or 'a stream'} could not be finished at exit: {error}", file=sys.stderr)
