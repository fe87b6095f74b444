"""What an installation holds."""

import importlib.metadata
import pathlib


def test_it_carries_the_licence_of_the_project():
    licence = pathlib.Path(__file__).parents[2] / "LICENSE"
    assert importlib.metadata.distribution("pargz").read_text("licenses/LICENSE.txt") == licence.read_text()
