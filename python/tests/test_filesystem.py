"""The fsspec file system, and what Dask reads through it."""

import io
import os
import pickle

import dask
import dask.bytes
import fsspec
import pytest
from fsspec.implementations.local import LocalFileSystem
from support import MIB, every_kind, packed, table

import pargz
from pargz._remote import RemoteSource
from pargz.filesystem import PargzFileSystem

DATA = table(8 * MIB) * 6


class Counting(LocalFileSystem):
    protocol = "counting"
    requests = []

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(str(path).removeprefix("counting://"))

    def info(self, path, **options):
        self.requests.append(0)
        return super().info(path, **options)

    def cat_file(self, path, start=None, end=None, **options):
        with open(self._strip_protocol(path), "rb") as file:
            self.requests.append(end - start)
            return os.pread(file.fileno(), end - start, start)


fsspec.register_implementation("counting", Counting)


def archive(kind, folder, data=DATA):
    path = folder / "a.csv.gz"
    path.write_bytes(packed(kind, data))
    if kind == "ordinary":
        pargz.make_index(path)
    return path


@every_kind
@pytest.mark.parametrize("size", [0, 100, 3 * MIB])
def test_a_file_shows_as_its_content(kind, size, tmp_path):
    data = DATA[:size]
    fs, path = fsspec.url_to_fs(f"pargz::file://{archive(kind, tmp_path, data)}")
    assert (fs.size(path), fs.cat(path), fs.cat_file(path, -50, -10)) == (size, data, data[-50:-10])
    assert [entry["size"] for entry in fs.ls(str(tmp_path)) if entry["name"] == path] == [size]
    with fsspec.open_files(f"pargz::{tmp_path}/*.gz", "rt")[0] as file:
        assert file.read() == data.decode()
    with pytest.raises(io.UnsupportedOperation):
        fs.open(path, "wb")


@every_kind
def test_a_task_in_a_new_worker_reads_little_more_than_its_share_in_few_requests(kind, tmp_path):
    path = archive(kind, tmp_path)
    _, [tasks] = dask.bytes.read_bytes(f"pargz::counting://{path}", b"\n", blocksize=12_000_000, sample=False)
    parts = []
    for sent in [pickle.dumps(task) for task in tasks]:
        PargzFileSystem.clear_instance_cache()
        Counting.requests.clear()
        parts.append(pickle.loads(sent).compute(scheduler="sync"))
        share = path.stat().st_size * len(parts[-1]) / len(DATA)
        # In ordinary gzip, timing decides how far threads decode ahead, and which windows they need.
        assert sum(Counting.requests) < (1.6 if kind == "ordinary" else 1.25) * share
        assert len(Counting.requests) <= (24 if kind == "ordinary" else 9)
    assert len(parts) == 4 and b"".join(parts) == DATA


def test_every_fourth_window_of_an_index_comes_in_few_requests(tmp_path):
    window, path = 32 << 10, tmp_path / "index"
    path.write_bytes(DATA[: 8 * MIB])
    source = RemoteSource(Counting(), str(path), 8 * MIB, least=2 * window)
    Counting.requests.clear()
    for offset in range(0, 8 * MIB, 4 * window):
        assert source.read_at(offset, window) == DATA[offset : offset + window]
    assert len(Counting.requests) <= 8


def test_our_file_is_scanned_once_and_by_its_marks_alone(tmp_path):
    path = archive("ours", tmp_path)
    fs = fsspec.filesystem("pargz", target_protocol="counting")
    for most_requests in [60, 2]:
        Counting.requests.clear()
        assert fs.size(path) == len(DATA)
        assert len(Counting.requests) <= most_requests and sum(Counting.requests) < 100_000


@pytest.mark.parametrize("kind", ["ours", "bgzf"])
def test_nothing_is_remembered_of_a_file_that_has_changed(kind, tmp_path):
    path = archive(kind, tmp_path, DATA[: 3 * MIB])
    fs = fsspec.filesystem("pargz")
    key, sent = (fs.size(path), fs.ukey(path)), pickle.dumps(fs)
    archive(kind, tmp_path, DATA[MIB : 6 * MIB])
    assert key != (fs.size(path), fs.ukey(path)) and fs.size(path) == 5 * MIB
    assert pickle.loads(sent).cat_file(path, 4 * MIB) == DATA[5 * MIB : 6 * MIB]


def test_a_change_shows_where_the_size_and_time_stay_the_same():
    class Timeless(fsspec.get_filesystem_class("memory")):
        def info(self, path, **options):
            return {"size": super().info(path)["size"], "type": "file"}

    inner = Timeless()
    fs = PargzFileSystem(fs=inner)
    for content in [b"one" * MIB, b"two" * MIB]:
        inner.pipe("/a.gz", pargz.compress(content, 0))
        assert fs.cat_file("/a.gz", 0, 3) + fs.cat_file("/a.gz", -3) == content[:6]


def test_ordinary_gzip_is_not_split_until_it_has_an_index(tmp_path):
    path = tmp_path / "a.gz"
    path.write_bytes(packed("ordinary", DATA[: 3 * MIB]))

    def read(blocksize):
        return b"".join(dask.compute(*dask.bytes.read_bytes(f"pargz::{path}", blocksize=blocksize)[1][0]))

    with pytest.raises(OSError, match=f"pargz --make-index {path}"):
        read(MIB)
    assert read(None) == DATA[: 3 * MIB]
    pargz.make_index(path)
    assert read(MIB) == DATA[: 3 * MIB]


def test_the_refusal_gives_a_command_that_can_be_run(tmp_path):
    local, remote = f"{tmp_path}/a b.gz", "memory://refused.gz"
    for url, argument in [(local, f"'{local}'"), (remote, "LOCAL_COPY")]:
        with fsspec.open(url, "wb") as file:
            file.write(packed("ordinary", DATA[: 3 * MIB]))
        fs, path = fsspec.url_to_fs(f"pargz::{url}")
        with pytest.raises(OSError, match=f"`pargz --make-index {argument}`"):
            fs.size(path)
