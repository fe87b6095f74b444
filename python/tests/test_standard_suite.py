"""The installed Python's own tests of `gzip`, run on pargz."""

import gzip
import importlib
import unittest

import pytest
from support import skip

import pargz

#: These reach into `_buffer`, or patch `_compression` or `zlib`, which are private to `gzip`.
OF_PRIVATE_PARTS = {"test_decompress_limited", "test_prepend_error"}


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
