"""The examples in docs/python.md run, and the types say what the module has."""

import gzip
import pathlib
import re
import subprocess
import sys

from support import run_script


def test_the_examples_run_in_order_and_print_what_they_say(tmp_path):
    manual = (pathlib.Path(__file__).parents[2] / "docs" / "python.md").read_text()
    script = "".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    promised = re.findall(r"print\(.*\)  # (.*)", script)
    assert len(promised) >= 4
    assert run_script(script, tmp_path).splitlines() == promised


def test_the_stubs_match_the_module(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "pargz"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_example_in_the_readme_runs(tmp_path):
    readme = (pathlib.Path(__file__).parents[2] / "README.md").read_text()
    run_script(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)[0], tmp_path)
    assert gzip.decompress((tmp_path / "notes.gz").read_bytes()).startswith(b"the same calls")
