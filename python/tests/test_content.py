"""Reading, writing and seeking give the right bytes."""

import array
import gzip
import io
import os
import random
import tarfile
import zipfile
import zlib

import pytest
from support import MIB, every_kind, packed, table

import pargz

DATA = table(12 * MIB)


class Counted(io.BytesIO):
    bytes_read = 0

    def read(self, size=-1):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


class Pipe:
    def __init__(self, data):
        self.read = io.BytesIO(data).read


@pytest.mark.parametrize("engine", ["seq", "threads", "arena"])
@pytest.mark.parametrize("step", [1000, 70_000, 5 * MIB])
def test_the_bytes_do_not_depend_on_how_they_are_written(engine, step):
    output = io.BytesIO()
    with pargz.GzipFile(None, "wb", 1, output, 7, engine=engine, threads=2) as file:
        for start in range(0, len(DATA), step):
            file.write(memoryview(DATA)[start : start + step])
    assert output.getvalue() == pargz.compress(DATA, 1, mtime=7)
    assert gzip.decompress(output.getvalue()) == pargz.decompress(output.getvalue(), engine=engine) == DATA


def test_levels_go_to_twelve():
    data = DATA[:100_000]
    sizes = [len(pargz.compress(data, level)) for level in [0, 1, 9, 12]]
    assert sizes == sorted(set(sizes), reverse=True)
    assert gzip.decompress(pargz.compress(data, 12)) == data
    assert pargz.compress(data, -1, mtime=0) == pargz.compress(data, 6, mtime=0)


@pytest.mark.parametrize("size", [0, 100, 3 * MIB])
def test_every_format_is_read_by_its_usual_reader(size):
    readers = {
        "bgzf": gzip.decompress,
        "zlib": zlib.decompress,
        "raw": lambda data: zlib.decompress(data, -15),
        "zip": lambda data: zipfile.ZipFile(io.BytesIO(data)).read("-"),
    }
    for name, read in readers.items():
        output = io.BytesIO()
        with pargz.open(output, "wb", 1, format=name) as file:
            file.write(DATA[:size])
        for data in [output.getvalue(), pargz.compress(DATA[:size], 1, format=name)]:
            assert read(data) == pargz.decompress(data, format=name) == DATA[:size]


def test_any_buffer_is_data():
    long = DATA[: 2 * MIB]
    for data in [bytearray(long), array.array("d", long), memoryview(long)[::2], memoryview(b"")]:
        assert gzip.decompress(pargz.compress(data, 1)) == bytes(data)
        assert pargz.decompress(bytearray(gzip.compress(bytes(data), 1))) == bytes(data)


@every_kind
@pytest.mark.parametrize("has_index", [False, True])
def test_any_order_of_calls_gives_what_a_plain_file_does(kind, has_index):
    index = io.BytesIO()
    pargz.make_index(io.BytesIO(packed(kind, DATA)), index, spacing=200_000)
    index.seek(0)
    # The stream need not start its file.
    source = io.BytesIO(b"prefix" + packed(kind, DATA))
    source.seek(6)
    ours, plain = pargz.open(source, index=index if has_index else None), io.BytesIO(DATA)
    numbers = random.Random(3)
    for turn in range(200):
        size = numbers.choice([0, 1, 50, 70_000, 70_000, 5 * MIB])
        match numbers.randrange(6):
            case 0 | 1:
                target = numbers.randrange(len(DATA) * (turn + 1) // 150)
                assert ours.seek(target) == plain.seek(min(target, len(DATA)))
            case 2:
                assert ours.read(size) == plain.read(size)
            case 3:
                assert (ours.readline(size), next(ours, b"")) == (plain.readline(size), plain.readline())
            case 4:
                some = ours.read1(size)
                assert some == plain.read(len(some)) and (some or not size or plain.tell() == len(DATA))
            case 5:
                into = bytearray(size)
                assert into[: ours.readinto(into)] == plain.read(size)
        assert ours.tell() == plain.tell()
    assert (ours.seek(-5, os.SEEK_END), ours.read()) == (len(DATA) - 5, DATA[-5:])


@every_kind
def test_lines_are_those_of_the_content(kind):
    data = DATA + b"x" * 3 * MIB + b"\n\nlast"
    assert list(pargz.open(Pipe(packed(kind, data)))) == io.BytesIO(data).readlines()


def test_a_subclass_is_iterated_through_its_readline():
    class Shouting(pargz.GzipFile):
        def readline(self, size=-1):
            return super().readline(size).upper()

    assert list(Shouting(fileobj=io.BytesIO(gzip.compress(b"a\nb")))) == [b"A\n", b"B"]


@every_kind
def test_a_seek_reads_little(kind):
    source = Counted(packed(kind, DATA))
    with pargz.open(source) as file:
        if kind == "ordinary":
            file.read()
        for offset in [10 * MIB, 5 * MIB + 5, 8 * MIB]:
            source.bytes_read = 0
            assert (file.seek(offset), file.read(9)) == (offset, DATA[offset : offset + 9])
            assert source.bytes_read < len(source.getvalue()) / 4 or (kind, offset) == ("bgzf", 10 * MIB)


@pytest.mark.parametrize(("kind", "name"), [("ordinary", "a.gz.gzindex"), ("bgzf", "a.gz.gzi")])
def test_an_index_makes_the_first_seek_cheap(kind, name, tmp_path):
    (tmp_path / "a.gz").write_bytes(packed(kind, DATA))
    assert pargz.make_index(tmp_path / "a.gz") == str(tmp_path / name)
    source = Counted(packed(kind, DATA))
    with pargz.open(source, index=tmp_path / name) as file:
        assert (file.seek(10 * MIB), file.read(9)) == (10 * MIB, DATA[10 * MIB :][:9])
    assert source.bytes_read < len(source.getvalue()) / 4


def test_tarfile_jumps_about_cheaply():
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w") as archive:
        for number in range(12):
            member = tarfile.TarInfo(str(number))
            member.size = len(DATA[number * MIB :][:MIB])
            archive.addfile(member, io.BytesIO(DATA[number * MIB :]))
    source = Counted(gzip.compress(tar.getvalue(), 1))
    with pargz.open(source) as file, tarfile.open(fileobj=file, mode="r:") as archive:
        for member in reversed(archive.getmembers()):
            assert archive.extractfile(member).read() == DATA[int(member.name) * MIB :][:MIB]
    assert source.bytes_read < 4 * len(source.getvalue())


def test_what_is_flushed_into_a_pipe_can_be_read_at_once():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, open(write_end, "wb") as sink:
        with pargz.open(sink, "wb") as writer, pargz.open(source) as reader:
            for line in [b"one\n", b"two\n"] * 20:
                writer.write(line)
                writer.flush()
                assert reader.readline() == line


def test_an_empty_file_is_empty_and_the_callers_stream_stays_open():
    stream = io.BytesIO()
    with pargz.open(stream) as file:
        assert (file.read(), file.seek(5), list(file), pargz.decompress(b"")) == (b"", 0, [], b"")
    pargz.open(stream, "wt").close()
    assert gzip.decompress(stream.getvalue()) == b""


def test_a_raw_stream_that_takes_little_gets_all():
    class Narrow(io.RawIOBase):
        taken = b""

        def write(self, data):
            self.taken += bytes(data[:1000])
            return min(len(data), 1000)

    with pargz.open(sink := Narrow(), "wb") as file:
        file.write(DATA[:100_000])
    assert gzip.decompress(sink.taken) == DATA[:100_000]
