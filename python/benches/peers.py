"""usage: peers.py FILE...

Times the module against gzip, python-isal and zlib-ng on the files joined, and prints a Markdown table.
All take turns in shuffled rounds, and a ratio is the median of those within each round.
"""

import functools
import gzip
import os
import pathlib
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

from isal import igzip, igzip_threaded
from zlib_ng import gzip_ng_threaded

import pargz

ROUNDS = 61
#: Of so many ratios in order, those at these places hold their true median with 96% certainty.
INTERVAL = (22, 38)
PIECE = 1 << 20
MOST_OF_EACH_FILE = 8 << 20
CORES = os.cpu_count() or 1

Call = Callable[[], object]
Opener = Callable[..., Any]


def race(work: str, size: int, ours: Call, peers: dict[str, Call]) -> None:
    """Prints a row for each peer. Each call deals with `size` bytes of content."""
    print(f"python: {work}", file=sys.stderr)
    calls = {"pargz": ours, **peers}
    times: dict[str, list[float]] = {name: [] for name in calls}
    order = random.Random(1)
    for _ in range(ROUNDS):
        for name in order.sample(list(calls), len(calls)):
            start = time.perf_counter()
            calls[name]()
            times[name].append(time.perf_counter() - start)
    speed = size / 1e6 / statistics.median(times["pargz"])
    for name in peers:
        ratios = sorted(theirs / own for theirs, own in zip(times[name], times["pargz"], strict=True))
        low, high = (ratios[place] for place in INTERVAL)
        median = statistics.median(ratios)
        mark = "?" if high - low > 0.1 * median else ""
        print(f"| {work} | {name} | {speed:.0f} | {mark}{median:.2f}x ({low:.2f}-{high:.2f}) |")


def read_pieces(opener: Opener, path: str) -> None:
    with opener(path, "rb") as file:
        while file.read(PIECE):
            pass


def read_lines(opener: Opener, path: str) -> None:
    with opener(path, "rb") as file:
        for _ in file:
            pass


def write(opener: Opener, path: str, pieces: list[bytes], level: int) -> None:
    with opener(path, "wb", level) as file:
        for piece in pieces:
            file.write(piece)
    os.unlink(path)


def call_on_each(function: Callable[[bytes], bytes], inputs: list[bytes]) -> None:
    for data in inputs:
        function(data)


def race_files(content: bytes, folder: str) -> None:
    path, output = os.path.join(folder, "in.gz"), os.path.join(folder, "out.gz")
    pathlib.Path(path).write_bytes(gzip.compress(content, 6))
    readers = {"isal.igzip": igzip.open, "isal.igzip_threaded": igzip_threaded.open}
    for work, read in [("read gzip's file, 1 MiB a call", read_pieces), ("`for line in file`", read_lines)]:
        peers: dict[str, Call] = {name: functools.partial(read, readers[name], path) for name in readers}
        race(work, len(content), functools.partial(read, pargz.open, path), peers)

    pieces = [content[start : start + PIECE] for start in range(0, len(content), PIECE)]
    for level, module in [(1, igzip_threaded), (6, gzip_ng_threaded)]:
        ours = functools.partial(write, pargz.open, output, pieces, level)
        theirs = functools.partial(
            write, functools.partial(module.open, threads=CORES), output, pieces, level
        )
        race(f"write level {level}", len(content), ours, {module.__name__: theirs})


def race_buffers(content: bytes) -> None:
    for size in [200, 4096, 65536]:
        count = min(2000, (1 << 20) // size)
        plain = [content[start : start + size] for start in range(0, len(content), len(content) // count)]
        for name, inputs in [("compress", plain), ("decompress", list(map(gzip.compress, plain)))]:
            ours, theirs = (functools.partial(call_on_each, getattr(m, name), inputs) for m in [pargz, gzip])
            race(f"`{name}`, {size} bytes", sum(map(len, plain)), ours, {"gzip": theirs})


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    content = b"".join(pathlib.Path(path).read_bytes()[:MOST_OF_EACH_FILE] for path in sys.argv[1:])
    print("| work | peer | pargz, MB/s | over the peer |\n|---|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        race_files(content, folder)
    race_buffers(content)


if __name__ == "__main__":
    main()
