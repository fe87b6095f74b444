"""One file split over worker processes, from a local folder and from an HTTP server."""

import contextlib
import http.server
import io
import os
import signal
import threading

import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import MIB, every_kind, packed, table

import pargz

DATA = table(12 * MIB)


class RangeHandler(http.server.SimpleHTTPRequestHandler):
    def send_head(self):
        path = self.translate_path(self.path)
        if "Range" not in self.headers or not os.path.isfile(path):
            return super().send_head()
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        with open(path, "rb") as file:
            piece = os.pread(file.fileno(), last + 1 - first, first)
        self.send_response(206)
        self.send_header("Content-Length", str(len(piece)))
        self.end_headers()
        return io.BytesIO(piece)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for kind in ["ours", "bgzf", "ordinary"]:
        (folder / f"{kind}.csv.gz").write_bytes(packed(kind, DATA))
    pargz.make_index(folder / "ordinary.csv.gz")
    return folder


@pytest.fixture(scope="module")
def places(folder):
    def handler(*arguments):
        return RangeHandler(*arguments, directory=folder)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield {"local": str(folder), "http": f"http://127.0.0.1:{server.server_port}"}
        server.shutdown()


@pytest.fixture(scope="module")
def client():
    with LocalCluster(n_workers=3, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        with Client(cluster) as client:
            yield client


def read(url):
    frame = dd.read_csv(f"pargz::{url}", compression=None, blocksize="1500KB", dtype={"word": "string"})
    assert frame.npartitions == 8
    return frame


def assert_is_the_table(frame):
    expected = pd.read_csv(io.BytesIO(DATA), dtype={"word": "string"})
    pd.testing.assert_frame_equal(frame.reset_index(drop=True), expected, check_dtype=False)


@every_kind
@pytest.mark.parametrize("place", ["local", "http"])
def test_the_cluster_reads_what_pandas_does(client, places, kind, place):
    assert_is_the_table(read(f"{places[place]}/{kind}.csv.gz").compute())


def test_the_index_of_a_url_with_a_query_is_found(places):
    assert_is_the_table(read(f"{places['http']}/ordinary.csv.gz?token=1").compute(scheduler="sync"))


@pytest.mark.parametrize("place", ["local", "http"])
def test_a_worker_that_is_killed_midway_changes_nothing(client, places, place, tmp_path):
    def kill_once(part, partition_info=None):
        if partition_info and partition_info["number"] == 4:
            with contextlib.suppress(FileExistsError):
                (tmp_path / "killed").touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
        return part

    frame = read(f"{places[place]}/ours.csv.gz")
    assert_is_the_table(frame.map_partitions(kill_once, meta=frame).compute())
    assert (tmp_path / "killed").exists()
