import functools
import gzip
import os
import random
import subprocess
import sys
import textwrap

import pytest

import pargz

MIB = 1 << 20


@functools.cache
def table(size, seed=1):
    """A CSV of about `size` bytes."""
    numbers = random.Random(seed)
    words = [f"{numbers.getrandbits(24):x}" for _ in range(500)]
    rows = (f"{row},{numbers.choice(words)},{numbers.randrange(10**6)}\n" for row in range(size // 21))
    return ("row,word,value\n" + "".join(rows)).encode()


@functools.cache
def packed(kind, data):
    if kind == "ordinary":
        return gzip.compress(data, 1)
    return pargz.compress(data, 1, format={"ours": "gzip", "bgzf": "bgzf"}[kind])


every_kind = pytest.mark.parametrize("kind", ["ours", "bgzf", "ordinary"])


def run_script(script, folder):
    """Runs Python in `folder` and returns what it prints. A hang or a complaint fails the test."""
    environment = {**os.environ, "PYTHONPATH": os.path.dirname(__file__)}
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", textwrap.dedent(script)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def skip(reason):
    (pytest.fail if os.environ.get("PARGZ_SKIP_NOTHING") else pytest.skip)(reason)
