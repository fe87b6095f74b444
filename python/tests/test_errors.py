"""Bad files, bad arguments and failing file objects."""

import gzip
import io
import pickle
import random
import zlib

import pytest
from support import MIB, every_kind, packed, table

import pargz

DATA = table(3 * MIB)


def outcome(read, data):
    try:
        return read(data)
    except Exception as error:
        return error


def spoilt(data, numbers):
    """Variants of `data` that are cut, extended, or damaged after the header."""
    yield from [data[:cut] for cut in [2, 9, 40, len(data) // 2, len(data) - 3]]
    yield from [data + tail for tail in [b"garbage", b"\0" * 99, b"\0" * 99 + gzip.compress(b"more")]]
    yield from [b"plain text", zlib.compress(b"another format")]
    for place in [-2, -6, *(numbers.randrange(50, len(data)) for _ in range(12))]:
        changed = bytearray(data)
        changed[place : place + 1] = [changed[place] ^ 0x55]
        yield bytes(changed)


@every_kind
@pytest.mark.parametrize("size", [5000, len(DATA)])
def test_what_catches_an_error_of_gzip_catches_ours(kind, size):
    for data in spoilt(packed(kind, DATA[:size]), random.Random(4)):
        expected = outcome(lambda data: gzip.open(io.BytesIO(data)).read(), data)
        for read in [pargz.decompress, lambda data: pargz.open(io.BytesIO(data)).read()]:
            found = outcome(read, data)
            if isinstance(expected, bytes):
                assert found == expected
            else:
                assert isinstance(found, type(expected))
                copy = pickle.loads(pickle.dumps(found))
                assert (type(copy), str(copy)) == (type(found), str(found))


@every_kind
def test_a_cut_file_is_named_and_gives_its_start(kind, tmp_path):
    (tmp_path / "cut.gz").write_bytes(packed(kind, DATA)[:-100_000])
    with pargz.open(tmp_path / "cut.gz") as file:
        with pytest.raises(EOFError, match="cut.gz: unexpected end"):
            file.read()
        assert file.read(2 * MIB) == DATA[: 2 * MIB]


class Flaky(io.BytesIO):
    """Fails at each third call."""

    calls = 0
    error = KeyError("the caller's own")

    def fail_in_turn(self):
        self.calls += 1
        if self.calls % 3 == 0:
            raise self.error

    def seekable(self):
        return False

    def read(self, size=-1):
        self.fail_in_turn()
        return super().read(size)

    def write(self, data):
        self.fail_in_turn()
        return super().write(data)


@every_kind
def test_an_error_of_the_source_comes_through_and_nothing_is_lost(kind):
    file = pargz.open(Flaky(packed(kind, DATA)))
    results = []
    while b"" not in results:
        results.append(outcome(file.read, 300_000))
    assert {result for result in results if not isinstance(result, bytes)} == {Flaky.error}
    assert b"".join(result for result in results if isinstance(result, bytes)) == DATA


def test_an_error_of_the_sink_comes_through_and_the_stream_never_looks_whole():
    file = pargz.open(sink := Flaky(), "wb", 1, engine="seq")
    assert outcome(file.write, DATA * 2) is outcome(file.write, b"more") is Flaky.error
    assert outcome(lambda _: file.close(), None) is Flaky.error
    assert file.closed and isinstance(outcome(gzip.decompress, sink.getvalue()), EOFError)


@pytest.mark.parametrize(
    "wrong",
    [
        {"compresslevel": 13},
        {"threads": 0},
        {"engine": "x"},
        {"format": "x"},
        {"index": "x"},
        {"newline": "x"},
    ],
)
def test_a_wrong_argument_leaves_the_file_as_it_is(wrong, tmp_path):
    (tmp_path / "a.gz").write_text("kept")
    with pytest.raises(ValueError):
        pargz.open(tmp_path / "a.gz", "wt", **wrong)
    assert (tmp_path / "a.gz").read_text() == "kept"


def test_a_seek_back_in_a_pipe_is_refused_and_reading_goes_on():
    source = io.BytesIO(packed("ordinary", DATA))
    file = pargz.open(type("Pipe", (), {"read": source.read})())
    assert file.seek(2 * MIB) == 2 * MIB
    with pytest.raises(io.UnsupportedOperation):
        file.rewind()
    assert file.read() == DATA[2 * MIB :]


def test_a_failed_index_leaves_nothing_and_a_stale_one_is_refused(tmp_path):
    path = tmp_path / "a.gz"
    path.write_bytes(packed("ordinary", DATA)[:-1])
    with pytest.raises(EOFError):
        pargz.make_index(path)
    with pytest.raises(ValueError, match="the file itself"):
        pargz.make_index(path, path)
    assert list(tmp_path.iterdir()) == [path]
    path.write_bytes(packed("ordinary", DATA))
    index = pargz.make_index(path)
    path.write_bytes(packed("ordinary", DATA[1:]))
    with pytest.raises(OSError, match="make it again"):
        pargz.open(path, index=index)


def test_a_file_object_that_calls_back_gets_an_error_and_no_deadlock():
    source = type("Loop", (), {"read": lambda *_: file.read(1)})()
    file = pargz.open(source)
    with pytest.raises(RuntimeError, match="reentrant"):
        file.read()


@pytest.mark.parametrize("can_seek", [True, False])
def test_a_long_readinto_that_fails_consumes_nothing(can_seek):
    source = io.BytesIO(packed("ordinary", DATA * 3)[:-100_000])
    file = pargz.open(source if can_seek else type("Pipe", (), {"read": source.read})())
    assert file.read(5) == DATA[:5]
    with pytest.raises(EOFError):
        file.readinto(bytearray(12 * MIB))
    assert file.tell() == 5 and file.read(8 * MIB) == (DATA * 3)[5 : 8 * MIB + 5]


def test_a_line_of_many_pieces_is_whole_and_is_kept_when_its_end_is_cut():
    line = DATA.replace(b"\n", b" ") * 2 + b"\n"
    file = pargz.open(io.BytesIO(packed("ordinary", line * 2)[:-100_000]))
    assert file.readline() == line
    with pytest.raises(EOFError):
        file.readline()
    assert file.readline(5 * MIB) == line[: 5 * MIB]


def test_a_raw_file_may_take_part_of_a_write_or_none():
    class Narrow(io.RawIOBase):
        def write(self, data):
            return None if self.is_full else taken.write(data[:1000])

    taken, narrow = io.BytesIO(), Narrow()
    narrow.is_full = False
    with pargz.open(narrow, "wb", 1) as file:
        file.write(DATA)
    assert gzip.decompress(taken.getvalue()) == DATA
    narrow.is_full = True
    with pytest.raises(BlockingIOError):
        pargz.open(narrow, "wb")
