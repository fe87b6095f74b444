"""The installed Python's own tests of `gzip`, run on pargz."""

import gzip
import importlib
import inspect
import io
import unittest

import pytest
from support import skip

import pargz

#: These reach into `_buffer` or replace the attribute `compress`, which `gzip` has for its own work.
OF_PRIVATE_PARTS = {"test_decompress_limited", "test_flush_modes", "test_prepend_error"}


@pytest.mark.parametrize("case", ["TestGzip", "TestOpen"])
def test_the_standard_suite_passes(case, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    try:
        module = importlib.import_module("test.test_gzip")
    except ImportError:
        skip("this Python has no test suite")
    for name in ["open", "GzipFile", "compress", "decompress", "BadGzipFile"]:
        monkeypatch.setattr(gzip, name, getattr(pargz, name))
    tests = unittest.defaultTestLoader.loadTestsFromTestCase(getattr(module, case))
    public = [test for test in tests if test.id().rpartition(".")[2] not in OF_PRIVATE_PARTS]
    result = unittest.TestResult()
    unittest.TestSuite(public).run(result)
    assert result.testsRun > 5
    assert not result.failures + result.errors


@pytest.mark.parametrize("name", ["open", "GzipFile", "compress"])
def test_the_defaults_are_those_of_this_python(name):
    ours = inspect.signature(getattr(pargz, name)).parameters
    for parameter in inspect.signature(getattr(gzip, name)).parameters.values():
        assert ours[parameter.name].default == parameter.default


@pytest.mark.parametrize("mtime", [-1, 1 << 32, 1e30])
def test_a_time_that_the_header_cannot_hold_is_left_out(mtime):
    pargz.GzipFile(fileobj=(output := io.BytesIO()), mode="wb", mtime=mtime).close()
    assert output.getvalue()[4:8] == pargz.compress(b"", mtime=mtime)[4:8] == bytes(4)


def test_a_closed_file_has_no_fileno_in_the_way_of_gzip(tmp_path):
    for module in [gzip, pargz]:
        (file := module.open(tmp_path / "a.gz", "wb")).close()
        with pytest.raises(AttributeError):
            file.fileno()


def test_a_subclass_needs_no_hash():
    type("Unhashable", (pargz.GzipFile,), {"__hash__": None})(fileobj=io.BytesIO(), mode="wb").close()
