"""The manual's examples run."""

from pathlib import Path

import pytest

import castro
from support import QUIET, ROOT, blocks, command

PAGES = [ROOT / "README.rst", *sorted((ROOT / "docs").glob("*.rst"))]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page):
    Path("example.py").write_text("\n".join(blocks(page, "python")))
    assert command("example.py", module=None).stderr == ""


def test_the_refinement_example():
    Path("inputs").write_text(f"FILE = {ROOT / 'inputs/sod'}\n{blocks(ROOT / 'docs/inputs.rst', 'text')[1]}")
    assert castro.Simulation("inputs", QUIET).snapshot().finest_level == 2
